"""Whether the dates of a weekly file are the first or the last day of their week."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, option
from tsgc.data.reading import vocabulary
from tsgc.data.reading.composite_dates import find_composite
from tsgc.data.reading.date_columns import DateColumn, holds_dates, read_date_column
from tsgc.data.reading.table import Table
from tsgc.data.spacing import (
    DAYS_TO_WEEKS_END,
    END_OF_TIME,
    ENOUGH_DATES,
    distinct_days,
    is_weekly,
    steps_between,
)
from tsgc.data.words import spaced
from tsgc.errors import InputError

# Another column shows where the weeks end if it does so for this share of the dates.
_AGREEING = 0.9


def date_weeks_by_end(
    table: Table, column: DateColumn, options: ReadOptions, as_of: np.datetime64
) -> list[str]:
    """Move the dates of a weekly file to the end of their weeks if they are the start, and say which."""
    dates = column.dates
    days = distinct_days(dates.days)
    if (days <= as_of).sum() > 2:
        days = days[days <= as_of]
    if dates.period or not _are_weeks(days, options):
        if options.week_date == "start" and len(days) > 1:
            raise InputError(f"Its dates are not days a week apart. Drop {option('week_date')}.")
        return []
    side, because = (options.week_date, "") if options.week_date else _infer(table, column, days, options)
    table.settled["week_date"] = side or "end"
    if side == "start":
        dates.days += np.timedelta64(_days_to_end(table, column, options), "D")
        return [f"The file's dates start their weeks{because}; each week is dated by its last day."]
    if side:
        return [f"The file's dates end their weeks{because}."]
    return ["Each date is taken to be the last day of its week (or give week_date: start)."]


def _days_to_end(table: Table, column: DateColumn, options: ReadOptions) -> int:
    """Six days, or seven where an export through UTC dated each ISO week by the evening before it."""
    for names, lags in _lags_to_other_columns(table, column, options.model_copy(update={"weeks": "iso"})):
        if "iso" in spaced(" ".join(names)) and (lags == DAYS_TO_WEEKS_END + 1).mean() >= _AGREEING:
            return DAYS_TO_WEEKS_END + 1
    return DAYS_TO_WEEKS_END


def _are_weeks(days: np.ndarray, options: ReadOptions) -> bool:
    if not is_weekly(days):
        return False
    # A few cases in a line list may fall a week apart by chance.
    by_chance = options.counts == "rows" and len(days) < ENOUGH_DATES
    is_asked_daily = options.frequency == "daily"
    return bool(options.week_date) or (steps_between(days).min() <= 7 and not (by_chance or is_asked_daily))


def _infer(
    table: Table, column: DateColumn, days: np.ndarray, options: ReadOptions
) -> tuple[str | None, str]:
    """Go by the words in the column's name and cells, then by other columns, then by the day of the week."""
    name, cell = " ".join(column.names), column.cells[~np.isnat(column.dates.days)][0]
    for text in (name, cell):
        if vocabulary.END.in_name(text) or "w/e" in spaced(text):
            return "end", ", as their label says"
        if vocabulary.START.in_name(text) or "w/c" in spaced(text) or spaced(text).endswith("week of"):
            return "start", ", as their label says"
    if spaced(cell).startswith("week of"):
        return "start", ", as their label says"
    for other, lags in _lags_to_other_columns(table, column, options):
        for side, lag in (("start", DAYS_TO_WEEKS_END), ("end", 0)):
            if (lags == lag).mean() >= _AGREEING:
                return side, f", as {' and '.join(map(repr, other))} show{'s' * (len(other) == 1)}"
    if vocabulary.WEEK.in_name(name) and (pd.DatetimeIndex(days).day_of_week == 0).mean() > 0.5:
        return "start", ", as they are Mondays (or give week_date: end)"
    return None, ""


def _lags_to_other_columns(
    table: Table, column: DateColumn, options: ReadOptions
) -> Iterator[tuple[list[str], np.ndarray]]:
    """Yield each other column that ends a week, with the days from this column's dates to its own."""
    if not column.names:
        return
    rows = np.unique(column.codes, return_index=True)[1]
    rows = rows[~np.isnat(column.dates.days[column.codes[rows]])]
    few = Table(table.cells.iloc[rows])
    others = [[name] for name in few.searched if name not in column.names and holds_dates(few, name)]
    for names in filter(None, [find_composite(few), *others]):
        for weeks in [options.weeks] if options.weeks else ["iso", "mmwr"]:
            with suppress(InputError):
                asked = options.model_copy(update={"date": names, "weeks": weeks})
                other = read_date_column(few, asked, END_OF_TIME)
                lags = (other.days - column.dates.days[column.codes[rows]]).astype(int)
                # The same days under another name say nothing, unless that name is a week's label or end.
                if "weeks" in other.dates.settled or lags.any() or vocabulary.END.in_name(names[0]):
                    yield names, lags
