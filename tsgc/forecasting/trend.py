"""Draws of the default forecaster's trend: week by week through the past and the future, then by day."""

import math
from functools import lru_cache

import numpy as np

from tsgc.forecasting.combination import Outlook
from tsgc.forecasting.distribution import WEEKS_BACK
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning, soft_limit

PERSISTENCE, PULL = 0.8, 0.025
"""Each week, a path's error in growth keeps this share, and loses this share of its error in level."""
LARGEST_ERROR = 4.0
"""No path strays further from the centre, in logs."""
CEILING = 100
"""No path's mean exceeds the highest recent count by more than this factor."""
LEAST_AMOUNT = 1e-3
"""The floor of a measure that is not a count, in its unit: a millionth of its mean."""
BEND = 0.2
"""The standard deviation of a week's change in the growth of the past trend."""
EVEN_SHOCKS = 24
"""This many of each draw's shocks are quasi-random, so that the seed hardly moves a probability."""


def draw_trend(
    recent: Recent, outlook: Outlook, draws: int, rng: np.random.Generator, tuning: Tuning
) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean counts of past and coming periods, and the noise that multiplies each coming week.

    Both have a column a draw. The second half of the draws mirrors the first, which steadies the median.
    """
    from scipy.special import chdtri, ndtr

    weeks, half = len(outlook.log_mean) - 1, (draws + 1) // 2
    shocks = _standard_normals(4 + 2 * weeks, half, rng)
    tails = np.sqrt(tuning.tail_freedom / chdtri(tuning.tail_freedom, ndtr(shocks[0])))
    (last, lasting, shared), changes, passing = shocks[1:4], shocks[4::2], shocks[5::2]

    def mirrored(errors: np.ndarray) -> np.ndarray:
        return soft_limit(np.hstack([errors, -errors])[:, :draws], LARGEST_ERROR)

    drift = outlook.changeability * _drift(changes, outlook.volatility, recent.week, tuning)
    errors = np.vstack([outlook.last_error * last, tails * (outlook.level_error * lasting + drift)])
    logs = outlook.log_mean[:, None] + mirrored(errors + outlook.shared_error * shared)
    earlier = recent.weekly_mean[:: -recent.week][1:WEEKS_BACK][::-1]
    wiggles = mirrored(rng.standard_normal((len(earlier), half)))
    past = _past_weeks(earlier, recent.week, logs[:2], wiggles, outlook.noise)

    means = np.exp(np.vstack([past, logs])) - 0.5 / recent.week
    means = np.maximum(soft_limit(means, CEILING * max(recent.counts.max(), 1)), _least_mean(recent))
    return _by_period(means, recent.week), np.exp(mirrored(outlook.noise * tails * passing))


def _standard_normals(rows: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return independent normal shocks, of which the first rows come from a scrambled Sobol sequence."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    even = Sobol(EVEN_SHOCKS, rng=rng).random_base2(math.ceil(math.log2(draws)))[:draws]
    others = rng.standard_normal((max(rows - EVEN_SHOCKS, 0), draws))
    return np.vstack([ndtri(even.T.clip(1e-9)), others])[:rows]


def _drift(shocks: np.ndarray, volatility: float, week: int, tuning: Tuning) -> np.ndarray:
    """Return the error in each week's log mean that comes from errors in growth."""
    drift, level, growth = np.empty_like(shocks), 0.0, 0.0
    for at, shock in enumerate(shocks):
        spread = volatility * tuning.turn_spread if at else tuning.growth_spread
        growth = PERSISTENCE * growth - PULL * level + spread * shock
        level = level + growth
        drift[at] = level - growth * (week - 1) / (2 * week)  # From the week's last day back to its middle.
    return drift


def _past_weeks(
    means: np.ndarray, week: int, latest: np.ndarray, shocks: np.ndarray, noise: float
) -> np.ndarray:
    """Draw a smooth curve through the logs of earlier weeks' means that leads to each draw's `latest` two."""
    size, variances = len(means), 1 / (week * means + 1) + noise**2
    bends = np.diff(np.eye(size + 2), 2, axis=0) / BEND
    prior = bends.T @ bends
    covariance = np.linalg.inv(prior[:size, :size] + np.diag(1 / variances))
    centre = covariance @ ((np.log(means) / variances)[:, None] - prior[:size, size:] @ latest)
    return centre + np.linalg.cholesky(covariance) @ shocks


def _least_mean(recent: Recent) -> float:
    """Keep a chance of a case after a run of zeros: half a case in that run and the month before it."""
    zeros = len(recent.counts) - 1 - np.flatnonzero(recent.counts).max(initial=-1)
    return 0.5 / (zeros + 4 * recent.week) if recent.whole else LEAST_AMOUNT


def _by_period(means: np.ndarray, week: int) -> np.ndarray:
    """Spread each week's mean over its days, along a smooth curve that keeps the week's total."""
    if week == 1:
        return means
    logs = _curve_through(len(means), week) @ np.log(means)
    shape = np.exp(logs, out=logs).reshape(len(means), week, -1)
    shape *= (means / shape.mean(axis=1))[:, None]
    return shape.reshape(len(means) * week, -1)


@lru_cache(maxsize=8)
def _curve_through(weeks: int, week: int) -> np.ndarray:
    """Return the matrix that turns weekly means into the least bent daily curve that has those means."""
    bends = np.diff(np.eye(weeks * week), 2, axis=0)
    averaging = np.kron(np.eye(weeks), np.ones(week) / week)
    system = np.block([[bends.T @ bends, averaging.T], [averaging, np.zeros((weeks, weeks))]])
    return np.linalg.solve(system, np.eye(len(system))[:, -weeks:])[:-weeks]
