"""The members that carry any series forward from its latest level.

Each returns log mean counts, with a column for the last week and for each of `weeks` more, and a row for
each period of `recent` as the origin. The last row is the forecast, and the others are the member's record.
"""

import numpy as np

from tsgc.forecasting.members.gompertz_filter import level_and_growth
from tsgc.forecasting.members.smoothing import fading_mean
from tsgc.forecasting.members.turning import FARTHEST_USUAL, run_on
from tsgc.forecasting.members.whole_past import usual_level
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning, soft_limit

SLOW_WEEKS, SLOW_SHARE = 3, 0.7
"""The growth of small counts is taken over this many weeks, of which this share still holds."""


def damped_gompertz(recent: Recent, weeks: int, tuning: Tuning) -> np.ndarray:
    """Carry on the level and growth of the robust Gompertz filter."""
    level, rate = level_and_growth(recent, tuning)
    mid_week = level - rate * (recent.week - 1) / (2 * recent.week)
    return _grow(mid_week, rate, recent, weeks, tuning)


def growth(recent: Recent, weeks: int, tuning: Tuning) -> np.ndarray:
    """Carry on last week's mean at the latest growth over a week earlier, shrunk by its noise."""
    week, counts = recent.week, recent.weighted + 0.5
    week_ago = np.append(counts[:week], counts[:-week])
    ratios = np.log(counts / week_ago)
    # Days that are busy in both weeks show growth best; a holiday in either would hide it.
    busy = (np.minimum(counts, week_ago) / counts.max()).clip(1e-9) ** 2
    latest = fading_mean(ratios.clip(-1.5, 1.5), week / 7, busy if week > 1 else None)
    # A difference of two such ratios holds four noisy logs, so its mean size is 1.6 standard deviations.
    jitter = np.abs(np.diff(ratios, prepend=0)).clip(max=2)
    shrunk = latest / (1 + tuning.noise_penalty * (fading_mean(jitter, 3 * week) / 1.6) ** 2)
    # Small counts show their growth only over several weeks.
    level, poisson = np.log(recent.weekly_mean), tuning.noise_penalty * 4 / (week * recent.weekly_mean)
    longer = (level - level[(np.arange(len(level)) - SLOW_WEEKS * week).clip(0)]) / SLOW_WEEKS
    rate = (shrunk + poisson * SLOW_SHARE * longer / (1 + poisson / SLOW_WEEKS**2)) / (1 + poisson)
    return _grow(level, rate, recent, weeks, tuning)


def reversion(recent: Recent, weeks: int, tuning: Tuning) -> np.ndarray:
    """Move from last week's mean to the mean of the past year, closing the gap by 1 − e^(−weeks)."""
    level = np.log(recent.weekly_mean)
    gap = (usual_level(recent) - level).clip(-FARTHEST_USUAL, FARTHEST_USUAL)
    return level[:, None] - gap[:, None] * np.expm1(-np.arange(weeks + 1))


def _grow(level: np.ndarray, rate: np.ndarray, recent: Recent, weeks: int, tuning: Tuning) -> np.ndarray:
    limited = soft_limit(rate, tuning.growth_limit)
    return run_on(
        level, np.maximum(limited, tuning.growth_gain * limited), usual_level(recent), weeks, tuning
    )
