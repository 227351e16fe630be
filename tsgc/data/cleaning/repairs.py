"""Steps that find and mend reporting artefacts in an array of counts for consecutive periods.

NaN is an unknown count. No step changes its argument, and whole numbers stay whole.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

# Zeros are not believed where this many cases were expected: a Poisson count is then zero once in 150 times.
_EXPECTED_IN_ZEROS = 5
# Real counts vary more than Poisson ones, so zeros that do not recur a week apart need more evidence.
_EXPECTED_IN_LONE_ZEROS = 12
_DUMP_RATIO = 3
_DUMP_EXCESS = 30


def is_whole(counts: np.ndarray) -> bool:
    """Tell whether all known values are whole numbers."""
    return not (np.floor(counts) < counts).any()


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """Return the start and the exclusive stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def level_before(counts: np.ndarray, at: int, periods: int = 7) -> float:
    """Return the mean known count of the periods just before position `at`, or 0 without one."""
    recent = counts[max(at - periods, 0) : at]
    known = recent[recent >= 0]
    return float(known.sum() / known.size) if known.size else 0.0


def share_out(total: float, weights: np.ndarray, whole: bool) -> np.ndarray:
    """Split a total in proportion to weights. Rounding the running sum keeps the total exact."""
    running = np.cumsum(weights, dtype=float)
    running *= total / running[-1]
    if whole:
        running = np.round(running)
    running[1:] -= running[:-1].copy()
    return running


def without_trickle(counts: np.ndarray) -> np.ndarray:
    """Set to zero the daily counts under 2% of the second highest of the two weeks before.

    On a day without a report, a sum over regions is seldom exactly zero, as a few small ones still report.
    """
    before = sliding_window_view(np.append(np.zeros(14), np.nan_to_num(counts[:-1])), 14)
    return np.where((counts > 0) & (counts < 0.02 * np.sort(before, axis=1)[:, -2]), 0, counts)


def find_batches(counts: np.ndarray, longest: int = 31) -> list[tuple[int, int]]:
    """Return (first zero, report) for each run of at most `longest` zeros that a report makes up for.

    With k zeros before a report of v, both the earlier level and v / (k + 1) must make zeros implausible.
    """
    batches = []
    for start, report in runs(counts == 0):
        zeros = report - start
        if report < len(counts) and zeros <= longest and counts[report] > 0:
            expected = zeros * min(level_before(counts, start), counts[report] / (zeros + 1))
            weeks_around = [counts[at : at + zeros] for at in (start - 7, start + 7) if at >= 0]
            recurs = zeros >= 2 and any(len(week) == zeros and not week.any() for week in weeks_around)
            if expected >= (_EXPECTED_IN_ZEROS if recurs else _EXPECTED_IN_LONE_ZEROS):
                batches.append((start, report))
    return batches


def spread_batches(counts: np.ndarray, batches: list[tuple[int, int]]) -> np.ndarray:
    """Share each report evenly among the periods from its batch's start to itself."""
    spread, whole, known = counts.copy(), is_whole(counts), np.nan_to_num(counts)
    for start, report in batches:
        batch = slice(start, report + 1)
        spread[batch] = share_out(known[batch].sum(), np.ones(report + 1 - start), whole)
    return spread


def unreported_tail(counts: np.ndarray, batches: list[tuple[int, int]], usual: int = 6) -> int:
    """Return the number of closing zeros that are a report still to come, and not the end of the cases.

    They follow a level that makes them implausible, and last at most `usual` periods, or as long as it
    takes to skip one report at the pace of the recent batches.
    """
    reported = np.flatnonzero(counts != 0)
    if not reported.size:
        return 0
    start = int(reported[-1]) + 1
    zeros = len(counts) - start
    waits = [report - first for first, report in batches if report >= start - 28]
    level = level_before(counts, start)
    if waits:
        late = zeros <= max(usual, 2 * max(waits) + 1) and zeros * level >= _EXPECTED_IN_ZEROS
    else:
        late = zeros <= usual and min(level, counts[start - 1]) >= _EXPECTED_IN_LONE_ZEROS
    return zeros if late else 0


def find_reversal(counts: np.ndarray, at: int, reach: int = 7) -> int | None:
    """Return the position of a nearby spike that the large fall at `at` cancels, as after a typing slip."""
    first, fall = max(at - reach, 0), -counts[at]
    near = np.nan_to_num(counts[first : at + reach + 1])
    spike = int(near.argmax())
    others = np.delete(near, spike).max(initial=0)
    return first + spike if near[spike] >= fall > 2 * others and near[spike] - fall < fall else None


def absorb_correction(counts: np.ndarray, at: int) -> np.ndarray:
    """Take the fall at `at` out of all earlier counts in proportion, which leaves their growth as it was.

    The fall's own period becomes unknown. The total is kept, unless it would be negative.
    """
    absorbed = counts.copy()
    earlier = np.flatnonzero(counts[:at] > 0)
    if earlier.size:
        remaining = max(counts[earlier].sum() + counts[at], 0)
        absorbed[earlier] = share_out(remaining, counts[earlier], is_whole(counts))
    absorbed[at] = np.nan
    return absorbed


def find_dumps(counts: np.ndarray, lookback: int = 7) -> np.ndarray:
    """Return the positions of counts over three times any of the `lookback` before and the two after.

    Looking back over a whole week spares a weekday that is always high, and looking ahead spares a real rise.
    The last count has nothing ahead of it, so a rise that the count before it began is carried forward too.
    """
    known = np.flatnonzero(~np.isnan(counts))
    if known.size <= lookback:
        return known[:0]
    windows = sliding_window_view(np.append(counts[known], [0, 0]), lookback + 3)
    own, neighbours = windows[:, lookback], np.delete(windows, lookback, axis=1).max(axis=1)
    growth = windows[:, lookback - 1] / np.maximum(windows[:, : lookback - 1].max(axis=1), 1)
    neighbours = np.maximum(neighbours, windows[:, lookback - 1] * np.minimum(growth, _DUMP_RATIO))
    return known[lookback:][(own > _DUMP_RATIO * neighbours) & (own - neighbours >= _DUMP_EXCESS)]


def spread_dump(counts: np.ndarray, at: int, periods: int = 28) -> np.ndarray:
    """Move a dump's excess over the recent level to the periods before it, in proportion to their counts."""
    first = max(at - periods, 0)
    weights = np.append(counts[first:at], level_before(counts, at))
    known = np.flatnonzero(~np.isnan(weights))
    shares = weights[known] if weights[known].any() else np.ones(known.size)
    spread = counts.copy()
    spread[first + known] = share_out(counts[first + known].sum(), shares, is_whole(counts))
    return spread
