"""A file's bytes: unpacked if it is a gzip, bzip2, xz or zip file, and within the limits on size."""

import bz2
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

import numpy as np

from tsgc.data import limits
from tsgc.data.reading.table import choose_sheet
from tsgc.errors import InputError

_PACKERS: dict[bytes, Callable[..., Any]] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_DAMAGE = (OSError, RuntimeError, ValueError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


def read_content(path: Path, sheet: str | None) -> bytes:
    """Return a file's bytes, unpacked. `sheet` chooses among the files of a zip. A workbook stays packed."""
    try:
        limits.check(size := path.stat().st_size, limits.FILE_BYTES, "bytes")
        if size > limits.CELLS:  # A smaller file has no room for too many cells.
            with path.open("rb") as stream:
                _measure(stream)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be opened ({error.strerror}).") from error
    try:
        return _unpack(data, sheet)
    except InputError:
        raise
    except EOFError as error:
        raise InputError("It is cut short, and cannot be unpacked. Download or save it again.") from error
    except _DAMAGE as error:
        raise InputError(f"It cannot be unpacked ({error}). Download or save it again.") from error


def _unpack(data: bytes, sheet: str | None) -> bytes:
    for magic, opener in _PACKERS.items():
        if data.startswith(magic):
            return _decompress(data, opener)
    if not data.startswith(b"PK\x03\x04"):
        return data
    archive = zipfile.ZipFile(io.BytesIO(data))
    size = sum(entry.file_size for entry in archive.infolist())
    limits.check(size, limits.UNPACKED_BYTES, "bytes unpacked")
    names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
    if {"[Content_Types].xml", "mimetype"} & set(names):
        if damaged := archive.testzip():
            raise zipfile.BadZipFile(f"{damaged} is damaged")
        return data
    name = choose_sheet(names, sheet if len(names) > 1 else None, "file")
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
