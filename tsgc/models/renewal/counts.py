"""The counts, checked and laid out on a daily calendar."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.periods import DAILY, WEEKLY, frequency_of

FEWEST_COUNTS = 3
# Beyond this, double precision cannot tell the log-likelihoods of nearby fits apart.
LARGEST_COUNT = 1e12


@dataclass(frozen=True)
class DailyLayout:
    """Known counts. Count i is the total of days `first[i]` to `last[i]`, numbered from 0 along `dates`."""

    dates: pd.DatetimeIndex
    values: np.ndarray
    first: np.ndarray
    last: np.ndarray
    period: int

    @classmethod
    def of(cls, new: pd.Series, accumulate: bool = False) -> "DailyLayout":
        """Lay out daily counts, or weekly totals that are dated by their last day."""
        new = _checked(new)
        period = _period(pd.DatetimeIndex(new.index))
        dates = pd.date_range(new.index[0] - pd.Timedelta(days=period - 1), new.index[-1], name="date")
        known = new.dropna()
        last = dates.get_indexer(known.index)
        first = last - period + 1
        if accumulate:
            first[1:] = last[:-1] + 1
            # What the first count covers is unknown if missing days lead up to it.
            if first[0] > 0:
                known, first, last = known.iloc[1:], first[1:], last[1:]
        return cls(dates, known.to_numpy(), first, last, period)

    @property
    def days(self) -> int:
        return len(self.dates)

    def covered(self) -> tuple[np.ndarray, np.ndarray]:
        """Return, for each day that a count covers, the count's position and the day's."""
        days = [np.arange(first, last + 1) for first, last in zip(self.first, self.last, strict=True)]
        return np.repeat(np.arange(len(days)), self.last - self.first + 1), np.concatenate(days)

    def daily(self) -> np.ndarray:
        """Return each count spread evenly over its days, and NaN on the other days."""
        daily = np.full(self.days, np.nan)
        count, day = self.covered()
        daily[day] = (self.values / (self.last - self.first + 1))[count]
        return daily


def _checked(new: Any) -> pd.Series:
    if not isinstance(new, pd.Series) or not isinstance(new.index, pd.DatetimeIndex) or new.index.hasnans:
        raise InputError("The counts must be a pandas Series with dates as its index (a DatetimeIndex).")
    try:
        values = new.to_numpy(dtype=float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("The counts must be numbers, with NaN where one is missing.") from None
    new = pd.Series(values, new.index.tz_localize(None).normalize())
    faults = [
        (new < 0, "is negative", "Spread the correction over earlier dates, or set the count to NaN."),
        (new > LARGEST_COUNT, f"is above {LARGEST_COUNT:g}", "Correct it, or set it to NaN."),
    ]
    for wrong, fault, remedy in faults:
        if wrong.any():
            raise InputError(
                f"The count on {wrong.idxmax():%Y-%m-%d}, {new[wrong].iloc[0]:g}, {fault}. {remedy}"
            )
    if new.count() < FEWEST_COUNTS:
        raise InputError(f"Rt needs at least {FEWEST_COUNTS} counts, but the series has {new.count()}.")
    return new


def _period(dates: pd.DatetimeIndex) -> int:
    """Return the days that one count covers. An absent date is a missing count."""
    steps = np.diff(dates.to_numpy()) // np.timedelta64(1, "D")
    for frequency in (DAILY, WEEKLY):
        if steps.min() == frequency.days and not np.any(steps % frequency.days):
            return int(frequency.days)
    raise InputError(
        f"The renewal equation needs daily or weekly counts, but these are {frequency_of(dates).name}. "
        "Use the Gompertz model's Rt instead."
    )


def split_frame(table: pd.DataFrame) -> tuple[pd.Series, pd.Series | None]:
    """Return the counts in a table, and its `breakpoint` column if it has one."""
    if "date" in table:
        table = table.set_index(_as_dates(table["date"], "The column 'date'")).drop(columns="date")
    others = [column for column in table if column != "breakpoint"]
    if len(others) != 1:
        raise InputError(
            f"Besides 'date' and 'breakpoint', the table must have one column, of counts; it has {others}."
        )
    return table[others[0]], table.get("breakpoint")


def breakpoint_dates(given: Any, dates: pd.Index) -> pd.DatetimeIndex:
    """Return the dates in a list, or those flagged 1 by a dated series or by a column beside `dates`."""
    listed = given if isinstance(given, pd.Series) else pd.Series(np.atleast_1d(given)).infer_objects()
    if listed.empty or not pd.api.types.is_numeric_dtype(listed):
        return _as_dates(listed, "The breakpoints")
    flags = listed.to_numpy(dtype=float, na_value=0)
    dated = listed.index if isinstance(listed.index, pd.DatetimeIndex) else dates
    if len(flags) != len(dated) or not np.isin(flags, (0, 1)).all():
        raise InputError("The breakpoints must be dates, or a 0 or 1 for each of the counts.")
    return _as_dates(dated[flags == 1], "The breakpoints")


def _as_dates(given: Any, what: str) -> pd.DatetimeIndex:
    try:
        dates = pd.DatetimeIndex(pd.to_datetime(given, format="ISO8601"))
    except (TypeError, ValueError):
        dates = pd.DatetimeIndex([pd.NaT])
    if dates.hasnans:
        raise InputError(f"{what} must hold dates, written like 2021-03-31.")
    return dates.tz_localize(None).normalize()
