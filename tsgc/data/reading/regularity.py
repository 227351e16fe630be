"""A series' frequency, where the file strays from it or the options ask for a longer one."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions, option
from tsgc.data.spacing import calendar, infer_frequency, period_ends, steps_between
from tsgc.errors import InputError
from tsgc.periods import DAILY, FREQUENCIES, MONTHLY, WEEKLY, Frequency
from tsgc.wording.numbers import count, day, plural

# Fewer dates than this may be evenly spaced by chance.
_ENOUGH_DATES = 8


def find_frequency(values: pd.Series, file_days: np.ndarray) -> tuple[pd.Series, Frequency, list[Note]]:
    """Return the values on their calendar, its frequency, and what had to be done to put them there."""
    dates = pd.DatetimeIndex(values.index)
    if len(dates) < _ENOUGH_DATES:
        return values, infer_frequency(pd.DatetimeIndex(file_days)), []
    frequency = infer_frequency(dates)
    if frequency != DAILY:
        return values, frequency, []
    steps = steps_between(dates)
    if np.median(steps) < 7:
        return values, DAILY, []
    frequency = infer_frequency(dates[:-1])
    if frequency != DAILY and steps[-1] < frequency.days - 2:
        text = f"The last row, for {day(dates[-1])}, covers only part of a {frequency.unit} and was left out."
        return values.iloc[:-1], frequency, [Note("left_out", text, dates[-1], float(values.iloc[-1]))]
    moved, usual = _on_usual_days(dates, steps)
    if not moved.is_unique or moved.equals(dates):
        return values, DAILY, []
    text = f"Reports a little early or late were moved to {usual} ({plural((moved != dates).sum(), 'date')})."
    return values.set_axis(moved), infer_frequency(moved), [Note("reading", text)]


def _on_usual_days(dates: pd.DatetimeIndex, steps: np.ndarray) -> tuple[pd.DatetimeIndex, str]:
    """Undo the shifts that holidays cause in weekly reports, and working days in monthly ones."""
    if steps.min() >= 25 and dates.day.min() >= 25:
        return period_ends(dates, MONTHLY), "the last day of their month"
    if steps.min() >= 25 and dates.day.max() <= 5:
        return dates - pd.to_timedelta(dates.day - 1, unit="D"), "the first day of their month"
    shifts = (np.bincount(dates.day_of_week).argmax() - dates.day_of_week.to_numpy() + 3) % 7 - 3
    if (shifts == 0).mean() >= 0.8 and np.abs(shifts).max() <= 2:
        return dates + pd.to_timedelta(shifts, unit="D"), "the usual day of the week"
    return dates, ""


def to_frequency(
    values: pd.Series, own: Frequency, is_cumulative: bool, options: ReadOptions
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
    notes = [Note("reading", f"The {own.name} counts were put together into {wanted.unit}s.")]
    if ends.is_unique and own == DAILY and len(ends) > 1:  # One report for each period, on a varying day.
        return values.set_axis(ends), notes
    if absent := len(calendar(dates, own, dates[-1])) - len(dates):
        text = (
            f"With {plural(absent, own.unit)} absent, each {wanted.unit} holds what was reported within it."
        )
        notes.append(Note("reading", text))
    covered = period_ends(dates, own)
    if is_cumulative:
        whole = values.groupby(ends).last()
    else:
        whole = values.groupby(ends).sum(skipna=False).round(9)
        if period_ends(pd.DatetimeIndex([own.shift(covered[0], -1)]), wanted, options.weeks)[0] == ends[0]:
            notes.append(_partial("first", whole.iloc[0], dates[0], wanted))
            whole = whole.iloc[1:]
    if covered[-1] != ends[-1] and len(whole):
        size = (whole.diff() if is_cumulative else whole).iloc[-1]
        notes.append(_partial("last", size, dates[-1], wanted))
        whole = whole[whole.index < ends[-1]]
    if whole.dropna().empty:
        raise InputError(f"The data cover no whole {wanted.unit}. Drop {option('frequency')}.")
    return whole, notes


def _partial(which: str, size: float, date: pd.Timestamp, frequency: Frequency) -> Note:
    size = float(np.nan_to_num(size))
    text = f"The {which} {frequency.unit} is incomplete, so its count of {count(size)} was left out."
    return Note("left_out", text, date, size)
