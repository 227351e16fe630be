"""A column of dates, read as a whole: what one cell leaves open, the others often settle."""

import datetime
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from epiweeks import Week

from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.date_forms import Spelling, full_year, spelling
from tsgc.data.spacing import NO_DAY, SHORTEST_MONTH, steps_between
from tsgc.data.words import words
from tsgc.errors import InputError
from tsgc.periods import MONTHLY, QUARTERLY, WEEKLY, YEARLY, Frequency

_PERIODS = {"week": WEEKLY, "month": MONTHLY, "quarter": QUARTERLY, "year": YEARLY}
_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
_WEEKS = {"iso": "ISO weeks, which end on Sunday", "mmwr": "MMWR weeks, which end on Saturday"}
_EXCEL_EPOCH, _UNIX_EPOCH = datetime.date(1899, 12, 30), datetime.date(1970, 1, 1)
# What a bare number is, by its size: Excel's days from 1954 to 2119, a year, or a year and its week or month.
EXCEL_DAYS, _YEARS, _YEARS_AND_NUMBERS = range(20_000, 80_000), range(1_000, 3_000), range(190_000, 210_000)
# From these sizes on, it is a Unix time in seconds, and one in milliseconds.
_UNIX_SECONDS, UNIX_MILLISECONDS = 10**8, 10**11
# An order of day, month and year is wrong if it spreads the dates this many times as far as another does,
# and over more than this many days.
_SCATTER, _SCATTERED_DAYS = 5, 360
# Steps are even if the longest is at most this many times the shortest, as those between months are.
_EVEN_STEPS = 1.15


@dataclass
class Dates:
    """The last day that each cell names (NaT if none), the period it labels, and the choices made.

    `spilled` are the cells that name a week 53 which their year lacks, and that were put in the next week.
    """

    days: np.ndarray
    period: Frequency | None = None
    settled: dict[str, Any] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    spilled: list[str] = field(default_factory=list)


def parse_dates(cells: Sequence[str], name: str, options: ReadOptions) -> Dates:
    """Read the distinct cells of the column `name`."""
    dates = Dates(np.full(len(cells), NO_DAY))
    spelt = {at: found for at, cell in enumerate(cells) if (found := spelling(cell))}
    spelt = _resolve_numbers(spelt, dates)
    spelt = _resolve_weeks_or_months(spelt, name, options)
    forms = {"day" if found.form == "unordered" else found.form: at for at, found in spelt.items()}
    if len(forms) > 1:
        examples = " and ".join(f"'{cells[at]}'" for at in forms.values())
        raise InputError(
            f"'{name}' mixes periods of different lengths, such as {examples}. Keep one kind in the file."
        )
    dates.period = _PERIODS.get(next(iter(forms), ""))
    order = _date_order(spelt, cells, options, dates)
    weeks = _week_system(list(spelt.values()), name, options, dates) if "week" in forms else "iso"
    dates.days[list(spelt)] = _days(list(spelt.values()), order, weeks)
    if "week" in forms:
        _spill_weeks({at: s for at, s in spelt.items() if np.isnat(dates.days[at])}, cells, options, dates)
    return dates


def _spill_weeks(
    failed: dict[int, Spelling], cells: Sequence[str], options: ReadOptions, dates: Dates
) -> None:
    """Some agencies call the last days of any year week 53. Those days belong to the next year's week 1."""
    years = {at: found.numbers[0] for at, found in failed.items() if found.numbers[1] == 53}
    # If either system has a week 53 in each of these years, the wrong one was chosen.
    unknown = [at for at in years if not any(_last_day(failed[at], "ymd", system) for system in _WEEKS)]
    if not unknown:
        return
    if not options.weeks:
        raise InputError(
            f"Neither ISO nor MMWR weeks have a '{cells[unknown[0]]}'. Correct it or, if it is the last "
            f"days of its year, give {option('weeks')} as iso (weeks end on Sunday) or mmwr (on Saturday), "
            "and it will be added to the next week."
        )
    first_weeks = [Spelling("week", (year + 1, 1)) for year in years.values()]
    dates.days[list(years)] = _days(first_weeks, weeks=options.weeks)
    dates.spilled = [cells[at] for at in years]
    dates.remarks.append("with a week 53 that its year lacks added to the next week")


