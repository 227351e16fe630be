"""From the members' projections and records to one central path and the size of its errors."""

from dataclasses import dataclass

import numpy as np

from tsgc.forecasting.members import PROJECTIONS
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning

USUAL_ERROR = 0.25
"""The mean absolute log error for each week ahead that is assumed until a series has a record."""
LEAST_ERROR = 0.03
"""Added to each member's error, so that a flawless record does not take all the weight."""
STEADY = 0.12
"""A series whose errors grow by less than this from one week ahead to two is given a steadier trend."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """The centre of a forecast, and the scales of its errors on the log scale."""

    log_mean: np.ndarray
    weights: dict[str, float]
    level_error: float
    growth_error: float
    week: int


def combine(recent: Recent, weeks: int, tuning: Tuning, only: str | None = None) -> Outlook:
    """Average the members' log paths, with weights ∝ prior weight / √(recent error a week ahead)."""
    priors = {"damped_gompertz": 1.0, "growth": tuning.growth_weight, "reversion": tuning.reversion_weight}
    week = recent.week
    mid_weeks = np.array([0.5, 1.5]) + 0.5 / week
    ahead = np.append(mid_weeks, np.arange(weeks) + 0.5 + 0.5 / week)
    projections = np.array([PROJECTIONS[name](recent, ahead, tuning) for name in priors])

    records = _recent_error(recent, projections, 1, tuning) + LEAST_ERROR
    weights = np.array(list(priors.values())) / np.sqrt(records)
    if only:
        weights = np.array([float(name == only) for name in priors])
    weights /= weights.sum()
    combined = np.tensordot(weights, projections, 1)

    one, two = (float(_recent_error(recent, combined, weeks, tuning)) for weeks in (1, 2))
    disagreement = abs(projections[0, -1, 0] - projections[1, -1, 0])
    return Outlook(
        combined[-1, len(mid_weeks) :],
        {name: float(weight) for name, weight in zip(priors, weights, strict=True) if weight},
        _level_error(recent, one, disagreement, tuning),
        tuning.growth_spread * float(np.tanh(np.sqrt(max(two**2 - one**2, 1e-4)) / STEADY)),
        week,
    )


def _recent_error(recent: Recent, projections: np.ndarray, weeks: int, tuning: Tuning) -> np.ndarray:
    """Return the fading mean of the absolute log errors in the total of the week that many ahead."""
    first, lag = 2 * recent.week - 1, weeks * recent.week
    outcomes = np.log(recent.weekly_mean[first + lag :])
    errors = np.abs(outcomes - projections[..., first : first + len(outcomes), weeks - 1]).clip(max=2 * weeks)
    # Inside a batch the spread counts give the coming report away, so that report stands for all its days.
    reports = np.flatnonzero(recent.reported)
    covered = np.bincount(reports, np.diff(reports, prepend=-1), len(recent.reported))
    origins = covered[first : first + len(outcomes)]
    weights = _fading(len(outcomes), recent, tuning) * origins * recent.known[first + lag :]
    # The usual error counts as one week's record, just before the first.
    prior = recent.week * _fading(len(outcomes) + 1, recent, tuning)[0]
    return (errors @ weights + prior * weeks * USUAL_ERROR) / (weights.sum() + prior)


def _level_error(recent: Recent, error: float, disagreement: float, tuning: Tuning) -> float:
    """Take the chance of small counts out of past errors, and put in that of the present level."""
    chance = 1 / (recent.week * recent.weekly_mean + 1)
    past_chance = np.average(chance, weights=_fading(len(chance), recent, tuning))
    beyond_chance = tuning.level_spread**2 * max(error**2 - past_chance / 2, 0)
    return float(np.sqrt(beyond_chance + (tuning.disagreement_spread * disagreement) ** 2 + chance[-1] / 2))


def _fading(length: int, recent: Recent, tuning: Tuning) -> np.ndarray:
    return 0.5 ** (np.arange(length)[::-1] / (tuning.memory * recent.week))
