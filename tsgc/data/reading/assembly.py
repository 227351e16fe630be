"""From the rows of one region to its series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.doubts import lone_last_date, not_events
from tsgc.data.reading.numbers import Numbers
from tsgc.data.reading.parts import Parts, split_parts
from tsgc.data.reading.regularity import find_frequency, to_frequency
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.sums import add_up
from tsgc.data.reading.table import is_blank
from tsgc.data.reading.value_columns import is_measure
from tsgc.data.series import CountSeries
from tsgc.data.spacing import calendar, infer_frequency
from tsgc.errors import InputError
from tsgc.periods import DAILY, FREQUENCIES, Frequency
from tsgc.wording.numbers import count, day, plural

# A line list may have this share of mistyped dates before its dates are taken to be misread.
_MISTYPED_SHARE = 0.05


@dataclass
class Draft:
    """A region's dated values, before it is known whether they are totals."""

    name: str
    values: pd.Series | Parts
    notes: list[Note]
    suppressed: pd.DatetimeIndex

    def outline(self) -> np.ndarray:
        """Return values that rise and fall as the series does."""
        return self.values.held.sum(axis=1) if isinstance(self.values, Parts) else self.values.to_numpy()


def draft_counts(rows: Rows, at: np.ndarray, name: str, numbers: Numbers, sum_over: list[str]) -> Draft:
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
    if np.isnan(_take(numbers.values, at)).all():
        raise InputError(f"There are no counts in '{name}' for the chosen rows and dates.")
    try:
        values = _by_date(rows, at, name, numbers, sum_over)
    except InputError:
        repeats = rows.table.cells.iloc[at].assign(**{" day": rows.days[at]}).duplicated().to_numpy()
        # A few rows that repeat others in every cell are slips. Many may be cases that look alike.
        if not 0 < repeats.sum() <= max(1, len(at) / 4):
            raise
        notes.append(_repeats_left_out(rows.days[at[repeats]]))
        values = _by_date(rows, at[~repeats], name, numbers, sum_over)
    return Draft(name, values, notes, pd.DatetimeIndex(rows.days[at[_take(numbers.suppressed, at)]]))


def _take(rows: Any, at: np.ndarray) -> Any:
    """Return an array's or a table's rows at rising positions, without a copy if that is all of them."""
    return rows if len(at) == len(rows) else rows.take(at, axis=0)


def _by_date(
    rows: Rows, at: np.ndarray, name: str, numbers: Numbers, sum_over: list[str]
) -> pd.Series | Parts:
    days, values = _take(rows.days, at), _take(numbers.values, at)
    if len(days) <= len(rows.file_days) and (dates := pd.DatetimeIndex(days)).is_unique:
        return pd.Series(values, dates).sort_index()
    # The date's own column can tell rows apart only by their time of day, and then has more cells than dates.
    skipped = {name, *(rows.date_columns if len(rows.date_cells.categories) == len(rows.file_days) else [])}
    cells = rows.table.cells
    labels = cells[[n for n in cells if n in sum_over or not (n in skipped or is_measure(rows, n))]]
    return split_parts(_take(labels, at), days, values, sum_over)


def _undated_counts(rows: Rows, at: np.ndarray, numbers: Numbers) -> list[Note]:
    """Pass over footnotes, account for totals and undated counts, and refuse a mistyped date."""
    at = at[~np.isnan(numbers.values[at])]
    labels = pd.Index(rows.date_cells[at].astype(str), dtype="str")
    totals = np.array([vocabulary.is_total_label(label) for label in labels], bool)
    if (mistyped := np.asarray(labels.str.contains(r"\d")) & ~totals).any():
        raise _not_a_date(rows, at[mistyped][0])
    totals |= np.array([vocabulary.is_total_label(cell) for cell in rows.table.cells.iloc[at, 0]], bool)
    notes = []
    if totals.any():
        notes.append(Note("reading", f"Totals without a date were left out ({plural(totals.sum(), 'row')})."))
    if (undated := at[~totals]).size:
        size = float(numbers.values[undated].sum())
        text = f"Left out for lack of a date: {plural(undated.size, 'row')}, with a count of {count(size)}."
        notes.append(Note("left_out", text, size=size, warning=True))
    return notes


def _not_a_date(rows: Rows, at: int) -> InputError:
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


def draft_line_list(rows: Rows, at: np.ndarray) -> Draft:
    """Count the rows of each day. Nothing but their dates is kept."""
    undated = np.isnat(rows.days[at])
    notes = _undated_cases(rows, at[undated], len(at)) if undated.any() else []
    if undated.all():
        raise InputError("None of the chosen rows has a date.")
    dates = pd.DatetimeIndex(rows.file_days)
    frequency = rows.period or (infer_frequency(dates) if len(dates) >= 8 else DAILY)
    cases = pd.Series(rows.days[at[~undated]]).value_counts().sort_index()
    every = calendar(dates, frequency, dates[-1])
    cases = cases.reindex(every[every >= cases.index[0]], fill_value=0).astype(float)
    text = f"Each row is one case, and a {frequency.unit} without a row is zero, up to the file's last date."
    return Draft("cases", cases, [Note("reading", text), *notes], every[:0])


