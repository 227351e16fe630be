"""A column of numbers, read as a whole, whatever its marks for decimals and thousands."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tsgc.data.arithmetic import is_whole
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import withheld
from tsgc.data.reading.table import Table, distinct, is_blank, sample
from tsgc.errors import InputError

_PATTERNS = {
    "point": r"[+-]?(?:(?:[1-9][0-9]{0,2}(?:,[0-9]{2})*(?:,[0-9]{3})+|[0-9]+)(?:\.[0-9]*)?|\.[0-9]+)"
    r"(?:[eE][+-]?[0-9]+)?",
    "comma": r"[+-]?(?:[1-9][0-9]{0,2}(?:\.[0-9]{3})+|[0-9]+)(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?",
}
# Floating point holds every whole number with this many digits. A larger one is no count.
_MOST_DIGITS = 15
# So few cells are typing slips, and no proof of the decimal mark, beside this many that use it for thousands.
_MOST_SLIPS, _FEWEST_WITH_THOUSANDS = 2, 20


@dataclass
class Numbers:
    """A column's values (NaN where it has none), and which of its cells are other text.

    A withheld count has its least value, and `slack` says how much more it may be: inf if nothing bounds it.
    `apparent_limit` is the count below which the column seems to withhold. `decimal` is the decimal mark,
    or None if the column reads plainly without a choice of one.
    """

    values: np.ndarray
    slack: np.ndarray
    unreadable: np.ndarray
    decimal: str | None = None
    apparent_limit: int | None = None
    has_percent_signs: bool = False


def parse_counts(table: Table, column: str, options: ReadOptions) -> Numbers:
    """Read a column of counts under the options for its decimal mark and its missing and withheld cells."""
    return parse_numbers(table, column, options.decimal, True, options.missing, options.withheld_below)


def parse_numbers(
    table: Table,
    column: str,
    decimal: str | None,
    are_counts: bool = True,
    missing: Sequence[str] = (),
    withheld_below: int | None = None,
) -> Numbers:
    """Read a column. `decimal` is inferred if it is None and matters. Cells in `missing` are unknown."""
    if not missing and (plain := _plain_integers(table.cells[column])) is not None:
        return Numbers(plain, np.zeros(len(plain)), np.zeros(len(plain), bool))
    codes, cells = distinct(table.cells[column])
    blank = is_blank(cells) | cells.str.replace(r"\.0+$", "", regex=True).isin(missing) | cells.isin(missing)
    text = _tidy(cells).where(~blank, "")
    if has_percent_signs := _are_percentages(text):
        cells, text = (each.str.replace(" ?%$", "", regex=True) for each in (cells, text))
    if not are_counts:
        text = text.str.replace("(?i)^true$", "1", regex=True).str.replace("(?i)^false$", "0", regex=True)
    fits = _fits(text)
    if decimal is None and text[fits["point"] | fits["comma"]].str.contains("[.,]").any():
        plain_csv = not are_counts and table.separator in (",", None)
        decimal = _proven(text, fits) or ("point" if plain_csv else _infer_decimal(text, fits, table, column))
    readable = fits[decimal or "point"]
    digits = text[readable].str.replace("." if decimal == "comma" else ",", "", regex=False)
    values = np.full(len(cells), np.nan)
    values[readable] = digits.str.replace(",", ".", regex=False).astype("float64[pyarrow]").to_numpy(float)
    values[np.abs(values) > 10.0**_MOST_DIGITS] = np.nan
    uses, slack = np.bincount(codes, minlength=len(cells)), np.zeros(len(cells))
    coded = withheld.negative_codes(values, uses, are_counts)
    values[coded], slack[coded] = np.nan, np.inf
    are_whole = is_whole(values)
    limit = withheld.apparent_limit(values, uses) if are_whole else None
    for at in np.flatnonzero(np.asarray(cells.str.fullmatch(withheld.WITHHELD), bool) & ~blank):
        values[at], slack[at] = withheld.bounds(cells[at], are_whole) if are_counts else (np.nan, np.inf)
    if withheld_below:
        values[np.isinf(slack)], slack[np.isinf(slack)] = 0, withheld_below - are_whole
    unreadable = np.isnan(values) & (slack == 0) & ~blank
    disputable = "[.,]" if decimal == "comma" else r",|^[+-]?[1-9]\d{0,2}\.\d{3}$"
    decimal = decimal if text[readable].str.contains(disputable).any() else None
    limit = limit if np.isinf(slack).any() else None
    return Numbers(values[codes], slack[codes], unreadable[codes], decimal, limit, has_percent_signs)


def _are_percentages(text: pd.Index) -> bool:
    """Tell a column in which every number but zero has a percent sign."""
    numbers = text[text.str.contains("^[<≤]?[0-9., ]*[1-9][0-9., ]*%?$")]
    return not numbers.empty and bool(numbers.str.endswith("%").all())


def _plain_integers(column: pd.Series) -> np.ndarray | None:
    """Read the commonest kind of column at speed: nothing but digits and empty cells."""
    cells = pa.array(column.astype("str"))
    lengths = pc.binary_length(cells).to_numpy()
    if lengths.max(initial=0) > _MOST_DIGITS or not np.array_equal(pc.ascii_is_decimal(cells), lengths > 0):
        return None
    filled = cells if lengths.all() else pc.if_else(lengths > 0, cells, None)
    return filled.cast(pa.int64()).to_numpy(zero_copy_only=False).astype(float)


def is_numeric(column: pd.Series) -> bool:
    """Tell whether most of the filled cells of a column are numbers."""
    cells = sample(column)
    fits = _fits(_tidy(cells).str.replace(" ?%$", "", regex=True))
    numbers = (fits["point"] | fits["comma"]).sum()
    others = (~is_blank(cells) & ~cells.str.fullmatch(withheld.WITHHELD)).sum() - numbers
    return bool(numbers > others)


def _tidy(cells: pd.Index) -> pd.Index:
    """Drop Excel's text markers, footnote marks, and spaces or apostrophes between thousands."""
    text = cells
    if not cells.str.isascii().all():  # Superscripts mark footnotes, and full-width digits are digits.
        text = text.str.replace("[⁰¹²³⁴-⁹]+$", "", regex=True).str.normalize("NFKC")
    text = text.str.replace(r"""^(?:="|')|"$| ?(?:[*†‡]+|\[\w{1,8}\]|\([a-z]\))$""", "", regex=True)
    text = text.str.replace("^[−–] ?", "-", regex=True)
    grouped = text.str.fullmatch("[+-]?\\d{1,3}(?:[ '’]\\d{3})+(?:[.,]\\d+)?")
    return text.where(~grouped, text.str.replace("[ '’]", "", regex=True))


