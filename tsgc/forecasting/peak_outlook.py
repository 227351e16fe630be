"""The peak of the present wave, read from any forecast: whether it has passed, when, and how high."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import runs
from tsgc.display import Displayable
from tsgc.forecasting.direction import LIKELY, NOTICEABLE, Direction
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.peak import Interval, Peak, interval
from tsgc.forecasting.top_week import SIGHT, reported_totals, top_week
from tsgc.forecasting.weeks import Weeks, in_weeks
from tsgc.models.arguments import tail_probability

WAVE_RISE = 1.3
"""A trend that rises by this factor from a trough has begun a new wave."""
BREAK_WEEKS = 4
"""So has a series that resumes after this many weeks without a count."""
WAVE_END = 0.5
"""Once a wave has fallen to this share of its height, any later top belongs to the next one."""
LEAST_PERIODS, LEAST_WEEKS = 4, 2
"""With a shorter history than either, it is too early to speak of a peak."""
SLOWEST_DECLINE = 0.05
"""For its final size, a wave is taken to fade by at least this much a week."""

Status = Literal["already passed", "ahead", "none in sight", "not clear", "no clear wave", "too early to say"]
_IN_FEWER_WORDS = {
    "not clear": "ahead",
    "no clear wave": "none in sight",
    "too early to say": "none in sight",
}
_BOUNDS = ("fit", "lower", "upper")


@dataclass(frozen=True, repr=False, kw_only=True)
class PeakOutlook(Displayable, Peak):
    """The peak of the present wave. For monthly and coarser data, read "period" for "week".

    `passed`, `within_horizon`, `later` and `none_in_sight` are probabilities that sum to 1. `date`, `height`
    and `final_size` are (median, lower, upper) over the draws that have a peak in sight. They are None
    unless the status is "already passed" or "ahead". The date and the height are also None if the trend
    has fallen ever since it began, and only counts have a final size.
    """

    status: Status
    probability: float
    """That of the likeliest of "already passed", "ahead" and "none in sight"."""
    chances: list[float]
    """The probability that the wave tops in week 0 or before, in week 1, and so on to week 8."""
    within: dict[str, float]
    """The probability that it has topped within 2, 4 and 8 weeks."""
    top_week: dict[str, Any]
    """The first week from now on that none of the next three exceeds, however high earlier ones were.

    `by[k]` is the probability that it is week k or earlier, up to week 7. `count` is its reported total.
    """
    to_come: Interval | None = None
    """The part of the final size that is not yet reported."""

    def __repr__(self) -> str:
        when = f", about {self.date[0]:%Y-%m-%d}" if self.date else ""
        return f"<PeakOutlook: {self.status}{when}>"

    def to_frame(self) -> pd.DataFrame:
        """Return the probability that the wave tops in each week, and by each week."""
        table = pd.DataFrame({"in": self.chances, "by": np.cumsum(self.chances)})
        return table.rename_axis("week")

    def to_dict(self) -> dict[str, Any]:
        """Return the fields, as results.json holds them.

        There the status is `call`. `status` has only the three values that older templates know, and is
        "already passed" only where that is the call.
        """
        fields = {
            name: _named(value) if isinstance(value, tuple) else value for name, value in asdict(self).items()
        }
        status = _IN_FEWER_WORDS.get(self.status, self.status)
        chances = {
            "already passed": self.passed,
            "ahead": self.within_horizon + self.later,
            "none in sight": self.none_in_sight,
        }
        return fields | {"call": self.status, "status": status, "probability": chances[status]}


def read_peak(forecast: Forecast, confidence: float = 0.68) -> PeakOutlook:
    """Read the peak of the present wave from a forecast.

    In each draw, the top week is the first that none of the next three exceeds. The peak has passed if
    that is the last week observed, if it stays below an earlier week of the same wave, or if the wave has
    already fallen by half.

    Args:
        forecast: From any forecaster, with a horizon of at least a week (or one longer period).
        confidence: The probability that each interval holds.

    Returns:
        The peak's status, its chances by week, and intervals for its date and height and the final size.

    Example:
        >>> from tsgc.forecasting import read_peak
        >>> peak = read_peak(tsgc.forecast(new))
        >>> peak.status, peak.within["4"], peak.date
    """
    return peak_of(in_weeks(forecast), confidence)


def peak_of(weeks: Weeks, confidence: float = 0.68) -> PeakOutlook:
    """Read the peak from a forecast that is already cut into weeks."""
    tail, forecast, totals, now = tail_probability(confidence), weeks.forecast, weeks.totals, weeks.now
    reported = reported_totals(weeks)
    top = top_week(reported)
    count = reported[top, np.arange(len(top))]
    age = _periods_since_break(forecast.history, weeks.length)
    centre = np.median(totals[: now + 2], axis=1)
    growth = np.median(np.log(totals[now + 1] / totals[now]))
    start = max(_wave_start(centre, growth >= NOTICEABLE), now - (age - 1) // weeks.length)
    highest = start + centre[start : now + 1].argmax()
    over = (count <= totals[highest]) | (totals[now] <= WAVE_END * totals[highest])
    wave_top = np.where((highest < now) & over, 0, top)

    chances = np.bincount(wave_top, minlength=SIGHT + 2) / len(top)
    outcomes: dict[Status, float] = {
        "already passed": float(chances[0]),
        "ahead": float(chances[1:-1].sum()),
        "none in sight": float(chances[-1]),
    }
    status = likeliest = max(outcomes, key=outcomes.__getitem__)
    if age < max(LEAST_PERIODS, LEAST_WEEKS * weeks.length):
        status = "too early to say"
    elif centre.max() < WAVE_RISE * centre.min() and Direction(weeks).doubt:
        status = "no clear wave"
    elif status == "already passed" and outcomes[status] < LIKELY:
        status = "not clear"  # People stand down on this call, so it needs the odds that a verdict needs.
    soon = float(chances[1 : min(len(forecast.paths) // weeks.length, SIGHT) + 1].sum())
    described = status in ("already passed", "ahead")
    return PeakOutlook(
        status=status,
        probability=outcomes[likeliest],
        passed=outcomes["already passed"],
        within_horizon=soon,
        later=max(outcomes["ahead"] - soon, 0),
        none_in_sight=outcomes["none in sight"],
        chances=chances[:-1].tolist(),
        within={str(ahead): float(np.mean(wave_top <= ahead)) for ahead in (2, 4, SIGHT)},
        top_week={
            "by": [float(np.mean(top <= ahead)) for ahead in range(SIGHT)],
            "count": _named(interval(count[top < SIGHT] if (top < SIGHT).any() else count, tail)),
        },
        **(_intervals(weeks, start, wave_top, tail) if described else {}),
    )


def _periods_since_break(history: pd.Series, length: int) -> int:
    """Count the periods from the first count, or from the first after a long gap."""
    unknown = history.isna().to_numpy()
    ends = [stop for start, stop in runs(unknown) if start == 0 or stop - start >= BREAK_WEEKS * length]
    return max(len(history) - max(ends, default=0), 1)


def _wave_start(centre: np.ndarray, rising: bool) -> int:
    """Return a week on the latest rise of a trend that ends with week 1, or 0 if it never rose.

    A rise that is under way counts at once. An earlier one must have reached WAVE_RISE.
    """
    if rising:
        return len(centre) - 2
    for end in reversed(range(len(centre))):
        for start in reversed(range(end)):
            if centre[start] > centre[end]:
                break
            if centre[end] >= WAVE_RISE * centre[start]:
                return start
    return 0


def _intervals(weeks: Weeks, start: int, top: np.ndarray, tail: float) -> dict[str, Any]:
    """Return the date and the height of the trend's highest point in the top week, and the wave's size."""
    draws, length, forecast = np.flatnonzero(top <= SIGHT), weeks.length, weeks.forecast
    top, passed = top[draws], top[draws] == 0
    top_days = (weeks.now + top) * length + np.arange(length)[:, None]
    position = top_days[0] + weeks.trend[top_days, draws].argmax(axis=0)
    position[passed] = start * length + weeks.trend[start * length : weeks.past, draws[passed]].argmax(axis=0)
    found: dict[str, Any] = {}
    if np.median(position) >= weeks.length or np.median(top) > 0:
        found["date"] = tuple(weeks.dates[int(at)] for at in interval(position, tail))
        found["height"] = interval(weeks.trend[position, draws], tail)
    if forecast.measure == "count":
        so_far = float(forecast.history.sum()) if forecast.total is None else forecast.total
        found["to_come"] = interval(
            _still_to_come(weeks.totals[:, draws], weeks.now, position // length), tail
        )
        found["final_size"] = tuple(so_far + more for more in found["to_come"])
    return found


def _still_to_come(totals: np.ndarray, now: int, peak: np.ndarray) -> np.ndarray:
    """Add up each draw's weeks as far as the trough after its peak, and let its decline run on from there."""
    week, draws = np.arange(len(totals))[:, None], np.arange(len(peak))
    trough = np.where(week > np.maximum(peak, now), totals, np.inf).argmin(axis=0)
    lowest = totals[trough, draws]
    since_peak = np.log(totals[peak, draws] / lowest) / (trough - peak)
    decline = np.maximum(since_peak, np.log(totals[trough - 1, draws] / lowest)).clip(SLOWEST_DECLINE, 50)
    return (totals * ((week > now) & (week <= trough))).sum(axis=0) + lowest / np.expm1(decline)


def _named(bounds: tuple[Any, ...]) -> dict[str, Any]:
    return dict(zip(_BOUNDS, bounds, strict=True))
