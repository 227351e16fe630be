"""The yearly season of a weekly series: this one beside the earlier ones, and its intensity."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.models import intensity
from tsgc.spec.season import SeasonOptions

YEAR = 365.25
FEWEST_SEASONS, MOST_SEASONS = 2, 10
CORE_WEEKS = 33
"""Thresholds come from this many weeks around the usual peak, as from weeks 40 to 20 in the north."""
KNOWN_SHARE = 0.8
"""An earlier season counts if this share of its core weeks is known."""
LEAST_CONCENTRATION = 0.15
"""0 is a year that is even throughout, and 1 is a year with everything in one week."""
MOST_SHIFT_WEEKS = 6
"""Seasons resemble each other if the typical one is centred within this of their common centre."""


@dataclass(frozen=True, eq=False)
class Season:
    """The current season and those before it."""

    name: str
    start: pd.Timestamp
    weeks: dict[str, pd.Series]
    """Each season's weekly values by date, oldest first. The current one is last."""
    starts: dict[str, pd.Timestamp]
    used: list[str]
    """The earlier seasons that count as a guide."""
    thresholds: dict[str, float]

    @property
    def current(self) -> pd.Series:
        return self.weeks[self.name]

    @property
    def began(self) -> pd.Timestamp | None:
        """The first week of the stretch at or above the epidemic threshold that holds the highest week."""
        known = self.current.dropna()
        if known.empty or self.level_of(known.max()) == intensity.BASELINE:
            return None
        below = known.index[(known < self.thresholds["low"]) & (known.index < known.idxmax())]
        return known.index[known.index > below[-1]][0] if len(below) else known.index[0]

    def level_of(self, value: float) -> str | None:
        return intensity.level_of(value, self.thresholds)

    def by_week(self) -> pd.DataFrame:
        """Return a row for each week of the season, counted from 1, and a column for each season."""
        columns = {
            name: values.set_axis((values.index - self.starts[name]).days // 7 + 1)
            for name, values in self.weeks.items()
        }
        return pd.DataFrame(columns).rename_axis("week_of_season")


def find_season(weekly: pd.Series, options: SeasonOptions) -> Season | None:
    """Split weekly values into seasons. Return None where nothing says what a usual season is."""
    if not options.show or not (weekly > 0).any():
        return None
    first_day = (options.start_week - 1) * 7 if options.start_week else _usual_start(weekly)
    starts = _starts(weekly.index, first_day)
    weeks = {name: weekly[start : _a_year_on(start)] for name, start in starts.items()}
    *earlier, name = weeks
    left_out = _left_out(options, list(weeks))
    kept = [season for season in earlier if season not in left_out]
    cores = _cores({season: weeks[season] for season in kept}, starts)
    used = list(cores)[-MOST_SEASONS:]
    if options.thresholds:
        limits = dict(zip(intensity.LEVELS, options.thresholds.model_dump().values(), strict=True))
        return Season(name, starts[name], weeks, starts, used, limits)
    if len(used) < FEWEST_SEASONS or not (options.start_week or _alike([weeks[season] for season in used])):
        return None
    found = intensity.thresholds([cores[season] for season in used])
    return Season(name, starts[name], weeks, starts, used, found) if found else None


def _direction(values: pd.Series) -> complex:
    """Place the weeks on a circle of one year, and return their mean position, weighted by their values."""
    return complex((values * np.exp(2j * np.pi * values.index.day_of_year / YEAR)).sum() / values.sum())


def _centre_day(years: list[pd.Series]) -> float:
    """Return the day of the year around which the values gather. Every year counts alike, however high."""
    return float(np.angle(sum(_direction(year) for year in years)) / (2 * np.pi) * YEAR % YEAR)


def _usual_start(weekly: pd.Series) -> int:
    """Return the first day of the month that lies about half a year before the usual peak."""
    years = [weekly.iloc[max(end - 52, 0) : end] for end in range(len(weekly), 0, -52)]
    whole = [year for year in years if len(year) == 52 and year.sum() > 0]
    if not whole:
        # Under a year shows no usual peak, so the season that the spec's thresholds describe starts
        # with the data.
        return weekly.index[0].day_of_year - 1
    quietest = pd.Timestamp("2001-01-01") + pd.Timedelta(days=(_centre_day(whole) + YEAR / 2) % YEAR)
    return (quietest + pd.Timedelta(days=15)).replace(day=1, year=2001).day_of_year - 1


def _starts(dates: pd.DatetimeIndex, first_day: int) -> dict[str, pd.Timestamp]:
    """Return the name and first day of each season that the dates touch."""
    starts = {}
    for year in range(dates[0].year - 1, dates[-1].year + 1):
        start = (pd.Timestamp("2001-01-01") + pd.Timedelta(days=first_day)).replace(year=year)
        if start <= dates[-1] and _a_year_on(start) >= dates[0]:
            middle = start + pd.Timedelta(days=YEAR / 2)
            spans_new_year = not 4 <= middle.month <= 9
            starts[f"{year}–{(year + 1) % 100:02}" if spans_new_year else str(middle.year)] = start
    return starts


def _a_year_on(start: pd.Timestamp) -> pd.Timestamp:
    return start + pd.DateOffset(years=1, days=-1)


def _left_out(options: SeasonOptions, names: list[str]) -> set[str]:
    """Return the seasons that the spec names. One from before or after the data is no mistake."""
    found = set()
    for given in options.leave_out:
        year = given[:4]
        spans_new_year = len(given) > 4
        if not year.isdigit() or spans_new_year != (len(names[-1]) > 4):
            raise InputError(f"season.leave_out: '{given}' names no season. Write it like {names[-1]}.")
        found |= {name for name in names if name.startswith(year)}
    return found


def _cores(seasons: dict[str, pd.Series], starts: dict[str, pd.Timestamp]) -> dict[str, np.ndarray]:
    """Return the weeks around the usual peak of each season that is known well enough, gaps filled in."""
    with_cases = {name: values for name, values in seasons.items() if values.sum() > 0}
    if not with_cases:
        return {}
    centre, cores = _centre_day(list(with_cases.values())), {}
    for name, values in with_cases.items():
        middle = (centre - starts[name].day_of_year) % YEAR
        core = values[np.abs((values.index - starts[name]).days - middle) < 7 * CORE_WEEKS / 2]
        if core.count() >= KNOWN_SHARE * CORE_WEEKS and core.sum() > 0:
            cores[name] = core.interpolate(limit_area="inside").dropna().to_numpy()
    return cores


def _alike(seasons: list[pd.Series]) -> bool:
    """Tell whether the values gather at one time of the year, and at about the same time each year."""
    directions = np.array([_direction(season) for season in seasons])
    shifts = np.abs(np.angle(directions / directions.mean())) / (2 * np.pi) * 52
    return bool(abs(directions.mean()) >= LEAST_CONCENTRATION and np.median(shifts) <= MOST_SHIFT_WEEKS)
