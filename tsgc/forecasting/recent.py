"""The recent past of a cleaned series, as the default forecaster reads it. Nothing is repaired here."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.errors import InputError
from tsgc.forecasting.seasons import Seasons, find_seasons

WEEKS = 26
"""How far back the forecaster looks; seasonal monthly and quarterly data get CYCLES years."""
CYCLES = 6
RESOLUTION = 1000
"""Amounts that are not counts are measured in units of their mean over this."""
GROWTH_KEPT = 0.7
"""The share of the last week's growth that a doubtful count is expected to have continued."""


@dataclass(frozen=True, eq=False)
class Recent:
    """The cleaned counts up to the last one known, with any yearly season and holiday dips divided out."""

    counts: np.ndarray
    """In multiples of `unit`, with unknown ones interpolated."""
    known: np.ndarray
    span: np.ndarray
    """For each count, the number of periods over which its report was spread, up to a week."""
    doubt: np.ndarray
    """For each count, the variance of its logarithm beyond the usual noise."""
    weight: np.ndarray
    """For each count, 1 if it is ordinary, less if it is in doubt, and 0 if it is unknown."""
    reported: np.ndarray
    """Whether each period had a report, up to the day before the forecast's first."""
    awaited: np.ndarray
    """For each period between the last known count and the forecast, whether its cases are still to come."""
    advance: float
    """How many of those cases came in partial reports already."""
    week: int
    """The periods in a week: 7 for daily data, else 1."""
    whole: bool
    """Whether the values are counts, with Poisson noise."""
    unit: float
    seasons: Seasons
    dates: pd.DatetimeIndex
    """The dates of `counts`."""
    history: CleanSeries
    """The whole series."""

    @cached_property
    def weighted(self) -> np.ndarray:
        """The counts for a member that takes no weights: a doubtful one leans on that of a week before."""
        week, logs = self.week, np.log(self.counts + 0.5)
        doubtful = np.flatnonzero(self.known & (self.weight < 1))
        doubtful = doubtful[doubtful >= week]
        for at in doubtful.tolist():
            earlier = np.arange(max(at - week, week), at)
            growth = np.mean(logs[earlier] - logs[earlier - week]) if earlier.size else 0
            logs[at] += (1 - self.weight[at]) * (logs[at - week] + GROWTH_KEPT * growth - logs[at])
        weighted = self.counts.copy()
        weighted[doubtful] = (np.exp(logs[doubtful]) - 0.5).clip(min=0)
        return weighted

    @cached_property
    def weekly_mean(self) -> np.ndarray:
        """The mean of `weighted` over the week to each period, kept positive by half a case a week."""
        ones = np.ones(self.week)
        sums, sizes = np.convolve(self.weighted, ones), np.convolve(np.ones_like(self.counts), ones)
        return (sums / sizes)[: len(self.counts)] + 0.5 / self.week

    def holiday_factors(self, periods: int, draws: int, rng: np.random.Generator) -> np.ndarray:
        """Return what holidays multiply the reported counts by, in the periods after the last known count.

        There is a row for each period and a column for each draw. The trend is not affected.
        """
        if self.history.holidays is None:
            return np.ones((periods, draws))
        return self.history.holidays.factors(np.datetime64(self.dates[-1], "D"), periods, draws, rng)


def prepare(history: CleanSeries, *, as_published: bool = False) -> Recent:
    """Take the recent past of a cleaned series, from its last long break at the earliest.

    The forecast follows the last date of `history.new` or, with `as_published`, of `history.published`.
    """
    week, cycle = history.frequency.block, history.frequency.seasonal_period or 1
    new = history.new.to_numpy() / history.share.to_numpy()
    usable = np.flatnonzero(~np.isnan(new) & (history.new.index >= history.resumed))
    if not usable.size:
        raise InputError("There is nothing to forecast from: every count is unknown or negative.")
    start, end = usable[usable > usable[-1] - max(WEEKS * week, CYCLES * cycle)][0], usable[-1] + 1
    whole = history.is_counts
    unit = 1.0 if whole else (np.nanmean(new[start:end]) or 1.0) / RESOLUTION
    counts, known = _interpolated(new[start:end] / unit), ~np.isnan(new[start:end])
    weight = history.weight.to_numpy()[start:end]
    seasons = find_seasons(counts, weight, cycle, CYCLES)

    last = len(history.published) if as_published else len(new)
    reported = history.reported.to_numpy()[:last]
    awaited = ~reported[end:]
    return Recent(
        counts=counts if week > 1 else counts / seasons.past,
        known=known,
        span=history.span.to_numpy(float)[start:end].clip(max=week),
        doubt=history.doubt.to_numpy()[start:end],
        weight=weight,
        reported=reported[start:],
        awaited=awaited,
        advance=float(np.nansum(history.published.to_numpy()[end:last][awaited]) / unit),
        week=week,
        whole=whole,
        unit=unit,
        seasons=seasons,
        dates=history.new.index[start:end],
        history=history,
    )


def _interpolated(counts: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(counts))
    return np.interp(np.arange(len(counts)), known, counts[known])
