"""Snapshots, in which a row gives the count as it then stood, until a later version replaces it."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading.versioned.ledger import Ledger, groups
from tsgc.data.reading.versioned.stamps import fault_note
from tsgc.data.spacing import NO_DAY
from tsgc.errors import InputError
from tsgc.wording.numbers import day, plural

# Where more than this share of rows are absent from the next version, each part has versions of its own.
_MOST_ABSENT = 0.1


def repair_snapshots(ledger: Ledger, last: np.datetime64) -> tuple[Ledger, list[Note]]:
    """Return the rows of the versions up to `last`, with one for each cell in each version."""
    days = ledger.stamps.days
    in_time, ahead = days <= last, ledger.stamps.early(ledger.rows.days)
    notes = fault_note(np.isnat(days) & ledger.dated, "Without a version that can be read")
    notes += fault_note(ahead & in_time & (ledger.counts != 0), "Dated after their version")
    ledger = ledger.take(in_time & ~ahead)
    if not ledger.is_line_list and ledger.repeats.any():
        _refuse_conflicts(ledger)
        notes += fault_note(ledger.repeats, "Given twice in one version", "Each is counted once.")
        ledger = ledger.take(~ledger.repeats)
    return ledger, notes + _going_backwards(ledger)


def _refuse_conflicts(ledger: Ledger) -> None:
    places = groups(ledger.cells, ledger.stamps.ranks)
    conflicts = ledger.repeats & ~pd.Index(groups(places, ledger.counts)).duplicated()
    if conflicts.any():
        second = conflicts.argmax()
        first, labels = (places == places[second]).argmax(), ledger.rows.table.cells.index
        raise InputError(
            f"Versions overlap in {plural(conflicts.sum(), 'row')}: rows {labels[first]} and "
            f"{labels[second]} give different counts for {ledger.rows.days[second]} as of "
            f"{ledger.stamps.days[second]}. Keep one of them, or name the column that tells them apart in "
            f"{option('by')} or {option('sum_over')}."
        )


def _going_backwards(ledger: Ledger) -> list[Note]:
    """Note the versions that end before an earlier one did, as a stale or cut export does."""
    table = pd.DataFrame({"version": ledger.stamps.days, "date": ledger.rows.days})[ledger.dated]
    versions = table.groupby("version")["date"].agg(["max", "size"])
    reach = versions["max"].cummax().shift()
    behind = versions[versions["max"] < reach]
    # Where a version lists only what changed, it need not reach the last date.
    if behind.empty or len(behind) > len(versions) / 2:
        return []
    newest = behind.index[-1]
    text = (
        f"Going back in time: {plural(len(behind), 'version')} with {plural(behind['size'].sum(), 'row')}. "
        f"That of {day(newest)} ends on {day(behind['max'].iloc[-1])}, though an earlier one reached "
        f"{day(reach[newest])}."
    )
    return [Note("reports", text, newest, warning=True)]


def replacements(ledger: Ledger) -> tuple[np.ndarray, list[Note]]:
    """Return the day on which each row was replaced, or NaT for the rows that still stand.

    A version replaces all rows of the dates that it lists, so a part that it lacks has fallen to zero.
    A date that it lacks keeps its count, as many feeds publish only their last weeks.
    """
    if ledger.is_line_list:
        return _next_version(ledger, np.zeros(len(ledger), int)), []
    by_date = _next_version(ledger, groups(ledger.regions, ledger.rows.days))
    by_cell = _next_version(ledger, ledger.cells)
    replaced = ~np.isnat(by_date) & ledger.dated
    absent = replaced & (by_cell != by_date)
    if absent.sum() > _MOST_ABSENT * replaced.sum():
        text = "A version lists only some of the parts, and the others keep their counts."
        return by_cell, [Note("reading", text)]
    fault = "Absent from the next version of their date"
    return by_date, fault_note(absent & (ledger.counts != 0), fault, "From then on they count as 0.")


def _next_version(ledger: Ledger, slots: np.ndarray) -> np.ndarray:
    """Return the day of the next version that has a row in the same slot."""
    issues = groups(slots, ledger.stamps.ranks)
    first = np.unique(issues, return_index=True)[1]
    order = np.lexsort((ledger.stamps.ranks[first], slots[first]))
    rows = first[order]
    following = np.full(len(first), NO_DAY)
    same_slot = slots[rows[1:]] == slots[rows[:-1]]
    following[order[:-1]] = np.where(same_slot, ledger.stamps.days[rows[1:]], NO_DAY)
    return following[issues]


def without_passing_blanks(ledger: Ledger) -> Ledger:
    """Drop the blanks that a later version fills, so that they are not taken for a fall to zero."""
    blank = np.isnan(np.column_stack(list(ledger.values.values()))).all(axis=1)
    if not blank.any():
        return ledger
    return ledger.take(~blank | np.isnat(_next_version(ledger, ledger.cells)))
