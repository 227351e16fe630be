"""The `steady` member: growth that has held at one rate for weeks is carried on at that very rate.

The other members limit and fade growth, as real waves seldom keep it up. This one fits a straight line
to the log counts, and its share is the probability that they follow one and not a curve that bends.
"""

from dataclasses import dataclass

import numpy as np

from tsgc.forecasting.members.guidance import Guidance
from tsgc.forecasting.members.turning import run_on
from tsgc.forecasting.members.whole_past import usual_level
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning, soft_limit

PRIOR_LOG_ODDS = {4: -7.0, 8: -3.5, 12: -2.0}
"""For each number of weeks, the log odds that growth which seems steady for so long goes on."""
NOISES = np.array([0.003, 0.03, 0.08, 0.2, 0.45])
"""The standard deviations that a log count may have beyond Poisson noise. The last hides any steadiness."""
BEND = 0.15
"""The standard deviation of a week's change in growth, on a curve that bends."""
LEVEL_VARIANCE, GROWTH_VARIANCE, WEEKDAY_VARIANCE = 100.0, 4.0, 0.15**2
"""Vague priors for the line, and that of a weekday's effect."""
SMALL_COUNT = 2
SLOWEST_PACE = 0.5
"""A slow, steady wave takes twice as long as others to turn."""
KEPT, MOST_KEPT = 0.85, 1.0
"""A wave that bends keeps this share of its growth a week later, and no more than this much."""


@dataclass(frozen=True)
class _Line:
    log_odds: float
    """Of the line against a curve, from the counts alone."""
    level: float
    """The log mean count of the last week."""
    growth: float
    growth_error: float
    noise: float


def guidance(recent: Recent, weeks: int, tuning: Tuning) -> Guidance | None:
    """Carry on the line of the last 4, 8 or 12 weeks, whichever is likeliest to hold."""
    # A series that is shorter than several of the spans gets the best odds among them.
    spans = {min(span * recent.week, len(recent.counts)): odds for span, odds in PRIOR_LOG_ODDS.items()}
    lines = [(prior + line.log_odds, line) for size, prior in spans.items() if (line := _fit(recent, size))]
    if not lines:
        return None
    log_odds, line = max(lines, key=lambda pair: pair[0])
    # Steady growth turns more slowly than other growth. The faster it is, the smaller that difference.
    pace = SLOWEST_PACE + (1 - SLOWEST_PACE) * np.tanh(abs(line.growth))
    next_week, later_growth = np.array(line.level + line.growth), _faded(line.growth)
    path = np.append(
        line.level, run_on(next_week, later_growth, usual_level(recent)[-1], weeks - 1, tuning, pace)
    )
    share = float(1 + np.tanh(log_odds / 2)) / 2
    return Guidance(path, share, (line.growth_error, line.noise / np.sqrt(recent.week)))


def _fit(recent: Recent, size: int) -> _Line | None:
    """Fit both the line and the curve to the last periods, as Gaussian processes at each level of noise."""
    week, used = recent.week, np.flatnonzero(recent.known[-size:]) - size
    if len(used) < week + 3:
        return None
    counts, age = recent.counts[used], -(used + 1) / week
    logs, poisson = _logs(counts, recent.weekly_mean[used] + 0.1)
    variances = (poisson + NOISES[:, None] ** 2) * recent.span[used] + recent.doubt[used]
    same_weekday = (used[:, None] - used) % week == 0
    line = LEVEL_VARIANCE + GROWTH_VARIANCE * np.outer(age, age) + WEEKDAY_VARIANCE * same_weekday
    line_fits, solved = _evidence(line, variances[:-1], np.column_stack([logs, age]))
    chances = np.exp(line_fits - line_fits.max())
    chances /= chances.sum()
    growth, explained = GROWTH_VARIANCE * age @ np.tensordot(chances, solved, 1) * [-1, GROWTH_VARIANCE]

    # The curve is an integrated random walk, whose growth also fades as a real wave's would.
    newer, older = np.minimum.outer(age, age), np.maximum.outer(age, age)
    curve = line + BEND**2 * newer**2 * (3 * older - newer) / 6
    fade = growth - _faded(growth)
    curve_fits, _ = _evidence(curve, variances, (logs + fade * age**2 / 2)[:, None])

    shape, weights = np.exp(-growth * age), recent.weight[used]
    level = weights @ counts / (weights @ shape) * np.exp(-growth * np.arange(week) / week).mean()
    return _Line(
        float(np.logaddexp.reduce(line_fits) - np.logaddexp.reduce(curve_fits)),
        float(np.log(level + 0.5 / week)),
        float(growth),
        float(np.sqrt(max(GROWTH_VARIANCE - explained, 0))),
        float(chances @ NOISES[:-1]),
    )


def _faded(growth: float) -> np.ndarray:
    return soft_limit(np.array(KEPT * growth), MOST_KEPT)


def _logs(counts: np.ndarray, means: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return centred log counts and their Poisson variances.

    The log of a small count is biased, so below SMALL_COUNT it gives way to its tangent at the mean.
    """
    logs = np.log(means) + (1 + SMALL_COUNT / means) * np.log((counts + SMALL_COUNT) / (means + SMALL_COUNT))
    return logs - logs.mean(), 1 / means


def _evidence(prior: np.ndarray, variances: np.ndarray, columns: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first column's log-likelihood and C⁻¹ times the columns, for each row of variances."""
    covariances = prior + variances[:, :, None] * np.eye(len(prior))
    solved = np.linalg.solve(covariances, columns[None])
    return -(solved[:, :, 0] @ columns[:, 0] + np.linalg.slogdet(covariances)[1]) / 2, solved
