"""What the nowcasts of earlier origins teach, now that more has been reported: their bias and their error.

Intervals from the ladder alone are far too narrow, as reporting itself drifts. So the changes still to come
share a relative error, whose size at each age is learnt from how earlier nowcasts turned out.
"""

from dataclasses import replace

import numpy as np

from tsgc.models.nowcast.outstanding import Outstanding
from tsgc.models.nowcast.triangle import Triangle

USUAL_ERROR, USUAL_ERROR_SPREAD = 0.3, 0.7
"""The relative error that is assumed without a record, and the standard deviation of its logarithm."""
STATED_ERROR = 0.12
"""The relative error that is assumed for delays that the user states."""
ERRORS = np.geomspace(0.06, 2.5, 14)
"""The grid of relative errors on which the posterior is worked out."""
TAIL_FREEDOM = 7
"""The degrees of freedom of the errors' Student-t distribution."""
ERROR_MEMORY, BIAS_MEMORY = 15, 5
"""Half-lives of a past origin's weight, in weeks or longer periods."""
WEEKLY_NOISE = 0.2
"""How far the relative error of one week's origins strays from any bias."""
GROWTH_EFFECT_SPREAD, BIAS_SPREAD = 0.5, 0.3
"""Prior standard deviations, about zero, of the effect of growth on late reports and of a steady bias."""
LARGEST_GROWTH = 0.4


def with_hindsight(triangle: Triangle, expected: Outstanding, stated: bool) -> tuple[Outstanding, np.ndarray]:
    """Return what is outstanding at present, corrected for past bias, and its relative error at each age."""
    week = triangle.frequency.block
    errors, resolved = _outcomes(triangle, expected)
    from_growth, drift = _bias(expected, errors, resolved, week)
    factors = np.exp(from_growth + drift)[:, None]
    errors -= (factors[:-1] - 1) * resolved * expected.additions[:-1]
    expected = replace(expected, additions=expected.additions * factors)
    present, unseen = expected[-1], triangle.now - triangle.reports[-1]
    error = _relative_errors(expected[:-1], errors, resolved, week, STATED_ERROR if stated else USUAL_ERROR)
    error = error[(np.arange(triangle.final_age) - unseen).clip(0)]
    # Delays that have drifted may drift as far again.
    return present, np.sqrt(error**2 + drift**2 + (present.doubt / present.pending.clip(1e-9)) ** 2)


def _outcomes(triangle: Triangle, expected: Outstanding) -> tuple[np.ndarray, np.ndarray]:
    """Return each past nowcast's error as far as it is known today, and the share that is known.

    The error is today's expected final count less the one expected then. Both are by origin and age.
    """
    final_age, past, present = triangle.final_age, expected[:-1], expected[-1]
    age_now = np.arange(final_age) + past.waited[:, None]
    today = np.concatenate([present.final, triangle.finished[::-1], [0]])
    still_open = np.append(present.open_share, 0)[age_now.clip(max=final_age)]
    resolved = (1 - still_open / past.open_share.clip(1e-9)).clip(0)
    return today[age_now.clip(max=len(today) - 1)] - past.final, resolved


def _bias(
    expected: Outstanding, errors: np.ndarray, resolved: np.ndarray, week: int
) -> tuple[np.ndarray, float]:
    """Return the log bias of the expected additions: a part for each origin's growth, and a common drift.

    Reporting often slows while counts rise, so past relative errors are regressed on growth. What is left
    counts as far as it has lately kept one sign, as it does while delays lengthen steadily.
    """
    past, growth = expected[:-1], expected.growth.clip(-LARGEST_GROWTH, LARGEST_GROWTH)
    arrived = (resolved * past.pending).sum(axis=1) + 1e-9
    arrived_share = arrived / (past.pending.sum(axis=1) + 1e-9)
    noise = (
        WEEKLY_NOISE**2
        + (past.variance.sum(axis=1) * arrived_share + past.doubt.sum(axis=1) ** 2) / arrived**2
    )
    weights = arrived_share**2 * _weeks_apart(past.waited, week) / noise
    missed = (errors.sum(axis=1) / arrived).clip(-1, 1)
    slope = (weights * growth[:-1]) @ missed / (weights @ growth[:-1] ** 2 + GROWTH_EFFECT_SPREAD**-2)
    left, lately = missed - slope * growth[:-1], weights * 0.5 ** (past.waited / week / BIAS_MEMORY)
    steadiness = (lately @ left) ** 2 / (lately.sum() * (lately @ left**2) + 1e-12)
    return slope * growth, steadiness**2 * (lately @ left) / (lately.sum() + BIAS_SPREAD**-2)


def _relative_errors(
    past: Outstanding, errors: np.ndarray, resolved: np.ndarray, week: int, usual: float
) -> np.ndarray:
    """Return the posterior mean of the relative error at each age, given the errors of past weekly sums."""
    ages = np.arange(errors.shape[1])
    starts = (ages - week // 2).clip(0, max(len(ages) - week, 0))
    in_week = ((ages[:, None] >= starts) & (ages[:, None] < starts + week)).astype(float)
    arrived = (resolved * past.pending) @ in_week
    arrived_share = arrived / (past.pending @ in_week).clip(1e-9)
    explained = past.variance @ in_week * arrived_share + (past.doubt @ in_week) ** 2 + 0.25
    variance = explained[..., None] + (arrived[..., None] * ERRORS) ** 2
    squares = (errors @ in_week)[..., None] ** 2 / variance
    likelihood = -(np.log(variance) + (TAIL_FREEDOM + 1) * np.log1p(squares / TAIL_FREEDOM)) / 2
    apart = _weeks_apart(past.waited, week)
    recency = 0.5 ** (apart[::-1].cumsum()[::-1] / ERROR_MEMORY)
    # Daily origins see much the same errors, so a week of them counts as a few.
    posterior = np.einsum("oa,oae->ae", arrived_share**2 * (recency * np.sqrt(apart))[:, None], likelihood)
    posterior -= (np.log(ERRORS / usual) / USUAL_ERROR_SPREAD) ** 2 / 2
    posterior = np.exp(posterior - posterior.max(axis=1, keepdims=True))
    return np.sqrt(posterior @ ERRORS**2 / posterior.sum(axis=1))


def _weeks_apart(waited: np.ndarray, week: int) -> np.ndarray:
    """Return how much of a week lies between each past origin and the next, up to a whole one."""
    return np.minimum(-np.diff(waited, append=0) / week, 1)
