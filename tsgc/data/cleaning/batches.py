"""Periods with no report, or only part of one, and the later report that makes up for them."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsgc.data.arithmetic import lagged, level_before, runs, share_out
from tsgc.data.cleaning.draft import Draft
from tsgc.data.cleaning.incomplete import REMEDY
from tsgc.periods import DAILY, Frequency
from tsgc.wording.numbers import plural

_EXPECTED_IN_ZEROS = 5
"""Zeros are not believed where this many cases were expected: a Poisson count is then 0 once in 150 times."""
_EXPECTED_IN_LONE_ZEROS = 12
"""Real counts vary more than Poisson ones, so zeros that do not recur a week apart need more evidence."""
_LONGEST_BATCH_DAYS, _LONGEST_BATCH_PERIODS = 31, 2
_LONGEST_WAIT_DAYS, _LONGEST_WAIT_PERIODS = 13, 1
_TRICKLE = 0.02
"""A day with less than this share of the recent highs counts as zero: only a few small regions reported."""
_PARTIAL_SHARE, _PARTIAL_LEVEL = 0.25, 20
"""A day with less than this share of a daily mean above this level has had only part of its report."""
_CATCH_UP = 1.2
"""A report makes up for missed ones if it is this many times the level before them."""
_SETTLED_DAYS = 28
"""A series whose first batch comes later than this has changed the way in which it reports."""
_RECENT_PERIODS = 28
"""The batches of these last periods show how long the wait for a report usually is."""


def find_late_reports(draft: Draft) -> None:
    """Find the reports that cover several periods, the ones that were missed, and those still to come."""
    if draft.rules.batches == "keep":
        return
    # Not rounded to whole counts, which would make zeros that nobody reported.
    counts = _spread(draft, whole=False) / draft.grain
    # Two kinds of zero are not in doubt: a withheld count's, and an absent date's under `absent: zero`.
    vouched = (draft.width[: len(draft)] > 0) | (draft.absent & (draft.rules.absent == "zero"))
    if draft.daily:
        counts = _without_trickle(counts)
    counts[vouched & (counts == 0)] = np.nan
    found, gaps = find_batches(counts, draft.frequency), np.isnan(draft.counts)
    for start, report in found:
        if not gaps[start : report + 1].any():
            _take_batch(draft, counts, start, report)
    for start, stop in runs(counts == 0):
        if gaps[stop : stop + 1].any() and _too_sudden(counts, start, stop, draft.frequency):
            _hide_missed(draft, start, stop)
    draft.awaited = _awaited(counts, found, draft.frequency)
    if draft.daily and draft.adds_up:
        _find_partial_reports(draft, vouched)


def find_batches(counts: np.ndarray, frequency: Frequency) -> list[tuple[int, int]]:
    """Return (first zero, report) for each implausible run of zeros that has a report after it.

    With k zeros before a report of v, both the earlier level and v / (k + 1) must make zeros implausible.
    """
    batches, longest = [], _LONGEST_BATCH_DAYS if frequency == DAILY else _LONGEST_BATCH_PERIODS
    for start, report in runs(counts == 0):
        zeros = report - start
        if report < len(counts) and zeros <= longest and counts[report] > 0:
            expected = zeros * min(level_before(counts, start), counts[report] / (zeros + 1))
            weeks_around = [counts[at : at + zeros] for at in (start - 7, start + 7) if at >= 0]
            recurs = zeros >= 2 and any(len(week) == zeros and not week.any() for week in weeks_around)
            if expected >= (_EXPECTED_IN_ZEROS if recurs else _EXPECTED_IN_LONE_ZEROS):
                batches.append((start, report))
    return batches


def spread_reports(draft: Draft) -> None:
    """Share each report evenly among the periods that it covers."""
    gaps, draft.counts = np.isnan(draft.counts), _spread(draft, draft.whole)
    first_report = min(draft.batches, default=0)
    for report, start in sorted(draft.batches.items()):
        size, is_gap = draft.counts[start : report + 1].sum().round(9), gaps[start]
        left_out = draft.hidden[report] or (draft.rules.batches == "unknown" and not is_gap)
        draft.hidden[start : report + 1] |= left_out
        text = f"One report covers {draft.stretch(start, report + 1)}; its count of {draft.amount(size)} was"
        shared = "spread evenly over" if size else "used for each of"
        done = "left out" if left_out else f"{shared} those {draft.unit}s"
        # Warn when a series first skips dates, if only the report's size shows that it covers them.
        inferred = is_gap and not draft.series.is_cumulative and draft.rules.absent == "auto"
        is_change = report == first_report and start * draft.frequency.days > _SETTLED_DAYS
        warning = bool(inferred and is_change and size > _EXPECTED_IN_LONE_ZEROS * draft.grain)
        draft.note("absent" if is_gap else "batch", report, size, f"{text} {done}.", warning)


def end_at_last_report(draft: Draft) -> None:
    """End the series before the periods whose report is still to come."""
    if not draft.awaited:
        return
    start, length = len(draft) - draft.awaited, len(draft)
    done = f"a report seems still to come, so the series ends {plural(draft.awaited, draft.unit)} earlier"
    text = f"Next to nothing is reported for {draft.stretch(start, length)}; {done}."
    if draft.counts[start:].any():
        text = f"Little is reported for {draft.stretch(start, length)}; {done}. {REMEDY}"
    draft.note("unreported", length - 1, draft.total(start, length), text, warning=True)
    draft.cut(start)


def _spread(draft: Draft, whole: bool) -> np.ndarray:
    """Return the counts with each batch found so far shared evenly among its periods."""
    spread, known = draft.counts.copy(), np.nan_to_num(draft.counts)
    for report, start in draft.batches.items():
        batch = slice(start, report + 1)
        spread[batch] = share_out(known[batch].sum(), np.ones(report + 1 - start), whole)
    return spread


def _without_trickle(counts: np.ndarray) -> np.ndarray:
    """Set to zero the daily counts that are a trickle beside the second highest of the two weeks before."""
    before = sliding_window_view(np.append(np.zeros(14), np.nan_to_num(counts[:-1])), 14)
    return np.where((counts > 0) & (counts < _TRICKLE * np.sort(before, axis=1)[:, -2]), 0, counts)


def _makes_up(counts: np.ndarray, start: int, report: int) -> bool:
    """Tell whether a report is high enough to hold cases of the periods from `start` on."""
    return bool(counts[report] >= _CATCH_UP * level_before(counts, start))


def _take_batch(draft: Draft, counts: np.ndarray, start: int, report: int) -> None:
    """Record zeros and the report after them as a batch, unless the zeros' cases were never made up."""
    one_off = report - start <= 2 and counts[max(start - 14, 0) : start].all()
    if not _makes_up(counts, start, report) and (one_off or not draft.adds_up):
        _hide_missed(draft, start, report)
    elif draft.adds_up:
        draft.batches[report] = start
    else:
        text = f"The value for {draft.day(report)} seems to cover {draft.stretch(start, report + 1)}"
        done = f"a {draft.series.measure} is not spread over dates, so it was kept as published"
        draft.note("batch", report, draft.counts[report], f"{text}; {done}.")


