"""Which column holds the counts, and whether they are running totals or new counts."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from tsgc.data.cleaning.repairs import is_whole, runs
from tsgc.data.options import Counts, ReadOptions, as_list, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.numbers import is_numeric, parse_numbers
from tsgc.data.reading.rows import VALUE_OF_WIDE_TABLE, Rows
from tsgc.data.reading.table import quoted, sample
from tsgc.errors import InputError


class Kind(NamedTuple):
    """What the values are, and the evidence for it."""

    counts: Counts
    because: str


def value_columns(rows: Rows, options: ReadOptions) -> list[str]:
    """Return the columns of counts: none for a line list."""
    if not rows.date_columns:
        return [VALUE_OF_WIDE_TABLE]
    if options.value:
        return list(dict.fromkeys(rows.table.column(name, "value") for name in as_list(options.value)))
    if options.counts == "rows":
        return []
    taken = {rows.table.column(name, "by") for name in [*as_list(options.by), *options.where]}
    numeric = [name for name in rows.table.cells if name not in taken and is_measure(rows, name)]
    dated = ~np.isnat(rows.days)
    repeated = dated.sum() > len(rows.file_days) or pd.Index(rows.days[dated]).has_duplicates
    if not numeric and repeated and len(rows.table.cells.columns) == len(rows.date_columns):
        return []
    counts = [name for name in numeric if not vocabulary.is_rate_name(name)] or numeric
    if len(counts) == 2 and (totals := _running_total_of_other(rows, counts, options)):
        counts = [name for name in counts if (name == totals) != (options.counts == "new")]
    if counts and not repeated:
        counts += [name for name in rows.table.cells if name not in taken and _may_count(rows, name)]
    if len(counts) == 1:
        return counts
    problem = "Several columns hold numbers" if counts else "No column holds counts"
    choices = counts or [name for name in rows.table.cells if name not in rows.date_columns]
    line_list = (
        f" If each row is one case, give {option('counts')} as rows." if repeated or not counts else ""
    )
    raise InputError(
        f"{problem}. Give {option('value')} as one of {quoted(choices or rows.date_columns)}.{line_list}"
    )


def is_measure(rows: Rows, name: str) -> bool:
    """Tell whether a column holds amounts, and not dates, codes, ages or row numbers."""
    column = rows.table.cells[name]
    if name in rows.date_columns or _is_label_name(name) or not is_numeric(column):
        return False
    if sample(column).str.fullmatch(r"0\d+|(?:19|20)\d\d[01]\d[0-3]\d").mean() > 0.5:
        return False
    numbered = name.startswith(("column ", "Unnamed")) or name in ("X", "#", "...1", "No", "No.", "Nr.")
    return not (numbered and column.iloc[:3].tolist() in (["0", "1", "2"], ["1", "2", "3"]))


def _is_label_name(name: str) -> bool:
    words = vocabulary.words(name)
    ends = words[:1] + words[-1:]
    identifies = any(word in vocabulary.IDENTIFIER for word in ends) and not vocabulary.COUNT.in_name(name)
    kinds = (*vocabulary.UNITS.values(), vocabulary.DATE, vocabulary.PART)
    return identifies or "id" in ends or any(kind.make_up(name) for kind in kinds)


def _may_count(rows: Rows, name: str) -> bool:
    """Tell numbers under a name such as 'hospital' or 'onset', which elsewhere labels rows."""
    column = rows.table.cells[name]
    if name in rows.date_columns or not vocabulary.LABEL_OR_COUNT.make_up(name):
        return False
    return is_numeric(column) and sample(column).nunique() > 1


def _running_total_of_other(rows: Rows, pair: list[str], options: ReadOptions) -> str | None:
    """Return the one of two columns whose sums by date rise by the other's."""
    columns = {name: parse_numbers(rows.table, name, options.decimal).values for name in pair}
    sums = pd.DataFrame(columns).groupby(rows.days).sum(skipna=False)
    for totals, new in (pair, pair[::-1]):
        if len(sums) > 2 and np.allclose(np.diff(sums[totals]), sums[new].iloc[1:], rtol=0):
            return totals
    return None


