"""Telling a rolling sum or mean, and a level, from counts of single periods."""

import re
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import is_whole
from tsgc.data.measures import AVERAGE
from tsgc.data.options import Rolling
from tsgc.data.spacing import steps_between
from tsgc.data.words import Words, spaced

USUAL_WINDOW = 7
_ROLLING = Words("rolling roll moving smoothed gleitend- glissant- movil movel mobile")
_SUM = Words("sum summe somme suma last past previous")
_UNITS = {1: r"d\b|days?|tage|jours?|j\b|dias?|giorni|dagen", 7: r"w\b|wk|weeks?|wochen|semaines|semanas"}

_FEWEST_DAYS, _MOST_DAYS = 28, 150
# The log-likelihood by which noise that lingers must beat that of counts. Less will do where the values
# are smoother than counts can be, which is below this share of a Poisson count's variance.
_CLEAR_LEAD, _SLIGHT_LEAD, _TOO_SMOOTH = 4, 1, 0.4
# The log-likelihood by which a window must beat a level.
_LEAD_OVER_LEVEL = 1.5
# The share that lasts to the next day: of a level's noise, of a weekday's effect, and of a trend's bend.
_LEVEL_PERSISTENCE, _WEEKDAY_PERSISTENCE, _TREND_PERSISTENCE = 0.9, 0.99, (0.0, 0.97)
# The variances that are tried for the trend's bends, relative to that of a day's noise.
_TRENDS = np.geomspace(1e-4, 1e2, 19)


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
    window's length, and fades slowly from a level. Each is fitted, beside a smooth trend.
    """
    recent = _last_unbroken_days(values)
    if len(recent) < _FEWEST_DAYS or (np.diff(recent) >= 0).all():
        return None
    windows = sorted({USUAL_WINDOW, 14, *filter(None, (_named_window(name, 1) for name in names))})
    bends = np.diff(np.sqrt(recent), 2)
    if np.mean(bends == 0) > 0.5:
        return None
    # The square root of a Poisson count has a variance of 1/4, and its second difference six times that.
    is_too_smooth = np.mean(bends**2) < _TOO_SMOOTH * 6 / 4
    of_counts, of_level, *of_windows = _likelihoods(bends, tuple(windows), bool(is_too_smooth))
    window, of_window = max(zip(windows, of_windows, strict=True), key=lambda fit: fit[1] - _rarity(fit[0]))
    lead = of_window - _rarity(window) - of_counts
    if lead >= (_SLIGHT_LEAD if is_too_smooth else _CLEAR_LEAD) and of_window >= of_level + _LEAD_OVER_LEVEL:
        return "mean" if _is_mean(recent, window) or any(map(AVERAGE.in_name, names)) else "sum", window
    # Epidemics have slow noise of their own, so a level needs twice the lead.
    lead = max(of_level, of_window) - of_counts
    return "level" if lead >= (_SLIGHT_LEAD if is_too_smooth else 2 * _CLEAR_LEAD) else None


def _rarity(window: int) -> float:
    """Return the log-odds against a window other than a week."""
    return 0 if window == USUAL_WINDOW else 2


def _last_unbroken_days(values: pd.Series) -> np.ndarray:
    """Return the longest run of positive values on consecutive days, among the latest."""
    positive = values[values > 0].iloc[-_MOST_DAYS:]
    breaks = np.flatnonzero(steps_between(pd.DatetimeIndex(positive.index)) != 1) + 1
    return max(np.split(positive.to_numpy(), breaks), key=len)


def _likelihoods(bends: np.ndarray, windows: tuple[int, ...], is_too_smooth: bool) -> list[float]:
    """Return the best Gaussian log-likelihood of second differences: as counts, a level and each window."""
    # Noise may grow with the counts, so each stretch is scaled to the same size.
    nearby = np.ones(25)
    scale = np.sqrt(np.convolve(bends**2, nearby, "same") / np.convolve(np.ones(len(bends)), nearby, "same"))
    bends = np.divide(bends, scale, out=np.zeros_like(bends), where=scale > 0)

    def fit(sizes: np.ndarray, directions: np.ndarray) -> float:
        variances = sizes + _TRENDS[:, None]
        spread = ((bends @ directions) ** 2 / variances).mean(axis=1)
        return float((-len(bends) * np.log(spread) - np.log(variances).sum(axis=1)).max() / 2)

    return [max(fit(*variant) for variant in kind) for kind in _noises(len(bends), windows, is_too_smooth)]


@lru_cache(maxsize=4)
def _noises(
    length: int, windows: tuple[int, ...], is_too_smooth: bool
) -> list[list[tuple[np.ndarray, np.ndarray]]]:
    """Diagonalise the covariance of the bends beside that of a trend, for variants of each kind of noise."""
    lags = np.abs(np.subtract.outer(np.arange(length + 2), np.arange(length + 2)))
    single, weekdays = 1.0 * (lags == 0), 1.0 * (lags % 7 == 0)
    level = _LEVEL_PERSISTENCE**lags / (1 - _LEVEL_PERSISTENCE**2)
    # An effect of the weekday speaks for counts, though growth carries some of it into a rolling sum.
    drifting = sum(np.cos(2 * np.pi * cycles * lags / 7) for cycles in (1, 2, 3)) * _WEEKDAY_PERSISTENCE**lags
    sizes = (0, 0.1, 1) if is_too_smooth else (0, 0.02)
    # Rounding and revisions add noise of single days to a window.
    rolled = [np.maximum(window - lags, 0) + 0.05 * single for window in windows]
    kinds = [
        [single, single + 5 * weekdays],
        *([noise + size * drifting for size in sizes] for noise in (level, *rolled)),
    ]
    # A trend's bends are independent, or carry on. Both covariances are given a determinant of 1.
    roots = [np.linalg.cholesky(persistence ** lags[2:, 2:]) for persistence in _TREND_PERSISTENCE]
    whiteners = [np.linalg.inv(root) * np.exp(np.log(root.diagonal()).mean()) for root in roots]

    def diagonalised(noise: np.ndarray, whitener: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        sizes, vectors = np.linalg.eigh(whitener @ np.diff(np.diff(noise, 2, axis=0), 2, axis=1) @ whitener.T)
        return sizes, whitener.T @ vectors

    return [[diagonalised(noise, each) for noise in kind for each in whiteners] for kind in kinds]


def _is_mean(values: np.ndarray, window: int) -> bool:
    """Tell a mean by its decimals or, if it was rounded, by steps too small for a sum of counts."""
    if not is_whole(values):
        return True
    # A step of a sum is the difference of two counts. Its change from day to day involves four.
    poisson_variance = 4 * values[1:-1] / window
    return bool(np.mean(np.diff(values, 2) ** 2 / poisson_variance) < 0.5)