def _hide_missed(draft: Draft, start: int, stop: int) -> None:
    draft.hidden[start:stop] = True
    text = f"The report for {draft.stretch(start, stop)} seems to have been missed and never made up"
    done = f"so its {draft.total_phrase(start, stop)} is treated as unknown"
    draft.note("missed", stop - 1, draft.total(start, stop), f"{text}, {done}.")


def _too_sudden(counts: np.ndarray, start: int, stop: int, frequency: Frequency) -> bool:
    """Tell whether a short run of zeros follows counts that make it implausible."""
    longest = _LONGEST_WAIT_DAYS if frequency == DAILY else _LONGEST_WAIT_PERIODS
    level = min(level_before(counts, start), counts[start - 1])
    return stop - start <= longest and bool(level >= _EXPECTED_IN_LONE_ZEROS)


def _awaited(counts: np.ndarray, batches: list[tuple[int, int]], frequency: Frequency) -> int:
    """Return the number of closing zeros that are a report still to come, and not the end of the cases.

    Where reports come in batches, the wait may last twice as long as usual, since one may be skipped.
    """
    reported = np.flatnonzero(counts != 0)
    if not reported.size:
        return 0
    start = int(reported[-1]) + 1
    zeros = len(counts) - start
    waits = [report - first for first, report in batches if report >= start - _RECENT_PERIODS]
    is_usual_wait = zeros <= max(frequency.block - 1, 2 * max(waits, default=0) + 1)
    if waits and is_usual_wait and zeros * level_before(counts, start) >= _EXPECTED_IN_ZEROS:
        return zeros
    return zeros if _too_sudden(counts, start, len(counts), frequency) else 0


def _find_partial_reports(draft: Draft, vouched: np.ndarray) -> None:
    """Join very low days, as on holidays, to the day that makes up for them, or wait for it."""
    counts, length = _spread(draft, draft.whole) / draft.grain, len(draft)
    means = np.convolve(np.nan_to_num(counts), np.ones(7) / 7)[:length]
    level = np.minimum(means, lagged(means, 7))  # The lower of two weeks, as a dump may lift one.
    taken = (draft.spans() > 1) | draft.hidden | vouched
    low = (counts < _PARTIAL_SHARE * level) & (level > _PARTIAL_LEVEL) & ~taken
    # A weekday that is always low belongs to the weekly pattern.
    low &= ~(2 * counts > np.fmin(lagged(counts, 7), lagged(counts, 14))) | draft.is_awaited()
    # Such a low count gets less weight, unless it becomes part of a batch below.
    draft.doubt[low] = np.log(_PARTIAL_SHARE * level[low] / (counts[low] + 0.5)).clip(min=0) ** 2
    for start, stop in runs(low):
        if stop - start >= 7:
            continue
        if stop == length:
            draft.awaited = max(draft.awaited, stop - start)
        elif not taken[stop] and _makes_up(counts, start, stop):
            draft.batches[stop], draft.doubt[start:stop] = start, 0
