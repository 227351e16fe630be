"""CSV and its relatives."""

import csv
import io
from collections import Counter
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from tsgc.data import limits
from tsgc.data.options import ReadOptions
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.formats.headers import SAMPLE_ROWS, Row, cells_from_rows, filled_rows, find_header
from tsgc.data.reading.table import Table, make_cells
from tsgc.errors import InputError

# Python's reader copes with more oddities, and Arrow's is several times faster.
_LARGE_BYTES = 1_000_000
_MOST_SHORT_ROWS = 1000
# In a file with at most this many columns, the first bytes show which are worth storing as categories.
_MOST_PROBED_COLUMNS, _PROBED_BYTES = 100, 1_000_000
# The memory that Arrow may ask for: for its threads and its allocator, and for each byte of a block.
_SPARE_BYTES, _ROOM_PER_BYTE = 1 << 27, 16
_REPEATED = pa.dictionary(pa.int32(), pa.string())


def read_delimited(text: bytes, options: ReadOptions) -> Table:
    """Read UTF-8 text whose cells are separated by tabs, semicolons, bars, commas or spaces."""
    lines = list(islice(_lines(text), SAMPLE_ROWS + (options.header_row or 0)))
    separator = _separator(lines)
    limits.check(max(line.count(separator) for line in lines), limits.COLUMNS, "columns")
    try:
        sample = _rows(lines, separator, strict=False)
        names, start = find_header(sample, options.header_row)
        cells = _read_large(text, separator, names, sample, start) if len(text) > _LARGE_BYTES else None
        if cells is None:
            cells = _read_carefully(text, separator, names, start)
    except csv.Error as error:
        raise InputError(f"It is not a table that can be read ({error}). Check its quotes.") from error
    return Table(cells, separator, [] if names else ["The file has no header, so its columns are numbered."])


def _lines(text: bytes) -> io.TextIOWrapper:
    return io.TextIOWrapper(io.BytesIO(text), encoding="utf-8", newline="")


def _rows(lines: Any, separator: str, strict: bool) -> list[Row]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=strict)
    return [[cell.strip() for cell in row] for row in reader]


def _separator(lines: list[str]) -> str:
    """Return the separator that splits the most lines into the same number of cells."""
    lines = [line[:100_000] for line in lines[:60] if line.strip()]

    def agreement(separator: str) -> int:
        widths = Counter(len(next(csv.reader([line.strip("\r\n")], delimiter=separator))) for line in lines)
        return max((rows for width, rows in widths.items() if width > 1), default=0)

    best = max("\t;|,", key=agreement)
    if agreement(best) > len(lines) / 4:
        return best
    spaced = sum(not is_date(line.strip()) and any(map(is_date, line.split()[:3])) for line in lines)
    return " " if spaced > len(lines) / 2 else ","


def _read_carefully(text: bytes, separator: str, names: Row, start: int) -> pd.DataFrame:
    try:
        rows = _rows(_lines(text), separator, strict=True)
    except csv.Error:
        rows = _rows(_lines(text), separator, strict=False)
        for number, row in enumerate(rows, 1):
            if any("\n" in cell or "\r" in cell for cell in row):
                raise InputError(f"Row {number} opens a quote that it does not close. Correct it.") from None
    numbered = filled_rows(rows, start)
    width = len(names) or len(rows[start])
    if any(any(row[width:]) for row in numbered.values()):
        _join_footnotes(numbered, width, separator)
    return cells_from_rows(names, numbered)


def _join_footnotes(numbered: dict[int, Row], width: int, separator: str) -> None:
    """Make one cell of each overlong comment or line below the table, and refuse any other overlong row."""
    regular = [number for number, row in numbered.items() if len(row) >= width and not any(row[width:])]
    dated = (number for number in reversed(regular) if any(map(is_date, numbered[number])))
    last_regular = next(dated, max(regular, default=0))
    for number, row in numbered.items():
        if any(row[width:]):
            if not last_regular or any(map(is_date, row)) or (number < last_regular and row[0][:1] != "#"):
                raise InputError(
                    f"Row {number} has more cells than the header's {width}. "
                    f"Put quotes around any cell that holds {separator!r}, and give every column a name."
                )
            numbered[number] = [separator.join(row)]


