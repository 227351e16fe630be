"""Sizes far above real use, past which a file is refused before it can exhaust the machine."""

from tsgc.errors import InputError

FILE_BYTES = 1_000_000_000
UNPACKED_BYTES = 1_000_000_000
JSON_BYTES = 250_000_000
COLUMNS = 50_000
CELLS = 200_000_000
SHEET_CELLS = 20_000_000
PAGES = 10_000
SPAN_YEARS = 150


def check(size: int, limit: int, what: str) -> None:
    """Refuse a size past its limit. `what` is the unit, such as 'bytes when unpacked'."""
    if size > limit:
        raise InputError(
            f"It has more than the limit of {limit:,} {what}. Keep only the rows and columns that you need."
        )
