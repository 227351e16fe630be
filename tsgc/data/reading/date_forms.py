"""The ways in which one cell can spell a date or a period."""

import re
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple
from unicodedata import normalize

from tsgc.data.words import fold


class Spelling(NamedTuple):
    """A cell taken apart. `numbers` start with the year, except in the forms 'unordered' and 'number'.

    Forms: day, week, month, quarter; 'unordered' (01/02/03), 'year-number' (2020-05, a week or a month),
    'short-month' (Jan-20) and 'number' (a year, an Excel day or a Unix time).
    """

    form: str
    numbers: tuple[int, ...]


# Valid for both Python's and Arrow's regular expressions.
TIME_OF_DAY = (
    r"(?i)(?:t|,? +(?:at +)?)\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)? ?(?:[ap]\.?m\.?)? ?"
    r"(?:z|uhr|[a-z]{2,3}t|utc)? ?(?:[+-]\d\d(?::?\d\d)?)?$"
)
_YEAR = r"(?P<y>[12]\d{3})"
_GAP = r"[-/._, ]*"
_WEEK = r"(?:w|wk|week|kw|cw|ew|s|se|sem|semaine|semana|woche|v|epi ?week)"
# The patterns are decomposed as `fold` decomposes the cells, which matters for Korean.
_FORMS = [
    (form, re.compile(normalize("NFKD", pattern)))
    for form, pattern in [
        (
            "day",
            r"(?P<y>\d{4}) ?(?:[-/._年 ]|년) ?(?P<a>\d\d?) ?(?:[-/._月 ]|월) ?(?P<b>\d\d?)(?:[.日z]|일)?",
        ),
        ("day", r"(?P<y>(?:19|20)\d\d)(?P<a>[01]\d)(?P<b>[0-3]\d)(?:t?\d{6}z?)?"),
        ("unordered", r"x?(?P<y>\d\d?) ?[-/._ ] ?(?P<a>\d\d?) ?[-/._ ] ?(?P<b>\d{4}|\d\d)\.?"),
        ("week", rf"{_YEAR}{_GAP}{_WEEK}{_GAP}(?P<a>\d\d?)"),
        ("week", rf"{_WEEK}{_GAP}(?P<a>\d\d?)(?:[-/._, ]+| of | de ){_YEAR}"),
        ("week", rf"{_YEAR} ?(?:年|년) ?第? ?(?P<a>\d\d?) ?(?:週|周|주)"),
        ("quarter", rf"{_YEAR}{_GAP}(?:q|t|qtr|quarter) ?(?P<a>[1-4])"),
        ("quarter", rf"(?:q|t|qtr|quarter) ?(?P<a>[1-4]){_GAP}{_YEAR}"),
        ("quarter", rf"(?P<a>[1-4])(?:q|t|\. quartal){_GAP}{_YEAR}"),
        ("month", rf"{_YEAR}{_GAP}[m年](?P<a>\d\d?)月?"),
        ("year-number", rf"{_YEAR}[-/_ ](?P<a>\d\d?)"),
        ("year-number", rf"(?P<a>\d\d?)[-/_ ]{_YEAR}"),
        ("number", r"(?P<y>\d{4,13})(?:[.,]\d+)?"),
    ]
]
_RANGE = re.compile(r" (?:to|-|–|bis|au|al|a) |(?<=\d{4}-\d\d-\d\d)/")
_LONGEST_DATE = 70
_LANGUAGES = "en es pt de de_AT fr it nl sv da nb pl cs ro hu tr id ca ru"
_LINKS = frozenset(["de", "del", "of", "the", "st", "nd", "rd", "th", "er", "o", "r", "г"])


@lru_cache(maxsize=65536)
def spelling(cell: str) -> Spelling | None:
    """Take a cell apart, or return None if it spells no date. A range stands for its last day."""
    if len(cell) > _LONGEST_DATE:
        return None
    text = re.sub(TIME_OF_DAY, "", fold(cell).strip("'*† =\""))
    text = re.sub(r"^(?:week (?:ending|starting|beginning|commencing|of)|w/[ec]):? ", "", text)
    text = re.sub(r" \d\d:\d\d:\d\d(?: [a-z]{3,4})?(?= \d{4}$)", "", text)  # As in 'Mar 4 09:00:00 CET 2021'.
    if (match := re.fullmatch(r"([^\W\d]+)[., ]+(\d+[-/.]\d+[-/.]\d+)", text)) and match[1] in _weekdays():
        text = match[2]
    for form, pattern in _FORMS:
        if match := pattern.fullmatch(text):
            parts = match.groupdict()
            return Spelling(form, tuple(int(parts[key]) for key in "yab" if key in parts))
    first, *rest = _RANGE.split(text)
    if len(rest) == 1 and first[:1].isalnum() and len(first) <= len(rest[0]) + 6 and re.search(r"\d", first):
        last = spelling(rest[0])
        return last if last and last.form in ("day", "unordered") else None
    return _with_month_name(text)


def is_date(cell: str) -> bool:
    """Tell whether a cell spells a date, other than as a bare number, which may as well be a count."""
    spelt = spelling(cell)
    return spelt is not None and spelt.form != "number"


def month_number(name: str) -> int | None:
    """Return the number of the month with this name or abbreviation, in any of the known languages."""
    word = fold(name).rstrip(".")
    return _months("en").get(word) or _months(_LANGUAGES).get(word)


def _with_month_name(text: str) -> Spelling | None:
    tokens = re.findall(r"\d+|[^\W\d_]+", text)
    digits = [token for token in tokens if token.isdecimal()]
    names = [token for token in tokens if not token.isdecimal() and token not in _LINKS]
    if not (1 <= len(digits) <= 2 and 1 <= len(names) <= 3 and any(len(d) in (2, 4) for d in digits)):
        return None
    # A weekday mostly comes before the month, which matters as 'mar.' is also Tuesday.
    name = next((name for name in reversed(names) if month_number(name)), "")
    if not (month := month_number(name)) or not all(word == name or word in _weekdays() for word in names):
        return None
    if len(digits) == 1:
        return Spelling("month" if len(digits[0]) == 4 else "short-month", (int(digits[0]), month))
    day, year = digits[::-1] if len(digits[0]) == 4 else digits
    return Spelling("day", (full_year(int(year)), month, int(day))) if len(year) in (2, 4) else None


def full_year(year: int) -> int:
    """Put a two-digit year between 1969 and 2068, as POSIX does."""
    return year if year >= 100 else year + (1900 if year >= 69 else 2000)


@cache
def _months(languages: str) -> dict[str, int]:
    """Map each name of a month, and each of its beginnings that no other month shares, to its number."""
    meanings: dict[str, set[int]] = {"mrz": {3}, "maerz": {3}, "setiembre": {9}}
    for number, name in _names("months", languages):
        for length in range(3, len(name) + 1):
            meanings.setdefault(name[:length], set()).add(number)
    return {name: numbers.pop() for name, numbers in meanings.items() if len(numbers) == 1}


@cache
def _weekdays() -> frozenset[str]:
    return frozenset(word for _, name in _names("days", _LANGUAGES) for word in name.split("-"))


def _names(kind: str, languages: str) -> Iterator[tuple[int, str]]:
    from babel import Locale

    for language in languages.split():
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                for number, name in getattr(Locale.parse(language), kind)[context][width].items():
                    yield number, fold(name).removeprefix("de ").rstrip(".")
