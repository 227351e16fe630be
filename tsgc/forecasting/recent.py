"""The recent past of a raw series, mended so that a trend can be read from it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsgc.data.cleaning import repairs
from tsgc.forecasting.seasons import Seasons, find_seasons
from tsgc.periods import Frequency

WEEKS = 26
"""How far back the forecaster looks; seasonal monthly and quarterly data get CYCLES years."""
CYCLES = 6
LONGEST_WAIT = 21
"""Daily zeros after large counts are a report still to come for up to this many days."""
IMPLAUSIBLE = 5
"""A run of zeros is not believed where this many cases were expected."""
PARTIAL_SHARE, PARTIAL_LEVEL = 0.25, 20
"""A day with less than this share of a daily mean above this level has had only part of its report."""
RESOLUTION = 1000
"""Amounts that are not counts are measured in units of their mean over this."""


@dataclass(frozen=True, eq=False)
class Recent:
    """Counts up to the last one known, free of batches, corrections, dumps and any yearly season."""

    counts: np.ndarray
    """In multiples of `unit`, with unknown ones interpolated."""
    known: np.ndarray
    span: np.ndarray
    """For each count, the number of periods over which its report was spread."""
    reported: np.ndarray
    """Whether each period had a report, up to the end of the raw series."""
    awaited: np.ndarray
    """For each period after the last known count, whether its cases are still to be reported."""
    advance: float
    """How many of those cases came in partial reports already."""
    week: int
    """The periods in a week: 7 for daily data, else 1."""
    whole: bool
    unit: float
    seasons: Seasons

    @cached_property
    def weekly_mean(self) -> np.ndarray:
        """The mean count of the week up to each period, plus half a case a week to keep it above zero."""
        ones = np.ones(self.week)
        sums, sizes = np.convolve(self.counts, ones), np.convolve(np.ones_like(self.counts), ones)
        return (sums / sizes)[: len(self.counts)] + 0.5 / self.week


def prepare(raw: np.ndarray, frequency: Frequency, silent: np.ndarray | None = None) -> Recent:
    """Mend the end of a series of new counts, in which at least one is known and not negative.

    `silent` marks the periods without a report, if their counts have been filled in already.
    """
    week, cycle = frequency.block, frequency.seasonal_period or 1
    usable = np.flatnonzero(raw >= 0)
    start = usable[usable > usable[-1] - max(WEEKS * week, CYCLES * cycle)][0]
    whole = repairs.is_whole(raw[start:])
    spread, reported = _spread_reports(_without_corrections(raw[start:]), week)
    if silent is not None:
        reported &= ~silent[start:]
    unit = 1.0 if whole else (np.nanmean(spread) or 1.0) / RESOLUTION
    spread /= unit
    mended = _pool_partial_reports(spread) if week > 1 else spread

    end = np.flatnonzero(~np.isnan(mended))[-1] + 1
    counts, known = _interpolated(mended[:end]), ~np.isnan(mended[:end])
    seasons = find_seasons(_interpolated(spread[:end]), known, cycle, CYCLES)
    return Recent(
        counts=_without_dumps(counts) if week > 1 else counts / seasons.past,
        known=known,
        span=_spans(counts, whole) if week > 1 else np.ones(end),
        reported=reported,
        awaited=~reported[end:] | ~np.isnan(spread[end:]),
        advance=float(np.nansum(spread[end:])),
        week=week,
        whole=whole,
        unit=unit,
        seasons=seasons,
    )


def _without_corrections(raw: np.ndarray) -> np.ndarray:
    """A fall in the total makes its period unknown, and so is a spike that it cancels."""
    counts = np.where(raw < 0, np.nan, raw)
    for at in np.flatnonzero(raw < 0).tolist():
        if (spike := repairs.find_reversal(raw, at)) is not None:
            counts[spike] = np.nan
    return np.where(raw < 0, np.nan, raw) if np.isnan(counts).all() else counts


def _spread_reports(counts: np.ndarray, week: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the counts with batches spread and other false zeros unknown, and which periods had a report."""
    batches = repairs.find_batches(counts, longest=31 if week > 1 else 2)
    spread, reported = repairs.spread_batches(counts, batches), np.ones(len(counts), bool)
    for start, report in batches:
        reported[start:report] = False
    for start, stop in repairs.runs(spread == 0):
        ends_unknown = stop < len(counts) and np.isnan(counts[stop])
        if ends_unknown and repairs.level_before(spread, start) >= IMPLAUSIBLE:
            spread[start:stop] = np.nan
    if waiting := repairs.unreported_tail(spread, batches, usual=LONGEST_WAIT if week > 1 else 1):
        spread[-waiting:], reported[-waiting:] = np.nan, False
    return spread, reported


def _pool_partial_reports(counts: np.ndarray) -> np.ndarray:
    """Average very low days, as on holidays, with the day that makes up for them; unknown until it comes."""
    means = np.convolve(np.nan_to_num(counts), np.ones(7) / 7)[: len(counts)]
    level = np.minimum(means, np.append(np.zeros(7), means)[: len(counts)])  # A dump lifts only one week.
    pooled = counts.copy()
    for start, stop in repairs.runs((counts < PARTIAL_SHARE * level) & (level > PARTIAL_LEVEL)):
        if stop - start < 7:
            made_up = stop < len(counts) and counts[stop] > 0
            pooled[start : stop + int(made_up)] = counts[start : stop + 1].mean() if made_up else np.nan
    return pooled


def _interpolated(counts: np.ndarray) -> np.ndarray:
    known = np.flatnonzero(~np.isnan(counts))
    return np.interp(np.arange(len(counts)), known, counts[known])


def _spans(counts: np.ndarray, whole: bool) -> np.ndarray:
    """Recognise a spread report by its equal shares, whoever spread it. None counts as over a week."""
    spans = np.ones(len(counts))
    equal = np.abs(np.diff(counts)) <= (1 if whole else 1e-9 * counts[1:])
    for start, stop in repairs.runs(equal):
        spans[start : stop + 1] = min(stop + 1 - start, 7)
    return spans


def _without_dumps(counts: np.ndarray) -> np.ndarray:
    """Replace a one-day backlog by the count of a week before."""
    cut = counts.copy()
    for at in repairs.find_dumps(counts):
        cut[at] = counts[at - 7]
    return cut
