"""One pass over a file, which yields a series for each of its regions."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.options import ReadOptions, as_list, region_name
from tsgc.data.reading.assembly import make_series
from tsgc.data.reading.descriptions import Description, describe
from tsgc.data.reading.drafts import RegionDraft, draft_counts
from tsgc.data.reading.labels import shared_labels, subject_columns, with_one_spelling
from tsgc.data.reading.line_lists import draft_line_list
from tsgc.data.reading.numbers import Numbers, parse_counts
from tsgc.data.reading.ranges import with_ranges
from tsgc.data.reading.running_totals import Kind, infer_kind, undecided
from tsgc.data.reading.table import distinct
from tsgc.data.reading.value_columns import value_columns
from tsgc.data.reading.versioned import latest_rows
from tsgc.data.series import CountSeries
from tsgc.errors import InputError

Region = tuple[str, CountSeries | InputError]
# To tell whether a column holds running totals, this many regions are looked at, and this share must agree.
_VOTERS, _AGREEMENT = 25, 0.8


class Reading:
    """One pass over a file, which yields its regions and knows the choices that it made."""

    def __init__(self, path: Path, options: ReadOptions, as_of: Any = None) -> None:
        self._path = path
        self._numbers: dict[str, Numbers] = {}
        self._descriptions: dict[tuple[str, tuple[str, ...]], Description] = {}
        self._choices: dict[str, set[Any]] = {"counts": set(), "measure": set(), "rolling": set()}
        with errors_of(path):
            self._rows, options, self._history = latest_rows(path, options, as_of)
            self._options = options
            self._table = self._rows.table
            self._values = value_columns(self._rows, options)
            self._sum_over = self._table.columns(options.sum_over, "sum_over")
            filtered = self._table.columns(options.where, "where")
            self._subjects = [n for n in subject_columns(self._table, filtered) if n not in self._values]
            self._regions = self._split()

    def __len__(self) -> int:
        return len(self._regions)

    def __iter__(self) -> Iterator[Region]:
        for name in self._regions:
            try:
                with errors_of(self._path):
                    series = self._series(name)
            except InputError as error:
                yield name, error
            else:
                yield name, series

    def settled(self) -> ReadOptions:
        """Return the options with the choices filled in that the series read so far have in common."""
        choices = dict(self._table.settled)
        if len(self._values) == 1 and "date" in choices and not isinstance(self._options.value, list):
            choices["value"] = self._values[0]
        decimals = {numbers.decimal for numbers in self._numbers.values()} - {None}
        for key, found in (self._choices | {"decimal": decimals}).items():
            if len(found) == 1 and None not in found:
                choices[key] = next(iter(found))
        if "rolling" in choices:
            choices["rolling"], choices["rolling_periods"] = choices["rolling"]
        return self._options.model_copy(update=choices)

    def _split(self) -> dict[str, tuple[str | None, np.ndarray]]:
        """Return each region's column of counts and the positions of its rows."""
        everything = np.arange(len(self._rows.days))
        if isinstance(self._options.value, list):
            return {name: (name, everything) for name in self._values}
        column = self._values[0] if self._values else None
        if not self._options.by:
            return {"": (column, everything)}
        by = self._table.columns(self._options.by, "by")
        table = pd.DataFrame({name: self._labels(name) for name in by})
        regions: dict[str, tuple[str | None, np.ndarray]] = {}
        groups = table.groupby(by, sort=False, observed=True).indices
        for labels, at in sorted(groups.items()):
            if not np.isnat(self._rows.days[at]).all():
                name = region_name(as_list(labels))
                while name in regions:
                    name += "'"
                regions[name] = column, at
        if not regions:
            raise InputError("None of the chosen rows has a date.")
        return regions

    def _labels(self, name: str) -> pd.Categorical:
        days = self._rows.days if self._values else None
        codes, cells, remarks = with_one_spelling(name, *distinct(self._table.cells[name]), days)
        self._table.remarks += remarks
        return pd.Categorical.from_codes(codes, cells)

    def _draft(self, region: str) -> tuple[RegionDraft, Description]:
        column, at = self._regions[region]
        if column is None:
            draft = draft_line_list(self._rows, at, self._options)
            return draft, Description(draft.name, shared_labels(self._table, self._subjects, at))
        if column not in self._numbers:
            self._numbers[column] = parse_counts(self._table, column, self._options)
        draft = draft_counts(self._rows, at, column, self._numbers[column], self._sum_over)
        return draft, self._describe(draft, at)

    def _describe(self, draft: RegionDraft, at: np.ndarray) -> Description:
        """Describe a region's values from all the rows that hold the same thing, so that regions agree."""
        numbers, days = self._numbers[draft.name], self._rows.days
        dated = at[~np.isnat(days[at])] if self._subjects else at
        labels = shared_labels(self._table, self._subjects, dated)
        if numbers.has_percent_signs:
            labels += ("%",)
        if (key := (draft.name, labels)) not in self._descriptions:
            alike = self._rows.dated
            for name in self._subjects if self._options.by else []:
                if (label := self._table.cells[name].iloc[dated[0]]) in labels:
                    alike = alike & np.asarray(self._table.cells[name] == label)
            values = numbers.values if alike.all() else numbers.values[alike]
            by_date = pd.Series(values).groupby(days[alike]).sum() if self._options.by else draft.outline()
            self._descriptions[key] = describe(draft.name, labels, values, by_date, self._options)
        return self._descriptions[key]

    def _series(self, region: str) -> CountSeries:
        draft, about = self._draft(region)
        kind = self._kind(draft, about)
        if is_cumulative := kind.counts == "cumulative":
            about = about.of_totals()
        remarks = [*self._table.remarks, *self._value_remarks(about, kind)]
        for key, choice in {"counts": kind.counts, **about.sure_choices}.items():
            self._choices[key].add(choice)
        series = with_ranges(
            lambda each: make_series(each, about, is_cumulative, self._rows, self._options, remarks),
            draft,
            is_cumulative,
        )
        if self._history:
            return self._history.attach(series, *self._regions[region])
        return replace(series, cut_from=self._rows.cut_from)

    def _value_remarks(self, about: Description, kind: Kind) -> Iterator[str]:
        """Say whether the values were read as totals or as new counts, and with which decimal mark."""
        if kind.counts == "rows":
            return
        if kind.counts == "cumulative" or (about.meaning.measure == "count" and not about.rolling):
            source = f"The values in '{about.name}'" if self._rows.date_columns else "The values"
            meaning = "cumulative (running totals)" if kind.counts == "cumulative" else "new counts"
            yield f"{source} are {meaning}{kind.because and f', as {kind.because}'}."
        if mark := self._numbers[about.name].decimal:
            yield f"A {mark} marks decimals, and a {'comma' if mark == 'point' else 'point'} thousands."

    def _kind(self, draft: RegionDraft, about: Description) -> Kind:
        if not self._values or self._options.counts:
            return Kind(self._options.counts or "rows")
        # Under `by` all regions share a column, and so a kind: the majority overrules a region's own counts.
        kind = self._majority if self._options.by and about.meaning.measure == "count" else None
        kind = kind or infer_kind(draft.outline().to_numpy(), about) or self._majority
        if kind is None:
            raise undecided(draft.name)
        return kind

    @cached_property
    def _majority(self) -> Kind | None:
        """The kind that nearly all of a sample of the regions show."""
        votes: Counter[Any] = Counter()
        for region in list(self._regions)[:: len(self._regions) // _VOTERS + 1]:
            with suppress(InputError):
                draft, about = self._draft(region)
                values = draft.outline().to_numpy()
                if np.nan_to_num(values).any() and (kind := infer_kind(values, about)):
                    votes[kind.counts] += 1
        if not votes or max(votes.values()) < _AGREEMENT * votes.total():
            return None
        return Kind(votes.most_common(1)[0][0], "the file's series show")


@contextmanager
def errors_of(path: Path) -> Iterator[None]:
    """Start every error's message with the file's name. A lack of memory becomes such an error too."""
    try:
        with limits.within_memory():
            yield
    except InputError as error:
        raise InputError(f"{path.name}: {error}") from error.__cause__