def _undated_cases(rows: Rows, at: np.ndarray, total: int) -> list[Note]:
    cells = rows.table.cells.iloc[at]
    filled = (cells != "").sum(axis="columns").to_numpy()
    labels = pd.Index(rows.date_cells[at].astype(str), dtype="str")
    # A footnote is one cell of prose, and a repeated header has the column's own name.
    prose = cells.iloc[:, 0].str.contains(r"\S\s+\S.*\s|:").to_numpy()
    is_case = (filled > 0) & ~((filled == 1) & prose) & ~labels.isin(rows.date_columns)
    is_case &= ~cells.iloc[:, 0].map(vocabulary.is_total_label).to_numpy(bool)
    blank = is_case & is_blank(labels)
    mistyped = is_case & ~blank
    if (mistyped & np.asarray(labels.str.contains(r"\d"))).sum() > max(_MISTYPED_SHARE * total, 1):
        raise _not_a_date(rows, at[mistyped][0])
    notes = []
    for reason, size in (("without a date", int(blank.sum())), ("with a faulty date", int(mistyped.sum()))):
        if size:
            text = f"{plural(size, 'row')} {reason} {'was' if size == 1 else 'were'} left out."
            notes.append(Note("left_out", text, size=size, warning=True))
    return notes


def finish(
    draft: Draft, is_cumulative: bool, rows: Rows, options: ReadOptions, remarks: list[str]
) -> CountSeries:
    """Add up any parts, trim the dates without a report, and put the series on its calendar."""
    values, summed = (
        add_up(draft.values, is_cumulative) if isinstance(draft.values, Parts) else (draft.values, [])
    )
    values, blanks = _trim(values, draft.suppressed, is_cumulative)
    moved: list[Note] = []
    if not (frequency := rows.period or (DAILY if options.frequency == "daily" else None)):
        values, frequency, moved = find_frequency(values, rows.file_days)
    values, joined = to_frequency(values, frequency, is_cumulative, options)
    frequency = FREQUENCIES[options.frequency or frequency.name]
    remarks = [*remarks, *_calendar_remarks(pd.DatetimeIndex(values.index), frequency, rows)]
    notes = [*(Note("reading", text) for text in remarks), *draft.notes, *summed, *blanks, *moved, *joined]
    notes += lone_last_date(rows.file_days) + not_events(draft.name, values, is_cumulative, frequency)
    values.index = pd.DatetimeIndex(values.index, name="date", freq=None).as_unit("us")
    # Where the file goes on for others, this series' absent dates may be zeros that it leaves out.
    goes_on = not (is_cumulative or joined or moved or any(note.kind == "unreported" for note in blanks))
    end = pd.Timestamp(rows.file_days[-1]) if goes_on else None
    return CountSeries(values.rename(None), is_cumulative, frequency, draft.name, tuple(notes), end)


def _trim(
    values: pd.Series, suppressed: pd.DatetimeIndex, is_cumulative: bool
) -> tuple[pd.Series, list[Note]]:
    """Drop the blanks before the first report and after the last, and all those among totals."""
    notes = []
    blank = np.isnan(values.to_numpy())
    if len(suppressed):
        text = f"Small or withheld counts are unknown ({plural(len(suppressed), 'cell')}, the last for"
        notes.append(Note("unknown", f"{text} {day(suppressed.max())}).", suppressed.max()))
        blank &= is_cumulative | ~values.index.isin(suppressed)
    reported = np.flatnonzero(~blank)
    if not reported.size:
        raise InputError(
            f"No date has a count for enough of its parts. Choose fewer rows with {option('where')}."
        )
    if reported[0]:
        text = f"The series starts on {day(values.index[reported[0]])}, as earlier dates have no count."
        notes.append(Note("reading", text))
    if waiting := len(values) - 1 - reported[-1]:
        text = f"There is no count yet for the last {plural(waiting, 'date')}, up to {day(values.index[-1])}."
        notes.append(Note("unreported", text, values.index[-1]))
    return values.iloc[reported if is_cumulative else slice(reported[0], reported[-1] + 1)], notes


def _calendar_remarks(dates: pd.DatetimeIndex, frequency: Frequency, rows: Rows) -> list[str]:
    absent = len(calendar(dates, frequency, dates[-1])) - len(dates)
    gaps = f", with {plural(absent, frequency.unit)} absent" if absent else ""
    remarks = [f"The series is {frequency.name}{gaps}."]
    if frequency != DAILY and not rows.period and any(map(vocabulary.START.in_name, rows.date_columns)):
        remarks.append(f"Each {frequency.unit} keeps the file's date, which seems to be its first day.")
    return remarks
