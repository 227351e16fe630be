"""A line list or a triangle, in which each row adds to the count of its date."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.table import cell_text
from tsgc.data.reading.versioned.ledger import Ledger, groups
from tsgc.data.reading.versioned.stamps import fault_note, usual_report_days
from tsgc.data.series import DECIMALS
from tsgc.data.spacing import calendar
from tsgc.errors import InputError

# Dates after the last case count as zero so far, unless this share of cases would have been reported by now.
_REPORTED_BY_NOW = 0.9


def repair_changes(ledger: Ledger, last: np.datetime64) -> tuple[Ledger, list[Note]]:
    """Return the rows reported up to `last`. A day of report that is missing or too early is replaced."""
    missing = np.isnat(ledger.stamps.days) & ledger.dated
    early = ledger.stamps.early(ledger.rows.days)
    ahead = early & (ledger.rows.days > np.nanmax(ledger.stamps.days))
    days = usual_report_days(ledger.stamps, ledger.rows.days, last)
    days[early] = ledger.rows.days[early]
    in_time = ~(days > last)
    counted = in_time & (ledger.counts != 0)
    notes = fault_note(
        missing & counted,
        "Without a report date that can be read",
        "They are counted, as if reported after the usual delay.",
    )
    remedy = "They are counted, as if reported on that date."
    notes += fault_note(early & ~ahead & counted, "Reported before their own date", remedy)
    notes += fault_note(ahead & counted, "Dated after the file's last report")
    ledger = replace(ledger, stamps=replace(ledger.stamps, days=days)).take(in_time & ~ahead)
    if ledger.rows_are_cases or not ledger.repeats.any():
        return ledger, notes
    return _without_overlap(ledger, notes)


def _without_overlap(ledger: Ledger, notes: list[Note]) -> tuple[Ledger, list[Note]]:
    """Drop the rows that repeat a cell's report if all are exact copies, as where two exports overlap."""
    cells = ledger.rows.table.cells
    copies = cells.assign(**{" rank": ledger.stamps.ranks}).duplicated().to_numpy() & ledger.dated
    fault = "With the same date and report date as an earlier row"
    if (copies == ledger.repeats).all():
        return ledger.take(~copies), notes + fault_note(copies, fault, "As copies, they were left out.")
    return ledger, notes + fault_note(ledger.repeats, fault, "They were added up.")


def added_up(ledger: Ledger, decimal: str | None) -> tuple[Rows, np.ndarray]:
    """Return a row for each cell with the sum of its changes, and the position of each cell's first row."""
    if ledger.is_line_list:
        return ledger.rows, np.arange(len(ledger))
    if (withheld := ledger.withheld & ledger.dated).any():
        raise InputError(
            f"Row {ledger.rows.table.cells.index[withheld.argmax()]} withholds its count, and such changes "
            f"cannot be added up. Put numbers in their place, or give snapshots with {option('version')}."
        )
    # Rows without a date stay apart, for the reader to tell footnotes from counts.
    cells = groups(np.where(ledger.dated, ledger.cells, -1 - np.arange(len(ledger))))
    first = np.unique(cells, return_index=True)[1]
    rows = ledger.rows.take(first)
    sums, mark = {}, "," if decimal == "comma" else "."
    for name, values in ledger.values.items():
        totals = pd.Series(values).groupby(cells).sum(min_count=1).round(DECIMALS)
        sums[str(name)] = pd.array([cell_text(total).replace(".", mark) for total in totals.tolist()], "str")
    rows.table.cells = rows.table.cells.assign(**sums)
    return rows, first


def days_covered(ledger: Ledger, file_days: np.ndarray, newest: np.datetime64) -> np.ndarray:
    """Return the file's dates up to the last for which a report could have come by the day `newest`."""
    events, frequency = ledger.rows.days[ledger.dated], ledger.stamps.frequency
    delays = np.maximum((ledger.stamps.days[ledger.dated] - events).astype(int), 0)
    end = newest - int(delays.min())
    days = file_days[file_days <= max(end, events.max())]
    if not 0 < (end - days[-1]).astype(int) <= np.quantile(delays, _REPORTED_BY_NOW):
        return days
    later = calendar(pd.DatetimeIndex(days[-1:]), frequency, pd.Timestamp(end))
    return np.union1d(days, later.to_numpy().astype("datetime64[D]"))
