"""Whether there are enough counts to speak of a trend."""

import math

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import is_whole, runs
from tsgc.data.options import Measure
from tsgc.periods import DAILY, Frequency, frequency_of
from tsgc.wording.numbers import count, day, plural

_HANDFUL = 10
"""Fewer cases than this in a week (or longer period) support no trend."""
_BREAK_DAYS, _BREAK_PERIODS = 56, 4


def shortest_break(frequency: Frequency) -> int:
    """Return the number of periods without a count after which the earlier trend says nothing."""
    return max(math.ceil(_BREAK_DAYS / frequency.days), _BREAK_PERIODS)


def last_break(counts: np.ndarray, frequency: Frequency) -> int:
    """Return the position of the first count after the last long break between counts, or 0."""
    longest = shortest_break(frequency)
    ends = [stop for start, stop in runs(np.isnan(counts)) if start and longest <= stop - start]
    return max((stop for stop in ends if stop < len(counts)), default=0)


def too_few(new: pd.Series, measure: Measure = "count") -> str | None:
    """Say why a series supports no trend. Only what follows its last long break, such as a summer, counts.

    Args:
        new: Cleaned values, on evenly spaced dates.
        measure: What they measure. Only counts can be too small.

    Returns:
        A sentence, or None if the values do support a trend.

    Example:
        >>> too_few(pd.Series([40, 50, 60], pd.date_range("2021-03-01", periods=3)))
        'There are counts for only 3 days, and a trend needs 14.'
    """
    frequency = frequency_of(new.index)
    needed, lately, week = (14, 14, 7) if frequency == DAILY else (8, 2, 1)
    resumed = last_break(new.to_numpy(float), frequency)
    known, unit = new.iloc[resumed:].dropna(), frequency.unit
    noun = "count" if measure == "count" else "value"
    if resumed and len(known) < needed:
        return (
            f"Reports resumed on {day(known.index[0])} after a break, so this season has {noun}s for only "
            f"{plural(len(known), unit)}, and a trend needs {needed}."
        )
    if len(known) and not known.any():
        return f"Every {noun} is zero."
    if len(known) < needed:
        return f"There are {noun}s for only {plural(len(known), unit)}, and a trend needs {needed}."
    if new.iloc[-2 * lately :].isna().all():
        return f"The {noun}s for the last {plural(2 * lately, unit)} are unknown."
    recent = known.iloc[-lately:]
    if not recent.any():
        return f"The {noun}s for the last {plural(lately, unit)} are all zero."
    if measure == "count" and is_whole(known.to_numpy(float)) and recent.mean() * week < _HANDFUL:
        return f"The counts for the last {plural(lately, unit)} add up to only {count(recent.sum())}."
    if (positive := int((known > 0).sum())) < needed // 2:
        return f"The {noun} is above zero for only {plural(positive, unit)}."
    return None
