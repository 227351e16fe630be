"""The calendar of a series: how far apart its dates are, and which come next."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.errors import InputError


@dataclass(frozen=True)
class Frequency:
    """A regular spacing of dates.

    `days` is a period's mean length, and `months` is 0 unless periods are calendar months or longer.
    `seasonal_period` is the number of periods in the cycle that models allow for: a week, or a year.
    """

    name: str
    unit: str
    days: float
    months: int = 0
    seasonal_period: int | None = None

    @property
    def block(self) -> int:
        """How many periods are reported and scored as one total: a week of daily data, else one."""
        return 7 if self.days == 1 else 1

    @property
    def block_unit(self) -> str:
        """The name of a `block`."""
        return "week" if self.days == 1 else self.unit

    @property
    def usual_horizon(self) -> int:
        """The periods that a report forecasts unless its spec says otherwise."""
        return 14 if self.days == 1 else 4

    def shift(self, date: pd.Timestamp, periods: int) -> pd.Timestamp:
        """Return the date that many periods on. A month's last day stays a last day."""
        if not self.months:
            return date + pd.Timedelta(days=self.days * periods)
        moved = date + pd.DateOffset(months=self.months * periods)
        return moved + pd.offsets.MonthEnd(0) if date.is_month_end else moved

    def after(self, date: pd.Timestamp, periods: int) -> pd.DatetimeIndex:
        """Return the dates of the periods that follow `date`."""
        if not self.months:
            return pd.date_range(date, periods=periods + 1, freq=f"{self.days:.0f}D", name="date")[1:]
        return pd.DatetimeIndex([self.shift(date, step + 1) for step in range(periods)], name="date")


DAILY = Frequency("daily", "day", 1, seasonal_period=7)
WEEKLY = Frequency("weekly", "week", 7)
MONTHLY = Frequency("monthly", "month", 365.25 / 12, months=1, seasonal_period=12)
QUARTERLY = Frequency("quarterly", "quarter", 365.25 / 4, months=3, seasonal_period=4)
YEARLY = Frequency("yearly", "year", 365.25, months=12)
FREQUENCIES = {frequency.name: frequency for frequency in (DAILY, WEEKLY, MONTHLY, QUARTERLY, YEARLY)}


def frequency_of(dates: pd.Index) -> Frequency:
    """Return the frequency of evenly spaced, rising dates; anything else is an error."""
    if not isinstance(dates, pd.DatetimeIndex):
        raise InputError("The series needs dates as its index (a pandas DatetimeIndex).")
    steps = np.diff(dates.tz_localize(None).to_numpy().astype("datetime64[D]")).astype(int)
    if not steps.size:
        return DAILY
    frequency = min(FREQUENCIES.values(), key=lambda known: abs(known.days - np.median(steps)))
    uneven = np.abs(steps - frequency.days) >= (3 if frequency.months else 1)
    if uneven.any():
        at = int(uneven.argmax())
        raise InputError(
            f"The dates must rise in even steps, but {dates[at]:%Y-%m-%d} is followed by "
            f"{dates[at + 1]:%Y-%m-%d}. Sort the series, and give an absent date the value NaN."
        )
    return frequency
