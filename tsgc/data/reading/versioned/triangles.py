"""A wide reporting triangle, with a column for each delay or each report date, turned into rows."""

import re
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, as_list
from tsgc.data.reading.date_columns import LABEL_COLUMNS, header_date
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.table import Table, distinct, is_blank, quoted
from tsgc.data.reading.versioned.names import DELAY, date_columns, says_when_known
from tsgc.errors import InputError

_FEWEST_COLUMNS = 3
_DELAY_NAME = re.compile(r"(?P<before>\D*?)(?P<over>>=?|≥)? ?(?P<number>\d{1,3})(?P<after>\D*?)\+?")
_UNIT = re.compile(
    r"(?i)(?:^|[\W_])(?:(?P<days>d|days?)|(?P<weeks>w|wk|weeks?)|(?P<months>months?))(?:$|[\W_])"
)


class WideColumns(NamedTuple):
    """The pattern that names a triangle's columns, and each column's report date or delay."""

    pattern: str
    columns: dict[str, str]
    unit: str | None
    """For delays: days, weeks, months, or '' for the series' own periods."""


def find_triangle(table: Table, options: ReadOptions) -> WideColumns | None:
    """Return the triangle that the options name with a `*`, or that the table plainly is."""
    given = options.version or options.report_date
    taken = {*as_list(options.date), *as_list(options.by), *options.where}
    names = [name for name in table.cells.columns if name not in taken]
    if given and "*" in given and given not in table.cells:
        wanted = re.compile(".*".join(map(re.escape, given.split("*"))), re.IGNORECASE)
        names = [name for name in names if wanted.fullmatch(name)]
        if triangle := _by_report_date(names) or _by_delay(names):
            return triangle._replace(pattern=given)
        raise InputError(
            f"'{given}' matches no run of columns named by delay, such as d0, d1, d2, or by report date. "
            f"The columns are {quoted(table.cells.columns)}."
        )
    if given or options.value or options.counts == "rows":
        return None
    if triangle := _by_report_date(names):
        labels = [name for name in table.cells.columns[:LABEL_COLUMNS] if name not in triangle.columns]
        has_rows_by_date = any(not says_when_known(name) for name in date_columns(table, labels))
        return triangle if has_rows_by_date and _has_steps(table, list(triangle.columns)) else None
    if triangle := _by_delay(names):
        first = next(iter(triangle.columns))
        is_named = DELAY.in_name(first) or bool(triangle.unit and triangle.columns[first] == "0")
        return triangle if is_named or _has_steps(table, list(triangle.columns)) else None
    return None


def unfold(table: Table, triangle: WideColumns, stamp: str, value: str) -> pd.DataFrame:
    """Return a row for each filled cell, with its column's delay or date under `stamp`."""
    cells, names = table.cells, list(triangle.columns)
    filled = _filled(table, names)
    filled[~filled.any(axis=1), 0] = True  # A date with no count yet is still a date of the series.
    rows, columns = np.nonzero(filled)
    long = cells.drop(columns=names).astype("category").iloc[rows]
    long[stamp] = pd.Categorical(list(triangle.columns.values())).take(columns)
    long[value] = pd.array(cells[names].to_numpy(object)[filled], "str")
    return long


def _by_report_date(names: list[str]) -> WideColumns | None:
    dates = {name: header_date(name) for name in names if is_date(header_date(name))}
    if len(dates) < _FEWEST_COLUMNS:
        return None
    name, date = next(iter(dates.items()))
    return WideColumns(f"{name.partition(date)[0]}*", dates, None)


def _by_delay(names: list[str]) -> WideColumns | None:
    """Find columns that differ only in a number, which counts up from 0 or 1."""
    families: dict[tuple[str, str], dict[str, int]] = {}
    for name in names:
        if match := _DELAY_NAME.fullmatch(name):
            family = families.setdefault((match["before"], match["after"]), {})
            family[name] = int(match["number"]) + (match["over"] == ">")
    for (before, after), delays in families.items():
        numbers = sorted(delays.values())
        if len(numbers) >= _FEWEST_COLUMNS and numbers[0] <= 1 and set(np.diff(numbers)) == {1}:
            unit = _UNIT.search(f"{before} {after}")
            columns = {name: str(delays[name]) for name in sorted(delays, key=delays.__getitem__)}
            return WideColumns(f"{before}*", columns, (unit and unit.lastgroup) or "")
    return None


def _has_steps(table: Table, names: list[str]) -> bool:
    """Tell whether the filled cells form a triangle: rows of several lengths, down to one or two cells."""
    for filled in (marks := _filled(table, names), marks[:, ::-1]):
        lengths = filled.sum(axis=1)
        unbroken = (filled == (np.arange(len(names)) < lengths[:, None])).all(axis=1)
        steps = set(lengths[unbroken].tolist()) - {0}
        if len(steps) >= _FEWEST_COLUMNS and min(steps) <= 2 and unbroken.mean() > 0.5:
            return True
    return False


def _filled(table: Table, names: list[str]) -> np.ndarray:
    columns = (distinct(table.cells[name]) for name in names)
    return np.column_stack([~is_blank(cells)[codes] for codes, cells in columns])
