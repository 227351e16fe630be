"""The labels of rows: which are one label spelt in several ways, and which rows a filter keeps."""

import numpy as np
import pandas as pd

from tsgc.data.options import option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.table import Table, distinct, quoted
from tsgc.data.words import fold
from tsgc.errors import InputError, did_you_mean

# A column with more labels than this names cases, not groups.
_MOST_LABELS = 20_000
# Two spellings run side by side if the rarer has this share of the other's rows, and shares as many dates.
_SIDE_BY_SIDE = 0.5


def merge_spellings(codes: np.ndarray, cells: pd.Index, days: np.ndarray | None) -> dict[int, int]:
    """Map each label that differs from a commoner one only in case, accents or spacing to that one.

    Two spellings that run side by side on the same dates are two places, as Ipira and Ipirá are. That
    says nothing in a line list, whose dates have many rows anyway, so there `days` is None.
    """
    if len(cells) > _MOST_LABELS or (folded := pd.Index([fold(cell) for cell in cells.tolist()])).is_unique:
        return {}
    rows = pd.Series(codes).groupby(codes).indices
    commonest: dict[str, int] = {}
    merged = {}
    alike = np.flatnonzero(folded.duplicated(keep=False)).tolist()
    for code in sorted(alike, key=lambda code: -len(rows[code])):
        if (main := commonest.setdefault(folded[code], code)) == code:
            continue
        own, theirs = rows[code], rows[main]
        is_rare = len(own) < _SIDE_BY_SIDE * len(theirs)
        if days is None or is_rare or np.isin(days[own], days[theirs]).mean() < _SIDE_BY_SIDE:
            merged[code] = main
    return merged


def with_one_spelling(
    name: str, codes: np.ndarray, cells: pd.Index, days: np.ndarray | None
) -> tuple[np.ndarray, pd.Index, list[str]]:
    """Return a column's codes and cells with each label in its commonest spelling, and a remark on that."""
    if not (merged := merge_spellings(codes, cells, days)):
        return codes, cells, []
    kept, renumbered = np.unique([merged.get(code, code) for code in range(len(cells))], return_inverse=True)
    other, main = next(iter(merged.items()))
    remark = f"In '{name}', labels spelt nearly alike are one, such as '{cells[other]}' and"
    return renumbered[codes], cells[kept], [f"{remark} '{cells[main]}'."]


def matching_rows(
    table: Table, where: dict[str, str], kept: np.ndarray, days: np.ndarray | None
) -> np.ndarray:
    """Narrow the kept rows down to those that have every wanted value."""
    for name, wanted in where.items():
        column, everything = table.column(name, "where"), kept.all()
        codes, cells = distinct(table.cells[column] if everything else table.cells[column][kept])
        matches = _matches(wanted, cells)
        if not matches.any():
            others = " among the rows that the other filters keep" if name != next(iter(where)) else ""
            raise InputError(
                f"No row has '{wanted}' in '{column}'{others}.{did_you_mean(wanted, cells[:5000])} "
                f"Give {option('where')} one of {quoted(sorted(cells))}."
            )
        if matches.sum() > 1:
            merged = merge_spellings(codes, cells, days if everything or days is None else days[kept])
            matches = _one_label(matches, wanted, cells, merged, table)
        kept = kept.copy()
        kept[kept] = matches[codes]
    return kept


def _matches(wanted: str, cells: pd.Index) -> np.ndarray:
    """Match but for case, accents and spacing, or else as a code whose leading zeros were lost."""
    folded = fold(wanted)
    matches = np.array([fold(cell) == folded for cell in cells.tolist()], bool)
    if not matches.any() and wanted.isdecimal():
        matches = np.asarray(cells.str.fullmatch(rf"0*{int(wanted)}(?:\.0+)?"), bool)
    return matches


def _one_label(
    matches: np.ndarray, wanted: str, cells: pd.Index, merged: dict[int, int], table: Table
) -> np.ndarray:
    """Of several labels that nearly match, keep the exact one and its other spellings, or else all."""
    mains = np.array([merged.get(code, code) for code in range(len(cells))])
    exact = np.asarray(cells == wanted.strip())
    chosen = matches & np.isin(mains, mains[exact]) if exact.any() else matches
    if (chosen & ~exact).any():
        table.remarks.append(f"Rows labelled {quoted(cells[chosen & ~exact], 5)} count as '{wanted}'.")
    if (apart := matches & ~chosen).any():
        table.remarks.append(f"Rows labelled {quoted(cells[apart], 5)} are kept apart from '{wanted}'.")
    return chosen


def subject_columns(table: Table, filtered: list[str]) -> list[str]:
    """Return the columns whose labels may say what is measured, as against where or in whom."""
    names = [name for name in table.cells.columns if name in filtered or vocabulary.SUBJECT.in_name(name)]
    return [name for name in names if not (vocabulary.PART.in_name(name) or vocabulary.is_time_name(name))]


def shared_labels(table: Table, columns: list[str], at: np.ndarray) -> tuple[str, ...]:
    """Return the labels that all the rows at these positions share, except totals and bare numbers."""
    found = [distinct(table.cells[name].iloc[at])[1] for name in columns]
    labels = [cells[0] for cells in found if len(cells) == 1 and not vocabulary.is_total_label(cells[0])]
    return tuple(label[:100] for label in labels if "%" in label or any(map(str.isalpha, label)))
