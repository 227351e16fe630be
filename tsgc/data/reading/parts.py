"""Several rows for one date: parts of a whole are added up, and anything else is refused."""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.arithmetic import is_whole
from tsgc.data.notes import Note
from tsgc.data.options import option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.labels import with_one_spelling
from tsgc.data.reading.table import distinct, quoted, renumber
from tsgc.errors import InputError

_AGE_RANGE = re.compile(r"\D{0,4}(\d{1,3}) ?(?:\+|[-–]\D?(\d{1,3}))(?: ?[yja]\w*)?")
# Over this many dates, parts with fewer than this many rows each are single cases.
_ENOUGH_DATES, _ROWS_PER_PART = 10, 3
# A label may be a total if it is the largest on this many dates, and has one in this many of the counts.
_DATES_AS_LARGEST, _ONE_IN = 5, 10
# Parts add up to their total if the ratio of the two is within these bounds on this share of dates.
_LEAST_RATIO, _MOST_RATIO, _AGREEING_DATES = 0.9, 1.02, 0.8
# This many labels may hold several levels, such as regions and districts. Their sum must then fit closer.
_LABELS_FOR_LEVELS, _LEAST_RATIO_FOR_LEVELS = 9, 0.97
# Among fewer labels than this, some are looked for that add up to another but for this share.
_LABELS_FOR_SUBSETS, _SUBSET_ERROR = 100, 0.002


@dataclass
class Parts:
    """A value for each date (rows) and part (columns).

    `places` is where each of the file's rows stands in the flattened table. `labels` has a row for each
    part, and `vouched` are those of its columns that the user named in `sum_over`.
    """

    dates: pd.DatetimeIndex
    values: np.ndarray
    places: np.ndarray
    labels: pd.DataFrame
    vouched: list[str]
    doubts: list[Note] = field(default_factory=list)

    def arrange(self, by_row: np.ndarray, absent: float) -> np.ndarray:
        """Lay out an array with an item for each of the file's rows in the shape of `values`."""
        table = np.full(self.values.shape, absent, by_row.dtype)
        table.ravel()[self.places] = by_row
        return table

    def name(self, part: int) -> str:
        return ", ".join(filter(None, self.labels.iloc[part]))

    @cached_property
    def is_complete(self) -> bool:
        return not np.isnan(self.values).any()

    @cached_property
    def held(self) -> np.ndarray:
        """The values, with each part's latest standing in where it has none."""
        if self.is_complete:
            return self.values
        return pd.DataFrame(self.values).ffill().fillna(0).to_numpy()


class _Labels(NamedTuple):
    """A column whose cells differ between the rows of a date, and each row's position among those cells."""

    name: str
    codes: np.ndarray
    cells: pd.Index


def split_parts(labels: pd.DataFrame, days: np.ndarray, values: np.ndarray, sum_over: list[str]) -> Parts:
    """Arrange rows by date and part. `labels` are their cells in the columns that are not amounts."""
    numbers = days.view(np.int64) - days.view(np.int64).min()
    dates, offsets = renumber(numbers, numbers.max() + 1)
    columns = [_Labels(name, *distinct(labels[name])) for name in labels]
    varying = [column for column in columns if _varies(column.codes, dates, len(offsets))]
    keys = [column for column in varying if column.name in sum_over]
    if not (keys and _tell_apart(keys, dates)):
        keys = [column for column in varying if column.name in sum_over or names_parts(column.name)]
        for column in varying:
            if column.name not in sum_over:
                _refuse_mixture(column)
        if not _tell_apart(keys, dates):
            raise _not_apart(keys, varying, dates, labels.index, days)
        if not is_whole(values):
            raise _refusal(keys[0], "values with decimals may be rates")
    keys, doubts = _merge_spellings(keys, dates, days)
    groups = _groups(keys[1:], keys[0].codes)
    shape = len(offsets), int(groups.max()) + 1
    if not sum_over and shape[0] >= _ENOUGH_DATES and _ROWS_PER_PART * (shape[1] - 1) > len(dates):
        raise _line_list(keys[0].name)
    limits.check(shape[0] * shape[1], limits.COSTLY_CELLS, "combinations of a date and a part")
    table, examples = np.full(shape, np.nan), np.empty(shape[1], int)
    places = dates * shape[1] + groups
    table.ravel()[places] = values
    examples[groups] = np.arange(len(groups))
    names = labels[[key.name for key in keys]].iloc[examples]
    parts = Parts(pd.DatetimeIndex(days[0] - numbers[0] + offsets), table, places, names, sum_over, doubts)
    for key in keys:
        if key.name not in sum_over:
            parts.doubts += _look_for_total(key, _by_label(table, key.codes[examples]))
    return parts


def _merge_spellings(
    keys: list[_Labels], dates: np.ndarray, days: np.ndarray
) -> tuple[list[_Labels], list[Note]]:
    """Give each label one spelling, unless two rows of a date would then be alike."""
    notes = []
    for at, key in enumerate(keys):
        codes, cells, remarks = with_one_spelling(*key, days)
        merged = [*keys[:at], _Labels(key.name, codes, cells), *keys[at + 1 :]]
        if remarks and _tell_apart(merged, dates):
            keys = merged
            notes += [Note("reading", remark) for remark in remarks]
    return keys, notes


def _varies(codes: np.ndarray, dates: np.ndarray, size: int) -> bool:
    """Tell whether two rows of any one date have different codes."""
    one_for_each_date = np.empty(size, codes.dtype)
    one_for_each_date[dates] = codes
    return bool((one_for_each_date[dates] != codes).any())


def _groups(columns: list[_Labels], groups: np.ndarray) -> np.ndarray:
    """Number the distinct combinations of a group and the columns' cells."""
    for _, codes, cells in columns:
        groups = renumber(groups * len(cells) + codes, (groups.max() + 1) * len(cells))[0]
    return groups


