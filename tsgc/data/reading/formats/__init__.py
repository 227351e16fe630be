"""From a file of any known format, told by its content, to a table of text."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from tsgc.data import limits
from tsgc.data.feeds.socrata import DEFAULT_LIMIT
from tsgc.data.options import ReadOptions
from tsgc.data.reading.formats.delimited import read_delimited
from tsgc.data.reading.formats.encodings import to_utf8
from tsgc.data.reading.formats.r_objects import read_r
from tsgc.data.reading.formats.records import read_json, read_parquet
from tsgc.data.reading.formats.statistical import program_of, read_statistical
from tsgc.data.reading.formats.workbooks import read_workbook
from tsgc.data.reading.table import Table, choose_sheet
from tsgc.errors import InputError

_PACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_R = re.compile(rb"RD[XAB][23]\r?\n|X\n\0\0\0|A\r?\n[23]\r?\n")
_JSON = re.compile(rb'\s*(\{\s*["}]|\[\s*[\[{\]])')
_DAMAGE = (OSError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def load_table(path: Path, options: ReadOptions) -> Table:
    """Read a file's cells."""
    with limits.within_memory():
        table = _load(path, options)
    if len(table.cells) == DEFAULT_LIMIT:
        table.remarks.append(f"It has exactly {DEFAULT_LIMIT:,} rows, which is where some feeds end a page.")
    return table


def _load(path: Path, options: ReadOptions) -> Table:
    try:
        limits.check(size := path.stat().st_size, limits.FILE_BYTES, "bytes")
        if size > limits.CELLS:
            with path.open("rb") as stream:
                _measure(stream)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be opened ({error.strerror}).") from error
    try:
        data = _unpack(data, options)
    except InputError:
        raise
    except EOFError as error:
        raise InputError("It is cut short, and cannot be unpacked. Download or save it again.") from error
    except _DAMAGE as error:
        raise InputError(f"It cannot be unpacked ({error}). Download or save it again.") from error
    if data.startswith((b"PK\x03\x04", _OLD_EXCEL)):
        return read_workbook(data, options)
    if data.startswith(b"PAR1"):
        return read_parquet(data)
    if _R.match(data):
        return read_r(data, options)
    if program := program_of(data):
        return read_statistical(data, program, options)
    return _read_text(data, options)


def _unpack(data: bytes, options: ReadOptions) -> bytes:
    for magic, opener in _PACKERS.items():
        if data.startswith(magic):
            return _decompress(data, opener)
    if not data.startswith(b"PK\x03\x04"):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    limits.check(
        sum(entry.file_size for entry in archive.infolist()), limits.UNPACKED_BYTES, "bytes unpacked"
    )
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        return data
    name = choose_sheet(names, options.sheet if len(names) > 1 else None, "file")
    if archive.getinfo(name).file_size > limits.CELLS:
        with archive.open(name) as stream:
            _measure(stream)
    return archive.read(name)


def _decompress(data: bytes, opener: Callable[..., Any]) -> bytes:
    with opener(io.BytesIO(data)) as stream:
        _measure(stream)
    with opener(io.BytesIO(data)) as stream:
        return stream.read()


def _measure(stream: IO[bytes]) -> None:
    """Refuse a file past the limits without holding it in memory. In text, a cell ends at a separator."""
    size, ends = 0, dict.fromkeys([b"\n", b",", b";", b"\t", b"|"], 0)
    while chunk := stream.read(1 << 22):
        size += len(chunk)
        limits.check(size, limits.UNPACKED_BYTES, "bytes unpacked")
        letters = np.frombuffer(chunk, np.uint8)
        for end in ends:
            ends[end] += int(np.count_nonzero(letters == ord(end))) if end in chunk else 0
        lines, *separators = ends.values()
        limits.check(lines + max(separators), limits.CELLS, "cells")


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
