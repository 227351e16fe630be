"""The rows of a table that the options select, one date to a row whatever the layout."""

from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading.date_columns import (
    DateColumn,
    dates_in_header,
    header_date,
    read_date_column,
    read_dates,
    unfold_years,
)
from tsgc.data.reading.dates import Dates
from tsgc.data.reading.labels import matching_rows
from tsgc.data.reading.table import Table, distinct, quoted
from tsgc.data.reading.week_dates import date_weeks_by_end
from tsgc.data.spacing import END_OF_TIME, NO_DAY, distinct_days, steps_between
from tsgc.errors import InputError
from tsgc.periods import Frequency

VALUE_OF_WIDE_TABLE = "count"
# Dates may be strays beyond a gap that is longer than this many days, and than this many usual steps.
STRAY_DAYS, _STRAY_STEPS = 3 * 365, 20


@dataclass
class Rows:
    """Selected rows, each with its day (NaT where it has none).

    `date_columns` is empty where the dates were the header; the counts are then in one new column.
    `date_cells` is how each row spelt its date. `file_days` are the dates of the whole file. `spilled` are
    the cells that name a week 53 which was put in the next week. `cut_from` is as in `CountSeries`.
    """

    table: Table
    days: np.ndarray
    date_columns: list[str]
    date_cells: pd.Categorical
    period: Frequency | None
    file_days: np.ndarray
    spilled: list[str] = field(default_factory=list)
    cut_from: pd.Timestamp | None = None

    @property
    def dated(self) -> np.ndarray:
        """Marks the rows that have a day."""
        return ~np.isnat(self.days)

    def take(self, at: np.ndarray) -> Self:
        """Return the rows that a mask or positions choose."""
        table = replace(self.table, cells=self.table.cells.iloc[at])
        return replace(self, table=table, days=self.days[at], date_cells=self.date_cells[at])

    def not_a_count(self, at: int, column: str) -> InputError:
        """Return the error for the row at this position, whose value cannot be read."""
        cells = self.table.cells[column]
        return InputError(
            f"Row {cells.index[at]} has '{cells.iloc[at][:60]}' in '{column}' for {self.days[at]}, which is "
            f"not a count. Correct it or leave it empty, or check {option('value')} and {option('decimal')}."
        )

    def not_a_date(self, at: int) -> InputError:
        """Return the error for the row at this position, whose date cannot be read."""
        choices = {key: value for key, value in self.table.settled.items() if key in ("date_order", "weeks")}
        reading = "".join(f" with {key} {value}" for key, value in choices.items())
        return InputError(
            f"Row {self.table.cells.index[at]} has '{self.date_cells[at][:60]}', which is not a "
            f"date{reading}. Correct it, or check {option(next(iter(choices), 'date'))}."
        )


def select_rows(table: Table, options: ReadOptions, last: np.datetime64) -> Rows:
    """Find the dates, then keep the rows that match `where` and are not later than `last`."""
    if table.cells.empty:
        raise InputError("It has a header but no rows.")
    is_grid = unfold_years(table, options)
    if across := dates_in_header(table, options):
        return _from_wide(table, across, options, last)
    column = read_date_column(table, options, last)
    source = f"Dates are from {' and '.join(map(repr, column.names))}"
    file_days = _settle_dates(table, column, source, options, last)
    if not is_grid:
        table.settled["date"] = column.names if len(column.names) > 1 else column.names[0]
    days, dates, cut_from = column.days, column.dates, _cut_from(column.dates, last)
    spelt = pd.Categorical.from_codes(column.codes, column.cells, validate=False)
    rows = Rows(table, days, column.names, spelt, dates.period, file_days, dates.spilled, cut_from)
    kept = matching_rows(table, options.where, ~(days > last), None if options.counts == "rows" else days)
    return rows if kept.all() else rows.take(kept)


def as_day(as_of: Any) -> np.datetime64:
    """Return the last day to read, which is `END_OF_TIME` if no as-of date is given."""
    try:
        return END_OF_TIME if as_of is None else np.datetime64(pd.Timestamp(as_of).date())
    except ValueError as error:
        raise InputError(f"The as-of date '{as_of}' is not a date. Write it as YYYY-MM-DD.") from error