def _tell_apart(columns: list[_Labels], dates: np.ndarray) -> bool:
    return bool(_groups(columns, dates).max() + 1 == len(dates))


def names_parts(name: str) -> bool:
    """Tell whether a column's name, such as `region` or `age`, says that its labels divide a whole."""
    return vocabulary.PART.in_name(name) and not vocabulary.MEASURE.in_name(name)


def _refuse_mixture(column: _Labels) -> None:
    """Refuse a column whose labels speak of different measures, of a total, or of groups that overlap."""
    name, labels = column.name, column.cells[:5000].tolist()
    if vocabulary.MEASURE.in_name(name) or sum(map(vocabulary.MEASURE_VALUE.make_up, labels[:50])) > 1:
        raise _refusal(column, "they may be different measures or levels")
    if total := next(filter(vocabulary.is_total_label, labels), None):
        raise _refusal(column, f"'{total}' may be a total of the others")
    if names_parts(name) and (overlap := _overlapping_ranges(column.cells)):
        raise _refusal(column, f"{overlap} overlap")


def _by_label(table: np.ndarray, codes: np.ndarray) -> np.ndarray:
    """Add up the table's columns that share a code. Blanks and corrections count as zero."""
    counts = np.fmax(table, 0)
    if np.array_equal(codes, np.arange(len(codes))):
        return counts
    return pd.DataFrame(counts.T).groupby(codes).sum().to_numpy().T


def _look_for_total(column: _Labels, counts: np.ndarray) -> list[Note]:
    """Refuse a label whose counts are the sum of others, and point out one that could hold them all."""
    sums = counts.sum(axis=1)
    if not sums.any():
        return []
    leads = np.bincount(counts.argmax(axis=1)[sums > 0])
    # Try the two labels that are most often the largest: on dates without the total, a part is the largest.
    for top in np.argsort(-leads, kind="stable")[:2]:
        stated = counts[:, top] > 0
        seldom_leads = leads[top] < min(_DATES_AS_LARGEST, leads.sum() / 2)
        if seldom_leads or counts[:, top].sum() < sums[stated].sum() / _ONE_IN:
            continue
        own, others = counts[stated, top], np.delete(counts[stated], top, axis=1)
        if _is_sum_of(own, others):
            raise _refusal(column, f"'{column.cells[top]}' may be a total of the others")
        could_hold_others = (own >= others.sum(axis=1)).all() and others.sum() > own.sum() / _ONE_IN
        if could_hold_others and stated.mean() > 0.5:
            text = (
                f"In '{column.name}', '{column.cells[top]}' is as large as all the others together on every "
                "date. If it includes them, they are counted twice: choose it with series.where."
            )
            return [Note("summed", text)]
    return []


def _is_sum_of(own: np.ndarray, others: np.ndarray) -> bool:
    """Tell whether counts by date are those of all the other columns together, or of some of them."""
    dates, labels = others.shape
    if others.any(axis=0).sum() < 2:
        return False
    # With regions and their districts beside the nation, the others add up to it twice.
    for levels in (1, 2, 3) if labels >= _LABELS_FOR_LEVELS else (1,):
        ratio = others.sum(axis=1) / own / levels
        least = _LEAST_RATIO if levels == 1 else _LEAST_RATIO_FOR_LEVELS
        if ((ratio > least) & (ratio < _MOST_RATIO)).mean() >= _AGREEING_DATES:
            return True
    if labels >= _LABELS_FOR_SUBSETS or dates <= 2 * labels:
        return False
    chosen = np.linalg.lstsq(others, own)[0].round().clip(0, 1)
    return bool(chosen.sum() >= 2 and np.abs(others @ chosen - own).sum() < _SUBSET_ERROR * own.sum())


def _overlapping_ranges(cells: pd.Index) -> str | None:
    """Find age groups such as 0-17 and 5-11, or 60+ and 80+."""
    found = filter(None, map(_AGE_RANGE.fullmatch, cells[:200]))
    ranges = sorted((int(match[1]), int(match[2] or 999), match[0]) for match in found)
    for (_, end, cell), (start, _, following) in pairwise(ranges):
        if start < end:
            return f"'{cell}' and '{following}'"
    return None


def _refusal(column: _Labels, reason: str) -> InputError:
    name, _, cells = column
    return InputError(
        f"A date has several rows, which '{name}' tells apart, and {reason}. Choose one of "
        f"{quoted(cells, 20)} with {option('where')}, as in '{name}={cells[0][:60]}'. Or make a series of "
        f"each with --by or, if they are parts of a whole, add them up with {option('sum_over')}."
    )


def _line_list(name: str) -> InputError:
    return InputError(
        f"A date has several rows, which '{name}' tells apart as if each were one case. If so, give "
        f"{option('counts')} as rows. To add up their values, name such columns in {option('sum_over')}."
    )


def _not_apart(
    keys: list[_Labels], varying: list[_Labels], dates: np.ndarray, rows: pd.Index, days: np.ndarray
) -> InputError:
    groups = _groups(keys, dates)
    telling = max(varying, key=lambda column: _groups([column], groups).max(), default=None)
    if telling and _groups([telling], groups).max() > groups.max():
        if len(telling.cells) == len(rows):
            return _line_list(telling.name)
        return _refusal(telling, "they may be totals beside parts, or different measures")
    second = int(pd.Index(groups).duplicated().argmax())
    first = int((groups == groups[second]).argmax())
    return InputError(
        f"Rows {rows[first]} and {rows[second]} are both for {days[second]}, and no column "
        f"tells them apart. Remove one of them or, if each row is one case, give {option('counts')} as rows."
    )
