"""R's .rda and .rds files: data frames, and xts, zoo and ts series.

The `rdata` package parses them. Its conversion drops the attributes that hold dates, so this reads its tree.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions
from tsgc.data.reading.table import Table, cell_text, choose_sheet, make_cells
from tsgc.errors import InputError

_TABLES = {"data.frame", "zoo", "ts"}
_LATIN1_FLAG = 4


def read_r(data: bytes, options: ReadOptions) -> Table:
    """Read the wanted object, or the only table or series."""
    from rdata.parser import parse_data

    is_workspace = data.startswith(b"RD")
    try:
        root = parse_data(data, extension=".rda" if is_workspace else ".rds").object
    except Exception as error:  # The parser has no error of its own for a damaged file.
        raise InputError("It cannot be read as R data. Save it again, or as CSV.") from error
    objects = dict(_pairs(root)) if is_workspace else {"value": root}
    for name, node in list(objects.items()):
        if node.info.type.name == "VEC" and not _classes(node):  # A plain list may hold tables.
            labels = (f"{name}.{label}" for label in _strings(_attribute(node, "names")))
            objects.update(zip(labels, node.value, strict=False))
    tables = [name for name, node in objects.items() if _TABLES & _classes(node)]
    if not tables:
        raise InputError("It holds no data frame and no xts, zoo or ts series. Save one of these.")
    name = choose_sheet(tables, options.sheet, "R object")
    node = objects[name]
    columns = _frame_columns(node) if "data.frame" in _classes(node) else _series_columns(node, name)
    table = Table(make_cells([label for label, _ in columns], [cells for _, cells in columns]))
    if len(tables) > 1:
        table.settled["sheet"] = name
    return table


def _pairs(node: Any) -> Iterator[tuple[str, Any]]:
    """Walk a pair list, in which R keeps a workspace's objects and an object's attributes."""
    while node is not None and node.info.type.name == "LIST":
        symbol = node.tag.referenced_object or node.tag
        yield _string(symbol.value), node.value[0]
        node = node.value[1]


def _attribute(node: Any, name: str) -> Any:
    return dict(_pairs(node.attributes)).get(name)


def _string(node: Any) -> str:
    return (node.value or b"").decode("latin-1" if node.info.gp & _LATIN1_FLAG else "utf-8", "replace")


def _strings(node: Any) -> list[str]:
    return [_string(item) for item in node.value] if node is not None and node.info.type.name == "STR" else []


def _classes(node: Any) -> set[str]:
    return set(_strings(_attribute(node, "class")))


def _numbers(node: Any) -> np.ndarray:
    if "integer64" in _classes(node):
        whole = np.asarray(node.value, float).view(np.int64)
        return np.where(whole == np.iinfo(np.int64).min, np.nan, whole)
    numbers = np.ma.filled(np.ma.asarray(node.value).astype(float), np.nan)
    return np.where(np.isnan(numbers), np.nan, numbers)  # R's NA is a NaN that warns in arithmetic.


def _frame_columns(node: Any) -> list[tuple[str, list[str]]]:
    columns = [
        (name, _cells(column))
        for name, column in zip(_strings(_attribute(node, "names")), node.value, strict=False)
        if column.info.type.name in ("STR", "INT", "REAL", "LGL") and _attribute(column, "dim") is None
    ]
    row_names = _strings(_attribute(node, "row.names"))
    return [("index", row_names), *columns] if row_names else columns


def _series_columns(node: Any, name: str) -> list[tuple[str, list[str]]]:
    if "xts" in _classes(node):
        dates = _xts_dates(node)
    elif "zoo" in _classes(node):
        dates = _cells(_attribute(node, "index"))
    else:
        start, end, per_year = _numbers(_attribute(node, "tsp"))
        if per_year not in (1, 4, 12):
            raise InputError("Its ts series has no calendar dates. Save it as xts, zoo or a data frame.")
        periods = np.arange(round(start * per_year), round(end * per_year) + 1)
        dates = _period_labels(periods / per_year, per_year)
    cells, dimnames = _cells(node), _attribute(node, "dimnames")
    columns = [cells[at : at + len(dates)] for at in range(0, len(cells), max(len(dates), 1))]
    names = _strings(dimnames and dimnames.value[1]) or [name] * len(columns)
    return [("date", dates), *zip(names, columns, strict=False)]


def _xts_dates(node: Any) -> list[str]:
    """An xts index holds seconds since 1970. Older versions keep its class and zone on the series."""
    index = _attribute(node, "index")
    shown_as = _strings(_attribute(index, "tclass") or _attribute(node, ".indexCLASS"))
    zone = _strings(_attribute(index, "tzone") or _attribute(node, ".indexTZ"))
    times = _times(_numbers(index), [] if "Date" in shown_as else zone)
    if per_year := 12 if "yearmon" in shown_as else 4 if "yearqtr" in shown_as else 0:
        return _period_labels(np.asarray(times.year + (times.month - 1) / 12), per_year)
    return _time_labels(times)


def _cells(node: Any) -> list[str]:
    if node.info.type.name == "STR":
        return [text.strip() for text in _strings(node)]
    numbers, classes = _numbers(node), _classes(node)
    if "factor" in classes:
        levels = ["", *_strings(_attribute(node, "levels"))]
        return [levels[code].strip() for code in np.nan_to_num(numbers).astype(int)]
    if "Date" in classes:
        return _time_labels(_times(numbers * 86_400, []))
    if "POSIXct" in classes:
        return _time_labels(_times(numbers, _strings(_attribute(node, "tzone"))))
    if classes & {"yearmon", "yearqtr"}:
        return _period_labels(numbers, 12 if "yearmon" in classes else 4)
    return [cell_text(number) for number in numbers.tolist()]


def _times(seconds: np.ndarray, zone: list[str]) -> pd.DatetimeIndex:
    times = pd.to_datetime(np.floor(seconds), unit="s", utc=True, errors="coerce")
    if zone and zone[0]:
        try:
            return times.tz_convert(zone[0])
        except (KeyError, ValueError) as error:
            raise InputError(f"Its time zone '{zone[0]}' is unknown. Save the dates as R's Date.") from error
    return times


def _time_labels(times: pd.DatetimeIndex) -> list[str]:
    return list(times.strftime("%Y-%m-%d %H:%M:%S").fillna("").str.removesuffix(" 00:00:00"))


def _period_labels(years: np.ndarray, per_year: float) -> list[str]:
    """Write fractional years as 2020, 2020Q2 or 2020M5."""
    letter = {4: "Q", 12: "M"}.get(int(per_year))
    periods = [None if np.isnan(year) else divmod(round(year * per_year), int(per_year)) for year in years]
    return ["" if not p else f"{p[0]}{letter}{p[1] + 1}" if letter else str(p[0]) for p in periods]
