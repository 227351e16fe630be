"""A single count far above its neighbours, which may be a backlog."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsgc.data.arithmetic import level_before, share_out
from tsgc.data.cleaning.draft import Draft
from tsgc.wording.numbers import plural

_RATIO, _LEAST_EXCESS = 3, 30
"""A dump is over this many times its neighbours, and at least this many cases above them."""
_SPREAD_DAYS = 28


def treat_dumps(draft: Draft) -> None:
    """Give each dump less weight, leave it out or spread it, as the rules say."""
    if draft.rules.dumps == "keep":
        return
    # One value for each report, so that a dump that was spread as a batch still stands out.
    reports = draft.usable() / draft.grain
    for report, start in draft.batches.items():
        reports[start:report] = np.nan
    for at, neighbours in _find_dumps(reports, max(7, draft.frequency.seasonal_period or 0)):
        start, size = draft.batches.get(at, at), draft.published[at]
        text = (
            f"The {draft.noun} of {draft.amount(size)} on {draft.day(at)} stands far above the "
            f"{draft.level(level_before(draft.counts, start))} before it and may be "
            f"{'a backlog' if draft.adds_up else 'an error'}"
        )
        # An epidemic can treble in a week, so a last weekly count is doubted only for its rise beyond that.
        credible = neighbours * (_RATIO if at == len(draft) - 1 and not draft.daily else 1)
        done = _treat(draft, start, at + 1, np.log(reports[at] / max(credible, 1)) ** 2)
        draft.note("dump", at, size, f"{text}; {done}.", warning=True)


def _find_dumps(counts: np.ndarray, lookback: int) -> list[tuple[int, float]]:
    """Return the position of each dump, and the highest of the `lookback` counts before and the two after.

    Looking back over a whole week spares a weekday that is always high, and looking ahead spares a real rise.
    The last count has nothing ahead of it, so a rise that the count before it began is carried forward too.
    """
    known = np.flatnonzero(~np.isnan(counts))
    if known.size <= lookback:
        return []
    windows = sliding_window_view(np.append(counts[known], [0, 0]), lookback + 3)
    own, neighbours = windows[:, lookback], np.delete(windows, lookback, axis=1).max(axis=1)
    growth = windows[:, lookback - 1] / np.maximum(windows[:, : lookback - 1].max(axis=1), 1)
    neighbours = np.maximum(neighbours, windows[:, lookback - 1] * np.minimum(growth, _RATIO))
    found = (own > _RATIO * neighbours) & (own - neighbours >= _LEAST_EXCESS)
    return list(zip(known[lookback:][found].tolist(), neighbours[found].tolist(), strict=True))


def _treat(draft: Draft, start: int, stop: int, doubt: float) -> str:
    """Apply the rule for dumps to the periods of one report, and say what was done."""
    if draft.rules.dumps == "exclude":
        draft.hidden[start:stop] = True
        return "it was left out"
    if draft.rules.dumps == "flag" or not draft.adds_up:
        draft.doubt[start:stop] += doubt
        return "it was kept, with less weight (cleaning.exclude leaves a date out)"
    periods = math.ceil(_SPREAD_DAYS / draft.frequency.days)
    for at in range(start, stop):
        _spread_back(draft, at, periods)
    return f"its excess was spread over the {plural(periods, draft.unit)} before"


def _spread_back(draft: Draft, at: int, periods: int) -> None:
    """Move a count's excess over the recent level to the periods before it, in proportion to their counts."""
    first, counts = max(at - periods, 0), draft.counts
    weights = np.append(counts[first:at], level_before(counts, at))
    known = np.flatnonzero(~np.isnan(weights))
    shares = weights[known] if weights[known].any() else np.ones(known.size)
    counts[first + known] = share_out(counts[first + known].sum(), shares, draft.whole)
