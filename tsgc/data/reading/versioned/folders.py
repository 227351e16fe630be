"""A folder of dated files, read as one table with a column that gives each file's date."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.options import ReadOptions
from tsgc.data.reading.date_columns import header_date, read_dates
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.formats import load_table
from tsgc.data.reading.table import Table, quoted
from tsgc.data.reading.versioned.names import FILE_DATE
from tsgc.data.sources import files_in
from tsgc.errors import InputError, errors_under
from tsgc.wording.numbers import plural

_DATES_IN_NAMES = [
    re.compile(rf"(?<!\d){pattern}(?!\d)")
    for pattern in (
        r"\d{4}[-._ ]\d\d?[-._ ]\d\d?",
        r"\d\d?[-._ ]\d\d?[-._ ]\d{4}",
        r"(?:19|20)\d\d[01]\d[0-3]\d(?:T?\d{6})?",
        r"\d\d?[-._ ]?[^\W\d_]{3,}[-._ ]?\d{4}",
        r"\d{4}[-_]?[Ww]\d\d?",
    )
]


def load_folder(folder: Path, options: ReadOptions, last: np.datetime64) -> Table:
    """Stack the files that are dated up to `last`. Each row is labelled with its number and its file."""
    files = files_in(folder)
    days = _file_days(files, options)
    wanted = [path for path, day in days.items() if day <= last]
    if not wanted:
        raise InputError(
            f"It has no file dated up to {last}: the first is of {min(days.values())}. "
            "Give a later as-of date."
        )
    limits.check(sum(path.stat().st_size for path in wanted), limits.FILE_BYTES, "bytes")
    parts: dict[Path, pd.DataFrame] = {}
    for path in wanted:
        with errors_under(path.name):
            table = load_table(path, options)
        labels = table.cells.index.astype("str") + f" of {path.name}"
        parts[path] = table.cells.astype("str").assign(**{FILE_DATE: str(days[path])}).set_axis(labels)
        limits.check(sum(cells.size for cells in parts.values()), limits.COSTLY_CELLS, "cells")
    # One file's encoding or sheet need not be that of the others, so none is settled for the folder.
    remarks = [f"The folder holds {plural(len(wanted), 'dated file')}.", *table.remarks]
    if others := [path.name for path in files if path not in days]:
        remarks.append(f"Files without a date in their name were not read: {quoted(others, 5)}.")
    return Table(_stack(parts, options), table.separator, remarks)


def _file_days(files: list[Path], options: ReadOptions) -> dict[Path, np.datetime64]:
    """Return the date of each file whose name has one, oldest first."""
    spelt = {path: cell for path in files if (cell := _date_in(path.name))}
    if not spelt:
        raise InputError(
            "It is a folder, and none of its files has a date in its name, as in cases-2021-03-04.csv. "
            "Name each by the day on which it was published, or give one file."
        )
    days = read_dates(pd.Index(list(spelt.values()), dtype="str"), "the files' names", options).days
    if np.isnat(days).any():
        faulty = list(spelt)[np.isnat(days).argmax()]
        raise InputError(f"The date in the name '{faulty.name}' does not exist.")
    return dict(sorted(zip(spelt, days, strict=True), key=lambda item: item[1]))


def _date_in(name: str) -> str | None:
    """Return the last date in a name, as a name with two gives the period that the file covers."""
    for pattern in _DATES_IN_NAMES:
        if cells := [cell for cell in pattern.findall(name) if is_date(cell)]:
            return str(cells[-1])
    return None


def _stack(parts: dict[Path, pd.DataFrame], options: ReadOptions) -> pd.DataFrame:
    """Join the tables under the columns that all of them have. Dates in a header may differ."""
    columns = list(dict.fromkeys(name for cells in parts.values() for name in cells))
    dates = {name for name in columns if is_date(header_date(name))}
    newest, latest = list(parts.items())[-1]
    for path, cells in parts.items():
        lacking = [name for name in latest if name not in cells and name not in dates]
        # A column that was added is harmless once the options say which are needed.
        if lacking and not (options.date and (options.value or options.counts == "rows")):
            raise InputError(
                f"{path.name} lacks {quoted(lacking, 5)}, which {newest.name} has. Give the files the same "
                "columns, or name those that are needed with --date and --value."
            )
    shared = [name for name in columns if name in dates or all(name in cells for cells in parts.values())]
    return pd.concat(parts.values())[shared].fillna("")
