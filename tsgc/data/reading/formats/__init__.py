"""From a file of any known format, told by its content, to a table of text."""

import re
from pathlib import Path

from tsgc.data import limits
from tsgc.data.feeds.socrata import DEFAULT_LIMIT
from tsgc.data.options import ReadOptions
from tsgc.data.reading.formats.delimited import read_delimited
from tsgc.data.reading.formats.encodings import to_utf8
from tsgc.data.reading.formats.json_records import read_json
from tsgc.data.reading.formats.parquet import read_parquet
from tsgc.data.reading.formats.r_objects import read_r
from tsgc.data.reading.formats.statistical import program_of, read_statistical
from tsgc.data.reading.formats.unpacking import read_content
from tsgc.data.reading.formats.workbooks import read_workbook
from tsgc.data.reading.table import Table
from tsgc.errors import InputError

_R = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0|A\r?\n[23]\r?\n")
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_table(path: Path, options: ReadOptions) -> Table:
    """Read a file's cells."""
    with limits.within_memory():
        table = _parse(read_content(path, options.sheet), options)
    if len(table.cells) == DEFAULT_LIMIT:
        table.remarks.append(f"It has exactly {DEFAULT_LIMIT:,} rows, which is where some feeds end a page.")
    return table


def _parse(data: bytes, options: ReadOptions) -> Table:
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return read_workbook(data, options)
    if data.startswith(b"PAR1"):
        return read_parquet(data)
    if _R.match(data):
        return read_r(data, options)
    if program := program_of(data):
        return read_statistical(data, program, options)
    return _read_text(data, options)


def _read_text(data: bytes, options: ReadOptions) -> Table:
    text, guess = to_utf8(data, options.encoding)
    start = text[:2000].lstrip().lower()
    if not start and not text.strip():
        raise InputError("It is empty.")
    if start.startswith((b"<!doctype", b"<html", b"<?xml", b"<table")):
        raise InputError("It is a web page or XML, not a table. Download the raw file, or save it as CSV.")
    if start.startswith(b"version https://git-lfs"):
        raise InputError("It is a Git LFS pointer, not the data. Fetch the file with `git lfs pull`.")
    table = read_json(text, options) if _JSON.match(text) else read_delimited(text, options)
    if guess:
        table.settled["encoding"] = guess
        table.remarks.append(
            f"The file is not Unicode, and its letters were read as {guess} (or give another encoding)."
        )
    return table