def _days(spelt: list[Spelling], order: str = "ymd", weeks: str = "iso") -> np.ndarray:
    return np.array([_last_day(found, order, weeks) for found in spelt], "datetime64[D]")


def _last_day(spelt: Spelling, order: str, weeks: str) -> datetime.date | None:
    year, number, *_ = *spelt.numbers, 0
    try:
        match spelt.form:
            case "day":
                return datetime.date(*spelt.numbers)
            case "unordered":
                parts = dict(zip(order, spelt.numbers, strict=True))
                return datetime.date(full_year(parts["y"]), parts["m"], parts["d"])
            case "week":
                return Week(year, number, "iso" if weeks == "iso" else "cdc").enddate()
            case _:
                month = {"month": number, "quarter": 3 * number, "year": 12}[spelt.form]
                return datetime.date(year, month, monthrange(year, month)[1])
    except ValueError:
        return None


def _resolve_numbers(spelt: dict[int, Spelling], dates: Dates) -> dict[int, Spelling]:
    """Read bare numbers by their size. Among other dates, only Excel's day numbers are believed."""
    alone = all(found.form == "number" for found in spelt.values())
    resolved, remarks = {}, set()
    for at, found in spelt.items():
        number = found.numbers[0]
        if found.form != "number":
            resolved[at] = found
        elif number in EXCEL_DAYS:
            resolved[at] = Spelling("day", (_EXCEL_EPOCH + datetime.timedelta(number)).timetuple()[:3])
            remarks.add("Excel's day numbers, counted from 1900")
        elif alone and number in _YEARS:
            resolved[at] = Spelling("year", (number,))
        elif alone and number in _YEARS_AND_NUMBERS:
            resolved[at] = Spelling("year-number", divmod(number, 100))
        elif alone and number >= _UNIX_SECONDS:
            days = number // (86_400_000 if number >= UNIX_MILLISECONDS else 86_400)
            resolved[at] = Spelling("day", (_UNIX_EPOCH + datetime.timedelta(days)).timetuple()[:3])
            remarks.add("Unix times, taken in UTC")
    dates.remarks += sorted(remarks)
    return resolved


def _resolve_weeks_or_months(
    spelt: dict[int, Spelling], name: str, options: ReadOptions
) -> dict[int, Spelling]:
    """Decide whether 2020-05 is a week, a month or a quarter, and read Jan-20 as a month."""
    _refuse_days_without_year([s.numbers for s in spelt.values() if s.form == "short-month"], name, options)
    numbered = [s.numbers for s in spelt.values() if s.form == "year-number"]
    two_years = numbered and all(number == (year + 1) % 100 for year, number in numbered)
    if two_years and (len(numbered) > 1 or vocabulary.SEASON.in_name(name)):
        raise InputError(
            f"'{name}' holds seasons, such as 2020-21. Give {option('date')} as that column and the "
            "week's or month's number beside it, or add a column of dates."
        )
    may_be_weeks = vocabulary.WEEK.in_name(name) or options.weeks or any(n > 12 for _, n in numbered)
    is_weekly = options.frequency == "weekly" or (may_be_weeks and not vocabulary.MONTH.in_name(name))
    form = "week" if is_weekly else "month"
    forms = {"year-number": "quarter" if vocabulary.QUARTER.in_name(name) else form, "short-month": "month"}
    return {
        at: Spelling(forms[s.form], (full_year(s.numbers[0]), s.numbers[1])) if s.form in forms else s
        for at, s in spelt.items()
    }


