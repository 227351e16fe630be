"""Which column says when each row became known, and which date goes with it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, as_list, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_columns import dates_in_header, read_date_column
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.rows import VALUE_OF_WIDE_TABLE
from tsgc.data.reading.table import Table, is_blank, quoted, sample
from tsgc.data.reading.versioned import names
from tsgc.data.reading.versioned.names import FILE_DATE
from tsgc.data.reading.versioned.triangles import WideColumns, find_triangle, unfold
from tsgc.data.words import fold, words
from tsgc.errors import InputError

SWITCHED_OFF = "none"
_MOST_COLUMNS_SEARCHED = 300
_ROWS_SAMPLED = 50_000
# A column holds delays if more than this share of its cells are small whole numbers.
_DELAY, _DELAY_SHARE = r"-?\d{1,3}(?:\.0+)?(?: days?)?", 0.9
_TRIANGLE_STAMP = "column of the triangle"


@dataclass
class Layout:
    """A table with one row for each report, whose column `stamp` holds a date or a delay.

    A row's stamp says when it became known. `options.date` names the dates that the rows count, and `key`
    is what a spec would give as `version` or `report_date`.
    """

    table: Table
    options: ReadOptions
    stamp: str
    key: str
    delay_unit: str | None = None
    """Set if the stamp is a delay: days, weeks, months, or '' for the series' own periods."""
    is_guess: bool = False
    """The column was found by its name or its dates, and the rows may yet show that it is something else."""

    @property
    def described(self) -> str:
        if self.stamp == FILE_DATE:
            return "the files' names"
        return f"the columns '{self.key}'" if self.stamp == _TRIANGLE_STAMP else f"'{self.stamp}'"


def possible_layouts(table: Table, options: ReadOptions, last: np.datetime64) -> Iterator[Layout]:
    """Yield the ways in which a table may say when its counts became known, the likeliest first."""
    if options.version and options.report_date:
        raise InputError(f"Give either {option('version')} or {option('report_date')}, not both.")
    given = options.version or options.report_date
    if table.cells.empty or (given == SWITCHED_OFF and given not in table.cells):
        return
    if triangle := find_triangle(table, options):
        yield _dated(_from_triangle(table, options, triangle), last)
    elif given:
        stamp = table.column(given, "version" if options.version else "report_date")
        if stamp in table.columns(options.date, "date"):
            raise InputError(
                f"'{stamp}' cannot be both the date and the day of its report. Name two columns."
            )
        yield _dated(Layout(table, options, stamp, stamp, _delay_unit(table, stamp)), last)
    elif FILE_DATE in table.cells:
        yield _dated(Layout(table, options, FILE_DATE, FILE_DATE), last)
    else:
        yield from _guesses(table, options, last)


def _from_triangle(table: Table, options: ReadOptions, triangle: WideColumns) -> Layout:
    value = options.value if isinstance(options.value, str) else VALUE_OF_WIDE_TABLE
    long = replace(table, cells=unfold(table, triangle, _TRIANGLE_STAMP, value))
    options = options.model_copy(update={"value": value})
    return Layout(long, options, _TRIANGLE_STAMP, triangle.pattern, triangle.unit)


def _guesses(table: Table, options: ReadOptions, last: np.datetime64) -> Iterator[Layout]:
    """Try the columns that are named as reports or versions, or else either of just two columns of dates."""
    taken = [*as_list(options.date), *as_list(options.value), *as_list(options.by), *options.where]
    folded = {fold(name) for name in taken}
    searched = table.cells.columns[:_MOST_COLUMNS_SEARCHED]
    free = [name for name in searched if fold(name) not in folded and not is_date(name)]
    dated = [name for name in names.date_columns(table, free) if sample(table.cells[name]).nunique() > 1]
    events = table.columns(as_list(options.date)[-1:], "date")
    named = [name for name in dated if names.says_when_known(name)]
    named = named or [name for name in dated if names.may_say_report(name)]
    named += [name for name in free if names.DELAY.make_up(name) and _delay_unit(table, name) is not None]
    units = vocabulary.UNITS.values()
    pair = [name for name in (*dated, *events) if not any(unit.make_up(name) for unit in units)]
    unnamed = [name for name in pair if name in dated] if len(pair) == 2 and options.counts != "rows" else []
    for stamp in _likeliest_first(named, options) or unnamed:
        others = events or [name for name in dated if name != stamp]
        if others and not any(_varies_within(table, stamp, name) for name in others):
            continue
        try:
            yield _dated(Layout(table, options, stamp, stamp, _delay_unit(table, stamp), is_guess=True), last)
        except InputError:
            if len(others) > 1:
                raise


def _likeliest_first(stamps: list[str], options: ReadOptions) -> list[str]:
    """Put a version before a report date, and `onset_report_date` before the others for `onset_date`."""
    of_date = {word for name in as_list(options.date) for word in words(name)}

    def rank(stamp: str) -> tuple[bool, bool, int, int]:
        own = set(words(stamp))
        others = {word for name in stamps if name != stamp for word in words(name)}
        shared = len((own - others) & of_date)
        return not names.says_version(stamp), not names.REPORT.in_name(stamp), -shared, len(own)

    return sorted(stamps, key=rank)


def _varies_within(table: Table, stamp: str, date: str) -> bool:
    """Tell whether a date has several stamps. If not, the stamp just names it again, as its week does."""
    pairs = _sampled(table.cells[[date, stamp]]).drop_duplicates()
    return bool(pairs[date].duplicated().any())


def _sampled(cells: pd.DataFrame) -> pd.DataFrame:
    if len(cells) <= _ROWS_SAMPLED:
        return cells
    return cells.iloc[np.sort(np.random.default_rng(0).integers(len(cells), size=_ROWS_SAMPLED))]


def _delay_unit(table: Table, stamp: str) -> str | None:
    """Return the unit of a column of delays, or None if it holds something else."""
    cells = sample(table.cells[stamp])
    cells = cells[~is_blank(cells)]
    if cells.empty or not np.mean(cells.str.fullmatch(_DELAY)) > _DELAY_SHARE:
        return None
    units = {"days": vocabulary.DAY, "weeks": vocabulary.WEEK, "months": vocabulary.MONTH}
    singular = [word.removesuffix("s") for word in (*words(stamp), *words(cells[0]))]
    return next((unit for unit, known in units.items() if any(word in known for word in singular)), "")


def _dated(layout: Layout, last: np.datetime64) -> Layout:
    """Name the table's own dates in the options, so that the reader cannot take the stamp for them."""
    table, options = layout.table, layout.options
    rest = replace(table, cells=table.cells.drop(columns=layout.stamp))
    if options.date or dates_in_header(rest, options):
        return layout
    dated = names.date_columns(rest, rest.cells.columns[:_MOST_COLUMNS_SEARCHED])
    events = [name for name in dated if not (names.says_when_known(name) or names.BIRTH.in_name(name))]
    if events:
        rest.cells = rest.cells.drop(columns=[name for name in dated if name not in events])
    try:
        chosen = read_date_column(rest, options, last).names
    except InputError:
        if len(events) < 2:
            raise
        raise InputError(
            f"It has the dates of several events. Give {option('date')} as one of {quoted(events)}, "
            "and the date of its report is found."
        ) from None
    return replace(layout, options=options.model_copy(update={"date": chosen if chosen[1:] else chosen[0]}))