def _fits(text: pd.Index) -> dict[str, np.ndarray]:
    """Mark, for each decimal mark, the cells that are numbers with it."""
    return {mark: np.asarray(text.str.fullmatch(pattern), bool) for mark, pattern in _PATTERNS.items()}


def _proven(text: pd.Index, fits: dict[str, np.ndarray]) -> str | None:
    """Return the decimal mark that more cells fit, unless that rests on what may be a typing slip or two."""
    lead = int(fits["point"].sum()) - int(fits["comma"].sum())
    if not lead:
        return None
    decimal, mark = ("point", ".") if lead > 0 else ("comma", ",")
    witnesses, either = text[fits["point"] != fits["comma"]], text[fits["point"] & fits["comma"]]
    slips = len(witnesses) <= _MOST_SLIPS and not witnesses.str.contains(r"[.,]\d{3}\b").any()
    is_outnumbered = slips and either.str.contains(mark, regex=False).sum() >= _FEWEST_WITH_THOUSANDS
    return None if is_outnumbered else decimal


def _infer_decimal(text: pd.Index, fits: dict[str, np.ndarray], table: Table, column: str) -> str:
    """Settle whether 1.234 is a thousand: by the sizes of the other cells, or by the other columns."""
    numbers = text[fits["point"] | fits["comma"]]
    marked = numbers[numbers.str.contains("[.,]")]
    has_comma, has_point = (marked.str.contains(mark, regex=False).any() for mark in ",.")
    if has_comma != has_point:
        as_thousands = "point" if has_comma else "comma"
        plain = numbers.difference(marked).str.lstrip("+-").str.len()
        # Whole numbers up to 999 beside ones that all have three digits after the mark.
        if len(plain) and plain.max() == 3:
            return as_thousands
        others = [name for name in table.searched if name != column and is_numeric(table.cells[name])]
        samples = [_tidy(sample(table.cells[name])) for name in others]
        marks = {_proven(cells, _fits(cells)) for cells in samples} - {None}
        if len(marks) == 1:
            return str(marks.pop())
        if has_comma and table.separator == ",":
            return as_thousands
    raise InputError(
        f"In '{column}', the mark in '{marked[0]}' may separate thousands or decimals. "
        f"Give {option('decimal')} as point or comma, whichever comes before decimals."
    )
