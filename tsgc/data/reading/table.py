"""A file's cells as text, so that every format is read by the same rules."""

import datetime
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.options import as_list, option
from tsgc.data.reading.vocabulary import NOT_AVAILABLE
from tsgc.data.words import fold
from tsgc.errors import InputError, did_you_mean

# A stored number such as 1.234 gets a fourth decimal, so that nothing can take its point for thousands.
THREE_DECIMALS = r"^(-?\d{1,3}\.\d{3})$"
# Only this many columns are searched, as a wide table's labels come before its thousands of dates.
_COLUMNS_SEARCHED = 50


@dataclass
class Table:
    """Trimmed cells (text, or categories of text), indexed by row number, and what was assumed for them.

    `remarks` tell the user what was assumed, and `settled` has the same choices as reading options.
    """

    cells: pd.DataFrame
    separator: str | None = None
    remarks: list[str] = field(default_factory=list)
    settled: dict[str, Any] = field(default_factory=dict)

    @property
    def searched(self) -> pd.Index:
        """The first columns, among which dates and labels are looked for."""
        return self.cells.columns[:_COLUMNS_SEARCHED]

    def column(self, name: str, setting: str) -> str:
        """Return the column that the option `setting` names, whatever its case and spacing."""
        return _choose(name, list(self.cells.columns), "column", setting)

    def columns(self, names: str | Iterable[str] | None, setting: str) -> list[str]:
        """Return the columns of an option that names none, one or several."""
        return [self.column(name, setting) for name in as_list(names)]


def choose_sheet(names: Sequence[str], wanted: str | None, what: str, likely: Sequence[str] = ()) -> str:
    """Return the wanted sheet, R object, JSON list or file of a zip, or else the only likely one."""
    if not names:
        raise InputError("It holds no table.")
    if wanted is not None:
        return _choose(wanted, names, what, "sheet")
    if len(likely or names) == 1:
        return (likely or names)[0]
    raise InputError(f"It holds more than one {what}. Give {option('sheet')} as one of {quoted(names)}.")


def _choose(wanted: str, names: Sequence[str], what: str, setting: str) -> str:
    """Return the one of `names` that is `wanted`, exactly or else but for case, accents and spacing."""
    for spell in (str.strip, fold, lambda text: re.sub(r"[\s_]", "", fold(text))):
        matches = [name for name in names if spell(name) == spell(wanted)]
        if len(matches) == 1:
            return matches[0]
    raise InputError(
        f"There is no {what} '{wanted}'.{did_you_mean(wanted, names)} "
        f"Give {option(setting)} as one of {quoted(names)}."
    )


def quoted(names: Iterable[str], most: int = 30) -> str:
    """List names for a message."""
    shown = [f"'{name[:60]}'" for name in names]
    return ", ".join(shown[:most]) + (f" and {len(shown) - most:,} more" if len(shown) > most else "")


def make_cells(names: Sequence[str], columns: Sequence[Any], rows: Any = None) -> pd.DataFrame:
    """Put columns of text together. Each gets a name, and one that no other has."""
    limits.check(len(names), limits.COLUMNS, "columns")
    names = [" ".join(name.split()) or f"column {at}" for at, name in enumerate(names, 1)]
    counts = Counter(names)
    names = [f"{name} (column {at})" if counts[name] > 1 else name for at, name in enumerate(names, 1)]
    arrays = (column if isinstance(column, pd.Categorical) else pd.array(column, "str") for column in columns)
    cells = pd.DataFrame(dict(zip(names, arrays, strict=True)), copy=False)
    cells.index = pd.RangeIndex(1, len(cells) + 1) if rows is None else pd.Index(rows)
    return cells


def cell_text(value: Any) -> str:
    """Write a stored value as text that can be read in one way only."""
    if isinstance(value, str):
        return value.strip()
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float):
        return re.sub(THREE_DECIMALS, r"\g<1>0", repr(float(value)).removesuffix(".0"))
    return value.isoformat() if isinstance(value, datetime.date) else str(value)


def distinct(column: pd.Series) -> tuple[np.ndarray, pd.Index]:
    """Return a code for each row, and the column's distinct cells, to which the codes point."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, used = renumber(column.array.codes, len(column.array.categories))
        return codes, column.array.categories[used].astype("str")
    codes, cells = pd.factorize(column)
    return codes, cells.astype("str")


def renumber(keys: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    """Do as `pd.factorize(keys, sort=True)`, but faster, for whole numbers from 0 to below `size`."""
    if size > 8 * len(keys):
        return pd.factorize(keys, sort=True)
    keys, used = keys.astype(np.intp, copy=False), np.zeros(size, bool)
    used[keys] = True
    return keys if used.all() else (np.cumsum(used) - 1)[keys], np.flatnonzero(used)


def is_blank(cells: pd.Index) -> np.ndarray:
    """Mark the cells that are empty or say 'not available'."""
    return np.asarray(cells.str.lower().isin(NOT_AVAILABLE | {"…"}))


def sample(column: pd.Series, size: int = 500) -> pd.Index:
    """Return about `size` of a column's filled cells, evenly spaced."""
    spaced = column.iloc[:: len(column) // (20 * size) + 1]
    filled = spaced[spaced != ""]
    if filled.empty:
        filled = column[column != ""]
    return pd.Index(filled.iloc[:: len(filled) // size + 1].to_numpy(), dtype="str")
