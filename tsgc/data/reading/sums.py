"""The sum of a date's parts, and what to do where some have not reported."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.reading.parts import Parts
from tsgc.wording.numbers import count, day, listed, plural

# A date's sum is not used while parts that hold more than this share of it are lacking.
_LACKING_SHARE = 0.05


def add_up(parts: Parts, is_cumulative: bool) -> tuple[pd.Series, list[Note]]:
    """Add the parts up. A part's total stands until its next report, and its absent new count is zero."""
    blank = np.isnan(parts.values)
    columns = listed(f"'{name}'" for name in parts.labels)
    notes = [
        Note("summed", f"Each date's rows were added up over {columns} ({plural(blank.shape[1], 'part')}).")
    ]
    notes += parts.doubts
    if is_cumulative:
        notes += _largest_fall(parts)
    if not blank.any():
        return pd.Series(parts.values.sum(axis=1).round(9), parts.dates), notes
    sums = (parts.held if is_cumulative else np.nan_to_num(parts.values)).sum(axis=1).round(9)
    lacking = blank & (parts.held > 0) if is_cumulative else blank & parts.present
    late = _after_steady_reports(~blank)
    wanting = (parts.held * (late if is_cumulative else late | lacking)).sum(axis=1)
    unusable = blank.all(axis=1) | (wanting > _LACKING_SHARE * np.abs(parts.held.sum(axis=1)))
    sums[unusable] = np.nan
    if (partial := unusable & ~blank.all(axis=1)).any():
        last = parts.dates[partial][-1]
        text = f"On {plural(partial.sum(), 'date')}, the last being {day(last)}, too many parts lack a count"
        notes.append(Note("unknown", f"{text}, so the sum is unknown.", last, warning=True))
    if (short := lacking.any(axis=1) & ~unusable).any():
        last = parts.dates[short][-1]
        text = f"On {plural(short.sum(), 'date')}, the last being {day(last)}, some parts lack a count"
        done = "their earlier totals were used" if is_cumulative else "the sum is of the others"
        notes.append(Note("unknown", f"{text}; {done}.", last))
    return pd.Series(sums, parts.dates), notes


def _after_steady_reports(reported: np.ndarray, closing: int = 7, steady: int = 7) -> np.ndarray:
    """Mark the last few dates of each part that reported on `steady` dates in a row and then stopped."""
    marks = np.zeros_like(reported)
    silent = reported[::-1].argmax(axis=0)
    for part in np.flatnonzero((silent > 0) & (silent <= closing)):
        stop = len(reported) - silent[part]
        marks[stop:, part] = stop >= steady and reported[stop - steady : stop, part].all()
    return marks


def _largest_fall(parts: Parts) -> list[Note]:
    """Name the part behind the largest correction, which the others' new cases partly hide."""
    falls = np.flatnonzero(np.diff(parts.held.sum(axis=1)) < 0) + 1
    if not falls.size:
        return []
    steps = parts.held[falls] - parts.held[falls - 1]
    worst, part = np.unravel_index(steps.argmin(), steps.shape)
    date, size = parts.dates[falls[worst]], float(steps[worst, part])
    label = ", ".join(filter(None, parts.labels.iloc[part]))
    subject = f"the part '{label}'" if label else f"the part with a blank '{parts.labels.columns[0]}'"
    return [Note("part_fell", f"On {day(date)} the total of {subject} fell by {count(-size)}.", date, size)]