def _refuse_days_without_year(cells: list[tuple[int, ...]], name: str, options: ReadOptions) -> None:
    """Refuse cells such as Jan-20 if the 20 is a day: as years, such numbers leave gaps or span decades."""
    months = sorted(12 * year + month for year, month in cells)
    if len(months) < 2:
        return
    if np.median(np.diff(months)) > QUARTERLY.months and len({month % 12 for month in months}) < 12:
        raise InputError(f"The dates in '{name}' have a month and a day, but no year. Add the year to them.")
    if len({month // 12 for month in months}) >= SHORTEST_MONTH and options.frequency != "monthly":
        raise InputError(
            f"The dates in '{name}' may be days without a year. Add the year to them or, if they are "
            f"months, give {option('frequency')} as monthly."
        )


def _date_order(spelt: dict[int, Spelling], cells: Sequence[str], options: ReadOptions, dates: Dates) -> str:
    unordered = {cells[at]: found for at, found in spelt.items() if found.form == "unordered"}
    if not unordered:
        return "ymd"
    _refuse_half_swapped([found for found in spelt.values() if found.form == "day"], unordered)
    order = options.date_order or _infer_order(unordered, list(spelt.values()))
    dates.settled["date_order"] = order
    dates.remarks.append(f"written {_ORDERS[order]}")
    return order


def _infer_order(unordered: dict[str, Spelling], column: list[Spelling]) -> str:
    """Choose the order under which the cells are dates and, if several are, fall in even steps."""
    readings = {order: _days(column, order) for order in _ORDERS}
    failures = {order: int(np.isnat(days).sum()) for order, days in readings.items()}
    valid = {order: days[~np.isnat(days)] for order, days in readings.items() if failures[order] < len(days)}
    if not valid:
        return "dmy"
    # Taking the day for the year scatters a month's dates over decades.
    spans = {order: np.ptp(days).astype(int) for order, days in valid.items()}
    best = [order for order in valid if failures[order] == min(failures.values())]
    if "ymd" in valid and len(valid) > 1:
        others = min(span for order, span in spans.items() if order != "ymd")
        if spans["ymd"] > max(_SCATTER * others, _SCATTERED_DAYS):
            fewer_failures = min(("dmy", "mdy"), key=lambda order: failures[order])
            best = [order for order in best if order != "ymd"] or [fewer_failures]
        elif others > max(_SCATTER * spans["ymd"], _SCATTERED_DAYS) and "ymd" in best:
            return "ymd"
    if len(best) > 1:
        best = [order for order in best if _is_even(valid[order])] or best
    if all(np.array_equal(valid[order], valid[best[0]]) for order in best):
        return best[0]
    choices = " or ".join(f"{order} ({_ORDERS[order]})" for order in best)
    raise InputError(
        f"Dates such as '{next(iter(unordered))}' can be read in more than one way. "
        f"Give {option('date_order')} as {choices}."
    )


def _is_even(days: np.ndarray) -> bool:
    steps = steps_between(days)
    return len(steps) >= 2 and bool(steps.max() <= _EVEN_STEPS * steps.min())


def _refuse_half_swapped(converted: list[Spelling], unordered: dict[str, Spelling]) -> None:
    """Catch a spreadsheet that converted just the dates it could read, with day and month swapped."""
    if not converted or any(found.numbers[2] > 12 for found in converted):
        return
    if not all(max(found.numbers[:2]) > 12 for found in unordered.values()):
        return
    swapped = [Spelling("day", (year, day, month)) for _, (year, month, day) in converted]
    text = np.fmin(*(_days(list(unordered.values()), order) for order in ("dmy", "mdy")))
    spans = [np.append(_days(found), text) for found in (converted, swapped)]
    as_is, mended = (np.nanmax(days) - np.nanmin(days) for days in spans)
    if mended < as_is:
        raise InputError(
            f"Dates such as '{next(iter(unordered))}' are text, while those early in a month were converted, "
            "seemingly with day and month swapped. Export the dates again from their source, as YYYY-MM-DD."
        )


def _week_system(weeks: list[Spelling], name: str, options: ReadOptions, dates: Dates) -> str:
    """Go by the option, then by which years have a week 53, then by the column's name."""

    def misfit(system: str) -> tuple[int, int]:
        """Count the weeks that the system lacks, and the gaps that it leaves."""
        days = _days(weeks, weeks=system)
        return int(np.isnat(days).sum()), int((steps_between(days) > 7).sum())

    says_iso = any(word.startswith("iso") for word in words(name))
    named = "iso" if says_iso else "mmwr" if vocabulary.MMWR.in_name(name) else None
    iso, mmwr = misfit("iso"), misfit("mmwr")
    # A gap at the turn of a year may be an omitted zero, so it only counts in an otherwise unbroken series.
    telling = iso[0] != mmwr[0] or (iso != mmwr and not min(iso[1], mmwr[1]) and not named)
    system = options.weeks or (("iso" if iso < mmwr else "mmwr") if telling else named)
    dates.settled["weeks"] = system or "iso"
    dates.remarks.append(_WEEKS[system] if system else f"taken to be {_WEEKS['iso']} (or give weeks: mmwr)")
    return system or "iso"
