"""Counting the rows of a line list, in which each is one case."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.drafts import RegionDraft
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.table import is_blank
from tsgc.data.spacing import ENOUGH_DATES, calendar, infer_frequency, is_weekly
from tsgc.errors import InputError
from tsgc.periods import DAILY
from tsgc.wording.numbers import plural

# A line list may have this share of mistyped dates before its dates are taken to be misread.
_MISTYPED_SHARE = 0.05


def draft_line_list(rows: Rows, at: np.ndarray, options: ReadOptions) -> RegionDraft:
    """Count the rows of each day. Nothing but their dates is kept."""
    undated = np.isnat(rows.days[at])
    notes = _undated_cases(rows, at[undated], len(at)) if undated.any() else []
    if undated.all():
        raise InputError("None of the chosen rows has a date.")
    dates = pd.DatetimeIndex(rows.file_days)
    has_enough = len(dates) >= ENOUGH_DATES
    frequency = rows.period or (infer_frequency(dates) if has_enough else DAILY)
    if frequency == DAILY and has_enough and not options.frequency and is_weekly(rows.file_days):
        odd = dates[dates.day_of_week != np.bincount(dates.day_of_week).argmax()][0]
        raise InputError(
            f"Its rows are dated by the week, but not those for {odd:%Y-%m-%d}. Correct that date, or give "
            f"{option('frequency')} as weekly or daily."
        )
    cases = pd.Series(rows.days[at[~undated]]).value_counts().sort_index()
    every = calendar(dates, frequency, dates[-1])
    cases = cases.reindex(every[every >= cases.index[0]], fill_value=0).astype(float)
    text = f"Each row is one case, and a {frequency.unit} without a row is zero, up to the file's last date."
    return RegionDraft("cases", cases, [Note("reading", text), *notes])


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
        raise rows.not_a_date(at[mistyped][0])
    notes = []
    for reason, size in (("without a date", int(blank.sum())), ("with a faulty date", int(mistyped.sum()))):
        if size:
            text = f"{plural(size, 'row')} {reason} {'was' if size == 1 else 'were'} left out."
            notes.append(Note("left_out", text, size=size, warning=True))
    return notes
