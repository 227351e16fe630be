"""Whole paths of final counts, whose errors are correlated across dates."""

import numpy as np

from tsgc.data.arithmetic import poisson_counts
from tsgc.models.nowcast.hindsight import TAIL_FREEDOM
from tsgc.models.nowcast.outstanding import Outstanding

CORRELATION_RANGE = 3.0
"""The errors of two ages have a correlation of 1/e when the logarithms of the ages differ by this much."""
LARGEST_ERROR = 3.0
"""No draw's changes stray further from those expected, in logs."""


def draw_finals(
    expected: Outstanding, error: np.ndarray, whole: bool, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return final counts, by age and draw. Removals are drawn apart, so that a count can fall."""
    spread = np.sqrt(np.log1p(error**2))[:, None]
    shock = LARGEST_ERROR * np.tanh(spread * _shocks(len(error), draws, rng) / LARGEST_ERROR)
    dispersion = (expected.variance / expected.pending.clip(1e-9))[:, None]
    added = expected.additions[:, None] * np.exp(shock)
    removed = expected.removals[:, None] * np.exp(-shock)
    changes = _scatter(added, dispersion, whole, rng) - _scatter(removed, dispersion, whole, rng)
    return expected.counts[:, None] + changes


def _shocks(ages: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return Student-t errors that neighbouring ages share, as a slow week is slow for every date."""
    position = np.log(np.arange(ages) + 3)
    correlation = np.exp(-np.abs(position[:, None] - position) / CORRELATION_RANGE)
    half = (draws + 1) // 2
    normal = np.linalg.cholesky(correlation) @ rng.standard_normal((ages, half))
    shocks = normal * np.sqrt(TAIL_FREEDOM / rng.chisquare(TAIL_FREEDOM, half))
    return np.hstack([shocks, -shocks])[:, :draws]  # Mirrored, so that the median is steady.


def _scatter(means: np.ndarray, dispersion: np.ndarray, whole: bool, rng: np.random.Generator) -> np.ndarray:
    """Draw amounts whose variance is `dispersion` times their mean: gamma, or for counts Poisson-gamma."""
    scale = (dispersion - whole).clip(1e-6)
    amounts = rng.gamma(means / scale + 0.0, scale)  # numpy refuses a shape of −0
    if not whole:
        return amounts
    return poisson_counts(amounts, rng)
