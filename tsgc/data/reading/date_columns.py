"""Where a table keeps its dates: in one column, in several that make one up, or in its header."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, as_list, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.composite_dates import (
    CELLS_SAMPLED,
    FITTING_SHARE,
    compose,
    find_composite,
    find_year_and_week,
    holds_seasons,
    unit_columns,
)
from tsgc.data.reading.date_forms import TIME_OF_DAY, is_date, month_number, spelling
from tsgc.data.reading.dates import EXCEL_DAYS, Dates, parse_dates
from tsgc.data.reading.table import Table, distinct, is_blank, quoted, sample
from tsgc.data.reading.time_zones import local_days
from tsgc.data.reading.vocabulary import UNITS
from tsgc.data.spacing import END_OF_TIME, steps_between
from tsgc.data.words import words
from tsgc.errors import InputError

# The days from one date to the next in a daily, a weekly and a monthly file.
_USUAL_STEPS = (1, 7, 28, 29, 30, 31)
# With more distinct cells than this, a column holds timestamps that differ on every row.
_MOST_DAYS = 20_000
_FIRST_YEAR = 1800
# With fewer filled cells than this, a title or a footnote is a large share of a column of dates.
_SHORT_COLUMN = 20
# A table with dates in its header has its labels, and any other column of dates, among this many first ones.
LABEL_COLUMNS = 20
# A grid has a column for at least this many of its unit, and at most this many columns.
_FEWEST_ACROSS, _WIDEST_GRID = {"year": 2, "quarter": 4, "month": 12}, 100


@dataclass
class DateColumn:
    """Each row's date. `codes` point from the rows to the distinct `cells`, which `dates` has read."""

    names: list[str]
    codes: np.ndarray
    cells: pd.Index
    dates: Dates

    @property
    def days(self) -> np.ndarray:
        return self.dates.days[self.codes]


def dates_in_header(table: Table, options: ReadOptions) -> list[str]:
    """Return the columns whose names are dates, if the table is laid out that way."""
    names = [name for name in table.cells.columns if spelling(header_date(name))]
    if options.date or not names:
        return []
    if len(names) >= 3 and all(is_date(header_date(name)) for name in names):
        return names
    # Bare numbers may as well be codes of regions, unless there is no other date.
    others = [name for name in table.cells.columns[:LABEL_COLUMNS] if name not in names]
    return [] if any(holds_dates(table, name) for name in others) else names


def header_date(name: str) -> str:
    """Return the date in a column's name such as `cases_2021-03-04` or `2021-03-04 (column 7)`."""
    return re.sub(r"^[^\W\d]+_(?=\d+[-/._]\d+[-/._]\d+$)| \(column \d+\)$", "", name)


def unfold_years(table: Table, options: ReadOptions) -> bool:
    """Turn a grid of years by weeks, months or quarters into rows with a year and a period, if it is one."""
    cells = table.cells
    if options.date or options.value or len(cells.columns) > _WIDEST_GRID or "count" in cells:
        return False
    units = unit_columns(table)
    across, unit = [name for name in cells if re.fullmatch(r"(19|20)\d\d", name)], "year"
    if units["year"]:
        across, unit = [name for name in cells if re.fullmatch("[Qq][1-4]", name)], "quarter"
        if not across and len(cells.columns) > 12:
            across, unit = [name for name in cells if month_number(name)], "month"
    has_other = units["year"] or units["week"] or units["month"] or units["quarter"]
    if not has_other or units[unit] or len(across) < _FEWEST_ACROSS[unit]:
        return False
    kept = [name for name in cells if name not in across and not vocabulary.is_total_label(name)]
    table.cells = cells.melt(kept, across, unit, "count", ignore_index=False).astype("str")
    table.remarks.append(f"The table is a grid with a column for each {unit}.")
    return True


def read_date_column(table: Table, options: ReadOptions, as_of: np.datetime64) -> DateColumn:
    """Read the dates that the options name, or else the only ones that can be meant."""
    if options.date:
        return _read(table, table.columns(options.date, "date"), options, as_of)
    taken = {*as_list(options.value), *as_list(options.by)}
    names = [name for name in table.cells.columns if name not in taken and holds_dates(table, name)]
    seasons = [name for name in names if holds_seasons(table, name)]
    names = [name for name in names if name not in seasons]
    varying = [name for name in names if len(set(sample(table.cells[name]))) > 1]
    only_years = all(UNITS["year"].make_up(name) for name in varying)
    if only_years and (composite := find_composite(table) or find_year_and_week(table, taken)):
        return _read(table, composite, options, as_of)
    names = names or seasons
    if not names:
        raise InputError(
            f"No column holds dates that can be read, such as 2021-03-04, 4 Mar 2021 or 2021-W09. "
            f"Give {option('date')} as one of {quoted(table.cells.columns)}, "
            f"or {option('header_row')} if those are not the columns' names."
        )
    return _choose(table, varying or names, options, as_of)


