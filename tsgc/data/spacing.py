"""The frequency of dates that may have gaps, and the regular calendar on which they lie."""

import numpy as np
import pandas as pd

from tsgc.periods import DAILY, MONTHLY, QUARTERLY, WEEKLY, YEARLY, Frequency

# Fewer dates than this may be evenly spaced by chance.
ENOUGH_DATES = 8
# Reports keep to a calendar if this share of them do.
MOSTLY = 0.8
# Reports whose median step is shorter than this many days are not weekly.
SHORTEST_WEEK = 6
SHORTEST_MONTH = 28
DAYS_TO_WEEKS_END = 6

NO_DAY = np.datetime64("NaT", "D")
# The as-of date where none is given: later than any day that a file can name.
END_OF_TIME = np.datetime64("100000-01-01", "D")


def distinct_days(days: np.ndarray) -> np.ndarray:
    """Return the known days, once each and in order."""
    return np.unique(days[~np.isnat(days)])


def steps_between(dates: np.ndarray | pd.DatetimeIndex) -> np.ndarray:
    """Return the number of days from each distinct known date to the next."""
    days = np.asarray(dates, "datetime64[D]")
    steps = np.diff(np.sort(days[~np.isnat(days)].view(np.int64)))
    return steps[steps > 0]


def infer_frequency(dates: pd.DatetimeIndex) -> Frequency:
    """Return the longest period on whose calendar all of these rising dates lie."""
    if len(dates) < 2:
        return DAILY
    days = steps_between(dates)
    if days.min() >= SHORTEST_MONTH and (dates.is_month_end.all() or dates.day.nunique() == 1):
        months = np.gcd.reduce(np.diff(dates.to_numpy().astype("datetime64[M]")).astype(int))
        return next(known for known in (YEARLY, QUARTERLY, MONTHLY) if months % known.months == 0)
    return DAILY if (days % 7).any() else WEEKLY


def is_weekly(days: np.ndarray) -> bool:
    """Tell whether distinct rising days are whole weeks apart, but for a few or for a change of weekday."""
    steps = steps_between(days)
    if not steps.size or np.median(steps) < SHORTEST_WEEK:
        return False
    on_usual_day = np.bincount(days.astype("datetime64[D]").astype(int) % 7).max() / len(days)
    return bool(on_usual_day >= MOSTLY or (steps == 7).mean() >= MOSTLY)


def calendar(dates: pd.DatetimeIndex, frequency: Frequency, end: pd.Timestamp) -> pd.DatetimeIndex:
    """Return every period's date from the first of `dates` up to `end`."""
    if not frequency.months:
        return pd.date_range(dates[0], end, freq=f"{frequency.days:.0f}D", name="date", unit=dates.unit)
    months = pd.period_range(dates[0], end, freq="M")[:: frequency.months]
    day = 31 if dates.is_month_end.all() else dates.day.max()
    every = months.to_timestamp() + pd.to_timedelta(np.minimum(day, months.days_in_month) - 1, unit="D")
    return every[every <= end].as_unit(dates.unit).rename("date")


def period_ends(dates: pd.DatetimeIndex, frequency: Frequency, weeks: str | None = None) -> pd.DatetimeIndex:
    """Return the last day of the calendar period that holds each date."""
    week = "W-SAT" if weeks == "mmwr" else "W-SUN"
    code = {DAILY: "D", WEEKLY: week, MONTHLY: "M", QUARTERLY: "Q", YEARLY: "Y"}[frequency]
    return dates.to_period(code).end_time.normalize().as_unit(dates.unit).rename("date")
