"""The sum of a date's parts, and what to do where some have not reported."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading.descriptions import Description
from tsgc.data.reading.parts import Parts, names_parts
from tsgc.data.reading.table import quoted
from tsgc.data.series import DECIMALS
from tsgc.errors import InputError
from tsgc.wording.numbers import count, day, listed, percent, plural

# A date's sum is not used while parts that hold more than this share of it are lacking.
_LACKING_SHARE = 0.05
# A part that reported on this many dates in a row is awaited for as many more, and has then stopped.
_PATIENCE = 7
# Where a file leaves out zeros, a part whose last count was below this may just have run out of cases.
_SMALL_COUNT = 10
_NAMES_SHOWN = 10


def refuse_sum(parts: Parts, about: Description) -> None:
    """Refuse to add up rates and the like.

    With `sum_over`, shares of the same people may be added up, such as the percentages of two strains.
    Values for different places or ages may not, unless it is doubtful that they are rates at all.
    """
    measure = about.meaning.measure
    if about.adds_over_places:
        return
    may_be_amounts = about.meaning.is_doubtful or (measure == "level" and not about.meaning.is_named)
    for name, labels in parts.labels.items():
        if name not in parts.vouched or (names_parts(str(name)) and not may_be_amounts):
            raise InputError(
                f"A date has several rows, which '{name}' tells apart, and '{about.name}' is a {measure}, "
                f"which does not add up. Choose one of {quoted(labels.unique(), 20)} with {option('where')}, "
                f"or make a series of each with --by. If they are counts, give {option('measure')} as count."
            )


def add_up(parts: Parts, is_cumulative: bool, rule: str | None) -> tuple[pd.Series, list[Note]]:
    """Add the parts up. A part's total stands until its next report, and its absent new count is zero."""
    notes = list(parts.doubts)
    present = None if parts.is_complete else parts.arrange(np.ones(len(parts.places), bool), False)
    if rule == "constant" and present is not None:
        kept = _reporting_throughout(parts, notes)
        parts = replace(parts, values=parts.values[:, kept], labels=parts.labels[kept])
        present = present[:, kept]
    columns = listed(f"'{name}'" for name in parts.labels)
    over = f"{columns} ({plural(len(parts.labels), 'part')})"
    notes.insert(0, Note("summed", f"Each date's rows were added up over {over}."))
    if is_cumulative:
        notes += _largest_fall(parts)
    sums = (parts.held if is_cumulative or present is None else np.nan_to_num(parts.values)).sum(axis=1)
    if present is not None:
        sums[_unusable_dates(parts, present, is_cumulative, rule, notes)] = np.nan
    return pd.Series(sums.round(DECIMALS), parts.dates), notes


def _reporting_throughout(parts: Parts, notes: list[Note]) -> np.ndarray:
    """Mark the parts that have a count on the first date and on the last."""
    reported = ~np.isnan(parts.values)
    kept = reported[reported.any(axis=1)][[0, -1]].all(axis=0)
    if not kept.any():
        raise InputError(f"No part has a count on both the first date and the last. Drop {option('parts')}.")
    if not kept.all():
        share = percent(np.nansum(parts.values[:, ~kept]) / max(np.nansum(parts.values), 1))
        text = f"The sum leaves out {_named(parts, ~kept)} ({share} of all counts)"
        notes.append(Note("left_out", f"{text}, for starting late or stopping."))
    return kept


