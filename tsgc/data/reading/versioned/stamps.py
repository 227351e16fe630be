"""The day on which each row became known, and what is done where that is missing or impossible."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_columns import read_dates
from tsgc.data.reading.rows import STRAY_DAYS, Rows
from tsgc.data.reading.table import distinct, is_blank
from tsgc.data.reading.versioned.layouts import Layout
from tsgc.data.spacing import DAYS_TO_WEEKS_END, NO_DAY, distinct_days, infer_frequency
from tsgc.errors import InputError
from tsgc.periods import DAILY, MONTHLY, WEEKLY, Frequency
from tsgc.wording.numbers import plural

# With more than this share of reports before their events, the columns are not what they were taken for.
_MOST_BEFORE_EVENT = 0.2
_MOST_MISSING = 0.5
# Numbers are serial numbers, not delays, if each date's least one has this correlation with the dates' order.
_SERIAL_CORRELATION = 0.8
_LONGEST_DELAY = 10_000
_UNITS = {"days": DAILY, "weeks": WEEKLY, "months": MONTHLY}


@dataclass
class Stamps:
    """Each row's day of report (NaT if none), and the report's rank, which also orders those of one day."""

    days: np.ndarray
    ranks: np.ndarray
    frequency: Frequency
    """That of the rows' own dates."""

    def early(self, events: np.ndarray) -> np.ndarray:
        """Mark the rows reported before the period that they count had begun."""
        return np.asarray(self.days <= events - np.timedelta64(round(self.frequency.days + 0.49), "D"))


def read_stamps(rows: Rows, layout: Layout) -> Stamps:
    """Read the report dates or delays. Refuse them if too many are missing or come before their events."""
    frequency = rows.period or infer_frequency(pd.DatetimeIndex(rows.file_days))
    codes, cells = distinct(rows.table.cells[layout.stamp])
    if layout.delay_unit is None:
        days = _read_days(cells, layout, rows.table.settled, frequency)
        ranks = np.argsort(np.lexsort((cells.to_numpy(str), days)))
        days, ranks = days[codes], ranks[codes]
        if frequency == WEEKLY and _start_weeks(days, rows.days, layout.stamp):
            days += DAYS_TO_WEEKS_END
    else:
        numbers = pd.to_numeric(cells.str.replace(r" days?$", "", regex=True), errors="coerce")
        delays = np.asarray(numbers, float)[codes]
        _refuse_serial_numbers(delays, rows.days, layout)
        days = _after(rows.days, delays, _UNITS.get(layout.delay_unit, frequency))
        ranks = pd.factorize(days.view(np.int64), sort=True)[0]
    stamps = Stamps(days, ranks, frequency)
    _check(stamps, rows, layout)
    return stamps


def _read_days(cells: pd.Index, layout: Layout, settled: dict[str, Any], frequency: Frequency) -> np.ndarray:
    days, filled = np.full(len(cells), NO_DAY), ~is_blank(cells)
    # Dates that could be read in two ways are read as the file's own dates were.
    options = layout.options.model_copy(update=settled | {"frequency": None})
    days[filled] = read_dates(cells[filled], layout.stamp, options).days
    # A few reports that come years after all the others have a mistyped year.
    known = distinct_days(days)
    gaps = np.flatnonzero(np.diff(known).astype(int) > max(STRAY_DAYS, 2 * frequency.days))
    if gaps.size and gaps[-1] >= len(known) / 2:
        days[days > known[gaps[gaps >= len(known) / 2][0]]] = NO_DAY
    return days


def _start_weeks(days: np.ndarray, events: np.ndarray, name: str) -> bool:
    """Tell weeks of report that are named by their first day, as the weeks of the events were."""
    delays = (days - events)[~np.isnat(days) & ~np.isnat(events)].astype(int) + DAYS_TO_WEEKS_END
    return not (delays % 7).any() and ((delays == 0).any() or vocabulary.WEEK.in_name(name))


def _refuse_serial_numbers(delays: np.ndarray, events: np.ndarray, layout: Layout) -> None:
    least = pd.Series(delays).groupby(events).min().dropna()
    if least.nunique() > 3 and np.corrcoef(least, np.arange(len(least)))[0, 1] > _SERIAL_CORRELATION:
        raise InputError(
            f"The numbers in {layout.described} rise with the dates, so they are not delays, and do not say "
            "on which day each report was made. Add a column with that day."
        )


def _after(days: np.ndarray, delays: np.ndarray, unit: Frequency) -> np.ndarray:
    """Return each day moved on by its number of periods."""
    known = (np.abs(delays) < _LONGEST_DELAY) & ~np.isnat(days)
    moved, steps = np.full(len(days), NO_DAY), delays[known].astype(int)
    if unit.months:
        months = days[known].astype("datetime64[M]") + steps * unit.months
        moved[known] = (months + 1).astype("datetime64[D]") - 1
    else:
        moved[known] = days[known] + steps * int(unit.days)
    return moved


def _check(stamps: Stamps, rows: Rows, layout: Layout) -> None:
    if not (dated := rows.dated).any():
        raise InputError("None of the chosen rows has a date.")
    setting = option("version" if layout.options.version else "report_date")
    if (missing := (dated & np.isnat(stamps.days)).sum()) > _MOST_MISSING * dated.sum():
        raise InputError(
            f"{missing:,} of {plural(dated.sum(), 'row')} have no date that can be read in "
            f"{layout.described}. Check {setting}, or give it as none."
        )
    if (early := stamps.early(rows.days)).sum() > _MOST_BEFORE_EVENT * dated.sum():
        at = early.argmax()
        raise InputError(
            f"By {layout.described}, {early.sum():,} of {plural(dated.sum(), 'row')} were reported before "
            f"their date: row {rows.table.cells.index[at]} is for {rows.days[at]}, and was reported on "
            f"{stamps.days[at]}. Check that {option('date')} and {setting} are not swapped."
        )


def usual_report_days(stamps: Stamps, events: np.ndarray, last: np.datetime64) -> np.ndarray:
    """Return a day of report for every dated row: one that has none is given the usual delay."""
    days = stamps.days.copy()
    known = ~np.isnat(days) & ~np.isnat(events) & ~stamps.early(events)
    if (known & (days <= last)).any():
        known &= days <= last
    missing = np.isnat(days) & ~np.isnat(events)
    usual = np.quantile((days - events)[known].astype(int), 0.5, method="lower")
    newest = np.nanmax(stamps.days)
    days[missing] = np.maximum(np.minimum(events[missing] + int(usual), newest), events[missing])
    return days


def fault_note(faulty: np.ndarray, fault: str, remedy: str = "They were left out.") -> list[Note]:
    """Return the note on the rows that `faulty` marks, if there are any."""
    text = f"{fault}: {plural(faulty.sum(), 'row')}. {remedy}"
    return [Note("reports", text, warning=True)] if faulty.any() else []
