"""A region's rows, collected by date, before it is known what their values are."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.numbers import Numbers
from tsgc.data.reading.parts import Parts, split_parts
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.value_columns import is_measure
from tsgc.data.spacing import steps_between
from tsgc.errors import InputError
from tsgc.wording.numbers import count, day, plural

_SPILLED = "week 53"


@dataclass
class RegionDraft:
    """A region's dated values. `slack` has their shape, and is as in `Numbers`, as is `apparent_limit`."""

    name: str
    values: pd.Series | Parts
    notes: list[Note]
    slack: np.ndarray | None = None
    apparent_limit: int | None = None

    def outline(self) -> pd.Series:
        """Return values that rise and fall as the series does."""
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
        cell = rows.table.cells[name].iloc[unreadable[0]]
        raise InputError(
            f"Row {rows.table.cells.index[unreadable[0]]} has '{cell[:60]}' in '{name}' for "
            f"{rows.days[unreadable[0]]}, which is not a count. Correct it or leave it empty, or check "
            f"{option('value')} and {option('decimal')}."
        )
    if np.isnan(_take(numbers.values, at)).all() and not (numbers.apparent_limit and numbers.slack[at].any()):
        raise InputError(f"There are no counts in '{name}' for the chosen rows and dates.")
    try:
        values, slack = _by_date(rows, at, name, numbers, sum_over)
    except InputError:
        repeats = rows.table.cells.iloc[at].assign(**{" day": rows.days[at]}).duplicated().to_numpy()
        # A few rows that repeat others in every cell are slips. Many may be cases that look alike.
        if not 0 < repeats.sum() <= max(1, len(at) / 4):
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
    days, values, slack = _take(rows.days, at), _take(numbers.values, at), _take(numbers.slack, at)
    has_slack = slack.any()
    if len(days) <= len(rows.file_days) and len(steps_between(days)) == len(days) - 1:
        order = days.view(np.int64).argsort()
        return pd.Series(values[order], days[order].astype("datetime64[us]")), slack[
            order
        ] if has_slack else None
    # The date's own column can tell rows apart only by their time of day, and then has more cells than dates.
    has_times = len(rows.date_cells.categories) - len(rows.spilled) > len(rows.file_days)
    skipped = {name, *([] if has_times else rows.date_columns)}
    cells = rows.table.cells
    labels = cells[[n for n in cells if n in sum_over or not (n in skipped or is_measure(rows, n))]]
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
        raise not_a_date(rows, at[mistyped][0])
    totals |= np.array([vocabulary.is_total_label(cell) for cell in rows.table.cells.iloc[at, 0]], bool)
    notes = []
    if totals.any():
        notes.append(Note("reading", f"Totals without a date were left out ({plural(totals.sum(), 'row')})."))
    if (undated := at[~totals]).size:
        size = float(numbers.values[undated].sum())
        text = f"Left out for lack of a date: {plural(undated.size, 'row')}, with a count of {count(size)}."
        notes.append(Note("left_out", text, size=size, warning=True))
    return notes


def not_a_date(rows: Rows, at: int) -> InputError:
    choices = {key: value for key, value in rows.table.settled.items() if key in ("date_order", "weeks")}
    reading = "".join(f" with {key} {value}" for key, value in choices.items())
    setting = next(iter(choices), "date")
    return InputError(
        f"Row {rows.table.cells.index[at]} has '{rows.date_cells[at][:60]}', which is not a date{reading}. "
        f"Correct it, or check {option(setting)}."
    )


def _repeats_left_out(days: np.ndarray) -> Note:
    last = pd.Timestamp(days.max())
    text = f"Left out as exact repeats: {plural(len(days), 'row')}, the last for {day(last)}."
    return Note("left_out", text, last, warning=True)