def _read_large(
    text: bytes, separator: str, names: Row, sample: list[Row], start: int
) -> pd.DataFrame | None:
    """Read a file that is regular but for a few short rows with Arrow, or return None."""
    if not names or separator == " " or f'{separator} "'.encode() in text[:100_000]:
        return None
    if (b'"' in text and text.count(b'"') % 2) or any("\n" in cell for row in sample[:start] for cell in row):
        return None
    short: dict[int, str] = {}

    def keep_short(row: Any) -> str:
        short[row.number] = row.text
        return "skip" if row.actual_columns < len(names) and len(short) <= _MOST_SHORT_ROWS else "error"

    kinds = {str(at): pa.large_string() for at in range(len(names))}
    try:
        if len(names) <= _MOST_PROBED_COLUMNS:
            first_lines = text[: text.find(b"\n", _PROBED_BYTES) + 1 or None]
            head = _parse(first_lines, separator, start, kinds, lambda row: "skip")
            kinds |= {key: _REPEATED for key in kinds if _repeats_text(head[key])}
        table = _parse(text, separator, start, kinds, keep_short)
    except (pa.ArrowException, MemoryError):  # Python's reader runs out of memory without aborting.
        return None
    limits.check(table.num_rows * table.num_columns, limits.CELLS, "cells")
    numbers: Any = range(start + 1, start + 1 + table.num_rows + len(short))
    if short:
        rows = _rows(short.values(), separator, strict=False)
        records = [dict(zip_longest(kinds, row, fillvalue="")) for row in rows]
        table = pa.concat_tables([table, pa.Table.from_pylist(records, table.schema)])
        regular = np.delete(np.array(numbers), [number - start - 1 for number in short])
        numbers = np.append(regular, list(short))
    return make_cells(names, [_trimmed(column) for column in table.columns], numbers)


def _parse(text: bytes, separator: str, start: int, kinds: dict[str, Any], on_odd_row: Any) -> Any:
    from pyarrow import csv as arrow

    block_size = max(1 << 22, 2000 * len(kinds))
    _require_room(block_size)
    reader = arrow.open_csv(
        pa.BufferReader(text),
        arrow.ReadOptions(column_names=kinds, skip_rows=start, use_threads=False, block_size=block_size),
        arrow.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in text,
            ignore_empty_lines=False,
            invalid_row_handler=on_odd_row,
        ),
        arrow.ConvertOptions(column_types=kinds, check_utf8=False),
    )
    blocks = []
    for block in reader:
        blocks.append(block)
        _require_room(block_size)
    return pa.Table.from_batches(blocks, reader.schema)


def _require_room(block_size: int) -> None:
    """Raise MemoryError unless there is room to parse a block. Arrow's parser would abort the process."""
    np.empty(_SPARE_BYTES + _ROOM_PER_BYTE * block_size, np.uint8)  # Never written to, so it costs nothing.


def _repeats_text(column: Any) -> bool:
    """Tell labels and dates, which are best stored once each, from counts, which grow ever more varied."""
    cells = column.unique()
    return len(cells) < len(column) / 4 and not any(cell.isdecimal() for cell in cells[:20].to_pylist())


def _trimmed(column: Any) -> Any:
    if not pa.types.is_dictionary(column.type):
        # As signed bytes, all that may be part of white space is at most 32.
        letters = (np.frombuffer(chunk.buffers()[2] or b"", np.int8) for chunk in column.chunks)
        has_spaces = any(part.min(initial=127) <= 32 for part in letters)
        return pc.utf8_trim_whitespace(column) if has_spaces else column
    column = column.combine_chunks()
    merged, cells = pd.factorize(pd.array(pc.utf8_trim_whitespace(column.dictionary), "str"))
    codes = column.indices.to_numpy()
    codes = codes if len(cells) == len(merged) else merged[codes]
    return pd.Categorical.from_codes(codes, cells, validate=False)
