"""Numbers and dates as a report prints them, rounded to what the data support."""

import datetime
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any

_MONTHS = (
    "January February March April May June July August September October November December".split()  # noqa: SIM905
)


def _signed(text: str) -> str:
    """Use a real minus sign, and none on a zero."""
    return text.replace("-", "−" if text.strip("-+0.,%") else "")


def count(value: float) -> str:
    """An observed count: whole if it is whole or large, else with up to two decimals."""
    whole = abs(value) >= 100 or math.isclose(value, round(value), abs_tol=0.005)
    return _signed(f"{value:,.0f}" if whole else f"{value:,.2f}".rstrip("0"))


def about(value: float) -> str:
    """An estimated count, to two significant figures, or three where the first is a 1."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    decimals = min(1 - magnitude + (magnitude > 1 and abs(value) < 2 * 10**magnitude), 2)
    return count(round(value, decimals))


def measured(value: float, figures: int) -> str:
    """A rate, share or level in any unit, to that many significant figures, or one more after a first 1."""
    if value == 0:
        return "0"
    magnitude = math.floor(math.log10(abs(value)))
    decimals = figures - 1 - magnitude + (figures < 3 and abs(value) < 2 * 10**magnitude)
    text = f"{round(value, decimals):,.{max(decimals, 0)}f}"
    return _signed(text.rstrip("0").rstrip(".") if "." in text else text)


def number(value: float, decimals: int = 2) -> str:
    """A number with fixed decimals."""
    return _signed(f"{value:,.{decimals}f}")


def significant(value: float) -> str:
    """A parameter, to three significant figures, with a power of ten where it is tiny."""
    if value == 0 or abs(value) >= 1e-4:
        return _signed(f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}")
    mantissa, exponent = f"{value:.2e}".split("e")
    return _signed(f"{mantissa}e{int(exponent)}")


def percent(share: float, decimals: int = 0) -> str:
    """A share as a percentage."""
    return _signed(f"{100 * share:,.{decimals}f}%")


def change(share: float) -> str:
    """A relative change with its sign, with one decimal below 10%."""
    text = f"{100 * share:+,.{int(abs(share) < 0.0995)}f}%"
    return _signed(text) if text.strip("-+0.%") else "0%"


def chance(probability: float) -> str:
    """A probability, which a model never knows to be 0 or 1."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else percent(probability)


def p_value(value: float) -> str:
    return "< 0.001" if value < 0.001 else number(value, 3)


def span(estimate: Mapping[str, Any], style: Callable[[Any], str] = about) -> str:
    """An interval, from a mapping with `lower` and `upper`."""
    return f"{style(estimate['lower'])} to {style(estimate['upper'])}"


def span_of_changes(estimate: Mapping[str, Any]) -> str:
    return span(estimate, change)


def span_of_numbers(estimate: Mapping[str, Any]) -> str:
    return span(estimate, number)


def plural(amount: float, unit: str) -> str:
    """`1 day`, `14 days`."""
    return f"{count(amount)} {unit}{'' if amount == 1 else 's'}"


def only(part: int, whole: int) -> str:
    """`only 2 of 8`, `none of 8`."""
    return f"only {part} of {whole}" if part else f"none of {whole}"


def duration(days: float) -> str:
    """A length of time in the unit that a reader would use."""
    if days < 99.5:
        return plural(round(days) if days >= 3 else round(days, 1), "day")
    return plural(round(days / 30.44), "month") if days < 730 else plural(round(days / 365.25), "year")


def day(date: str | datetime.date) -> str:
    """`3 May 2021`, whatever the locale."""
    year, month, day_of_month = map(int, str(date)[:10].split("-"))
    return f"{day_of_month} {_MONTHS[month - 1]} {year}"


def short_day(date: str | datetime.date) -> str:
    """`3 Sep 2021`, for tables."""
    day_of_month, month, year = day(date).split()
    return f"{day_of_month} {month[:3]} {year}"


def days(first: str | datetime.date, last: str | datetime.date) -> str:
    """`3 to 9 May 2021`: a range that says a shared month and year once."""
    start, end = day(first).split(), day(last).split()
    if start == end:
        return day(last)
    kept = 3 if start[2] != end[2] else 2 if start[1] != end[1] else 1
    return f"{' '.join(start[:kept])} to {day(last)}"


def period(date: str | datetime.date, unit: str) -> str:
    """The name of the day, week, month, quarter or year that a date stands for."""
    _, month, year = day(date).split()
    return {
        "day": day(date),
        "week": f"the week to {day(date)}",
        "month": f"{month} {year}",
        "quarter": f"Q{_MONTHS.index(month) // 3 + 1} {year}",
        "year": year,
    }[unit]


def listed(items: Iterable[str]) -> str:
    """`a, b and c`."""
    *rest, last = items
    return f"{', '.join(rest)} and {last}" if rest else last


def upper_first(text: str) -> str:
    """Start with a capital, and leave `ICU` as it is."""
    return text[:1].upper() + text[1:]
