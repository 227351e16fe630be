"""Which column holds the values to report on."""

import re

import numpy as np
import pandas as pd

from tsgc.data.measures import AVERAGE, EVENTS, named_measure
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_columns import holds_dates
from tsgc.data.reading.numbers import is_numeric, parse_numbers
from tsgc.data.reading.rows import VALUE_OF_WIDE_TABLE, Rows
from tsgc.data.reading.table import quoted, sample
from tsgc.data.words import words
from tsgc.errors import InputError

# A rate follows its numerator at least this closely, as a correlation.
_FOLLOWS = 0.9
# A column is of codes if more than this share of its cells have leading zeros or spell a day.
_CODE, _CODED_SHARE = r"0\d+|(?:19|20)\d\d[01]\d[0-3]\d", 0.5
# What pandas, R and spreadsheets call a column of row numbers, and how such a column starts.
_ROW_NUMBER_NAME = re.compile(r"(column |Unnamed).*|X|#|\.\.\.1|No\.?|Nr\.")
_FIRST_ROW_NUMBERS = (["0", "1", "2"], ["1", "2", "3"])
# It takes this many dates to show that one column is the running total of another.
_FEWEST_DATES = 3


def value_columns(rows: Rows, options: ReadOptions) -> list[str]:
    """Return the columns of counts: none for a line list."""
    if not rows.date_columns:
        return [VALUE_OF_WIDE_TABLE]
    if options.value:
        return list(dict.fromkeys(rows.table.columns(options.value, "value")))
    if options.counts == "rows":
        return []
    return _inferred(rows, options)


def _inferred(rows: Rows, options: ReadOptions) -> list[str]:
    """Return the only column that can be meant, or none for a bare list of dates. Refuse to guess."""
    table = rows.table
    taken = {*table.columns(options.by, "by"), *table.columns(options.where, "where")}
    free = [name for name in table.cells if name not in taken]
    numeric = [name for name in free if holds_amounts(rows, name)]
    days = rows.days[rows.dated]
    dates_repeat = len(days) > len(rows.file_days) or pd.Index(days).has_duplicates
    if dates_repeat and len(table.cells.columns) == len(rows.date_columns):
        return []
    rates = [name for name in numeric if _is_derived(rows, name)]
    counts = [name for name in numeric if name not in rates] or numeric
    if len(counts) == 2 and (pair := _as_totals_and_new(rows, counts, options)):
        totals, new = pair
        counts = [new if options.counts == "new" else totals]
    if counts and not dates_repeat:
        counts += [name for name in free if _may_count(rows, name)]
    rates = [name for name in rates if name not in counts]
    if len(counts) == 1 and (not rates or _is_numerator(rows, counts[0], rates, options)):
        return counts
    problem = "Several columns hold numbers" if counts else "No column holds counts"
    choices = counts + rates or [name for name in table.cells if name not in rows.date_columns]
    message = f"{problem}. Give {option('value')} as one of {quoted(choices or rows.date_columns)}."
    if dates_repeat or not counts:
        message += f" If each row is one case, give {option('counts')} as rows."
    raise InputError(message)


def _is_derived(rows: Rows, name: str) -> bool:
    """Tell a rate, a share or an average, which is worked out from counts."""
    cells = sample(rows.table.cells[name])
    has_decimals = bool(cells.str.contains(r"[.,]\d*[1-9]").any())
    is_average = AVERAGE.in_name(name) and (has_decimals or not EVENTS.in_name(name))
    is_rate = named_measure(name, has_decimals) not in (None, "level") or "incidence" in name.casefold()
    return is_rate or is_average or bool(cells.str.endswith("%").any())


def _is_numerator(rows: Rows, name: str, rates: list[str], options: ReadOptions) -> bool:
    """Tell whether a count is the numerator of the rates beside it, rather than their denominator."""
    if vocabulary.DENOMINATOR.in_name(name):
        return False
    # 'Total deaths' beside a percentage is what that is a percentage of.
    has_share = any(named_measure(rate, True) in ("percent", "proportion") for rate in rates)
    if EVENTS.in_name(name) and not (has_share and vocabulary.TOTAL.in_name(name)):
        return True
    table = pd.DataFrame({n: parse_numbers(rows.table, n, options.decimal).values for n in [name, *rates]})
    sums = table.groupby(rows.days).sum()
    return any((each.corr()[name].drop(name) >= _FOLLOWS).any() for each in (table, sums))


def holds_amounts(rows: Rows, name: str) -> bool:
    """Tell whether a column holds amounts, and not dates, codes, ages or row numbers."""
    column = rows.table.cells[name]
    if name in rows.date_columns or _is_label_name(name) or not is_numeric(column):
        return False
    if sample(column).str.fullmatch(_CODE).mean() > _CODED_SHARE:
        return False
    if vocabulary.is_time_name(name) and holds_dates(rows.table, name):
        return False
    return not (_ROW_NUMBER_NAME.fullmatch(name) and column.iloc[:3].tolist() in _FIRST_ROW_NUMBERS)


def _is_label_name(name: str) -> bool:
    ends = words(name)[:1] + words(name)[-1:]
    identifies = any(word in vocabulary.IDENTIFIER for word in ends) and not vocabulary.COUNT.in_name(name)
    kinds = (*vocabulary.UNITS.values(), vocabulary.DATE, vocabulary.PART)
    return identifies or "id" in ends or any(kind.make_up(name) for kind in kinds)


def _may_count(rows: Rows, name: str) -> bool:
    """Tell numbers under a name such as 'hospital' or 'onset', which elsewhere labels rows."""
    column = rows.table.cells[name]
    if name in rows.date_columns or not vocabulary.LABEL_OR_COUNT.make_up(name):
        return False
    return is_numeric(column) and sample(column).nunique() > 1


def _as_totals_and_new(rows: Rows, pair: list[str], options: ReadOptions) -> tuple[str, str] | None:
    """Return two columns as running totals and new counts, if one rises by the other on every date."""
    columns = {name: parse_numbers(rows.table, name, options.decimal).values for name in pair}
    sums = pd.DataFrame(columns).groupby(rows.days).sum(skipna=False)
    for totals, new in (pair, pair[::-1]):
        if len(sums) >= _FEWEST_DATES and np.allclose(np.diff(sums[totals]), sums[new].iloc[1:], rtol=0):
            return totals, new
    return None
