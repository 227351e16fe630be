"""Several exports of a table that has report dates of its own. The newest says all that the others do."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions
from tsgc.data.reading.date_columns import read_dates
from tsgc.data.reading.table import Table, distinct
from tsgc.data.reading.versioned import names
from tsgc.data.reading.versioned.ledger import groups
from tsgc.data.reading.versioned.report_kinds import are_exports
from tsgc.errors import InputError


def newest_export(table: Table, options: ReadOptions, last: np.datetime64) -> Table:
    """Return the rows of the last export up to `last`, or the table as it is if it holds only one."""
    stamps = [name for name in table.cells if names.says_version(name) and name != options.report_date]
    for stamp in names.date_columns(table, [name for name in stamps if name not in options.where]):
        dated = [name for name in names.date_columns(table, table.searched) if name != stamp]
        codes, cells = distinct(table.cells[stamp])
        days = read_dates(cells, stamp, options).days[codes]
        if not dated or np.isnat(days).any():
            continue
        cell = groups(*(distinct(table.cells[name])[0] for name in dated))
        rank = pd.factorize(days.view(np.int64), sort=True)[0]
        if not are_exports(pd.DataFrame({"cell": cell, "rank": rank}).value_counts().reset_index()):
            continue
        if days.min() > last:
            raise InputError(f"Its first version is of {days.min()}. Give a later as-of date.")
        newest = days[days <= last].max()
        remark = f"Each version repeats the rows before it, so only that of {newest} was read."
        kept = table.cells[days == newest].drop(columns=stamp)
        return replace(table, cells=kept, remarks=[*table.remarks, remark])
    return table