def _unusable_dates(
    parts: Parts, present: np.ndarray, is_cumulative: bool, rule: str | None, notes: list[Note]
) -> np.ndarray:
    """Mark the dates on which too much is lacking for a sum, and note which parts lack counts."""
    blank = np.isnan(parts.values)
    late, stopped = _silent_to_the_end(parts, present)
    if rule == "reporting":
        late, stopped = np.zeros_like(late), late | stopped
    notes += _stopped_note(parts, stopped, rule)
    # A part that has yet to make its first report lacks nothing.
    has_begun = np.logical_or.accumulate(~blank)
    lacking = blank & ~stopped & (parts.held > 0 if is_cumulative else present & has_begun)
    awaited = late if is_cumulative or rule == "reporting" else late | lacking
    is_short = (parts.held * awaited).sum(axis=1) > _LACKING_SHARE * np.abs(parts.held.sum(axis=1))
    unusable = blank.all(axis=1) | is_short

    def say(dates: np.ndarray, cells: np.ndarray, outcome: str, warning: bool = False) -> None:
        if dates.any():
            last, names = parts.dates[dates][-1], _named(parts, cells[dates].any(axis=0))
            text = f"On {plural(dates.sum(), 'date')}, the last being {day(last)}, there is no count for"
            notes.append(Note("unknown", f"{text} {names}{outcome}", last, warning=warning))

    remedy = "To add up the others, set series.parts to constant (on every date) or reporting (on these)."
    say(unusable & ~blank.all(axis=1), awaited, f", so the sum is unknown. {remedy}", warning=True)
    done = "their earlier totals were used" if is_cumulative else "the sum is of the others"
    say(lacking.any(axis=1) & ~unusable, lacking, f"; {done}.")
    return unusable


def _silent_to_the_end(parts: Parts, present: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Mark the cells after a part's last count: those of parts that are late, and of parts that stopped."""
    reported = ~np.isnan(parts.values)
    late, stopped = np.zeros_like(reported), np.zeros_like(reported)
    silent = reported[::-1].argmax(axis=0)
    for part in np.flatnonzero(silent):
        stop = len(reported) - silent[part]
        is_steady = stop >= _PATIENCE and reported[stop - _PATIENCE : stop, part].all()
        if silent[part] <= _PATIENCE:
            late[stop:, part] = is_steady
        else:
            was_sizeable = is_steady and parts.values[stop - 1, part] >= _SMALL_COUNT
            stopped[stop:, part] = present[-1, part] or was_sizeable
    return late, stopped


def _stopped_note(parts: Parts, stopped: np.ndarray, rule: str | None) -> list[Note]:
    """Name the parts that stopped, with a warning if their going makes a step in the sum."""
    if not stopped.any():
        return []
    going = stopped[1:] & ~stopped[:-1]
    held = parts.held[:-1]
    shares = (held * going).sum(axis=1) / np.maximum((held * ~stopped[:-1]).sum(axis=1), 1e-9)
    is_step = shares > _LACKING_SHARE
    at = np.flatnonzero(is_step if is_step.any() else going.any(axis=1))[-1]
    date, end = parts.dates[at], parts.dates[-1]
    others = int(stopped[-1].sum() - going[at].sum())
    besides = f", and {plural(others, 'other part')} stopped on other dates" if others else ""
    text = (
        f"After {day(date)} there are no counts for {_named(parts, going[at])} "
        f"({percent(shares[at])} of the sum then){besides}. Later sums are of the rest, and so are lower."
    )
    if not rule:
        text += " To add up only the parts that report throughout, set series.parts to constant."
    # The step distorts comparisons for a year, so it is dated as recent for that long.
    dated = end if (end - date).days <= 366 else date
    return [Note("parts_stopped", text, dated, warning=bool(is_step.any()))]


def _named(parts: Parts, chosen: np.ndarray) -> str:
    """List parts, the largest first."""
    at = np.flatnonzero(chosen)
    largest = at[np.argsort(-np.nansum(parts.values[:, at], axis=0), kind="stable")]
    names = [f"'{parts.name(part)}'" for part in largest[:_NAMES_SHOWN]]
    others = len(at) - len(names)
    return listed([*names, f"{others:,} more"] if others else names)


def _largest_fall(parts: Parts) -> list[Note]:
    """Name the part behind the largest correction, which the others' new cases partly hide."""
    falls = np.flatnonzero(np.diff(parts.held.sum(axis=1)) < 0) + 1
    if not falls.size:
        return []
    steps = parts.held[falls] - parts.held[falls - 1]
    worst, part = np.unravel_index(steps.argmin(), steps.shape)
    date, size = parts.dates[falls[worst]], float(steps[worst, part])
    label = parts.name(part)
    subject = f"the part '{label}'" if label else f"the part with a blank '{parts.labels.columns[0]}'"
    return [Note("part_fell", f"On {day(date)} the total of {subject} fell by {count(-size)}.", date, size)]
