"""Where a table keeps its dates: in one column, in several that make one up, or in its header."""

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, as_list, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_forms import TIME_OF_DAY, is_date, month_number, spelling
from tsgc.data.reading.dates import Dates, parse_dates
from tsgc.data.reading.table import Table, distinct, is_blank, quoted, sample
from tsgc.data.reading.vocabulary import UNITS
from tsgc.data.spacing import steps_between
from tsgc.errors import InputError

_COMPOSITES = [("year", "month", "day"), ("year", "week"), ("year", "month"), ("year", "quarter")]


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
    others = [name for name in table.cells.columns[:20] if name not in names]
    return [] if any(_holds_dates(table, name) for name in others) else names


def header_date(name: str) -> str:
    """Return a column's name without a word before its date, or the number that tells it from a namesake."""
    return re.sub(r"^[^\W\d]+_(?=\d+[-/._]\d+[-/._]\d+$)| \(column \d+\)$", "", name)


def unfold_years(table: Table, options: ReadOptions) -> bool:
    """Turn a grid of years by weeks, months or quarters into rows with a year and a period, if it is one."""
    cells = table.cells
    if options.date or options.value or len(cells.columns) > 100 or "count" in cells:
        return False
    units = _unit_columns(table)
    across, unit = [name for name in cells if re.fullmatch(r"(19|20)\d\d", name)], "year"
    if units["year"]:
        across, unit = [name for name in cells if re.fullmatch("[Qq][1-4]", name)], "quarter"
        if not across and len(cells.columns) > 12:
            across, unit = [name for name in cells if month_number(name)], "month"
    has_other = units["year"] or units["week"] or units["month"] or units["quarter"]
    if not has_other or units[unit] or len(across) < {"year": 2, "quarter": 4, "month": 12}[unit]:
        return False
    kept = [name for name in cells if name not in across and not vocabulary.is_total_label(name)]
    table.cells = cells.melt(kept, across, unit, "count", ignore_index=False).astype("str")
    table.remarks.append(f"The table is a grid with a column for each {unit}.")
    return True


def read_date_column(table: Table, options: ReadOptions, as_of: np.datetime64 | None) -> DateColumn:
    """Read the dates that the options name, or else the only ones that can be meant."""
    if options.date:
        return _read(table, [table.column(name, "date") for name in as_list(options.date)], options, as_of)
    taken = {*as_list(options.value), *as_list(options.by)}
    names = [name for name in table.cells.columns if name not in taken and _holds_dates(table, name)]
    varying = [name for name in names if len(set(sample(table.cells[name]))) > 1]
    composite = _composite(table)
    if composite and all(UNITS["year"].make_up(name) for name in varying):
        return _read(table, composite, options, as_of)
    if not names:
        raise InputError(
            f"No column holds dates that can be read, such as 2021-03-04, 4 Mar 2021 or 2021-W09. "
            f"Give {option('date')} as one of {quoted(table.cells.columns)}, "
            f"or {option('header_row')} if those are not the columns' names."
        )
    chosen = _choose(table, varying or names, options, as_of)
    if composite and vocabulary.START.in_name(chosen.names[0]):
        labelled = _read(table, composite, options, as_of)
        return labelled if _follows(labelled, chosen) and _follows(chosen, labelled) else chosen
    return chosen


def _holds_dates(table: Table, name: str) -> bool:
    cells = sample(table.cells[name], 60)
    cells = cells[~is_blank(cells)]
    # A bare number is a date only under a name that says so.
    named = name == "index" or name == "column 1" or vocabulary.DATE.in_name(name)
    named = named or any(unit.make_up(name) for unit in UNITS.values()) or _is_year_and_unit(name)
    dates = [found for cell in cells if (found := spelling(cell)) and (named or found.form != "number")]
    if len(dates) < max(len(cells) / 2, 1):
        return False
    if numbers := [found.numbers[0] for found in dates if found.form == "number"]:
        years = vocabulary.YEAR.in_name(name) or vocabulary.DATE.in_name(name)
        return min(numbers) >= (1800 if years else 20_000)
    # Ranges of ages, such as 10-14-19, and codes spell dates only now and then.
    return named or len(dates) >= 0.8 * len(cells) or len(cells) < 20


def _is_year_and_unit(name: str) -> bool:
    words = vocabulary.words(name)
    return bool(words) and all(any(word in unit for unit in UNITS.values()) for word in words)


def _unit_columns(table: Table) -> dict[str, list[str]]:
    return {unit: [name for name in table.cells if words.make_up(name)] for unit, words in UNITS.items()}


