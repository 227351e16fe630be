"""The rows of a file with versions, as arrays: what each counts, for which date, and when it said so."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions
from tsgc.data.reading import vocabulary
from tsgc.data.reading.numbers import Numbers, parse_counts
from tsgc.data.reading.rows import Rows
from tsgc.data.reading.table import distinct
from tsgc.data.reading.value_columns import holds_amounts
from tsgc.data.reading.versioned.stamps import Stamps
from tsgc.data.words import fold


@dataclass(frozen=True)
class Ledger:
    """Rows with their days of report. `regions` numbers each row's region, and `parts` its finest labels."""

    rows: Rows
    stamps: Stamps
    values: dict[str | None, np.ndarray]
    """By column. A line list has one, under None, that is 1 for every row."""
    regions: np.ndarray
    parts: np.ndarray
    withheld: np.ndarray
    """Marks the rows with a count such as `<5`, whose value is then its least."""

    @classmethod
    def of(cls, rows: Rows, stamps: Stamps, columns: list[str], options: ReadOptions) -> Self:
        """Read the columns of counts, and find the labels that tell a report's rows apart."""
        table, nothing = rows.table, np.zeros(len(rows.days), int)
        by = table.columns(options.by, "by")
        regions = groups(nothing, *(_labels(table.cells[name]) for name in by))
        if not columns:
            return cls(rows, stamps, {None: np.ones(len(nothing))}, regions, regions, nothing > 0)
        numbers = {name: _numbers(rows, name, options) for name in columns}
        values: dict[str | None, np.ndarray] = {name: found.values for name, found in numbers.items()}
        withheld = np.any([found.slack > 0 for found in numbers.values()], axis=0)
        parts = _parts(rows, stamps, regions, {*columns, *by}, options)
        return cls(rows, stamps, values, regions, parts, withheld)

    def __len__(self) -> int:
        return len(self.regions)

    @property
    def is_line_list(self) -> bool:
        return None in self.values

    @property
    def counts(self) -> np.ndarray:
        """The first column's values, with 0 for blanks."""
        return np.nan_to_num(next(iter(self.values.values())))

    @cached_property
    def dated(self) -> np.ndarray:
        return self.rows.dated

    @cached_property
    def cells(self) -> np.ndarray:
        """A number for each combination of a part and a date: the thing whose count is revised."""
        return groups(self.parts, self.rows.days)

    @cached_property
    def repeats(self) -> np.ndarray:
        """Marks the rows whose cell an earlier row of the same report already has."""
        return pd.Index(groups(self.cells, self.stamps.ranks)).duplicated() & self.dated

    @property
    def rows_are_cases(self) -> bool:
        """Whether each row is one case: a line list, with or without a column of ones."""
        return self.is_line_list or bool(self.repeats.any() and (self.counts[self.dated] == 1).all())

    def take(self, at: np.ndarray) -> Self:
        """Return the rows that a mask or positions choose."""
        stamps = replace(self.stamps, days=self.stamps.days[at], ranks=self.stamps.ranks[at])
        values = {name: column[at] for name, column in self.values.items()}
        rows = self.rows.take(at)
        return type(self)(rows, stamps, values, self.regions[at], self.parts[at], self.withheld[at])


def groups(first: np.ndarray, *others: np.ndarray) -> np.ndarray:
    """Number the distinct combinations of these arrays' items from 0."""
    numbers = np.zeros(len(first), np.int64)
    for array in (first, *others):
        codes, items = pd.factorize(array.view(np.int64) if array.dtype.kind == "M" else array)
        numbers = pd.factorize(numbers * len(items) + codes)[0]
    return numbers


def _numbers(rows: Rows, name: str, options: ReadOptions) -> Numbers:
    numbers = parse_counts(rows.table, name, options)
    if (unreadable := numbers.unreadable & rows.dated).any():
        raise rows.not_a_count(unreadable.argmax(), name)
    return numbers


def _labels(column: pd.Series) -> np.ndarray:
    """Number a column's labels. Two versions may spell one with other capitals or accents."""
    codes, cells = distinct(column)
    return pd.factorize(cells.map(fold))[0][codes]


def _parts(
    rows: Rows, stamps: Stamps, regions: np.ndarray, taken: set[str], options: ReadOptions
) -> np.ndarray:
    """Split the regions by the fewest labels that leave one row for each date in each report."""
    cells = rows.table.cells
    vouched = rows.table.columns(options.sum_over, "sum_over")
    names = [name for name in cells if name not in taken and name not in rows.date_columns]
    names = [name for name in names if name in vouched or not holds_amounts(rows, name)]
    labels = {name: _labels(cells[name]) for name in names}
    plain = {name for name in labels if name in vouched or vocabulary.PART.in_name(name)}
    parts, places = regions, groups(regions, rows.days, stamps.ranks)
    for name in sorted(labels, key=lambda name: (name not in plain, labels[name].max(initial=0))):
        codes = labels[name]
        finer = groups(places, codes)
        # An identifier differs on every row, and so cannot link a row to its next version.
        is_identifier = codes.max(initial=0) + 1 == len(codes)
        if name in plain or (finer.max(initial=0) > places.max(initial=0) and not is_identifier):
            parts, places = groups(parts, codes), finer
    return parts
