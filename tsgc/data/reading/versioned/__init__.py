"""Files that say when their counts became known: line lists, reporting triangles and snapshots.

Each is reduced to the rows that hold the latest counts, which are then read as any other file's are.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, option
from tsgc.data.reading.formats import load_table
from tsgc.data.reading.rows import Rows, as_day, select_rows
from tsgc.data.reading.table import distinct
from tsgc.data.reading.value_columns import holds_amounts, value_columns
from tsgc.data.reading.versioned import changes, names, snapshots
from tsgc.data.reading.versioned.exports import newest_export
from tsgc.data.reading.versioned.folders import load_folder
from tsgc.data.reading.versioned.history import ReportHistory
from tsgc.data.reading.versioned.layouts import Layout, possible_layouts
from tsgc.data.reading.versioned.ledger import Ledger, groups
from tsgc.data.reading.versioned.report_kinds import ReportKind, find_report_kind
from tsgc.data.reading.versioned.stamps import Stamps, read_stamps
from tsgc.data.reading.versioned.triangles import find_triangle
from tsgc.data.spacing import NO_DAY, distinct_days
from tsgc.errors import InputError

# Two exports that overlap repeat at most this share of their rows.
_MOST_REPEATS = 0.5


class LatestRows(NamedTuple):
    """The rows to read, the options with what was inferred about versions, and the rows' history if any."""

    rows: Rows
    options: ReadOptions
    history: ReportHistory | None


def latest_rows(path: Path, options: ReadOptions, as_of: Any = None) -> LatestRows:
    """Select the rows of a file or a folder that hold the counts as they were known on the day `as_of`."""
    last = as_day(as_of)
    table = load_folder(path, options, last) if path.is_dir() else load_table(path, options)
    if options.report_date or (not options.version and find_triangle(table, options)):
        table = newest_export(table, options, last)
    for layout in possible_layouts(table, options, last):
        if latest := _read(layout, last):
            return latest
    return LatestRows(select_rows(table, options, last), options, None)


def _read(layout: Layout, last: np.datetime64) -> LatestRows | None:
    """Return the latest rows, or None if the layout was a guess that the rows do not bear out."""
    table = replace(layout.table, remarks=list(layout.table.remarks), settled=dict(layout.table.settled))
    rows = select_rows(table, layout.options, last)
    try:
        stamps = read_stamps(rows, layout)
    except InputError:
        if not layout.is_guess:
            raise
        if names.says_when_known(layout.stamp):
            reason = "too many of its dates are missing or come before their events"
            layout.table.remarks.append(f"'{layout.stamp}' was not used for report dates, as {reason}.")
        return None
    bare = _without_stamps(rows, layout)
    options = _with_counts(bare, layout)
    if layout.is_guess and options.counts != "rows" and not _repeats_a_cell(bare, options):
        return None
    columns = value_columns(bare, options)
    # A line list keeps all its cells, by which the reader tells a case without a date from an empty row.
    ledger = Ledger.of(bare if columns else rows, stamps, columns, options)
    if not (kind := find_report_kind(ledger, layout)):
        return None
    if not options.value and (kind == "changes" or ledger.repeats.mean() > _MOST_REPEATS):
        _refuse_amounts_of_cases(ledger)
    rows.table.remarks.append(_described(layout, kind, ledger.is_line_list))
    options = _settled(options, layout, kind, ledger)
    if layout.delay_unit is not None or "*" in layout.key:
        ledger = _without_padding(ledger)
    return _latest(ledger, kind, options, last, _newest(ledger.stamps, last, layout))


def _latest(
    ledger: Ledger, kind: ReportKind, options: ReadOptions, last: np.datetime64, newest: np.datetime64
) -> LatestRows:
    """Reduce the ledger to the latest snapshot of each count, or to the sum of its changes."""
    repair = snapshots.repair_snapshots if kind == "snapshots" else changes.repair_changes
    ledger, notes = repair(ledger, last)
    if not ledger.dated.any():
        raise InputError(f"None of the chosen rows with a date had been reported by {newest}.")
    if kind == "snapshots":
        ledger = snapshots.without_passing_blanks(ledger)
        replaced, absences = snapshots.replacements(ledger)
        notes += absences
        latest = np.flatnonzero(np.isnat(replaced))
        rows = ledger.rows.take(latest)
        rows.file_days = distinct_days(rows.days)
    else:
        replaced = np.full(len(ledger), NO_DAY)
        rows, latest = changes.added_up(ledger, options.decimal)
        rows.file_days = changes.days_covered(ledger, rows.file_days, newest)
    return LatestRows(rows, options, ReportHistory(ledger, replaced, latest, options, notes, newest))


