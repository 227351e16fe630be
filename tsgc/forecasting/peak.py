"""The peak of a wave as a distribution: whether, when, how high, and how large the wave will be."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tsgc.models import FilterResults
from tsgc.models.arguments import tail_probability, whole_number
from tsgc.models.gompertz.blocks import SLOPE, TARGET
from tsgc.models.gompertz.curves import CEILING, accumulate, growth_per_day
from tsgc.models.gompertz.simulation import Draws, draw_future, draw_past_levels
from tsgc.models.gompertz.system import System

# How far ahead a peak counts as in sight: the longest of these and twice the horizon.
SIGHT_DAYS, SIGHT_PERIODS = 120, 12

_LOG_CEILING = math.log(CEILING)

Interval = tuple[float, float, float]


@dataclass(frozen=True)
class Peak:
    """Four probabilities that sum to 1, and (median, lower, upper) over the draws that have a peak.

    The intervals are None if most draws have no peak in sight. The date and the height are also None
    if counts have been falling since the window began, so that the peak lies before it.
    """

    passed: float
    within_horizon: float
    later: float
    none_in_sight: float
    date: tuple[pd.Timestamp, pd.Timestamp, pd.Timestamp] | None = None
    height: Interval | None = None
    """New counts a period at the peak, free of the seasonal and of noise."""
    final_size: Interval | None = None
    """The total, from the last reinitialisation if any, that the wave tends to if its decline holds."""


def peak_distribution(
    res: FilterResults, horizon: int = 14, seed: int = 1, confidence_level: float = 0.68, draws: int = 2000
) -> Peak:
    """Find the peak of each simulated trend of a fitted Gompertz model.

    It has passed if new counts are not growing on the last date; it is then the trend's highest point
    since its last trough. Otherwise it is the first period in which they no longer grow. Beyond the
    horizon, a peak is in sight only if the slope is negative already.

    Args:
        res: What a model's `estimate` returned.
        horizon: The periods within which a peak counts as `within_horizon`.
        seed: The same seed gives the same result.
        confidence_level: The probability that each interval holds.
        draws: The number of simulated trends.

    Returns:
        The probabilities that the peak has passed, lies within the horizon, comes later or is not in
        sight, with intervals for its date and height and for the wave's final size.

    Example:
        >>> peak = tsgc.peak_distribution(res, horizon=14)
        >>> peak.passed, peak.date
    """
    tail = tail_probability(confidence_level)
    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    future = _outlook(res, whole_number(horizon, "horizon"))
    drawn = draw_future(res.output, future, whole_number(draws, "draws"), rng)
    level, slope, total = _from_last_date(res, drawn)

    turned = (growth_per_day(level, slope, res.frequency.days) <= 0) & (total < CEILING * res.last_total)
    ahead = np.where(turned.any(axis=0), turned.argmax(axis=0), np.inf)
    in_sight = (ahead <= horizon) | (np.isfinite(ahead) & (slope[0] < 0))
    peak = Peak(
        passed=float(np.mean(ahead == 0)),
        within_horizon=float(np.mean((ahead > 0) & (ahead <= horizon))),
        later=float(np.mean(in_sight & (ahead > horizon))),
        none_in_sight=float(np.mean(~in_sight)),
    )
    if peak.none_in_sight > 0.5:
        return peak

    step, lift = ahead[in_sight].astype(int), _uplift(res)
    level, slope, total = (series[step, in_sight] for series in (level + math.log(lift), slope, total))
    peak = replace(peak, final_size=interval(_final_size(total, level, slope), tail))
    position, height = len(res.log_growth) - 1 + step, total * np.exp(-np.logaddexp(0, -level))
    if peak.passed:
        position[step == 0], height[step == 0] = _past_peaks(res, drawn, ahead == 0, lift, rng)
    if np.median(position) == 0:
        return peak
    dates = res.log_growth.index.append(future.dates)
    median, lower, upper = (dates[int(at)] for at in interval(position, tail))
    return replace(peak, date=(median, lower, upper), height=interval(height, tail))


def interval(values: np.ndarray, tail: float) -> Interval:
    median, lower, upper = np.quantile(values, [0.5, tail, 1 - tail], method="inverted_cdf").tolist()
    return median, lower, upper


def _outlook(res: FilterResults, horizon: int) -> System:
    """Return the periods in sight. Regressors stay as they lately were: they may not reach so far."""
    periods = max(round(SIGHT_DAYS / res.frequency.days), SIGHT_PERIODS, 2 * horizon)
    system, dates = res.output.system, res.frequency.after(res.Y.index[-1], periods)
    blocks = tuple(
        block
        if block.regressor is None
        else replace(block, regressor=None, loading=system.level_loadings[-1, span])
        for block, span in system.spans
    )
    return System(blocks, dates, res.segment.upcoming(periods))


def _from_last_date(res: FilterResults, drawn: Draws) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the level, the slope and the total, as period × draw, starting with the last fitted date."""
    new = accumulate(res.last_total, res.counts.as_reported(drawn.log_growth))
    return (
        np.vstack([drawn.last_state @ res.output.system.level_loadings[-1], drawn.level]),
        np.vstack([drawn.last_state[:, SLOPE], drawn.slope]),
        res.last_total + np.vstack([np.zeros_like(new[0]), new.cumsum(axis=0)]),
    )


def _past_peaks(
    res: FilterResults, drawn: Draws, passed: np.ndarray, lift: float, rng: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Return the position and the height of each drawn trend's highest point in the current wave."""
    start = _wave_start(res)
    levels = draw_past_levels(res.output, drawn, passed, start, rng)
    growth = lift * np.exp(np.minimum(levels, _LOG_CEILING))
    # The totals are traced back along the trend: the reported ones would favour one day of the week.
    counts = growth * res.last_total * np.exp(-np.log1p(growth)[::-1].cumsum(axis=0)[::-1])
    return start + counts.argmax(axis=0), counts.max(axis=0)


def _wave_start(res: FilterResults) -> int:
    """Return the position of the trough from which counts last rose beyond doubt."""
    growth = res.daily_growth(smoothed=True, confidence_level=0.95)
    rising = np.flatnonzero(growth["lower"] > 0)
    falling = np.flatnonzero(growth["fit"].iloc[: rising[-1]] <= 0) if rising.size else rising
    return int(falling[-1]) if falling.size else 0


def _uplift(res: FilterResults) -> float:
    """Return the ratio of counts to their trend. The trend of a logarithm lies below the mean."""
    before = res.counts.before[res.segment.first :] - res.segment.bases[TARGET]
    trend = before * np.exp(res.components()["level"].to_numpy())
    new = res.counts.new[res.segment.first :]
    counted = (new >= 0) & (trend > 0)
    return max(float(new[counted].sum() / trend[counted].sum()), 1 / CEILING)


def _final_size(total: np.ndarray, level: np.ndarray, slope: np.ndarray) -> np.ndarray:
    """Return Y·Π_{h≥1} (1 + e^{δ+hγ}) for γ < 0, by the series ln(1 + g) = g − g²/2 + g³/3 − ...

    The first periods, in which g may be too large for the series, are summed one by one.
    """
    early = np.arange(1, 13)[:, None]
    logarithm = np.logaddexp(0, level + early * slope).sum(axis=0)
    g = np.exp(np.minimum(level + (len(early) + 1) * slope, 0))
    for power in (1, 2, 3):
        logarithm += (-g) ** power / (power * np.expm1(power * np.minimum(slope, -1e-300)))
    return total * np.exp(np.minimum(logarithm, _LOG_CEILING))
