"""Counts that a publisher withholds: ranges such as `<5`, marks such as `*` and codes such as -99."""

import re

import numpy as np
import pandas as pd

_UNDER = r"(?P<sign><=?|≤|less than|fewer than|under) ?(?P<limit>\d+(?:[.,]\d+)?)\*?"
_BETWEEN = r"(?P<low>\d{1,2}) ?(?:-|–|to) ?(?P<high>\d{1,2})"
WITHHELD = rf"(?i){_UNDER}|{_BETWEEN}|\*+|\[?[cs]\]?|x|supp(?:r|ressed)?\.?|masked|redacted|withheld"

# Publishers withhold counts below a limit in this range.
_LIMITS = range(3, 21)
# A mark is a small count only beside one that is at most this many times the limit.
_NEARBY = 3
# It takes this many cells to show a code, or a limit.
_REPEATS = 3
# A negative value is a code if it makes up this share of the negative cells.
_CODE_SHARE = 0.8


def bounds(cell: str, are_whole: bool) -> tuple[float, float]:
    """Return the least that a withheld cell can be, and by how much it may be more: inf for a bare mark."""
    found = re.fullmatch(WITHHELD, cell)
    if found and found["limit"]:
        limit = float(found["limit"].replace(",", "."))
        excludes_limit = are_whole and limit.is_integer() and limit > 0 and found["sign"] not in ("<=", "≤")
        return 0, limit - excludes_limit
    if found and found["low"] and int(found["low"]) <= int(found["high"]):
        return int(found["low"]), int(found["high"]) - int(found["low"])
    return np.nan, np.inf


def negative_codes(values: np.ndarray, uses: np.ndarray, are_counts: bool) -> np.ndarray:
    """Mark the negative values that are codes rather than corrections. `uses` is how many cells hold each.

    Corrections vary in size, and a small one is rarer than the count of the same size.
    """
    negative = values < 0
    if not negative.any():
        return negative
    nines = np.isin(values, [1 - 10**digits for digits in range(2 if are_counts else 3, 8)])
    if uses[nines].sum() >= uses[negative].sum() / 2:
        return nines
    if are_counts:
        for value in np.unique(values[negative & (uses >= _REPEATS)]):
            repeats = uses[values == value].sum()
            if repeats >= _CODE_SHARE * uses[negative].sum() and repeats > 2 * uses[values == -value].sum():
                return values == value
    return np.zeros_like(negative)


def apparent_limit(values: np.ndarray, uses: np.ndarray) -> int | None:
    """Return the count below which a column publishes nothing but zeros, if it plainly has one."""
    smallest = values[values > 0].min(initial=np.inf)
    if smallest not in _LIMITS or uses[(values >= smallest) & (values <= 2 * smallest)].sum() < _REPEATS:
        return None
    return int(smallest)


def among_small_counts(values: np.ndarray, limit: int) -> np.ndarray:
    """Mark the dates (rows) of each part (columns) whose nearest known value, if any, is near the limit."""
    table = pd.DataFrame(values)
    nearest = np.fmin(table.ffill().to_numpy(), table.bfill().to_numpy()).reshape(values.shape)
    return ~(nearest > _NEARBY * limit)
