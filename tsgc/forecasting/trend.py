"""Draws of the default forecaster's trend: week by week through the past and the future, then by day."""

from functools import lru_cache

import numpy as np

from tsgc.forecasting.combination import Outlook
from tsgc.forecasting.distribution import WEEKS_BACK
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning, soft_limit

PERSISTENCE = 0.8
"""The correlation of the growth rate's error from one week to the next."""
LARGEST_ERROR = 4.0
"""No path strays further from the centre, in logs."""
CEILING = 100
"""No path's mean exceeds the highest recent count by more than this factor."""
BEND = 0.15
"""The standard deviation of a week's change in the growth of the past trend."""


def draw_trend(
    recent: Recent, outlook: Outlook, draws: int, rng: np.random.Generator, tuning: Tuning
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean count of past and of coming periods, each as period × draw."""
    future = outlook.log_mean[:, None] + _errors(outlook, draws, rng, tuning)
    past = _past_weeks(recent, future[0], rng)
    means = np.exp(np.vstack([past, future])) - 0.5 / recent.week
    means = np.maximum(means.clip(max=CEILING * recent.counts.max()), _least_mean(recent))
    trend = _by_period(means, recent.week)
    return trend[: len(past) * recent.week], trend[len(past) * recent.week :]


def _errors(outlook: Outlook, draws: int, rng: np.random.Generator, tuning: Tuning) -> np.ndarray:
    """Return Student-t errors of the log mean, each path mirrored by another so that the median is steady."""
    weeks, half = len(outlook.log_mean), (draws + 1) // 2
    growth = rng.standard_normal((weeks, half))
    for at in range(1, weeks):
        growth[at] = PERSISTENCE * growth[at - 1] + np.sqrt(1 - PERSISTENCE**2) * growth[at]
    drift = growth.cumsum(axis=0) - growth * (outlook.week - 1) / 2 / outlook.week
    normal = outlook.level_error / np.sqrt(2) * rng.standard_normal(half) + outlook.growth_error * drift
    errors = normal * np.sqrt(tuning.tail_freedom / rng.chisquare(tuning.tail_freedom, half))
    return soft_limit(np.hstack([errors, -errors])[:, :draws], LARGEST_ERROR)


def _past_weeks(recent: Recent, next_week: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw a smooth curve through the log means of the past weeks that leads to each draw's next week."""
    means = recent.weekly_mean[:: -recent.week][:WEEKS_BACK][::-1]
    size = len(means)
    noise = 1 / (recent.week * means + 1) + 0.05**2
    bends = np.diff(np.eye(size + 1), 2, axis=0) / BEND
    prior = bends.T @ bends
    covariance = np.linalg.inv(prior[:size, :size] + np.diag(1 / noise))
    centre = covariance @ ((np.log(means) / noise)[:, None] - prior[:size, size:] * next_week)
    shocks = rng.standard_normal((size, (len(next_week) + 1) // 2))
    return centre + np.linalg.cholesky(covariance) @ np.hstack([shocks, -shocks])[:, : len(next_week)]


def _least_mean(recent: Recent) -> float:
    """Keep a chance of a case after a run of zeros: half a case in that run and the month before it."""
    zeros = len(recent.counts) - 1 - np.flatnonzero(recent.counts).max(initial=-1)
    return 0.5 / (zeros + 4 * recent.week) if recent.whole else 1e-9


def _by_period(means: np.ndarray, week: int) -> np.ndarray:
    """Spread each week's mean over its days, along a smooth curve that keeps the week's total."""
    if week == 1:
        return means
    shape = np.exp(_curve_through(len(means), week) @ np.log(means)).reshape(len(means), week, -1)
    shape *= (means / shape.mean(axis=1))[:, None]
    return shape.reshape(len(means) * week, -1)


@lru_cache(maxsize=8)
def _curve_through(weeks: int, week: int) -> np.ndarray:
    """Return the matrix that turns weekly means into the least bent daily curve that has those means."""
    bends = np.diff(np.eye(weeks * week), 2, axis=0)
    averaging = np.kron(np.eye(weeks), np.ones(week) / week)
    system = np.block([[bends.T @ bends, averaging.T], [averaging, np.zeros((weeks, weeks))]])
    return np.linalg.solve(system, np.eye(len(system))[:, -weeks:])[:-weeks]
