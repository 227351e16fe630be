"""Warnings about a series that can be read, but may not be what it seems."""

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.reading import vocabulary
from tsgc.data.spacing import steps_between
from tsgc.periods import DAILY, Frequency
from tsgc.wording.numbers import day, plural


def lone_last_date(days: np.ndarray) -> list[Note]:
    """Warn of a last date months after the others, as one mistyped year would then decide the verdict."""
    gaps = steps_between(days[-22:])
    if len(gaps) < 8 or gaps[-1] <= max(90, 10 * gaps[:-1].max()):
        return []
    last = pd.Timestamp(days[-1])
    text = f"The file's last date, {day(last)}, comes {plural(gaps[-1], 'day')} after the one before"
    return [Note("reading", f"{text}, and may be mistyped.", last, warning=True)]


def not_events(name: str, values: pd.Series, is_cumulative: bool, frequency: Frequency) -> list[Note]:
    """Warn of values that, by their name or their shape, may not count events."""
    says_new = vocabulary.NEW.in_name(name)
    if vocabulary.is_rate_name(name):
        doubt = f"By its name, '{name}' may be a rate or an average"
    elif vocabulary.STOCK.in_name(name) and not says_new:
        doubt = f"By its name, '{name}' may be a current level, such as beds in use"
    elif frequency == DAILY and not (is_cumulative or says_new) and _glides(values.to_numpy()):
        doubt = f"The values in '{name}' move as smoothly as an average or a level, such as beds in use"
    else:
        return []
    return [Note("reading", f"{doubt}, but tsgc takes each value for a count of events.", warning=True)]


def _glides(values: np.ndarray) -> bool:
    """Tell small daily changes that carry on in one direction. In counts, noise makes them alternate."""
    changes = np.diff(np.log(values[values >= 20]))
    if len(changes) < 60 or np.median(np.abs(changes)) >= 0.05:
        return False
    changes -= changes.mean()
    return bool(changes[1:] @ changes[:-1] > 0.15 * (changes @ changes))
