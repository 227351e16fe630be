"""Dates that several columns make up: a year or a season with its weeks, months or quarters."""

import re

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_forms import full_year, month_number
from tsgc.data.reading.table import Table, distinct, quoted, sample
from tsgc.data.reading.vocabulary import UNITS
from tsgc.errors import InputError

_SHAPES = [("year", "month", "day"), ("year", "week"), ("year", "month"), ("year", "quarter")]
_SEASON = re.compile(r"\D*(\d{4}|\d\d) ?[-/–_] ?(\d{4}|\d\d)\D*")
_YEAR = r"(?:19|20)\d\d(?:\.0*)?"
# How many of each unit a year has, and with which of them a season may start.
_PER_YEAR = {"week": 52, "month": 12}
_SEASON_STARTS = {"week": range(14, 49), "month": range(4, 12)}
# Unnamed numbers are weeks if, with their years, they fill this share of the calendar that they span.
_FILLED = 0.9
# A column holds years, weeks or dates if this share of this many of its cells do.
FITTING_SHARE, CELLS_SAMPLED = 0.8, 60


def unit_columns(table: Table) -> dict[str, list[str]]:
    """Return the columns that are named as a year, a quarter, a month, a week or a day."""
    return {unit: [name for name in table.cells if words.make_up(name)] for unit, words in UNITS.items()}


def holds_seasons(table: Table, name: str) -> bool:
    """Tell a column of labels such as 2020/21."""
    cells = sample(table.cells[name], CELLS_SAMPLED)
    years = [year for year in map(_first_year, cells) if year]
    if not years or len(years) < FITTING_SHARE * len(cells):
        return False
    is_named = vocabulary.SEASON.in_name(name) or vocabulary.YEAR.make_up(name)
    return is_named or (len(set(years)) > 1 and bool(cells.str.contains(r"\d{4}").any()))


def _first_year(cell: str) -> int | None:
    found = _SEASON.fullmatch(cell)
    return full_year(int(found[1])) if found and (int(found[1]) + 1 - int(found[2])) % 100 == 0 else None


def find_composite(table: Table) -> list[str]:
    """Return the columns that are named as a year or season and its weeks, months or quarters."""
    found = unit_columns(table)
    if not found["year"] and (found["week"] or found["month"]):
        found["year"] = [name for name in table.searched if holds_seasons(table, name)]
    # Beside a year and a month, 'date' may be the day of the month.
    for name in table.cells:
        if name.casefold() == "date" and sample(table.cells[name]).str.fullmatch(r"\d\d?").all():
            found["day"].append(name)
    for units in _SHAPES:
        if all(found[unit] for unit in units):
            # Of ISO_YEAR, ISO_WEEK, MMWR_YEAR and MMWR_WEEK, the first of each belong together.
            return [found[unit][0] for unit in units]
    return []


def find_year_and_week(table: Table, taken: set[str]) -> list[str]:
    """Return a year and a week by their values, whatever their names, if just one pair can be meant."""
    names = [name for name in table.searched if name not in taken]
    years = [name for name in names if _holds_years(table, name)]
    weeks = [name for name in names if _holds(table, name, r"\d\d?(?:\.0*)?")]
    pairs = [[year, week] for year in years for week in weeks if _fill_calendar(table.cells[[year, week]])]
    return pairs[0] if len(pairs) == 1 else []


def _holds(table: Table, name: str, pattern: str) -> bool:
    cells = sample(table.cells[name], CELLS_SAMPLED)
    return not cells.empty and cells.str.fullmatch(pattern).mean() >= FITTING_SHARE


def _holds_years(table: Table, name: str) -> bool:
    return _holds(table, name, _YEAR) or holds_seasons(table, name)


def _fill_calendar(pair: pd.DataFrame) -> bool:
    """Tell whether a column of years and one of numbers leave few gaps when read as weeks."""
    cells = pair.drop_duplicates().astype("str")
    years = cells.iloc[:, 0].map(lambda cell: _first_year(cell) or cell)
    numbers = pd.DataFrame({"year": years, "week": cells.iloc[:, 1]}).apply(pd.to_numeric, errors="coerce")
    year, week = numbers.dropna().to_numpy().T
    if not (week.size > 12 and week.min() >= 1 and 12 < week.max() <= 53):
        return False
    return bool(len(week) >= _FILLED * (np.ptp(52 * year + week) + 1))