def infer_kind(values: np.ndarray, name: str) -> Kind | None:
    """Tell totals from new counts by how often and how far they fall, with the column's name as a witness."""
    known = values[~np.isnan(values)]
    shape = _shape(known)
    says_total, says_new = vocabulary.CUMULATIVE.in_name(name), vocabulary.NEW.in_name(name)
    says_new = says_new and not says_total
    if not known.any():
        return Kind("cumulative" if says_total else "new", "all are zero")
    if shape == "falls":
        is_level = vocabulary.TOTAL.in_name(name) and not says_new and _is_smooth(known)
        return None if says_total or is_level else Kind("new", "they often fall")
    periodic = vocabulary.PERIODIC.in_name(name) and not says_total
    if says_new or (periodic and shape != "rises"):
        return Kind("new", "the column's name says so")
    if periodic:  # 'Daily' may mean new counts, or only how often a total is reported.
        return None
    if shape == "rises":
        return Kind("cumulative", "they hardly ever fall")
    rising = not (np.diff(known) < 0).any() and known[-1] > known[0]
    if says_total or (vocabulary.TOTAL.in_name(name) and rising):
        return Kind("cumulative", "the column's name says so")
    return None


def _shape(values: np.ndarray) -> str | None:
    """Return 'rises' for what only a running total does, 'falls' for what it never does, or None."""
    steps = np.diff(values)
    ups, downs = int((steps > 0).sum()), int((steps < 0).sum())
    if not ups + downs:
        return None
    # A median of three passes over a single mistyped total.
    steady = np.median([values[:-2], values[1:-1], values[2:]], axis=0) if len(values) > 10 else values
    sunk = float((steady < 0.7 * np.maximum.accumulate(steady)).mean())
    slide = max((stop - start for start, stop in runs(steps < 0)), default=0)
    lost = -steps[steps < 0].sum() / max(steps[steps > 0].sum(), 1e-9)
    if downs >= (ups + downs) / 4 and (lost >= 0.3 or (downs >= 5 and lost >= 0.1)):
        return "falls" if downs >= 2 or len(values) <= 10 else None
    if slide >= 5 and lost >= 0.1:
        return "falls"
    if downs > 0.15 * (ups + downs) or sunk > 0.02 or (slide >= 3 and ups < 100):
        return None
    plateaus = int(((steps == 0) & (values[1:] > 0)).sum())
    if (downs and ups < 25) or (ups < 10 and plateaus < 10):
        return None
    return None if _grows_steadily(values) else "rises"


def _grows_steadily(values: np.ndarray) -> bool:
    """Tell exponential growth that is fast or free of noise, in which new counts never fall either."""
    steps = np.diff(values)
    earlier, later = (half.mean() for half in np.array_split(steps, 2))
    if values.min() <= 0 or later <= 1.4 * earlier:
        return False
    logs = np.log(values)
    growth = np.polynomial.Polynomial.fit(np.arange(len(logs)), logs, 1)
    is_line = np.abs(growth(np.arange(len(logs))) - logs).max() < 0.3
    return bool(np.diff(steps).min() >= -1 or (is_line and np.median(np.diff(logs)) >= 0.05))


def _is_smooth(values: np.ndarray) -> bool:
    """Tell a number of people in some state, which changes little from day to day, from a count of events."""
    changes = np.abs(np.diff(values)) / np.maximum(values[1:], 1)
    return is_whole(values) and len(values) >= 30 and bool(np.median(changes) < 0.03)


def undecided(name: str) -> InputError:
    """Return the error for values that could be either kind."""
    return InputError(
        f"The values in '{name}' do not show whether they are running totals or new counts. Give "
        f"{option('counts')} as cumulative or new. A number of current cases or of beds in use is neither."
    )
