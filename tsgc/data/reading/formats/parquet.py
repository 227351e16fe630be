"""Parquet files."""

from typing import Any

import pyarrow as pa
import pyarrow.compute as pc

from tsgc.data import limits
from tsgc.data.reading.table import THREE_DECIMALS, Table, make_cells
from tsgc.errors import InputError


def read_parquet(data: bytes) -> Table:
    """Read a Parquet file's plain columns."""
    import pyarrow.parquet as parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(data))
        about = file.metadata
        limits.check(about.num_rows * about.num_columns, limits.CELLS, "cells")
        unpacked = sum(about.row_group(at).total_byte_size for at in range(about.num_row_groups))
        limits.check(unpacked, limits.UNPACKED_BYTES, "bytes unpacked")
        table = file.read()
        names = [field.name for field in table.schema if not pa.types.is_nested(field.type)]
        columns = [_as_text(table[name]) for name in names]
    except (pa.ArrowException, OSError, KeyError) as error:
        raise InputError(f"It cannot be read as Parquet ({error}). Download or save it again.") from error
    return Table(make_cells(["index" if name == "__index_level_0__" else name for name in names], columns))


def _as_text(column: Any) -> Any:
    if getattr(column.type, "extension_name", "") == "pandas.period":
        ends = column.type.to_pandas_dtype().__from_arrow__(column)
        return [f"{period.end_time:%Y-%m-%d}" if period == period else "" for period in ends]
    text = pc.utf8_trim_whitespace(column.cast(pa.large_string()).fill_null(""))
    if pa.types.is_floating(column.type) or pa.types.is_decimal(column.type):
        return pc.replace_substring_regex(text, THREE_DECIMALS, r"\10")
    return text