def compose(table: Table, names: list[str], options: ReadOptions) -> tuple[pd.Series, dict[str, int]]:
    """Return a label such as 2021W9 for each row and, if the years are seasons, their `season_start`."""
    columns = dict(zip(_units(table, names, options), names, strict=True))
    parts = {unit: table.cells[name].astype("str") for unit, name in columns.items()}
    year = parts.pop("year")
    numbers = {unit: _numbers(cells, unit) for unit, cells in parts.items()}
    # Tables made for print give the year only where it changes.
    label, settled = year.where(year != "").ffill().fillna(""), {}
    if holds_seasons(table, columns["year"]) or vocabulary.SEASON.in_name(columns["year"]):
        label, settled["season_start"] = _calendar_years(label, numbers, columns["year"], options)
    is_year = label.str.contains(r"^\d*(?:\.0*)?$|^\d{4} ?[年년]$")
    label = _numbers(label, "year")
    joints = {"quarter": "Q", "week": "W", "month": "-" if "day" in parts else "M", "day": "-"}
    for unit, joint in joints.items():
        if unit in parts:
            label = (label + joint + numbers[unit]).where(parts[unit] != "", "")
    # A footnote or 'Total' in the years' column stays as it is.
    return label.where(is_year, year), settled


def _units(table: Table, names: list[str], options: ReadOptions) -> list[str]:
    """Tell which unit each column holds: by the names, or else by the values."""
    units = [next((unit for unit, words in UNITS.items() if words.in_name(name)), "") for name in names]
    if any(sorted(shape) == sorted(units) for shape in _SHAPES):
        return units
    if len(names) == 3:
        return list(_SHAPES[0])
    years = [_holds_years(table, name) for name in names]
    if len(names) == 2 and sum(years) == 1:
        other = years.index(False)
        largest = pd.to_numeric(_numbers(table.cells[names[other]], "week"), errors="coerce").max()
        asked = {"weekly": "week", "monthly": "month", "quarterly": "quarter"}.get(options.frequency or "")
        unit = units[other] if units[other] in ("week", "month", "quarter") else None
        if unit := unit or ("week" if largest > 12 or options.weeks else asked):
            return ["year" if is_year else unit for is_year in years]
        raise InputError(
            f"The numbers in '{names[other]}' may be weeks, months or quarters. "
            f"Give {option('frequency')} as weekly, monthly or quarterly."
        )
    raise InputError(
        f"The columns {quoted(names)} do not make up a date. Give {option('date')} as one column, or as a "
        "year and its week, month or quarter."
    )


def _numbers(column: pd.Series, unit: str) -> pd.Series:
    """Reduce cells such as 'Week 5', '5.0', '第5週' and 'May' to '5'."""
    codes, cells = distinct(column)
    numbers = cells.str.replace(r"^\D*?(\d+)(?:\.0*|[年년月월日일週周주])?$", r"\1", regex=True)
    if unit == "month":
        numbers = pd.Index([str(month_number(cell) or cell) for cell in numbers], dtype="str")
    return pd.Series(numbers[codes], column.index)


def _calendar_years(
    seasons: pd.Series, numbers: dict[str, pd.Series], name: str, options: ReadOptions
) -> tuple[pd.Series, int]:
    """Return the year in which each row's week or month of a season falls, and the seasons' start."""
    unit = "week" if "week" in numbers else "month"
    codes, cells = distinct(seasons)
    first = np.array([_first_year(cell) or np.nan for cell in cells], float)[codes]
    if unit not in numbers or np.isnan(first).all():
        raise InputError(
            f"'{name}' holds seasons. They make a date only if written as 2020/21, beside the number of a "
            "week or a month. Add a column of calendar years or of dates."
        )
    number = pd.to_numeric(numbers[unit], errors="coerce").to_numpy(float)
    pairs = pd.DataFrame({"first": first, "number": number}).dropna().drop_duplicates().to_numpy()
    start = options.season_start or _season_start(pairs[:, 0], pairs[:, 1], unit)
    years = pd.Series(first + (number < start), seasons.index).astype("Int64").astype("str")
    return years.where(~np.isnan(first), seasons), start


def _season_start(first: np.ndarray, number: np.ndarray, unit: str) -> int:
    """Return the start that leaves the fewest gaps in time and, of several, keeps the rows in order."""
    size = _PER_YEAR[unit]
    times = {s: size * (first + (number < s)) + np.minimum(number, size + 0.5) for s in _SEASON_STARTS[unit]}
    gaps = {start: (np.diff(np.sort(time)) > 1).sum() for start, time in times.items()}
    best = [start for start in times if gaps[start] == min(gaps.values())]

    def is_in_order(start: int) -> bool:
        steps = pd.Series(times[start]).groupby(first).diff().dropna()
        return bool((steps > 0).all() or (steps < 0).all())

    best = list(filter(is_in_order, best)) or best
    # If no number is as high as the start, the numbers may count from the season's start, not from January.
    if (number >= best[-1]).any() and all(np.array_equal(times[start], times[best[0]]) for start in best):
        return best[-1]
    raise InputError(
        f"The file does not show with which {unit} of the year a season starts. Give {option('season_start')}"
        f", such as {40 if unit == 'week' else 10}. If the {unit}s are counted from the season's start, "
        "add a column of dates."
    )
