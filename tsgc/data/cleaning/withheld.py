"""Counts that were published only as a range, such as `<5`."""

import numpy as np

from tsgc.data.cleaning.draft import Draft

_REACH_DAYS, _REACH_PERIODS = 4.0, 1.5
"""The standard deviation of the window in which neighbouring counts show the local mean."""
_SIZE = 10
"""The negative binomial size of a count about that mean."""
_ROUNDS = 8
_GRID = 101
"""The most values within one range whose chances are worked out."""


def estimate_withheld(draft: Draft) -> None:
    """Give each withheld count its expected value, given its bounds and the counts around it.

    The local mean and the expected values are found in turn, as in the EM algorithm. An expected value
    strays from the trend no more than the count would have, so it keeps its full weight.
    """
    withheld = draft.series.withheld
    if withheld is None or draft.series.is_cumulative:
        return
    draft.width = withheld.reindex(draft.dates, fill_value=0).to_numpy(float) * (draft.counts >= 0)
    at = np.flatnonzero(draft.width > 0)
    if not at.size:
        return
    lower, width = draft.counts[at], draft.width[at]
    possible = lower[:, None] + width[:, None] * np.linspace(0, 1, _GRID)
    allowed = np.ones_like(possible)
    if draft.whole:  # Rounding repeats values, and each whole number is allowed once.
        possible = possible.round()
        allowed[:, 1:] = np.diff(possible) > 0
    expected = _expected(draft, at, possible, allowed)

    # Rounding the running sum keeps whole counts whole, without pushing them all one way.
    above = np.diff((expected - lower).cumsum().round(), prepend=0) if draft.whole else expected - lower
    draft.counts[at] = lower + above.clip(0, width)
    _note(draft, at)


def _expected(draft: Draft, at: np.ndarray, possible: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """Return the mean of each withheld count, over its row of possible values."""
    from scipy.special import gammaln

    cases, counts = possible / draft.grain, draft.counts / draft.grain
    known = counts >= 0
    reach = _REACH_DAYS if draft.daily else _REACH_PERIODS
    half = round(3 * reach)
    kernel = np.exp(-0.5 * (np.arange(-half, half + 1) / reach) ** 2)
    mass = np.convolve(known, kernel)[at + half]
    ways = gammaln(cases + _SIZE) - gammaln(cases + 1)
    counts[at] = cases.mean(axis=1)
    for _ in range(_ROUNDS):
        mean = np.convolve(np.where(known, counts, 0), kernel)[at + half] / mass
        log_chances = ways + cases * np.log(mean / (mean + _SIZE))[:, None]
        chances = allowed * np.exp(log_chances - log_chances.max(axis=1, keepdims=True))
        counts[at] = np.average(cases, axis=1, weights=chances)
    return counts[at] * draft.grain


def _note(draft: Draft, at: np.ndarray) -> None:
    which = f"The {draft.noun} for {draft.day(at[0])} was published only as a range."
    if at.size > 1:
        dates = draft.stretch(at[0], at[-1] + 1)
        which = f"From {dates}, {at.size:,} {draft.noun}s were published only as ranges."
    text = f"{which} The fit uses the value in the range that the {draft.noun}s nearby suggest."
    last = slice(max(len(draft) - draft.frequency.block, 0), len(draft))
    lower, width = np.nansum(draft.published[last]), draft.width[last].sum()
    if width and (draft.adds_up or not draft.daily):
        between = f"{draft.amount(lower)} and {draft.amount(lower + width)}"
        text += f" The last {draft.frequency.block_unit}'s {draft.noun} lies between {between}."
    # It matters to page one where the range is wider than the count's own noise.
    draft.note("withheld", at[-1], None, text, warning=bool(width**2 > lower * draft.grain))
