"""The values that differ between two versions of a results file or table."""

import csv
import io
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

RELATIVE_TOLERANCE = 1e-6
_ABSOLUTE_TOLERANCE = 1e-9

ABSENT = "(absent)"


@dataclass(frozen=True)
class Difference:
    """A value that came out otherwise."""

    place: str
    archived: Any
    now: Any


def holds_values(name: str) -> bool:
    return name.endswith((".json", ".csv"))


def differences(name: str, archived: bytes | None, now: bytes | None) -> Iterator[Difference]:
    """Compare two JSON or CSV files: numbers within the tolerances, and all else exactly."""
    if archived is None or now is None:
        yield Difference(name, *(ABSENT if side is None else "a file" for side in (archived, now)))
        return
    try:
        yield from _compare(f"{name}:", _parse(name, archived), _parse(name, now))
    except (ValueError, csv.Error, RecursionError):
        yield Difference(name, "a file that cannot be read", "another")


def _parse(name: str, content: bytes) -> Any:
    if name.endswith(".json"):
        return json.loads(content)
    header, *rows = csv.reader(io.StringIO(content.decode(), newline=""))
    columns = [
        f"{title} (column {at + 1})" if header.count(title) > 1 else title for at, title in enumerate(header)
    ]
    return {
        f"line {number}": dict(zip(columns, map(_cell, row), strict=True))
        for number, row in enumerate(rows, start=2)
        if row
    }


def _cell(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _compare(place: str, archived: Any, now: Any) -> Iterator[Difference]:
    if isinstance(archived, dict) and isinstance(now, dict):
        joint = " " if place.endswith(":") else " / "
        for key in archived | now:
            yield from _compare(f"{place}{joint}{key}", archived.get(key, ABSENT), now.get(key, ABSENT))
    elif isinstance(archived, list) and isinstance(now, list):
        yield from _compare(place, dict(enumerate(archived)), dict(enumerate(now)))
    elif not _equal(archived, now):
        yield Difference(place, archived, now)


def _equal(archived: Any, now: Any) -> bool:
    if type(archived) not in (int, float) or type(now) not in (int, float):
        return type(archived) is type(now) and archived == now
    close = math.isclose(archived, now, rel_tol=RELATIVE_TOLERANCE, abs_tol=_ABSOLUTE_TOLERANCE)
    return close or (math.isnan(archived) and math.isnan(now))
