"""What a zero means, since it has no logarithm: that nothing happened, or that nothing was reported."""

import math
from collections.abc import Iterator

import numpy as np

from tsgc.periods import DAILY, Frequency

# Among counts above this, chance all but never gives a zero (Poisson: 1 in 22,000).
LARGE_COUNT = 10
# So many zeros in a row are more than a pause between two reports.
LONG_RUN_DAYS, LONG_RUN_PERIODS = 7, 3
# The positive counts on each side of a run by which it is judged.
NEIGHBOURS = 3


def treat_zeros(new: np.ndarray, frequency: Frequency) -> tuple[np.ndarray, np.ndarray]:
    """Return counts that are positive or NaN, and where reports are missed as a habit.

    - Zeros among small counts are real, and so is a long run that ends the series. The j-th of a run
      becomes 1/(2j) counts, Jeffreys' estimate of a Poisson rate after j empty periods.
    - Other zeros are missed reports, and become NaN. So does a report that catches up on them.
    - Where they are missed every week, the reports are kept but scaled to an average day. One report a
      week would otherwise be read as seven times the daily growth.
    """
    usable = np.where(new > 0, new, np.nan)
    pauses = np.zeros(len(new), dtype=bool)
    if not (new > 0).any() or not (new == 0).any():
        return usable, pauses
    one = min(1.0, np.nanmin(usable))
    long_run = LONG_RUN_DAYS if frequency is DAILY else LONG_RUN_PERIODS
    catch_ups = {}
    for run, earlier, later in _runs(new):
        typical = min(np.median(new[side]) for side in (earlier, later) if side.size)
        if typical <= LARGE_COUNT * one or (run.size >= long_run and not later.size):
            usable[run] = one / (2 * np.arange(1, run.size + 1))
            continue
        pauses[run] = run.size < long_run
        others = new[np.append(earlier, later[1:])]
        # Halfway, on the log scale, between one period's count and that of the whole gap.
        midpoint = math.sqrt(run.size + 1) * np.median(others) if others.size else math.inf
        if later.size and (run.size >= long_run or new[later[0]] > midpoint):
            catch_ups[later[0]] = run
    closed, share = _habits(pauses, frequency.seasonal_period)
    usable[[at for at, run in catch_ups.items() if not closed[run].all()]] = np.nan
    return usable * share, closed


def _runs(new: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Yield the positions of each run of zeros, and of its positive neighbours before and after."""
    positive, zeros = np.flatnonzero(new > 0), np.flatnonzero(new == 0)
    places = np.searchsorted(positive, zeros)
    for at in np.unique(places):
        yield zeros[places == at], positive[max(at - NEIGHBOURS, 0) : at], positive[at : at + NEIGHBOURS]


def _habits(pauses: np.ndarray, cycle: int | None) -> tuple[np.ndarray, np.ndarray | float]:
    """Return the pauses that recur a cycle apart, and the share of each trailing cycle that has none."""
    if cycle is None or len(pauses) <= cycle:
        return np.zeros_like(pauses), 1.0
    padded = np.pad(pauses, cycle)
    closed = pauses & (padded[: -2 * cycle] | padded[2 * cycle :])
    # The first count is unknown, so the cycle after it stands in for those that are not yet whole.
    return closed, np.pad(1 - np.convolve(closed[1:], np.ones(cycle), "valid") / cycle, (cycle, 0), "edge")
