"""Forecasts and histories as whole weeks, counted from the last known date: what page one is read from.

Week 0 ends on that date. For monthly and coarser data, read "period" for "week".
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.errors import InputError
from tsgc.forecasting.distribution import Forecast

SHOWN_SHARE = 0.5
"""At least this share of the trend's growth shows in next week's forecast against last week's count."""
SEASON_ERROR = 0.5
"""A yearly season rests on few cycles, so this share of its step to the next period may be an error."""
TIE_WEEKS = 3
"""A move of last week's trend fades out over this many weeks before it."""


@dataclass(frozen=True, eq=False)
class Weeks:
    """The trend around the last known date, and the counts of the weeks on either side of it."""

    forecast: Forecast
    dates: pd.DatetimeIndex
    trend: np.ndarray
    """Period × draw, above zero, in whole weeks."""
    past: int
    """How many of those periods lie up to the last known date."""
    last_reported: float
    """Week 0's total, with any unknown days filled in from the trend."""
    last: float
    """The same, free of holidays and season."""
    coming: np.ndarray
    """Draws of week 1's total, free of holidays and season."""

    @property
    def length(self) -> int:
        """The periods in a week."""
        return self.forecast.frequency.block

    @property
    def now(self) -> int:
        """The position of week 0 in `totals`."""
        return self.past // self.length - 1

    @cached_property
    def totals(self) -> np.ndarray:
        """The trend as week × draw."""
        return self.trend.reshape(-1, self.length, self.trend.shape[1]).sum(axis=1)


def in_weeks(forecast: Forecast) -> Weeks:
    """Cut a forecast into weeks, with its trend tied to last week's count.

    The change from last week's count to next week's forecast is growth plus noise that falls away. A model
    may put down so much to noise that its growth points the other way. Last week's trend is
    therefore moved towards the count, just far enough for SHOWN_SHARE of the growth to show in the change.
    """
    length, today = forecast.frequency.block, forecast.history.index[-1]
    past = int((forecast.trend.index <= today).sum())
    if len(forecast.paths) < length or past < length:
        unit = forecast.frequency.block_unit
        raise InputError(f"Reading a trend needs a whole {unit} of history, and a horizon of a whole {unit}.")
    whole = slice(past % length, len(forecast.trend) - (len(forecast.trend) - past) % length)
    dates, trend = pd.DatetimeIndex(forecast.trend.index[whole]), forecast.trend.to_numpy(float)[whole]
    past -= whole.start
    trend = np.maximum(trend, 1e-12 * np.median(trend[past - 1]) + 1e-100)

    before, after = slice(past - length, past), slice(past, past + length)
    usual = np.median(trend[before.start : after.stop], axis=1).reshape(2, length)
    calendar = np.ones(2 * length)
    if forecast.calendar is not None:
        calendar = forecast.calendar.reindex(dates[before.start : after.stop]).fillna(1).to_numpy()
    expected = usual * calendar.reshape(2, length)
    lift = expected.sum(axis=1) / usual.sum(axis=1)
    counts = forecast.history.reindex(dates[before]).to_numpy(float)
    last_reported = float(np.where(counts >= 0, counts, expected[0]).sum())
    last, coming = last_reported / lift[0], forecast.paths.to_numpy()[:length].sum(axis=0) / lift[1]

    growth = np.median(np.log(trend[after].sum(axis=0) / trend[before].sum(axis=0)))
    change = np.log((np.median(coming) + 1e-100) / (last + 1e-100))
    if forecast.frequency.months:
        slack = SEASON_ERROR * abs(np.log(lift[1] / lift[0]))
        change += np.clip(growth - change, -slack, slack)
    shift = growth - np.median([0, growth, change / SHOWN_SHARE])
    weeks_before = (past - length - np.arange(past)) / length
    trend[:past] *= np.exp(shift * (1 - weeks_before / TIE_WEEKS).clip(0, 1))[:, None]
    return Weeks(forecast, dates, trend, past, last_reported, float(last), coming)


def block_scale(history: CleanSeries) -> float:
    """Return what turns a week's sum into its value: counts are added up, and other measures averaged."""
    return 1 if history.measure == "count" else 1 / history.frequency.block


def block_values(history: CleanSeries, least_known: float = 0.5) -> pd.Series:
    """Return the value of each week (or longer period), counted back from the last date.

    Unknown days are taken to be like the others of their week, if that share of them is known.
    """
    block = history.frequency.block
    means = history.new.rolling(block, min_periods=max(math.ceil(least_known * block), 1)).mean()
    return (means.iloc[::-block].iloc[::-1] * block * block_scale(history)).round(9)