def holds_dates(table: Table, name: str) -> bool:
    """Tell whether a column holds dates. Bare numbers are dates only under a name that says so."""
    cells = sample(table.cells[name], CELLS_SAMPLED)
    cells = cells[~is_blank(cells)]
    dates = [found for found in map(spelling, cells) if found]
    if len(dates) < max(len(cells) / 2, 1):
        return False
    named = name in ("index", "column 1") or vocabulary.DATE.in_name(name) or _is_year_and_unit(name)
    named = named or any(unit.make_up(name) for unit in UNITS.values())
    numbers = [found.numbers[0] for found in dates if found.form == "number"]
    if numbers and named and not vocabulary.COUNT.in_name(name):
        years = vocabulary.YEAR.in_name(name) or vocabulary.DATE.in_name(name)
        return min(numbers) >= (_FIRST_YEAR if years else EXCEL_DAYS.start)
    if 2 * len(numbers) > len(dates):
        # A name such as 'week_ending' or 'cases_per_day' needs the numbers to step as dates do.
        speaks_of_time = vocabulary.is_time_name(name) or vocabulary.WHEN.in_name(name)
        return speaks_of_time and min(numbers) >= EXCEL_DAYS.start and _step_as_dates(table.cells[name])
    # Ranges of ages, such as 10-14-19, and codes spell dates only now and then.
    return named or len(dates) >= FITTING_SHARE * len(cells) or len(cells) < _SHORT_COLUMN


def _step_as_dates(column: pd.Series) -> bool:
    numbers = pd.to_numeric(distinct(column)[1], errors="coerce").dropna()
    steps = np.diff(np.unique(np.floor(numbers)))
    return steps.size > 1 and bool(np.isin(steps, _USUAL_STEPS).mean() >= FITTING_SHARE)


def _is_year_and_unit(name: str) -> bool:
    return bool(words(name)) and all(any(word in unit for unit in UNITS.values()) for word in words(name))


def _choose(table: Table, names: list[str], options: ReadOptions, as_of: np.datetime64) -> DateColumn:
    """Choose among columns of dates where they agree, or one is plainly the table's own."""
    if len(names) == 1:
        return _read(table, names, options, as_of)
    plain = [name for name in names if name.casefold() in ("date", "datum", "data", "fecha")]
    if len(plain) == 1 and options.counts != "rows":
        with suppress(InputError):  # Another column may spell the same dates more clearly.
            return _read(table, plain, options, as_of)
    columns = []
    for name in names:
        try:
            columns.append(_read(table, [name], options, as_of))
        except InputError:
            if name not in plain or (name == names[-1] and not columns):
                raise
    finest = max(columns, key=lambda column: len(np.unique(column.dates.days)))
    if all(_follows(column, finest) for column in columns):
        # Of a period's first day, its label and its last day, the last day dates it.
        equals = [column for column in columns if _follows(finest, column)]
        return max(equals, key=lambda column: column.dates.days.astype(int).max())  # NaT is the least.
    raise InputError(f"Several columns hold dates. Give {option('date')} as one of {quoted(names)}.")


def _follows(column: DateColumn, finest: DateColumn) -> bool:
    """Tell whether a column has the same dates as `finest`, or names the weeks or months that hold them."""
    days, reference = column.days, finest.days
    if (np.isnat(days) != np.isnat(reference)).any():
        return False
    lags = (days - reference)[~np.isnat(days)].astype(int)
    if not lags.any():
        return True
    pairs = pd.DataFrame({"day": days, "reference": reference}).drop_duplicates()
    step = steps_between(days).min(initial=366)
    return bool(pairs["reference"].is_unique and np.abs(lags).max() <= step + 3 * (step > 7) and step >= 7)


def _read(table: Table, names: list[str], options: ReadOptions, as_of: np.datetime64) -> DateColumn:
    labels, seasons = compose(table, names, options) if len(names) > 1 else (table.cells[names[0]], {})
    codes, cells = distinct(labels)
    remarks: list[str] = []
    if len(cells) > _MOST_DAYS:
        days, remarks = local_days(cells, options.time_zone)
        merged, cells = distinct(days.str.replace(TIME_OF_DAY, "", regex=True).to_series())
        codes = merged[codes]
    # The US CDC's FluView files do not say that their weeks are MMWR weeks.
    is_fluview = names == ["YEAR", "WEEK"] and "REGION TYPE" in table.cells
    name = "MMWR YEAR WEEK" if is_fluview else " ".join(names)
    dates = read_dates(cells, name, options, as_of)
    dates.settled |= seasons
    dates.remarks += remarks + [f"in seasons that start at number {start}" for start in seasons.values()]
    return DateColumn(names, codes, cells, dates)


def read_dates(cells: pd.Index, name: str, options: ReadOptions, as_of: np.datetime64 = END_OF_TIME) -> Dates:
    """Read distinct cells. Those up to `as_of` are read as they would be without the rest, if they can be."""

    def parse(some: pd.Index) -> Dates:
        local, remarks = local_days(some, options.time_zone)
        dates = parse_dates(local.tolist(), name, options)
        dates.remarks += remarks
        return dates

    dates = parse(cells)
    if not (later := dates.days > as_of).any() or later.all():
        return dates
    try:
        earlier = parse(cells[~later])
    except InputError:
        return dates
    dates.days[~later] = earlier.days
    return replace(earlier, days=dates.days)
