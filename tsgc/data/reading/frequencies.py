"""A series' frequency, where the file strays from it or the options ask for a longer one."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading.descriptions import Description
from tsgc.data.series import DECIMALS
from tsgc.data.spacing import (
    ENOUGH_DATES,
    MOSTLY,
    SHORTEST_MONTH,
    SHORTEST_WEEK,
    calendar,
    infer_frequency,
    is_weekly,
    period_ends,
    steps_between,
)
from tsgc.errors import InputError
from tsgc.periods import DAILY, FREQUENCIES, MONTHLY, WEEKLY, Frequency
from tsgc.wording.numbers import count, day, plural

# With more than this many reports between the usual ones, a series is not weekly with slips, but irregular.
_MOST_EXTRA_REPORTS = 2
# It takes this many steps between dates to show a calendar that some of them stray from.
_FEWEST_STEPS = 4
# Working days move a monthly report up to this day of the month, or from a month's end back to this one.
_EARLY_IN_MONTH, _LATE_IN_MONTH = 5, 25
# A last date is suspect after a gap of this many days, and of this many times the longest among recent dates.
_LONE_DAYS, _LONE_STEPS, _RECENT_DATES = 90, 10, 22


def find_frequency(
    values: pd.Series, file_days: np.ndarray, is_cumulative: bool
) -> tuple[pd.Series, Frequency, list[Note]]:
    """Return the values on their calendar, its frequency, and what had to be done to put them there."""
    dates = pd.DatetimeIndex(values.index)
    # A region with too few dates to show a calendar takes that of the whole file.
    witnesses = dates if len(dates) >= ENOUGH_DATES else pd.DatetimeIndex(file_days)
    frequency, steps = infer_frequency(witnesses), steps_between(witnesses)
    if frequency != DAILY or len(steps) < _FEWEST_STEPS or np.median(steps) < SHORTEST_WEEK:
        return values, frequency, []
    frequency = infer_frequency(witnesses[:-1])
    ends_early = frequency != DAILY and steps[-1] < frequency.days - 2
    if ends_early and dates[-1] == witnesses[-1] and len(dates) > 1:
        text = f"The last row, for {day(dates[-1])}, covers only part of a {frequency.unit} and was left out."
        return values.iloc[:-1], frequency, [Note("left_out", text, dates[-1], float(values.iloc[-1]))]
    if weekly := is_weekly(witnesses.to_numpy()):
        moved, usual = _on_usual_weekday(dates, witnesses), "the usual day of the week"
    else:
        moved, usual = _on_usual_day_of_month(dates, steps), "the usual day of the month"
    odd = moved != dates
    extra = odd & moved.duplicated(keep=False)
    if extra.sum() > _MOST_EXTRA_REPORTS or not (weekly or (odd.any() and moved.is_unique)):
        return values, DAILY, []
    if extra.any() and not is_cumulative:
        raise InputError(
            f"The reports are weekly, but there is one more for {dates[extra][0]:%Y-%m-%d}. Correct its "
            "date, or add it to its week. If the counts are for single days, "
            f"give {option('frequency')} as daily."
        )
    notes = []
    outcomes = {f"moved to {usual}": odd & ~extra, "left out, as the next total holds them": extra}
    for done, chosen in outcomes.items():
        if chosen.any():
            which = f"{plural(chosen.sum(), 'date')}, the last being {day(dates[chosen][-1])}"
            notes.append(Note("reading", f"Reports that came on an unusual day were {done} ({which})."))
    return values.set_axis(moved)[~extra], WEEKLY if weekly else infer_frequency(moved), notes


def _on_usual_weekday(dates: pd.DatetimeIndex, witnesses: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Move each date to the nearest usual weekday or, if that is taken, to the one on its other side."""
    shifts = (np.bincount(witnesses.day_of_week).argmax() - dates.day_of_week.to_numpy() + 3) % 7 - 3
    nearest = dates + pd.to_timedelta(shifts, unit="D")
    other = nearest - pd.to_timedelta(7 * np.sign(shifts), unit="D")
    return nearest.where(~nearest.duplicated(keep=False) | other.isin(nearest), other)


