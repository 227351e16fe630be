"""The calendar of public holidays, and of the days around them whose reports they also affect."""

import datetime
from contextlib import suppress
from enum import IntEnum
from functools import cache

import numpy as np
from dateutil.easter import easter

from tsgc.errors import InputError, did_you_mean

_CHRISTMAS = "Christmas and New Year"


class DayKind(IntEnum):
    """A day's place among the holidays. If two kinds fit a day, it takes the one that is listed first."""

    HOLIDAY = 0
    """A public holiday from Monday to Friday."""
    DAY_AFTER = 1
    """The next day, when the holiday's few tests are reported."""
    BESIDE = 2
    """The eve of a holiday, one at a weekend, or another day of the Christmas or Easter break."""
    CATCHING_UP = 3
    """The second and third day after a holiday."""
    ORDINARY = 4


@cache
def public_holidays_in(place: str, year: int) -> dict[datetime.date, str]:
    """Return the names of a year's public holidays by date, for an ISO 3166 code such as `ZA` or `gb-eng`."""
    import holidays

    # The library knows codes only in capitals, and names such as `England` only as it spells them.
    for spelling in (place.upper(), place):
        country, _, subdivision = spelling.partition("-")
        with suppress(NotImplementedError, TypeError):
            return dict(holidays.country_holidays(country, subdivision or None, year, language="en_US"))
    countries = holidays.list_supported_countries()
    if (code := country.upper()) in countries:
        unknown = f"'{subdivision}' is not a subdivision of {code}."
        remedy = f"The subdivisions of {code} are: {', '.join(countries[code]) or 'none'}."
    else:
        unknown = f"'{country}' is not a known country.{did_you_mean(code, countries)}"
        remedy = "Use an ISO 3166 country code, such as ZA or GB."
    raise InputError(f"No calendar of public holidays was found: {unknown} {remedy}")


@cache
def named_days(country: str | None, year: int) -> tuple[dict[datetime.date, str], dict[datetime.date, str]]:
    """Return a year's public holidays, and the days of its Christmas and Easter breaks, with their names.

    Without a country, the holidays are those that most countries with these breaks share.
    """
    sunday, day = easter(year), datetime.timedelta(days=1)
    new_year, christmas = datetime.date(year, 1, 1), datetime.date(year, 12, 25)
    breaks = {
        _CHRISTMAS: [new_year + day * n for n in range(3)] + [christmas + day * n for n in range(-1, 7)],
        "Easter": [sunday + day * n for n in range(-2, 2)],
    }
    in_breaks = {date: name for name, dates in breaks.items() for date in dates}
    if country is None:
        shared = (new_year, sunday - 2 * day, sunday + day, christmas, christmas + day)
        return {date: in_breaks[date] for date in shared}, in_breaks
    holidays = public_holidays_in(country, year)
    # A country has a break if it keeps a holiday in it, other than New Year's Day.
    kept = {name for date, name in in_breaks.items() if date in holidays and date > new_year + 2 * day}
    return holidays, {date: name for date, name in in_breaks.items() if name in kept}


def in_christmas_break(first: np.datetime64, length: int, country: str | None) -> np.ndarray:
    """Tell which of `length` consecutive days are in a Christmas break, when many surgeries close."""
    breaks = (named_days(country, year)[1] for year in _years(first, length))
    dates = [date for named in breaks for date, name in named.items() if name == _CHRISTMAS]
    return np.isin(first + np.arange(length), np.array(dates, "datetime64[D]"))


def kinds_of(first: np.datetime64, length: int, country: str | None) -> np.ndarray:
    """Return the DayKind of each of `length` consecutive days."""
    kinds = np.concatenate([_kinds_in(country, year) for year in _years(first, length)])
    start = (first - first.astype("datetime64[Y]")).astype(int)
    return kinds[start : start + length]


def _years(first: np.datetime64, length: int) -> range:
    earliest, latest = np.array([first, first + length - 1]).astype("datetime64[Y]").astype(int) + 1970
    return range(earliest, latest + 1)


@cache
def _kinds_in(country: str | None, year: int) -> np.ndarray:
    days = np.arange(f"{year:04}", f"{year + 1:04}", dtype="datetime64[D]")
    around = [named_days(country, each) for each in (year - 1, year, year + 1)]
    holidays = np.array([date for named, _ in around for date in named], "datetime64[D]")
    breaks = np.array([date for _, named in around for date in named], "datetime64[D]")
    working = holidays[np.is_busday(holidays)]
    matches = [
        np.isin(days, working),
        np.isin(days - 1, working),
        np.isin(days + 1, working) | np.isin(days, holidays) | np.isin(days, breaks),
        np.isin(days - 2, working) | np.isin(days - 3, working),
    ]
    return np.select(matches, list(DayKind)[:-1], DayKind.ORDINARY)
