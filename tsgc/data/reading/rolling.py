"""Telling a rolling sum or mean, and a level, from counts of single periods."""

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd

from tsgc.data.measures import AVERAGE
from tsgc.data.options import Rolling
from tsgc.data.spacing import steps_between
from tsgc.data.words import Words, spaced

USUAL_WINDOW = 7
_ROLLING = Words("rolling roll moving smoothed gleitend- glissant- movil movel mobile")
_SUM = Words("sum summe somme suma last past previous")
_UNITS = {1: r"d\b|days?|tage|jours?|j\b|dias?|giorni|dagen", 7: r"w\b|wk|weeks?|wochen|semaines|semanas"}

_FEWEST_DAYS, _MOST_DAYS = 28, 150
# The log-likelihoods by which noise that lingers must beat that of counts, and a window beat a level.
_LEAD_OVER_COUNTS, _LEAD_OVER_LEVEL = 6, 2
_LEVEL_PERSISTENCE = 0.9


def named_rolling(names: Sequence[str], dates: pd.DatetimeIndex) -> Rolling | None:
    """Return what a name such as `cases_7day_avg` says. 'Deaths within 28 days' says nothing."""
    steps = steps_between(dates)
    step = int(np.median(steps)) if steps.size else 1
    for name in names:
        is_mean = AVERAGE.in_name(name) or bool(re.search(r"\bma ?\d+\b|\d ?d? ?ma\b", spaced(name)))
        window = _named_window(name, step)
        if window and (is_mean or _SUM.in_name(name) or _ROLLING.in_name(name)):
            return "mean" if is_mean else "sum", window
        if step == 1 and _ROLLING.in_name(name):
            return "mean" if is_mean else "sum", USUAL_WINDOW
    return None


def _named_window(name: str, step: int) -> int | None:
    if step not in _UNITS:
        return None
    text = spaced(name).replace("seven", "7")
    found = re.search(rf"(\d+)[ -]?(?:{_UNITS[step]})|\b(?:ma|avg|mean|sum|roll) ?(\d+)\b", text)
    window = int(found[1] or found[2]) if found else 0
    return window if 2 <= window <= 31 and (step == 1 or window < USUAL_WINDOW) else None


def lingering_noise(values: pd.Series, names: Sequence[str]) -> Rolling | str | None:
    """Return a rolling window or 'level' if the noise in daily values is that of one, and else None.

    A day's chance excess is gone the next day from counts. It stays in a rolling sum for just the
    window's length, and fades slowly from a level. Each leaves its own spectrum, beside that of a trend.
    """
    recent = _last_unbroken_days(values)
    if len(recent) < _FEWEST_DAYS:
        return None
    windows = sorted({USUAL_WINDOW, 14, *filter(None, (_named_window(name, 1) for name in names))})
    fits = _likelihoods(recent, tuple(window for window in windows if len(recent) >= 4 * window))
    if fits is None:
        return None
    of_counts, of_level, *of_windows = fits
    if max(of_level, *of_windows) < of_counts + _LEAD_OVER_COUNTS:
        return None
    if max(of_windows) < of_level + _LEAD_OVER_LEVEL:
        return "level"
    window = windows[int(np.argmax(of_windows))]
    return "mean" if _is_mean(recent, window) or any(map(AVERAGE.in_name, names)) else "sum", window


def _last_unbroken_days(values: pd.Series) -> np.ndarray:
    """Return the longest run of positive values on consecutive days, among the latest."""
    positive = values[values > 0].iloc[-_MOST_DAYS:]
    breaks = np.flatnonzero(steps_between(pd.DatetimeIndex(positive.index)) != 1) + 1
    return max(np.split(positive.to_numpy(), breaks), key=len)


def _likelihoods(values: np.ndarray, windows: tuple[int, ...]) -> np.ndarray | None:
    """Return Whittle's log-likelihood of the second differences: as counts, a level and each window."""
    bends = np.diff(np.sqrt(values), 2)
    if np.mean(bends == 0) > 0.5:
        return None
    # Noise grows with the counts, so each stretch is scaled to the same size.
    nearby = np.ones(21)
    scale = np.sqrt(np.convolve(bends**2, nearby, "same") / np.convolve(np.ones(len(bends)), nearby, "same"))
    bends = np.divide(bends, scale, out=np.zeros_like(bends), where=scale > 0)
    taper = np.sin(np.pi * (np.arange(len(bends)) + 0.5) / len(bends)) ** 0.5
    power = np.abs(np.fft.rfft(bends * taper))[1:] ** 2
    spectra = _spectra(len(bends), windows)
    fits = -len(power) * np.log((power / spectra).mean(axis=-1)) - np.log(spectra).sum(axis=-1)
    return fits.max(axis=-1)


@cache
def _spectra(length: int, windows: tuple[int, ...]) -> np.ndarray:
    """Return the spectra of second differences, by kind of noise, size of the trend and frequency."""
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(length)[1:])
    step = np.abs(1 - turn) ** 2
    level = step**2 / np.abs(1 - _LEVEL_PERSISTENCE * turn) ** 2
    # The added 0.2 is for rounding, revisions and leakage, which fill the troughs of a window's spectrum.
    rolled = [step * (np.abs(1 - turn**window) ** 2 + 0.2) for window in windows]
    trends = np.geomspace(1e-3, 1e3, 19)
    return np.array([step**2, level, *rolled])[:, None] + trends[:, None]


def _is_mean(values: np.ndarray, window: int) -> bool:
    """Tell a mean by its decimals or, if it was rounded, by steps too small for a sum of counts."""
    if (np.floor(values) < values).any():
        return True
    # A step of a sum is the difference of two counts. Its change from day to day involves four.
    poisson_variance = 4 * values[1:-1] / window
    return bool(np.mean(np.diff(values, 2) ** 2 / poisson_variance) < 0.5)
