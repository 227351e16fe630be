"""From a region's draft to its series."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.descriptions import Description
from tsgc.data.reading.drafts import RegionDraft
from tsgc.data.reading.frequencies import find_frequency, lone_last_date, to_frequency
from tsgc.data.reading.parts import Parts
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.sums import add_up, refuse_sum
from tsgc.data.series import CountSeries
from tsgc.data.spacing import calendar
from tsgc.errors import InputError
from tsgc.periods import DAILY, FREQUENCIES, Frequency
from tsgc.wording.numbers import day, plural


def make_series(
    draft: RegionDraft,
    about: Description,
    is_cumulative: bool,
    rows: Rows,
    options: ReadOptions,
    remarks: list[str],
) -> CountSeries:
    """Add up any parts, trim the dates without a report, and put the series on its calendar."""
    if isinstance(draft.values, Parts):
        refuse_sum(draft.values, about)
        values, summed = add_up(draft.values, is_cumulative, options.parts)
        slack = None
    else:
        values, summed, slack = draft.values, [], draft.slack
    values, blanks = _trim(values, slack, is_cumulative)
    moved: list[Note] = []
    if not (own := rows.period or (DAILY if options.frequency == "daily" else None)):
        values, own, moved = find_frequency(values, rows.file_days, is_cumulative)
    values, joined = to_frequency(values, own, is_cumulative, about, options)
    frequency = FREQUENCIES[options.frequency or own.name]
    remarks = [*remarks, *_calendar_remarks(pd.DatetimeIndex(values.index), frequency, rows)]
    notes = [*(Note("reading", text) for text in remarks), *about.notes, *draft.notes, *summed, *blanks]
    notes += moved + joined + lone_last_date(rows.file_days)
    values = values.set_axis(pd.DatetimeIndex(values.index, name="date", freq=None).as_unit("us"))
    # If other regions' rows go on past this series' last date, the file may be leaving out its zeros.
    goes_on = not (is_cumulative or joined or moved or any(note.kind == "unreported" for note in blanks))
    return CountSeries(
        values.rename(None),
        is_cumulative,
        frequency,
        draft.name,
        tuple(notes),
        pd.Timestamp(rows.file_days[-1]) if goes_on else None,
        measure=about.meaning.measure,
        rolling=about.rolling if frequency == own else None,
        labels=about.labels,
        per=about.per,
    )


def _trim(values: pd.Series, slack: np.ndarray | None, is_cumulative: bool) -> tuple[pd.Series, list[Note]]:
    """Drop the blanks before the first report and after the last, and all those among totals."""
    notes = []
    blank = np.isnan(values.to_numpy())
    if slack is not None and not (is_cumulative or blank.all()):
        blank &= slack == 0  # A withheld count was reported.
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
    if frequency.months and not rows.period and any(map(vocabulary.START.in_name, rows.date_columns)):
        remarks.append(f"Each {frequency.unit} keeps the file's date, which seems to be its first day.")
    return remarks
