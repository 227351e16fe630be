"""Which column holds the values to report on."""

import numpy as np
import pandas as pd

from tsgc.data.measures import AVERAGE, EVENTS, named_measure
from tsgc.data.options import ReadOptions, as_list, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_columns import holds_dates
from tsgc.data.reading.numbers import is_numeric, parse_numbers
from tsgc.data.reading.rows import VALUE_OF_WIDE_TABLE, Rows
from tsgc.data.reading.table import quoted, sample
from tsgc.errors import InputError

# A rate follows its numerator at least this closely, as a correlation.
_FOLLOWS = 0.9
# A column is of codes if more than this share of its cells have leading zeros or spell a day.
_CODED_SHARE = 0.5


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
    rates = [name for name in numeric if _is_derived(rows, name)]
    counts = [name for name in numeric if name not in rates] or numeric
    if len(counts) == 2 and (totals := _running_total_of_other(rows, counts, options)):
        counts = [name for name in counts if (name == totals) != (options.counts == "new")]
    if counts and not repeated:
        counts += [name for name in rows.table.cells if name not in taken and _may_count(rows, name)]
    rates = [name for name in rates if name not in counts]
    if len(counts) == 1 and (not rates or _is_numerator(rows, counts[0], rates, options)):
        return counts
    problem = "Several columns hold numbers" if counts else "No column holds counts"
    choices = counts + rates or [name for name in rows.table.cells if name not in rows.date_columns]
    line_list = (
        f" If each row is one case, give {option('counts')} as rows." if repeated or not counts else ""
    )
    raise InputError(
        f"{problem}. Give {option('value')} as one of {quoted(choices or rows.date_columns)}.{line_list}"
    )


def _is_derived(rows: Rows, name: str) -> bool:
    """Tell a rate, a share or an average, which is worked out from counts."""
    cells = sample(rows.table.cells[name])
    has_decimals = bool(cells.str.contains(r"[.,]\d*[1-9]").any())
    is_average = AVERAGE.in_name(name) and (has_decimals or not EVENTS.in_name(name))
    is_rate = named_measure(name, has_decimals) not in (None, "level") or "incidence" in name.casefold()
    return is_rate or is_average or bool(cells.str.endswith("%").any())


def _is_numerator(rows: Rows, name: str, rates: list[str], options: ReadOptions) -> bool:
    """Tell the count that the rates beside it are made from, as against their denominator."""
    if vocabulary.DENOMINATOR.in_name(name):
        return False
    # 'Total deaths' beside a percentage is what that is a percentage of.
    has_share = any(named_measure(rate, True) in ("percent", "proportion") for rate in rates)
    if EVENTS.in_name(name) and not (has_share and vocabulary.TOTAL.in_name(name)):
        return True
    table = pd.DataFrame({n: parse_numbers(rows.table, n, options.decimal).values for n in [name, *rates]})
    sums = table.groupby(rows.days).sum()
    return any((each.corr()[name].drop(name) >= _FOLLOWS).any() for each in (table, sums))


def is_measure(rows: Rows, name: str) -> bool:
    """Tell whether a column holds amounts, and not dates, codes, ages or row numbers."""
    column = rows.table.cells[name]
    if name in rows.date_columns or _is_label_name(name) or not is_numeric(column):
        return False
    if sample(column).str.fullmatch(r"0\d+|(?:19|20)\d\d[01]\d[0-3]\d").mean() > _CODED_SHARE:
        return False
    if vocabulary.is_time_name(name) and holds_dates(rows.table, name):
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
