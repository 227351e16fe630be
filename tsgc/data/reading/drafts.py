"""A region's rows, collected by date, before it is known what their values are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.reading import vocabulary
from tsgc.data.reading.numbers import Numbers
from tsgc.data.reading.parts import Parts, split_parts
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.value_columns import holds_amounts
from tsgc.data.spacing import steps_between
from tsgc.errors import InputError
from tsgc.wording.numbers import count, day, plural

# The label that tells a week 53 which its year lacks from the week that it is added to.
_SPILLED = "week 53"
# Up to this share of rows that repeat others in every cell are slips. More may be cases that look alike.
_MOST_REPEATS = 0.25


@dataclass
class RegionDraft:
    """A region's values by date. `slack`, in the same shape, and `apparent_limit` are as in `Numbers`."""

    name: str
    values: pd.Series | Parts
    notes: list[Note]
    slack: np.ndarray | None = None
    apparent_limit: int | None = None

    def outline(self) -> pd.Series:
        """Return the values or, for parts, a rough sum that shows how the series rises and falls."""
        if isinstance(self.values, Parts):
            return pd.Series(self.values.held.sum(axis=1), self.values.dates)
        return self.values


def draft_counts(rows: Rows, at: np.ndarray, name: str, numbers: Numbers, sum_over: list[str]) -> RegionDraft:
    """Collect the values of the rows at positions `at`, in date order."""
    undated = np.isnat(_take(rows.days, at))
    notes = []
    if undated.any():
        notes, at = _undated_counts(rows, at[undated], numbers), at[~undated]
    if (unreadable := at[_take(numbers.unreadable, at)]).size:
        raise rows.not_a_count(unreadable[0], name)
    if np.isnan(_take(numbers.values, at)).all() and not (numbers.apparent_limit and numbers.slack[at].any()):
        raise InputError(f"There are no counts in '{name}' for the chosen rows and dates.")
    try:
        values, slack = _by_date(rows, at, name, numbers, sum_over)
    except InputError:
        repeats = rows.table.cells.iloc[at].assign(**{" day": rows.days[at]}).duplicated().to_numpy()
        if not 0 < repeats.sum() <= max(1, _MOST_REPEATS * len(at)):
            raise
        notes.append(_repeats_left_out(rows.days[at[repeats]]))
        values, slack = _by_date(rows, at[~repeats], name, numbers, sum_over)
    return RegionDraft(name, values, notes, slack, numbers.apparent_limit)


def _take(rows: Any, at: np.ndarray) -> Any:
    """Return an array's or a table's rows at rising positions, without a copy if that is all of them."""
    return rows if len(at) == len(rows) else rows.take(at, axis=0)


def _by_date(
    rows: Rows, at: np.ndarray, name: str, numbers: Numbers, sum_over: list[str]
) -> tuple[pd.Series | Parts, np.ndarray | None]:
    """Return the values and any slack: as a series if no date has two rows, and else by date and part."""
    days, values, slack = _take(rows.days, at), _take(numbers.values, at), _take(numbers.slack, at)
    has_slack = slack.any()
    if len(days) <= len(rows.file_days) and len(steps_between(days)) == len(days) - 1:
        order = days.view(np.int64).argsort()
        series = pd.Series(values[order], days[order].astype("datetime64[us]"))
        return series, slack[order] if has_slack else None
    # The date's own column can tell rows apart only by their time of day, and then has more cells than dates.
    has_times = len(rows.date_cells.categories) - len(rows.spilled) > len(rows.file_days)
    skipped = {name, *([] if has_times else rows.date_columns)}
    cells = rows.table.cells
    labels = cells[[n for n in cells if n in sum_over or not (n in skipped or holds_amounts(rows, n))]]
    if rows.spilled:
        labels = labels.assign(**{_SPILLED: np.where(rows.date_cells.isin(rows.spilled), _SPILLED, "")})
        sum_over = [*sum_over, _SPILLED]
    parts = split_parts(_take(labels, at), days, values, sum_over)
    return parts, parts.arrange(slack, 0) if has_slack else None


def _undated_counts(rows: Rows, at: np.ndarray, numbers: Numbers) -> list[Note]:
    """Pass over footnotes, account for totals and undated counts, and refuse a mistyped date."""
    at = at[~np.isnan(numbers.values[at])]
    labels = pd.Index(rows.date_cells[at].astype(str), dtype="str")
    totals = np.array([vocabulary.is_total_label(label) for label in labels], bool)
    if (mistyped := np.asarray(labels.str.contains(r"\d")) & ~totals).any():
        raise rows.not_a_date(at[mistyped][0])
    totals |= np.array([vocabulary.is_total_label(cell) for cell in rows.table.cells.iloc[at, 0]], bool)
    notes = []
    if totals.any():
        notes.append(Note("reading", f"Totals without a date were left out ({plural(totals.sum(), 'row')})."))
    if (undated := at[~totals]).size:
        size = float(numbers.values[undated].sum())
        text = f"Left out for lack of a date: {plural(undated.size, 'row')}, with a count of {count(size)}."
        notes.append(Note("left_out", text, size=size, warning=True))
    return notes


def _repeats_left_out(days: np.ndarray) -> Note:
    last = pd.Timestamp(days.max())
    text = f"Left out as exact repeats: {plural(len(days), 'row')}, the last for {day(last)}."
    return Note("left_out", text, last, warning=True)