def _composite(table: Table) -> list[str]:
    """Return the columns of the year and of its weeks, months or quarters, if the table has them."""
    found = _unit_columns(table)
    # Beside a year and a month, 'date' may be the day of the month.
    for name in table.cells:
        if name.casefold() == "date" and sample(table.cells[name]).str.fullmatch(r"\d\d?").all():
            found["day"].append(name)
    for units in _COMPOSITES:
        if all(found[unit] for unit in units):
            # Of ISO_YEAR, ISO_WEEK, MMWR_YEAR and MMWR_WEEK, the first of each belong together.
            return [found[unit][0] for unit in units]
    return []


def _choose(table: Table, names: list[str], options: ReadOptions, as_of: np.datetime64 | None) -> DateColumn:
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
            if name not in plain:
                raise
    finest = max(columns, key=lambda column: len(np.unique(column.dates.days)))
    if all(_follows(column, finest) for column in columns):
        # Of a period's first day, its label and its last day, the last day dates it.
        equals = [column for column in columns if _follows(finest, column)]
        return max(equals, key=lambda column: np.nanmax(column.dates.days))
    raise InputError(f"Several columns hold dates. Give {option('date')} as one of {quoted(names)}.")


def _follows(column: DateColumn, finest: DateColumn) -> bool:
    """Tell whether a column is a label for the period of another, or that one moved by under a period."""
    days, reference = column.days, finest.days
    if (np.isnat(days) != np.isnat(reference)).any():
        return False
    lags = (days - reference)[~np.isnat(days)].astype(int)
    if not lags.any():
        return True
    pairs = pd.DataFrame({"day": days, "reference": reference}).drop_duplicates()
    step = steps_between(days).min(initial=366)
    return bool(pairs["reference"].is_unique and np.abs(lags).max() <= step + 3 * (step > 7) and step >= 7)


def _read(table: Table, names: list[str], options: ReadOptions, as_of: np.datetime64 | None) -> DateColumn:
    codes, cells = distinct(table.cells[names[0]] if len(names) == 1 else _compose(table, names))
    if len(cells) > 20_000:  # Timestamps differ on every row, and their days do not.
        merged, cells = distinct(cells.str.replace(TIME_OF_DAY, "", regex=True).to_series())
        codes = merged[codes]
    # The US CDC's FluView files do not say that their weeks are MMWR weeks.
    is_fluview = names == ["YEAR", "WEEK"] and "REGION TYPE" in table.cells
    name = "MMWR YEAR WEEK" if is_fluview else " ".join(names)
    return DateColumn(names, codes, cells, read_dates(cells, name, options, as_of))


def read_dates(cells: pd.Index, name: str, options: ReadOptions, as_of: np.datetime64 | None) -> Dates:
    """Read distinct cells. Those up to `as_of` are read without the later ones' help, if they can be."""
    dates = parse_dates(cells.tolist(), name, options)
    if as_of is None or not (later := dates.days > as_of).any() or later.all():
        return dates
    try:
        earlier = parse_dates(cells[~later].tolist(), name, options)
    except InputError:
        return dates
    dates.days[~later] = earlier.days
    return Dates(dates.days, earlier.period, earlier.settled, earlier.remarks)


def _compose(table: Table, names: list[str]) -> pd.Series:
    """Join a year and its week, month or quarter, or a year, month and day, into one label."""
    units = [next((unit for unit, words in UNITS.items() if words.in_name(name)), "") for name in names]
    shape = next((shape for shape in _COMPOSITES if sorted(shape) == sorted(units)), None)
    if shape is None and len(names) != 3:
        raise InputError(
            f"The names {quoted(names)} do not tell how these columns make up a date. Call them 'year' "
            f"and 'week', 'month' or 'quarter', or give {option('date')} as one column."
        )
    units = units if shape else ["year", "month", "day"]
    parts = {unit: table.cells[name].astype("str") for unit, name in zip(units, names, strict=True)}
    year = parts.pop("year")
    if year.str.fullmatch(r"\d{4} ?[-/] ?\d{2,4}").any():
        raise InputError(
            "The years are seasons, such as 2020/21. Add a column of calendar years or of dates."
        )
    # Tables made for print give the year only where it changes.
    label = year.where(year != "").ffill().fillna("")
    joints = {"quarter": "Q", "week": "W", "month": "-" if "day" in parts else "M", "day": "-"}
    for unit, joint in joints.items():
        if unit in parts:
            label = (label + joint + _numbers(parts[unit], unit)).where(parts[unit] != "", "")
    # A footnote or 'Total' in the years' column stays as it is.
    words = year.where(~year.str.fullmatch(r"\d*"), "")
    return words.where(words != "", label)


def _numbers(column: pd.Series, unit: str) -> pd.Series:
    """Reduce cells such as 'Week 5', '5.0' and 'May' to '5'."""
    codes, cells = distinct(column)
    numbers = cells.str.replace(r"^\D*?(\d+)(?:\.0*)?$", r"\1", regex=True)
    if unit == "month":
        numbers = pd.Index([str(month_number(cell) or cell) for cell in numbers], dtype="str")
    return pd.Series(numbers[codes], column.index)
