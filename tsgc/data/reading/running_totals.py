"""Whether a column's values are running totals or new counts."""

from typing import Literal, NamedTuple

import numpy as np

from tsgc.data.measures import NEW
from tsgc.data.options import Counts, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.descriptions import Description
from tsgc.errors import InputError

# A series of at most this many values is judged by a single fall.
_SHORT = 10
# New counts fall in this share of their moves, and give back this share of what they rose.
_FALLING_MOVES, _GIVEN_BACK = 0.25, 0.3
# With this many falls, or a slide of this many in a row, a smaller loss is enough.
_MANY_FALLS, _SMALL_LOSS = 5, 0.1
# A correction takes less than the first of these shares from a total, and a restart more than the second.
_LARGEST_CORRECTION, _SMALLEST_RESTART = 0.1, 0.7
# A fall between those two is deep. New counts have deep falls in at least this share of their moves.
_DEEP_FALLS_AMONG_MOVES = 0.1
# Totals fall in at most this share of moves, and hardly ever lie far below their record.
_CORRECTED_MOVES, _FAR_BELOW, _TIME_FAR_BELOW = 0.15, 0.7, 0.02
# The rises that it takes to show a total: without a fall, with one, and with a slide of three.
_RISES_ALONE, _RISES_BESIDE_FALL, _RISES_BESIDE_SLIDE, _SLIDE = 10, 25, 100, 3
# A rate may rise this many periods in a row in one wave.
_LONGEST_WAVE = 30
# Growth is exponential if its steps gain this much from the first half to the second, and
# its logarithm stays this near a line of at least this slope.
_ACCELERATION, _NEAR_LINE, _FAST_GROWTH = 1.4, 0.3, 0.05
# A level, such as active cases, typically changes by less than this share in a period.
_LEVEL_CHANGE = 0.03


class Kind(NamedTuple):
    """What the values are, and the evidence for it."""

    counts: Counts
    because: str = ""


def infer_kind(values: np.ndarray, about: Description) -> Kind | None:
    """Tell totals from new values, or return None if they could be either."""
    known, meaning = values[~np.isnan(values)], about.meaning
    if about.rolling and not (about.rolling_note and about.rolling_note.warning):
        return Kind("new")
    if meaning.measure == "count":
        return _kind_of_counts(known, about.name)
    if meaning.measure == "level" and meaning.is_doubtful:  # Nothing but decimals speaks against counts.
        kind = _kind_of_counts(known, about.name)
        is_brief_rise = kind == Kind("cumulative", "they hardly ever fall") and len(known) < _LONGEST_WAVE
        return None if is_brief_rise else kind
    shape = _shape(known)
    if any(map(vocabulary.CUMULATIVE.in_name, about.names)):
        return None if shape == "falls" else Kind("cumulative", "the file's name for them says so")
    if meaning.measure == "rate" and shape == "rises" and not NEW.in_name(about.name):
        if vocabulary.TOTAL.in_name(about.name):
            return Kind("cumulative", "the column's name says so")
        if len(known) >= _LONGEST_WAVE:
            return None
    return Kind("new")


def _kind_of_counts(known: np.ndarray, name: str) -> Kind | None:
    """Decide by how often and how far the counts fall, and by the column's name where that is not enough."""
    shape = _shape(known)
    says_total = vocabulary.CUMULATIVE.in_name(name)
    says_new = NEW.in_name(name) and not says_total
    if not known.any():
        return Kind("cumulative" if says_total else "new", "all are zero")
    if shape == "falls":
        is_level = vocabulary.TOTAL.in_name(name) and not says_new and _is_smooth(known)
        return None if says_total or is_level else Kind("new", "they often fall")
    periodic = vocabulary.PERIODIC.in_name(name) and not says_total
    if says_new or (periodic and shape != "rises"):
        return Kind("new", "the column's name says so")
    if periodic:  # 'Daily' may mean new counts, or only how often a total is reported.
        return None
    if shape == "rises":
        return Kind("cumulative", "they hardly ever fall")
    rising = not (np.diff(known) < 0).any() and known[-1] > known[0]
    if says_total or (vocabulary.TOTAL.in_name(name) and rising):
        return Kind("cumulative", "the column's name says so")
    return None


def _shape(values: np.ndarray) -> Literal["rises", "falls"] | None:
    """Return 'rises' for what only a running total does, 'falls' for what it never does, or None."""
    steps = np.diff(values)
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    if not (moves := ups + downs):
        return None
    lost = -steps[steps < 0].sum() / max(steps[steps > 0].sum(), 1e-9)
    if downs >= _FALLING_MOVES * moves and lost >= (_SMALL_LOSS if downs >= _MANY_FALLS else _GIVEN_BACK):
        return "falls" if downs >= 2 or len(values) <= _SHORT else None
    slide = int(np.diff(np.flatnonzero(np.r_[True, steps >= 0, True])).max()) - 1
    deep = (-steps > _LARGEST_CORRECTION * values[:-1]) & (-steps < _SMALLEST_RESTART * values[:-1])
    often_deep = deep.sum() >= max(2, _DEEP_FALLS_AMONG_MOVES * moves)
    if often_deep or (slide >= _MANY_FALLS and lost >= _SMALL_LOSS):
        return "falls"
    # A median of three passes over a single mistyped total.
    steady = np.median([values[:-2], values[1:-1], values[2:]], axis=0) if len(values) > _SHORT else values
    sunk = (steady < _FAR_BELOW * np.maximum.accumulate(steady)).mean()
    if downs > _CORRECTED_MOVES * moves or sunk > _TIME_FAR_BELOW:
        return None
    plateaus = int(((steps == 0) & (values[1:] > 0)).sum())
    needed = _RISES_BESIDE_SLIDE if slide >= _SLIDE else _RISES_BESIDE_FALL if downs else _RISES_ALONE
    if ups < needed and (downs or plateaus < _RISES_ALONE):
        return None
    return None if _grows_steadily(values) else "rises"


def _grows_steadily(values: np.ndarray) -> bool:
    """Tell exponential growth that is fast or free of noise, in which new counts never fall either."""
    steps = np.diff(values)
    earlier, later = (half.mean() for half in np.array_split(steps, 2))
    if values.min() <= 0 or later <= _ACCELERATION * earlier:
        return False
    logs = np.log(values)
    growth = np.polynomial.Polynomial.fit(np.arange(len(logs)), logs, 1)
    is_line = np.abs(growth(np.arange(len(logs))) - logs).max() < _NEAR_LINE
    return bool(np.diff(steps).min() >= -1 or (is_line and np.median(np.diff(logs)) >= _FAST_GROWTH))


def _is_smooth(values: np.ndarray) -> bool:
    """Tell a number of people in some state, which changes little from day to day, from a count of events."""
    changes = np.abs(np.diff(values)) / np.maximum(values[1:], 1)
    return len(values) >= _LONGEST_WAVE and bool(np.median(changes) < _LEVEL_CHANGE)


def undecided(name: str) -> InputError:
    """Return the error for values that could be either kind."""
    return InputError(
        f"The values in '{name}' do not show whether they are running totals or new counts. Give "
        f"{option('counts')} as cumulative or new. For current cases or beds in use, give "
        f"{option('measure')} as level."
    )
