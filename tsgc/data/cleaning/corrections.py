"""A fall in the total: a correction, a mistyped total, or counting that starts afresh."""

import numpy as np

from tsgc.data.arithmetic import level_before, share_out
from tsgc.data.cleaning.draft import Draft

_RESTART_SHARE, _SMALLEST_RESTART = 0.8, 20
"""A fall of more than this share of the total, and of more than this many cases, is a fresh start."""
_MOST_ABSORBED = 0.5
"""Taking more than this share from every earlier count would put a false step into the trend."""
_SLIP_REACH = 7
"""The periods within which a mistyped total is put right."""


def mend_corrections(draft: Draft) -> None:
    """Make each negative count unknown, and bring the earlier counts into line with the total."""
    first = 0  # Where the present total began, as some start afresh each season.
    for at in np.flatnonzero(draft.counts < 0).tolist():
        fall, level = -draft.counts[at], level_before(draft.counts, at)
        text = f"The total fell by {draft.amount(fall)} on {draft.day(at)}, which leaves that count unknown"
        if not draft.adds_up:
            text = f"The value for {draft.day(at)} is negative, {draft.amount(-fall)}, so it was left out"
        elif draft.rules.corrections == "ignore":
            text += "; earlier counts were left as they are"
        elif (spike := _reversed_spike(draft.counts, at)) is not None:
            draft.counts[spike] -= fall
            draft.hidden[spike] = True
            text += f"; the fall cancels a jump on {draft.day(spike)}, which was left out too"
        elif _is_restart(draft, first, at):
            first = at
            text += "; as that is most of the total, counting is taken to have started afresh"
        else:
            text += f"; {_absorb(draft, first, at)}"
        draft.counts[at] = np.nan
        draft.note("correction", at, -fall, f"{text}.", warning=bool(fall > level))


def _reversed_spike(counts: np.ndarray, at: int) -> int | None:
    """Return the position of a nearby spike that the large fall at `at` cancels, as after a typing slip."""
    first, fall = max(at - _SLIP_REACH, 0), -counts[at]
    near = np.nan_to_num(counts[first : at + _SLIP_REACH + 1])
    spike = int(near.argmax())
    others = np.delete(near, spike).max(initial=0)
    return first + spike if near[spike] >= fall > 2 * others and near[spike] - fall < fall else None


def _is_restart(draft: Draft, first: int, at: int) -> bool:
    """Tell whether the fall at `at` removes most of the total that began at `first`."""
    fall, earlier = -draft.counts[at], np.nansum(draft.counts[first:at])
    opening = 0 if first else draft.opening
    most = max(_RESTART_SHARE * (earlier + opening), _SMALLEST_RESTART * draft.grain)
    return bool(fall > most or fall > max(earlier, opening))


def _absorb(draft: Draft, first: int, at: int) -> str:
    """Take the fall out of the earlier counts in proportion, which leaves their growth as it was."""
    fall, earlier = -draft.counts[at], first + np.flatnonzero(draft.counts[first:at] > 0)
    total = draft.counts[earlier].sum()
    if not first and draft.opening > total:
        draft.opening -= fall
        return "the fall was taken from the total that the series starts with"
    if fall > max(_MOST_ABSORBED * total, _SMALLEST_RESTART * draft.grain):
        return "as that is too much to take from them evenly, earlier counts were left as they are"
    draft.counts[earlier] = share_out(max(total - fall, 0), draft.counts[earlier], draft.whole)
    return "earlier counts were lowered in proportion to match"
