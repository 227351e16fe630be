"""How wrong a nowcast may be: sized from its own past errors, and drawn as whole paths.

Intervals from the ladder alone are far too narrow, as reporting itself drifts. So the changes still to come
share a relative error, whose size at each age is learnt from how earlier nowcasts turned out.
"""

from dataclasses import dataclass

import numpy as np

USUAL_ERROR, USUAL_ERROR_SPREAD = 0.3, 0.6
"""The relative error that is assumed without a record, and the standard deviation of its logarithm."""
ERRORS = np.geomspace(0.02, 2.5, 18)
TAIL_FREEDOM = 7
HALF_LIFE_WEEKS = 15
"""Of a past error's weight, in weeks or longer periods."""
CORRELATION_RANGE = 3.0
"""The errors of two ages have a correlation of 1/e when the logarithms of the ages differ by this much."""
LARGEST_ERROR = 3.0
"""No draw's changes stray further from those expected, in logs."""
LARGEST_POISSON = 1e12
STRAIN_SPREAD, STRAIN_NOISE, STRAIN_GROWTH = 0.5, 0.2, 0.4
"""Of the effect of growth on late reports: its prior spread about 0, the noise of one week's evidence, and
the growth beyond which it rises no more."""


@dataclass(frozen=True, eq=False)
class Outstanding:
    """What is still expected for each age. Before the last axis there may be one for origins."""

    counts: np.ndarray
    """As reported."""
    additions: np.ndarray
    removals: np.ndarray
    variance: np.ndarray
    """Of the final count, for reasons that belong to that date alone."""
    open_share: np.ndarray
    """The additions and removals that the ladder alone expects, as a share of the final count."""
    growth: np.ndarray
    """The recent growth of the counts a week (or longer period), in logs. It has no axis for age."""

    def __getitem__(self, origins: int | slice) -> "Outstanding":
        return Outstanding(*(by_origin[origins] for by_origin in vars(self).values()))

    @property
    def final(self) -> np.ndarray:
        return self.counts + self.additions - self.removals

    @property
    def moving(self) -> np.ndarray:
        return self.additions + self.removals


def learn_strain(
    expected: Outstanding, errors: np.ndarray, resolved: np.ndarray, waited: np.ndarray, week: int
) -> np.ndarray:
    """Return the log of a factor on each origin's additions, for reporting that slows as counts rise.

    Past relative errors are regressed on the growth at their origins. Without such a record, it is zero.
    """
    growth = expected.growth.clip(-STRAIN_GROWTH, STRAIN_GROWTH)
    came, past = resolved.sum(axis=1) + 1e-9, expected[:-1]
    done = came / (past.moving.sum(axis=1) + 1e-9)
    noise = STRAIN_NOISE**2 + past.variance.sum(axis=1) * done / came**2
    weights = done**2 * _weeks_apart(waited, week) / noise * growth[:-1]
    missed = (errors.sum(axis=1) / came).clip(-1, 1)
    return growth * (weights @ missed) / (weights @ growth[:-1] + STRAIN_SPREAD**-2)


def _weeks_apart(waited: np.ndarray, week: int) -> np.ndarray:
    """Return how much of a week lies between each past origin and the next, up to a whole one."""
    return np.minimum(-np.diff(waited, append=0) / week, 1)


def learn_errors(
    expected: Outstanding, errors: np.ndarray, resolved: np.ndarray, waited: np.ndarray, week: int
) -> np.ndarray:
    """Return the relative error at each age: its posterior mean, given the errors of past weekly sums.

    Args:
        expected: What each past origin expected.
        errors: Today's expected final counts, less those of each origin.
        resolved: The part of `expected.moving` that has been reported since.
        waited: The periods from each origin to the present.
        week: 7 for daily data, else 1.
    """
    ages = np.arange(errors.shape[1])
    starts = (ages - week // 2).clip(0, max(len(ages) - week, 0))
    in_week = ((ages[:, None] >= starts) & (ages[:, None] < starts + week)).astype(float)
    moving = expected.moving @ in_week
    done = (resolved @ in_week / moving.clip(1e-9)).clip(0, 1)
    own = expected.variance @ in_week * done + 0.25
    variance = own[..., None] + ((moving * done)[..., None] * ERRORS) ** 2
    squares = (errors @ in_week)[..., None] ** 2 / variance
    likelihood = -(np.log(variance) + (TAIL_FREEDOM + 1) * np.log1p(squares / TAIL_FREEDOM)) / 2
    # Daily origins see much the same errors, so a week of them counts as a few.
    recency = 0.5 ** (_weeks_apart(waited, week)[::-1].cumsum()[::-1] / HALF_LIFE_WEEKS)
    weights = done**2 * (recency * np.sqrt(_weeks_apart(waited, week)))[:, None]
    posterior = np.einsum("oa,oae->ae", weights, likelihood)
    posterior -= (np.log(ERRORS / USUAL_ERROR) / USUAL_ERROR_SPREAD) ** 2 / 2
    posterior = np.exp(posterior - posterior.max(axis=1, keepdims=True))
    return np.sqrt(posterior @ ERRORS**2 / posterior.sum(axis=1))


def draw_changes(
    expected: Outstanding, error: np.ndarray, whole: bool, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the changes still to come: one row an age, one column a draw. A count can fall."""
    spread = np.sqrt(np.log1p(error**2))[:, None]
    shock = LARGEST_ERROR * np.tanh(spread * _shocks(len(error), draws, rng) / LARGEST_ERROR)
    dispersion = (expected.variance / expected.moving.clip(1e-9))[:, None]
    added = expected.additions[:, None] * np.exp(shock - spread**2 / 2)
    removed = expected.removals[:, None] * np.exp(-shock - spread**2 / 2)
    return _scatter(added, dispersion, whole, rng) - _scatter(removed, dispersion, whole, rng)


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
    return np.where(
        amounts < LARGEST_POISSON, rng.poisson(amounts.clip(max=LARGEST_POISSON)), amounts.round()
    )
