"""How a model of logarithms takes a zero."""

import math

import numpy as np

from tsgc.data.arithmetic import grain_of, is_whole, level_before, runs
from tsgc.data.cleaning.batches import find_batches
from tsgc.periods import DAILY, Frequency

# Among counts above this, chance all but never gives a zero (Poisson: 1 in 22,000).
LARGE_COUNT = 10
# This many zeros in a row are more than a pause between two reports.
LONG_RUN_DAYS, LONG_RUN_PERIODS = 7, 3
# A run of zeros is judged by this many positive counts on each side.
NEIGHBOURS = 3


def treat_zeros(
    new: np.ndarray, frequency: Frequency, cleaned: bool = False
) -> tuple[np.ndarray, np.ndarray]:
    """Return counts that are positive or NaN, and the zeros that recur every week.

    - Among small counts, and in a long run that ends the series, the j-th zero of a run enters as 1/(2j)
      counts: Jeffreys' estimate of a Poisson rate after j empty periods.
    - Among large counts such a fraction would outweigh all else, so a zero gets no weight.
    - Where those zeros recur every week they are part of the weekly pattern, and the other days are scaled
      to an average one. One report a week would otherwise be read as seven times the daily growth.
    - Unless the series was `cleaned`, a report that catches up on a one-off batch gets no weight either.
    """
    usable = np.where(new > 0, new, np.nan)
    positive, pauses = np.flatnonzero(new > 0), np.zeros(len(new), dtype=bool)
    if not positive.size or not (new == 0).any():
        return usable, pauses
    grain = 1.0 if is_whole(new) else min(grain_of(new), new[positive].min())
    long_run = LONG_RUN_DAYS if frequency == DAILY else LONG_RUN_PERIODS
    for start, stop in runs(new == 0):
        at = positive.searchsorted(start)
        earlier, later = positive[max(at - NEIGHBOURS, 0) : at], positive[at : at + NEIGHBOURS]
        typical = min(np.median(new[side]) for side in (earlier, later) if side.size)
        if typical <= LARGE_COUNT * grain or (stop - start >= long_run and not later.size):
            usable[start:stop] = grain / (2 * np.arange(1, stop - start + 1))
        else:
            pauses[start:stop] = stop - start < long_run
    closed, share = _recurring(pauses, frequency.seasonal_period)
    batches = [] if cleaned else find_batches(new / grain, frequency)
    for start, report in batches:
        # Halfway, on the log scale, between one period's count and that of the whole batch.
        midpoint = math.sqrt(report - start + 1) * level_before(new, start)
        if np.isnan(usable[start]) and not closed[start:report].all() and new[report] > midpoint:
            usable[report] = np.nan
    return usable * share, closed


def _recurring(pauses: np.ndarray, cycle: int | None) -> tuple[np.ndarray, np.ndarray | float]:
    """Return the pauses that recur a cycle apart, and each period's share of open days in its last cycle."""
    if cycle is None or len(pauses) <= cycle:
        return np.zeros_like(pauses), 1.0
    padded = np.pad(pauses, cycle)
    closed = pauses & (padded[: -2 * cycle] | padded[2 * cycle :])
    # The first count is unknown, so the cycle after it stands in for those that are not yet whole.
    return closed, np.pad(1 - np.convolve(closed[1:], np.ones(cycle), "valid") / cycle, (cycle, 0), "edge")
