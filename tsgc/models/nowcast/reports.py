"""Check a table of reports, with a note for every row that cannot be used."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.spacing import infer_frequency
from tsgc.errors import InputError
from tsgc.periods import Frequency
from tsgc.wording.numbers import count, day, plural

COLUMNS = ("date", "report_date", "count")


@dataclass(frozen=True, eq=False)
class Reports:
    """Changes to the counts, each with its date and its report's date, as NumPy days."""

    dates: np.ndarray
    report_dates: np.ndarray
    changes: np.ndarray
    as_of: np.datetime64
    frequency: Frequency
    notes: tuple[str, ...]


def check_reports(table: Any, as_of: pd.Timestamp | None, frequency: Frequency | None) -> Reports:
    """Return the rows that were known on `as_of`, which is by default the last report date."""
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"reports must be a pandas DataFrame, not {type(table).__name__}.")
    for name in COLUMNS:
        if (found := list(table.columns).count(name)) != 1:
            raise InputError(
                f"reports has {plural(found, 'column')} named '{name}'. It needs one each of date, "
                "report_date and count. For a line list, give every row a count of 1."
            )
    dates, report_dates = _days(table["date"]), _days(table["report_date"])
    changes, notes = _numbers(table["count"]), []
    usable = np.ones(len(table), bool)
    for lacking, what in ((np.isnan(changes), "count"), (np.isnat(dates), "date")):
        if (lacking & usable).any():
            notes.append(f"{_rows(lacking & usable, changes)} no {what} and had to be left out.")
            usable &= ~lacking
    undated = usable & np.isnat(report_dates)
    if not (usable & ~undated).any():
        raise InputError(f"None of the {plural(len(table), 'row')} has a date, a report date and a count.")
    if undated.any():
        done = "counted as reported after the median delay"
        notes.append(f"{_rows(undated, changes)} no report date, and {done}.")
        dated = usable & ~undated
        usual = _median_delay(report_dates[dated] - dates[dated], changes[dated])
        report_dates[undated] = np.minimum(dates[undated] + usual, report_dates[dated].max())
    frequency = frequency or infer_frequency(pd.DatetimeIndex(np.unique(dates[usable])))
    # A week is dated by its last day, so its first cases can be reported before its date.
    early = usable & ((dates - report_dates).astype(int) >= frequency.days)
    if early.sum() > usable.sum() / 2:
        raise InputError(f"{_rows(early, changes)} a report date before the date. Are the two swapped?")
    if early.any():
        done = "counted as reported on the date"
        notes.append(f"{_rows(early, changes)} a report date before the date, and {done}.")
    report_dates = np.maximum(dates, report_dates)
    last = report_dates[usable].max() if as_of is None else np.datetime64(as_of.date())
    known = usable & (report_dates <= last)
    if not known.any():
        first = day(report_dates[usable].min())
        raise InputError(f"Nothing had been reported by {day(str(last))}: the first report is from {first}.")
    return Reports(dates[known], report_dates[known], changes[known], last, frequency, tuple(notes))


def _median_delay(delays: np.ndarray, changes: np.ndarray) -> int:
    """Return the median delay in days, by case rather than by row, and never below zero."""
    return max(np.quantile(delays.astype(int), 0.5, weights=np.abs(changes) + 1e-9, method="inverted_cdf"), 0)


def _rows(chosen: np.ndarray, changes: np.ndarray) -> str:
    """`3 rows, with a count of 12, had`."""
    total = np.nansum(changes[chosen])
    return f"{plural(int(chosen.sum()), 'row')}{f', with a count of {count(total)},' if total else ''} had"


def _days(column: pd.Series) -> np.ndarray:
    if not pd.api.types.is_datetime64_any_dtype(column):
        parsed = pd.to_datetime(column.astype("string"), format="ISO8601", errors="coerce")
        unread = (parsed.isna() | pd.api.types.is_numeric_dtype(column)) & column.notna()
        if unread.any():
            raise InputError(
                f"The column '{column.name}' must hold dates such as 2021-04-21, but has something else in "
                f"{plural(int(unread.sum()), 'row')}, such as '{column[unread].iloc[0]}'."
            )
        column = parsed
    return column.dt.tz_localize(None).to_numpy().astype("datetime64[D]")


def _numbers(column: pd.Series) -> np.ndarray:
    numbers = pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
    unread = ~np.isfinite(numbers) & column.notna().to_numpy()
    if unread.any():
        raise InputError(
            f"The column 'count' must hold finite numbers, but has something else in "
            f"{plural(int(unread.sum()), 'row')}, such as '{column[unread].iloc[0]}'."
        )
    return numbers