def _on_usual_day_of_month(dates: pd.DatetimeIndex, steps: np.ndarray) -> pd.DatetimeIndex:
    """Undo the shifts that working days cause in monthly reports, and a few slips."""
    if np.median(steps) < SHORTEST_MONTH:
        return dates
    if (dates.day >= _LATE_IN_MONTH).mean() >= MOSTLY:
        return period_ends(dates, MONTHLY)
    if dates.day.max() <= _EARLY_IN_MONTH:
        return dates + pd.to_timedelta(1 - dates.day, unit="D")
    usual = np.bincount(dates.day).argmax()
    if (dates.day == usual).mean() >= MOSTLY:
        return dates + pd.to_timedelta(usual - dates.day, unit="D")
    return dates


def lone_last_date(days: np.ndarray) -> list[Note]:
    """Warn of a last date months after the others, as one mistyped year would then decide the verdict."""
    gaps = steps_between(days[-_RECENT_DATES:])
    if len(gaps) < ENOUGH_DATES or gaps[-1] <= max(_LONE_DAYS, _LONE_STEPS * gaps[:-1].max()):
        return []
    last = pd.Timestamp(days[-1])
    text = f"The file's last date, {day(last)}, comes {plural(gaps[-1], 'day')} after the one before"
    return [Note("reading", f"{text}, and may be mistyped.", last, warning=True)]


def to_frequency(
    values: pd.Series, own: Frequency, is_cumulative: bool, about: Description, options: ReadOptions
) -> tuple[pd.Series, list[Note]]:
    """Return the values for whole periods of the frequency that the options ask for."""
    wanted = FREQUENCIES[options.frequency or own.name]
    if wanted == own:
        return values, []
    if wanted.days < own.days or own == WEEKLY:
        raise InputError(
            f"The series is {own.name}, and cannot be made {wanted.name}. Drop {option('frequency')}."
        )
    dates = pd.DatetimeIndex(values.index)
    ends = period_ends(dates, wanted, options.weeks)
    if about.rolling:
        return _weeks_of_rolling(values, ends, wanted, about)
    is_averaged = about.meaning.measure != "count" and not is_cumulative
    done = "values were averaged over" if is_averaged else "counts were put together into"
    notes = [Note("reading", f"The {own.name} {done} {wanted.unit}s.")]
    if ends.is_unique and own == DAILY and len(ends) > 1:  # One report for each period, on a varying day.
        return values.set_axis(ends), notes
    if (absent := len(calendar(dates, own, dates[-1])) - len(dates)) and not is_averaged:
        text = f"With {plural(absent, own.unit)} absent, each {wanted.unit} holds what was reported within it"
        notes.append(Note("reading", f"{text}."))
    covered = period_ends(dates, own)
    if is_cumulative:
        whole = values.groupby(ends).last()
    else:
        periods = values.groupby(ends)
        whole = (periods.mean() if is_averaged else periods.sum(skipna=False)).round(DECIMALS)
        if period_ends(pd.DatetimeIndex([own.shift(covered[0], -1)]), wanted, options.weeks)[0] == ends[0]:
            notes.append(_partial("first", whole.iloc[0], dates[0], wanted, is_averaged))
            whole = whole.iloc[1:]
    if covered[-1] != ends[-1] and len(whole):
        size = (whole.diff() if is_cumulative else whole).iloc[-1]
        notes.append(_partial("last", size, dates[-1], wanted, is_averaged))
        whole = whole[whole.index < ends[-1]]
    if whole.dropna().empty:
        raise InputError(f"The data cover no whole {wanted.unit}. Drop {option('frequency')}.")
    return whole, notes


def _weeks_of_rolling(
    values: pd.Series, ends: pd.DatetimeIndex, wanted: Frequency, about: Description
) -> tuple[pd.Series, list[Note]]:
    """Take each week from the rolling value of its last day, which covers just that week."""
    assert about.rolling
    kind, window = about.rolling
    weekly = values[values.index == ends]
    if window != wanted.days or weekly.dropna().empty:
        raise InputError(
            f"Each value is a rolling {kind} of {window} periods, which does not give whole {wanted.unit}s. "
            f"Drop {option('frequency')} or, if the values are not rolling, give {option('rolling')} as none."
        )
    if about.meaning.measure == "count" and kind == "mean":
        weekly = (weekly * window).round()
    return weekly, [Note("reading", f"Each week was taken from the rolling {kind} on its last day.")]


def _partial(which: str, size: float, date: pd.Timestamp, frequency: Frequency, is_averaged: bool) -> Note:
    size = float(np.nan_to_num(size))
    what = "it" if is_averaged else f"its count of {count(size)}"
    text = f"The {which} {frequency.unit} is incomplete, so {what} was left out."
    return Note("left_out", text, date, size)
