"""Sizes far above real use, past which a file is refused before it can exhaust the machine."""

from collections.abc import Iterator
from contextlib import contextmanager

from tsgc.errors import InputError

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
JSON_BYTES = 250_000_000
COLUMNS = 50_000
CELLS = 200_000_000
# For cells that take more memory each: in a statistical file, a folder of files or a sum over parts.
COSTLY_CELLS = 50_000_000
SHEET_CELLS = 20_000_000
PAGES = 10_000
SPAN_YEARS = 150

_REMEDY = "Keep only the rows and columns that you need."


def check(size: int, limit: int, what: str) -> None:
    """Refuse a size past its limit. `what` is the unit, such as 'bytes when unpacked'."""
    if size > limit:
        raise InputError(f"It has more than the limit of {limit:,} {what}. {_REMEDY}")


@contextmanager
def within_memory() -> Iterator[None]:
    """Refuse a file that memory runs out on, also where a parser's failure was taken for damage."""
    try:
        yield
    except (MemoryError, InputError) as error:
        if isinstance(error, MemoryError) or isinstance(error.__cause__, MemoryError):
            raise InputError(f"It does not fit in this machine's memory. {_REMEDY}") from None
        raise
