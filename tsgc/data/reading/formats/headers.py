"""Where the table is among the titles and notes of a text file or a sheet."""

import re
from itertools import zip_longest

import pandas as pd

from tsgc.data import limits
from tsgc.data.options import option
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.table import make_cells
from tsgc.data.reading.vocabulary import NOT_AVAILABLE, is_time_name
from tsgc.errors import InputError

Row = list[str]
SAMPLE_ROWS = 200
# A row is compared with this many below it, and searched for dates across this many cells.
_ROWS_BELOW, _CELLS_ACROSS = 6, 100
# It takes this many dates, or this many rows with numbers, to show a table.
_FEWEST_DATES, _FEWEST_ROWS = 3, 5
_NUMBER = re.compile(r"[-+<]?\d[\d.,' ]*")


def find_header(rows: list[Row], header_row: int | None) -> tuple[Row, int]:
    """Return the column names and the position of the first row below them. No names: the file has none."""
    if header_row is not None:
        if header_row > len(rows):
            raise InputError(f"There is no row {header_row}. Correct {option('header_row')}.")
        return rows[header_row - 1], header_row
    filled = {at: row for at, row in enumerate(rows[:SAMPLE_ROWS]) if any(row) and not _is_tags(row)}
    if not filled:
        raise InputError("It is empty.")
    order, body = list(filled), list(filled.values())
    width = sorted(map(_count, body))[len(body) * 3 // 4]
    for at, row in enumerate(body):
        below = body[at + 1 : at + 1 + _ROWS_BELOW]
        if _has_dates_across(row, below):
            return row, order[at] + 1
        if (column := _date_column(row, below)) is not None:
            above = [place for place in order[:at] if _count(rows[place]) >= (width - 1) / 2]
            return _header_above(rows, above, column) or ([], order[at])
    wide = [at for at in order if _count(rows[at]) >= max(min(2, width), width / 2)]
    named = [at for at in wide if any(map(is_time_name, rows[at])) and not _has_data(rows[at])]
    at = next((at for at in named if _has_data(next(filter(any, rows[at + 1 :]), []))), (named or wide)[0])
    return rows[at], at + 1


def has_table(rows: list[Row]) -> bool:
    """Tell whether a sheet has several rows with numbers or dates, as a cover or a page of notes has not."""
    sample = rows[:SAMPLE_ROWS]
    numbered = sum(_has_data(row) and (_count(row) > 1 or any(map(is_date, row))) for row in sample)
    if numbered >= _FEWEST_ROWS:
        return True
    return numbered > 0 and sum(is_date(cell) for row in sample for cell in row) >= _FEWEST_DATES


def filled_rows(rows: list[Row], start: int) -> dict[int, Row]:
    """Return the rows from position `start` on that are not empty, by their number in the file."""
    return {number: row for number, row in enumerate(rows[start:], start + 1) if any(row)}


def cells_from_rows(names: Row, numbered: dict[int, Row]) -> pd.DataFrame:
    """Make a table of rows of any length. Columns with neither a name nor a cell are dropped."""
    rows = numbered.values()
    width = max(len(names), *map(len, rows), 0)
    limits.check(width, limits.COLUMNS, "columns")
    limits.check(width * len(rows), limits.CELLS, "cells")
    columns = [column for column in zip_longest(names, *rows, fillvalue="") if any(column)]
    return make_cells([column[0] for column in columns], [column[1:] for column in columns], list(numbered))


def _count(row: Row) -> int:
    return len(row) - row.count("")


def _cell(row: Row, column: int) -> str:
    return row[column] if column < len(row) else ""


def _is_tags(row: Row) -> bool:
    """Tell a row of HXL hashtags, which humanitarian files put under their header."""
    return _count(row) > 1 and all(cell.startswith("#") for cell in row if cell)


def _has_data(row: Row) -> bool:
    return any(_NUMBER.fullmatch(cell) or is_date(cell) for cell in row)


def _has_dates_across(row: Row, below: list[Row]) -> bool:
    """Tell a header of dates: many of its cells are dates, and few of those in the rows below."""
    row, below = row[:_CELLS_ACROSS], [other[:_CELLS_ACROSS] for other in below]
    dates = [cell for cell in row if is_date(cell)]
    if len(set(dates)) < _FEWEST_DATES or len(dates) < _count(row) / 3:
        return False
    return bool(below) and all(sum(map(is_date, other)) < len(dates) / 2 for other in below)


def _date_column(row: Row, below: list[Row]) -> int | None:
    """Return a column in which this row's date is the first of a run."""
    for column, cell in enumerate(row):
        if is_date(cell):
            dates = [is_date(_cell(other, column)) for other in below]
            # In a line of metadata, such as 'Updated, 2021-03-04', a date stands above the header's text.
            text_next = bool(below) and not _has_data(below[0]) and any(dates[1:]) and _count(below[0]) > 1
            if sum(dates) >= len(below) / 2 and not (text_next and is_time_name(_cell(below[0], column))):
                return column
    return None


def _header_above(rows: list[Row], above: list[int], column: int) -> tuple[Row, int] | None:
    """Find the names in the nearest row that has no data, or that has a name for the dates' column."""

    def names_dates(at: int) -> bool:
        return is_time_name(_cell(rows[at], column))

    def is_text(at: int) -> bool:
        return not _has_data(rows[at]) and not any(c.lower() in NOT_AVAILABLE for c in rows[at] if c)

    found = [at for at in above if names_dates(at) or is_text(at)]
    found = [at for at in found if _count(rows[at]) > 1] or found or above[-1:]
    if not found:
        return None
    at = found[-1]
    row, upper = rows[at], rows[at - 1]
    if at - 1 in found and not _has_data(upper):
        if not _cell(row, column) or len(set(row) - {""}) < _count(row):
            return _join_headers(upper, row), at + 1
        if names_dates(at - 1) and not names_dates(at) and _count(upper) >= _count(row):
            return upper, at + 1  # The lower row gives units.
    return row, at + 1


def _join_headers(upper: Row, lower: Row) -> Row:
    """Put each group's heading before the names below it."""
    names, group = [], ""
    for heading, name in zip_longest(upper, lower, fillvalue=""):
        group = heading or group
        names.append(f"{group} {name}".strip() if name and name != heading else heading)
    return names