def _without_stamps(rows: Rows, layout: Layout) -> Rows:
    """Drop the columns that differ from report to report, as they label no part and hold no count."""
    options, table = layout.options, rows.table
    named = [table.columns(getattr(options, key), key) for key in ("value", "by", "where")]
    kept = set(rows.date_columns).union(*named)
    others = [name for name in table.cells if name not in kept and name != layout.stamp]
    timing = [name for name in others if names.DELAY.make_up(name) or names.VERSION.make_up(name)]
    timing += names.date_columns(table, others)
    dropped = [name for name in dict.fromkeys([layout.stamp, *timing]) if name not in kept]
    return replace(rows, table=replace(table, cells=table.cells.drop(columns=dropped)))


def _with_counts(rows: Rows, layout: Layout) -> ReadOptions:
    """Return the options for the rows without their stamps. Rows without any amount are a line list."""
    options, table = layout.options, layout.table
    sum_over = [name for name in options.sum_over if table.column(name, "sum_over") in rows.table.cells]
    update: dict[str, Any] = {"sum_over": sum_over}
    if not (options.value or options.counts or any(holds_amounts(rows, name) for name in rows.table.cells)):
        update["counts"] = "rows"
    return options.model_copy(update=update)


def _repeats_a_cell(rows: Rows, options: ReadOptions) -> bool:
    """Tell whether two rows have the same date and labels, leaving out a label that numbers the rows."""
    cells, values = rows.table.cells, rows.table.columns(options.value, "value")
    labels = [distinct(cells[name]) for name in cells if name not in values and not holds_amounts(rows, name)]
    keys = groups(rows.days, *(codes for codes, kinds in labels if len(kinds) < len(cells)))
    return bool(pd.Index(keys[rows.dated]).has_duplicates)


def _refuse_amounts_of_cases(ledger: Ledger) -> None:
    """Do not add up a line list's only number, such as a weight, unasked."""
    name = next(iter(ledger.values))
    places = groups(ledger.regions, ledger.rows.days, ledger.stamps.ranks)[ledger.dated]
    if name is not None and not names.says_count(name) and pd.Index(places).has_duplicates:
        raise InputError(
            f"Its rows have a date and a report date. If each is one case, give {option('counts')} as rows. "
            f"If '{name}' counts the cases, give it as {option('value')}."
        )


def _settled(options: ReadOptions, layout: Layout, kind: ReportKind, ledger: Ledger) -> ReadOptions:
    """Return the options with what was found out about the versions filled in."""
    column = next(iter(ledger.values))
    value = options.value or (column if ledger.rows.date_columns else None)
    # Under `report_date`, `cumulative` says that a date's count builds up from report to report.
    counts = "rows" if ledger.is_line_list else "new" if kind == "changes" or options.report_date else None
    keys = {"version": None, "report_date": None, "value": value, "counts": counts or options.counts}
    keys["version" if kind == "snapshots" else "report_date"] = layout.key
    if kind == "changes" and ledger.parts.max() > ledger.regions.max():
        keys["parts"] = options.parts or "reporting"  # A part without a row has reported nothing so far.
    return options.model_copy(update=keys)


def _described(layout: Layout, kind: ReportKind, is_line_list: bool) -> str:
    source = layout.described
    if layout.delay_unit is not None:
        source = f"the delays in {source}, counted in {layout.delay_unit or 'periods'} from each date"
    if kind == "snapshots":
        return f"Versions are from {source}. Each date has its count in the latest version that lists it."
    each = "" if is_line_list else " Each date's count is the sum of the changes reported for it."
    return f"Report dates are from {source}.{each}"


def _without_padding(ledger: Ledger) -> Ledger:
    """Drop the zeros with which some triangles fill the reports that are still to come."""
    days, counted = ledger.stamps.days, (ledger.counts != 0) & ~np.isnat(ledger.stamps.days)
    if not counted.any():
        return ledger
    delays = (days - ledger.rows.days)[counted]
    return ledger.take(~(days > max(days[counted].max(), ledger.rows.file_days[-1] + np.nanmin(delays))))


def _newest(stamps: Stamps, last: np.datetime64, layout: Layout) -> np.datetime64:
    """Return the last day on which a report could have come."""
    days = stamps.days[~np.isnat(stamps.days)]
    if days.min() > last:
        raise InputError(
            f"By {layout.described}, nothing had been reported by {last}: the first report is of "
            f"{days.min()}. Give a later as-of date."
        )
    return min(days.max(), last)
