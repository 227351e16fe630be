"""A robust, damped dynamic Gompertz filter, which gives the level and growth of new counts.

    ln(y_t / Y_{t−1}) = δ_t + ν_t + ε_t
    δ_t = δ_{t−1} + γ_{t−1}
    γ_t = φ γ_{t−1} − (1 − φ) g_t + ζ_t

New counts grow at γ + g, where g = y / Y, so the slope is damped towards −g, at which they are steady.
No variance is fitted: five filters, from agile to calm, run side by side and are averaged by how well
they have lately predicted. statsmodels' filter cannot clip a surprise, hence the loop here.
"""

import numpy as np

from tsgc.forecasting.members.smoothing import fading_sum
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning
from tsgc.models.gompertz import blocks
from tsgc.models.gompertz.blocks import LEVEL, SLOPE

NOISE = np.array([0.001, 0.01, 0.1, 0.001, 0.03])
"""Each filter's variance of ε for large counts."""
AGILITY = np.array([1, 1 / 3, 1 / 9, 1 / 50, 1 / 200])
"""Each filter's variance of ζ, as a share of the first's."""
DAMPING = 0.8
"""φ over a week."""
WEEKDAY_DRIFT = 0.003
"""The variance of a weekday state's shock, as a share of the noise's."""
OFFSET = 2.0
"""Added to each count before the logarithm, so that zeros are data."""
EARLIER_WEEKS = 13
"""The total starts as if the first count had held for this long, so that g does not open with a plunge."""


def level_and_growth(recent: Recent, tuning: Tuning) -> tuple[np.ndarray, np.ndarray]:
    """Return, as known in each period, the log of the mean count and its growth in a week."""
    week, counts, trusted = recent.week, recent.counts + OFFSET, recent.weighted + OFFSET
    total = np.cumsum(trusted) + EARLIER_WEEKS * week * trusted[0]
    before = total - trusted
    log_growth = np.where(recent.known, np.log(counts / before), np.nan)
    # A day's share of a spread report says little about that day, and small counts are noisy by nature.
    noise = NOISE * recent.span[:, None] ** 2 + 1.5 / (recent.weekly_mean[:, None] + OFFSET)
    rate, slope, fit = _filter(log_growth, trusted / total, noise, recent.doubt, week, tuning)
    level = np.log(np.maximum(rate * before[:, None] - OFFSET, 0) + 0.5 / week)
    # The offset flattens the growth of small counts, so that is stretched back.
    stretch = (recent.weekly_mean + OFFSET) / (recent.weekly_mean + 0.5)
    growth = week * (slope + np.log1p(rate)) * stretch[:, None]
    # Half the log-likelihood, as neighbouring errors are not independent evidence.
    evidence = fading_sum(fit, tuning.memory * week) / 2
    weights = np.exp(evidence - evidence.max(axis=1, keepdims=True))
    return np.average(level, axis=1, weights=weights), np.average(growth, axis=1, weights=weights)


def _filter(
    log_growth: np.ndarray,
    steady: np.ndarray,
    noise: np.ndarray,
    doubt: np.ndarray,
    week: int,
    tuning: Tuning,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return the week's mean of exp(δ + ν), γ and the log-likelihood: a row a period, a column a filter."""
    transition, loading = _system(week)
    damping, shock = transition[SLOPE, SLOPE], AGILITY * tuning.slope_shock**2 / week**3
    weekdays = np.diag(np.arange(len(loading)) > SLOPE)
    state = np.zeros((len(NOISE), len(loading)))
    state[:, LEVEL], state[:, SLOPE] = log_growth[np.isfinite(log_growth)][0], -steady[0]
    covariance = np.tile(0.03 * weekdays, (len(NOISE), 1, 1))
    covariance[:, LEVEL, LEVEL], covariance[:, SLOPE, SLOPE] = 1, shock / (1 - damping**2)
    shocks = WEEKDAY_DRIFT * noise[:, :, None, None] * weekdays
    shocks[:, :, SLOPE, SLOPE] = shock

    states, errors, variances = (
        np.empty((len(noise), *state.shape)),
        np.zeros_like(noise),
        np.ones_like(noise),
    )
    for t, observed in enumerate(log_growth):
        state = state @ transition.T
        state[:, SLOPE] -= (1 - damping) * steady[t]
        covariance = transition @ covariance @ transition.T + shocks[t]
        if not np.isnan(observed):
            cross = covariance @ loading
            errors[t], variances[t] = observed - state @ loading, cross @ loading + noise[t] + doubt[t]
            # Huber's rule: an outlier's variance is raised until its pull is that of a borderline one.
            raised = np.maximum(variances[t], np.abs(errors[t]) * np.sqrt(variances[t]) / tuning.outlier)
            gain = cross / raised[:, None]
            state = state + gain * errors[t, :, None]
            covariance -= gain[:, :, None] * cross[:, None, :]
        states[t] = state

    effects = np.array([loading @ np.linalg.matrix_power(transition, day) for day in range(week)])
    effects[:, SLOPE] = 0
    student_t4 = -0.5 * np.log(variances) - 2.5 * np.log1p(errors**2 / variances / 4)
    return np.exp(states @ effects.T).mean(axis=2), states[:, :, SLOPE], student_t4


def _system(week: int) -> tuple[np.ndarray, np.ndarray]:
    """Return the transition and loading of the plain model's trend and weekday states, with damping."""
    trend, weekdays = blocks.trend((blocks.TARGET,)), blocks.seasonal(week)
    transition = np.zeros((week + 1, week + 1))
    transition[:2, :2], transition[2:, 2:] = trend.transition, weekdays.transition
    transition[SLOPE, SLOPE] = DAMPING ** (1 / week)
    return transition, np.append(trend.loading, weekdays.loading)