def _from_wide(table: Table, across: list[str], options: ReadOptions, last: np.datetime64) -> Rows:
    """Turn a table with a column for each date into one with a row for each label and date."""
    if options.value or options.counts == "rows":
        raise InputError(
            "Its dates are columns, so each row is a series. "
            f"Drop {option('value' if options.value else 'counts')} and choose"
            f" rows with {option('where')}, as in '{table.cells.columns[0]}=...'."
        )
    codes, names = distinct(pd.Series(map(header_date, across), dtype="str"))
    dates = read_dates(names, "the header", options, last)
    header = DateColumn([], codes, names, dates)
    file_days = _settle_dates(table, header, "Dates are the columns' names", options, last)
    if np.isnat(dates.days).any():
        raise InputError(f"The column name '{names[np.isnat(dates.days)][0]}' is not a date. Correct it.")
    if (repeated := pd.Index(dates.days[codes]).duplicated()).any():
        raise InputError(f"Several columns are for {dates.days[codes][repeated][0]}. Keep one of them.")
    wanted = np.isin(dates.days[codes], file_days)
    labels = table.cells.drop(columns=across)
    same_days = np.zeros(len(labels), "datetime64[D]")  # Every row has the same dates.
    kept = matching_rows(replace(table, cells=labels), options.where, np.ones(len(labels), bool), same_days)
    columns = [table.cells[name].astype("str") for name in np.array(across)[wanted]]
    counts = pd.concat(columns, ignore_index=True)
    # Rows without any count are headings and footnotes.
    kept &= (counts != "").to_numpy().reshape(wanted.sum(), -1).any(axis=0)
    rows, codes = np.tile(np.flatnonzero(kept), wanted.sum()), np.repeat(codes[wanted], kept.sum())
    labels = labels.rename(columns={VALUE_OF_WIDE_TABLE: f"{VALUE_OF_WIDE_TABLE} (label)"})
    cells = labels.astype("category").iloc[rows]
    cells[VALUE_OF_WIDE_TABLE] = counts.array[np.tile(kept, wanted.sum())]
    long, spelt = replace(table, cells=cells), pd.Categorical.from_codes(codes, names)
    return Rows(long, dates.days[codes], [], spelt, dates.period, file_days, cut_from=_cut_from(dates, last))


def _settle_dates(
    table: Table, column: DateColumn, source: str, options: ReadOptions, last: np.datetime64
) -> np.ndarray:
    """Date each week by its end, say how the dates were read, and return the file's distinct dates."""
    dates = column.dates
    of_weeks = date_weeks_by_end(table, column, options, last)
    file_days = _file_days(dates, column.cells, last, is_line_list=options.counts == "rows")
    table.settled |= dates.settled
    ending = f"; each {dates.period.unit} is dated by its last day" if dates.period else ""
    table.remarks += [f"{', '.join([source, *dates.remarks])}{ending}.", *of_weeks]
    return file_days


def _cut_from(dates: Dates, last: np.datetime64) -> pd.Timestamp | None:
    end = np.nanmax(dates.days)
    return pd.Timestamp(end) if end > last else None


def _file_days(dates: Dates, cells: pd.Index, last: np.datetime64, is_line_list: bool) -> np.ndarray:
    """Return the file's distinct dates up to `last`, once they are known to make one series.

    A line list is typed by hand, so its stray dates are struck from `dates`, and not refused.
    """
    days = distinct_days(dates.days)
    if not days.size:
        raise InputError(
            f"None of {quoted(cells, 3)} is a date such as 2021-03-04, 4 Mar 2021 or 2021-W09. "
            f"Check {option('date')} and {option('date_order')}."
        )
    if days[0] > last:
        raise InputError(f"It has no data up to {last}: they start on {days[0]}. Give a later as-of date.")
    days = days[days <= last]
    if (strays := _strays(days)).size:
        cell = cells[dates.days == strays[0]][0]
        if not is_line_list:
            raise InputError(f"The date '{cell}' lies years away from the others. Correct it, or remove it.")
        dates.days[np.isin(dates.days, strays)] = NO_DAY
        dates.remarks.append(f"without those years away from all others, such as {strays[0]}")
        days = np.setdiff1d(days, strays)
    if (days[-1] - days[0]).astype(int) > limits.SPAN_YEARS * 365.25:
        raise InputError(
            f"Its dates span {days[0]} to {days[-1]}, past the limit of {limits.SPAN_YEARS} years. "
            "Correct any mistyped year, or shorten the series."
        )
    return days


def _strays(days: np.ndarray) -> np.ndarray:
    """Return the dates whose distance from the longest run of dates is more than the length of that run.

    They are strays only if they are few: up to 3 or a twentieth of the dates, and never over a quarter.
    """
    if len(days) < 5:
        return days[:0]
    gaps = steps_between(days)
    clusters = np.split(days, np.flatnonzero(gaps > max(STRAY_DAYS, _STRAY_STEPS * np.median(gaps))) + 1)
    bulk = max(clusters, key=len)
    strays = days[np.maximum(bulk[0] - days, days - bulk[-1]) > bulk[-1] - bulk[0]]
    return strays if len(strays) <= min(max(3, len(days) / 20), len(days) / 4) else days[:0]
