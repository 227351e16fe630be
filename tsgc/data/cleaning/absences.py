"""What a date without a count means: zero, unknown, out of season, or cases carried into the next report."""

from typing import Literal

import numpy as np

from tsgc.data.arithmetic import level_before, runs
from tsgc.data.cleaning.draft import Draft
from tsgc.data.cleaning.sufficiency import shortest_break

Gap = tuple[int, int]
"""The first period without a count, and the position of the next report."""
GapMeaning = Literal["zero", "unknown", "carried", "break", "unclear"]
"""The rules for absent dates, a break between seasons, or a last gap that may or may not be carried."""

_SMALL = 10
"""Next to a count of up to this, an absent date may be a zero that the publisher left out."""
_DYING_OUT = 2.5
"""A gap of months is taken as zeros only if the counts on one side of it average less than this."""
_CHAIN = 3
"""This many gaps, with single reports between them, show that the publisher regularly skips dates."""
_NEARER_WHOLE_GAP = 0.5
"""A report whose `_catch_up` is above this is nearer to the whole gap's cases than to one period's."""
_CLEAR_JUMP = 3
"""A report that stands out by this many standard deviations covers its gap, whatever other gaps show."""
_OFF_SEASON = (140, 277)
"""The days of the year on which weeks 21 and 40 end at the earliest: many files hold only weeks 40 to 20."""
_SAME_TIME_OF_YEAR = 10
"""Two gaps fall in the same season if their starts, and their ends, are within this many days."""
_RECENT_PERIODS = 28


def fill_absent(draft: Draft) -> None:
    """Settle each gap by the rule for absent dates. A row with a blank count is never zero."""
    counts, cumulative, rule = draft.counts, draft.series.is_cumulative, draft.rules.absent
    gaps = runs(draft.absent if cumulative or rule == "zero" else np.isnan(counts))
    meanings = _infer(draft, gaps) if rule == "auto" else [rule] * len(gaps)
    for (start, stop), meaning in zip(gaps, meanings, strict=True):
        lacking = f"There is no {draft.noun} for {draft.stretch(start, stop)}"
        if meaning == "zero":
            counts[start:stop] = draft.published[start:stop] = 0
            draft.note("absent", stop - 1, 0, f"{lacking}, which is taken to mean zero.")
        elif stop == len(counts) and draft.absent[-1]:
            draft.cut(int(np.flatnonzero(~draft.absent)[-1]) + 1)
            draft.published = draft.published[: len(draft)]
        elif meaning == "carried" and draft.adds_up and stop < len(counts) and counts[stop] >= 0:
            draft.batches[stop] = start
        elif meaning == "unclear":
            _doubt_next_report(draft, start, stop)
        else:
            # The rise of a total across a gap is not one period's count.
            draft.hidden[stop : stop + 1] = cumulative
            taken = (
                "taken as a break between seasons, not as zeros"
                if meaning == "break"
                else "treated as unknown"
            )
            draft.note("absent", stop - 1, None, f"{lacking}, which is {taken}.")
    _hide_opening_batch(draft)


def _infer(draft: Draft, gaps: list[Gap]) -> list[GapMeaning]:
    """Return what each gap means, judging by the counts around it and by the other gaps."""
    breaks = _seasonal_breaks(draft, gaps)
    if draft.series.is_cumulative:
        return ["break" if gap in breaks else "carried" for gap in gaps]
    counts = draft.counts / draft.grain
    omits_zeros = draft.whole and (counts == 0).sum() <= len(gaps) / 5
    meanings: dict[Gap, GapMeaning] = {}
    for chain in _chains(gaps):
        for gap in chain:
            start, stop = gap
            small = bool((counts[[start - 1, min(stop, len(counts) - 1)]] <= _SMALL).any())
            if gap in breaks:
                meanings[gap] = "break"
            # Blanks among small counts are withheld ones.
            elif not start or not draft.adds_up or (small and not draft.absent[start:stop].all()):
                meanings[gap] = "unknown"
            elif meanings.get(chain[0]) == "carried" or _clearly_catches_up(counts, gap, draft.daily):
                meanings[gap] = "carried"
            elif stop - start >= shortest_break(draft.frequency) and len(chain) < _CHAIN:
                meanings[gap] = "zero" if omits_zeros and _dies_out(counts, gap) else "unknown"
            elif omits_zeros and small:
                meanings[gap] = "zero"
            # Reports regularly skip dates. Among small counts, a short chain may be chance.
            elif len(chain) >= (2 * _CHAIN if small else _CHAIN):
                meanings[gap] = "carried"
    return _settle_the_rest(draft, gaps, meanings)


def _settle_the_rest(draft: Draft, gaps: list[Gap], meanings: dict[Gap, GapMeaning]) -> list[GapMeaning]:
    """Decide the remaining gaps together, as one high report after a gap may be chance or a real rise."""
    catch_ups = {
        gap: _catch_up(draft.counts, gap) for gap in gaps if meanings.get(gap, "carried") == "carried"
    }
    known = [value for value in catch_ups.values() if not np.isnan(value)]
    usually_carried = len(known) >= 3 and np.median(known) > _NEARER_WHOLE_GAP
    for gap, value in catch_ups.items():
        if usually_carried:
            meanings[gap] = "carried"
        elif gap not in meanings:
            is_last = gap[1] == len(draft) - 1
            meanings[gap] = "unclear" if is_last and value > _NEARER_WHOLE_GAP else "unknown"
    return [meanings[gap] for gap in gaps]


def _chains(gaps: list[Gap]) -> list[list[Gap]]:
    """Group the gaps that have only single reports between them."""
    chains: list[list[Gap]] = []
    for gap in gaps:
        if chains and chains[-1][-1][1] + 1 == gap[0]:
            chains[-1].append(gap)
        else:
            chains.append([gap])
    return chains


def _catch_up(counts: np.ndarray, gap: Gap) -> float:
    """Return how far the report after a gap lies from one period's count (0) to the whole gap's (1)."""
    start, stop = gap
    if stop == len(counts) or not counts[stop] > 0 or not (level := level_before(counts, start, 4)):
        return np.nan
    return float(np.log(counts[stop] / level) / np.log(stop - start + 1))


def _clearly_catches_up(counts: np.ndarray, gap: Gap, daily: bool) -> bool:
    """Tell whether the report after a gap holds the gap's cases, by far more than these counts ever jump."""
    start, stop = gap
    if not _catch_up(counts, gap) > _NEARER_WHOLE_GAP:
        return False
    if (counts[stop + 1 : stop + 2] * np.sqrt(stop - start + 1) > counts[stop]).any():
        return False  # The next count is as high, so the rise is real.
    before = counts[max(start - _RECENT_PERIODS, 0) : start]
    jumps = np.diff(np.log(before[before >= 0] + 0.5))
    if jumps.size < 3:
        return False
    level = level_before(counts, start, 7 if daily else 1)
    # A day is set against a week's mean, which halves the variance of a jump between two days.
    noise = np.sqrt(max(np.mean(jumps**2) / (2 if daily else 1), 1 / (level + 0.5)))
    return bool(np.log(counts[stop] / (level + 0.5)) > _CLEAR_JUMP * noise)


def _dies_out(counts: np.ndarray, gap: Gap) -> bool:
    start, stop = gap
    after = level_before(counts, stop + 3, 3) if stop < len(counts) else np.inf
    return min(level_before(counts, start, 3), after) < _DYING_OUT


def _seasonal_breaks(draft: Draft, gaps: list[Gap]) -> set[Gap]:
    """Return the long gaps that span weeks 21 to 39, or the same dates as a gap in another year."""
    long = [gap for gap in gaps if gap[1] - gap[0] >= shortest_break(draft.frequency) and gap[1] < len(draft)]
    if not long:
        return set()
    days = draft.days[np.array(long)]
    times = np.vstack([(days - days.astype("datetime64[Y]")).astype(int), _OFF_SEASON])
    apart = np.abs(times[:-1, None] - times)
    matches = (np.minimum(apart, 365 - apart) <= _SAME_TIME_OF_YEAR).all(axis=2).sum(axis=1)
    # Long gaps with single reports between them mean quarterly reporting, not an off season.
    lone = {chain[0] for chain in _chains(gaps) if len(chain) == 1}
    return {gap for gap, found in zip(long, matches, strict=True) if found > 1 and gap in lone}


def _doubt_next_report(draft: Draft, start: int, stop: int) -> None:
    draft.doubt[stop] += np.log(stop - start + 1) ** 2 / 2
    draft.unsettle(stop)
    text = (
        f"There is no count for {draft.stretch(start, stop)}, and the {draft.amount(draft.counts[stop])} "
        "that follows may hold those cases too, so it gets less weight. If it does, set cleaning.absent to "
        "carried."
    )
    draft.note("absent", stop, draft.counts[stop], text, warning=True)


def _hide_opening_batch(draft: Draft) -> None:
    """Leave out a first count that looks like a batch, since it is not known which periods it covers."""
    report = next(iter(draft.batches), 0)
    if draft.batches.get(report) == 1 and draft.counts[0] * np.sqrt(report) > draft.counts[report] > 0:
        draft.hidden[0] = True
        text = f"The first count, {draft.amount(draft.counts[0])}, seems to cover earlier {draft.unit}s too"
        draft.note("batch", 0, draft.counts[0], f"{text}, so it was left out.")
