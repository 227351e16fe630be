"""From the members' projections and records to one central path and the size of its errors."""

from dataclasses import dataclass, replace

import numpy as np

from tsgc.errors import InputError
from tsgc.forecasting.members import MEMBERS
from tsgc.forecasting.members.guidance import Guidance
from tsgc.forecasting.members.whole_past import volatility
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning

USUAL_ERROR = 0.25
"""The mean absolute log error for each week ahead that is assumed until a series has a record."""
LEAST_ERROR = 0.03
"""Added to each member's error, so that a flawless record does not take all the weight."""
CHANGEABLE = 0.12
"""A series whose errors grow by less than this from one week ahead to two is given a calmer trend."""
SHARED_POISSON, OWN_POISSON = 0.6, 0.15
"""The shares of last week's Poisson variance that go into the error common to all weeks, and into each."""
TRUST_POWER = 6
"""A guide's errors replace the usual ones by its share to this power, so only when it is almost sure."""
FORESEEN = 0.5
"""A guide with a share of 1 narrows the errors of later weeks by this fraction."""
LEAST_SHARE = 0.01
"""A guide that claims less of the forecast than this is left out."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """The centre of a forecast, and the scales of its errors on the log scale."""

    log_mean: np.ndarray
    """The log mean counts of the last week and of the weeks ahead."""
    weights: dict[str, float]
    last_error: float
    """The error in the trend of the last week alone."""
    level_error: float
    """The error in the trend that is common to all weeks ahead."""
    shared_error: float
    """The error that is common to the last week and those ahead, and so leaves growth alone."""
    noise: float
    """How far each week's count strays from its trend, beyond Poisson noise."""
    changeability: float
    """The factor on the errors in growth, from 0 for a series whose trend never changes to 1."""
    volatility: float
    """A further factor on the errors in growth after next week."""

    def guided(self, name: str, guidance: Guidance) -> "Outlook":
        """Give a guide its share of the path, of the weights and, if it has its own, of the errors."""
        share, rest = guidance.share, 1 - guidance.share
        weights = {other: rest * weight for other, weight in self.weights.items() if rest * weight > 0}
        moved = replace(
            self, log_mean=rest * self.log_mean + share * guidance.log_mean, weights=weights | {name: share}
        )
        if guidance.errors is None:
            # A guide such as earlier years foresees some turns, so fewer of them will come as a surprise.
            return replace(moved, volatility=self.volatility * (1 - FORESEEN * share))
        # A guide that may be wrong must not make the forecast surer.
        (level_error, noise), trust = guidance.errors, share**TRUST_POWER
        return replace(
            moved,
            last_error=(1 - trust) * self.last_error,
            level_error=(1 - trust) * self.level_error + trust * level_error,
            shared_error=(1 - trust) * self.shared_error + trust * level_error,
            noise=(1 - trust) * self.noise + trust * noise,
        )


def combine(recent: Recent, weeks: int, tuning: Tuning, only: str | None = None) -> Outlook:
    """Average the members' projections, and let each guide in turn take its share. `only` gets all."""
    outlook = _averaged(recent, weeks, tuning, only)
    for name, member in MEMBERS.items():
        if not member.guide or only not in (None, name):
            continue
        guidance = member.guide(recent, weeks, tuning)
        if only and not guidance:
            raise InputError(
                f"The member '{name}' follows {member.description}, which this series does not show."
            )
        if guidance and (only or guidance.share >= LEAST_SHARE):
            outlook = outlook.guided(name, replace(guidance, share=1) if only else guidance)
    # Whichever member leads, weeks in doubt leave the level less sure.
    unseen = USUAL_ERROR * _weeks_unseen(recent)
    return replace(outlook, shared_error=float(np.sqrt(outlook.shared_error**2 + unseen**2 / 2)))


def _averaged(recent: Recent, weeks: int, tuning: Tuning, only: str | None) -> Outlook:
    """Average the projections' logs, with weights ∝ prior weight / √(recent error a week ahead)."""
    paths = {
        name: member.project(recent, weeks, tuning) for name, member in MEMBERS.items() if member.project
    }
    projections, priors = np.array(list(paths.values())), np.array([MEMBERS[name].prior for name in paths])
    weights = priors / np.sqrt(_recent_error(recent, projections, 1, tuning) + LEAST_ERROR)
    next_week = projections[:, -1, 1]
    disagreement = 2 * np.average(np.abs(next_week - np.average(next_week, weights=weights)), weights=weights)
    if only in paths:
        weights = np.array([float(name == only) for name in paths])
    weights /= weights.sum()
    combined = np.tensordot(weights, projections, 1)

    one, two = (float(_recent_error(recent, combined, ahead, tuning)) for ahead in (1, 2))
    error = _next_weeks_error(recent, one, disagreement, combined[-1, 1] - combined[-1, 0], tuning)
    # After a run of zeros there is no level to be unsure of: `trend` keeps a small chance of a case.
    counted = recent.weighted[-2 * recent.week :].sum()
    poisson = _poisson_variance(recent)[-1] * counted / (counted + 1)
    own_error = float(np.sqrt(error**2 / 2 + OWN_POISSON * poisson))
    return Outlook(
        log_mean=combined[-1],
        weights={name: float(weight) for name, weight in zip(paths, weights, strict=True) if weight},
        last_error=own_error,
        level_error=own_error,
        shared_error=float(np.sqrt(SHARED_POISSON * poisson)),
        noise=tuning.noise_spread * error,
        volatility=volatility(recent),
        changeability=float(np.tanh(np.sqrt(max(two**2 - one**2, 1e-4)) / CHANGEABLE)),
    )


def _recent_error(recent: Recent, projections: np.ndarray, weeks: int, tuning: Tuning) -> np.ndarray:
    """Return the fading mean of the absolute log errors in the total of the week that many ahead."""
    first, lag = 2 * recent.week - 1, weeks * recent.week
    outcomes = np.log(recent.weekly_mean[first + lag :])
    errors = np.abs(outcomes - projections[..., first : first + len(outcomes), weeks]).clip(max=2 * weeks)
    # Counts spread back from a later report were not known on their own days. So only days with a report
    # serve as origins, each weighted by the number of days that it covers.
    reports = np.flatnonzero(recent.reported)
    covered = np.bincount(reports, np.diff(reports, prepend=-1), len(recent.reported))
    origins = covered[first : first + len(outcomes)]
    weights = _fading(len(outcomes), recent, tuning) * origins * recent.weight[first + lag :]
    # The usual error counts as one week's record, just before the first.
    prior = recent.week * _fading(len(outcomes) + 1, recent, tuning)[0]
    return (errors @ weights + prior * weeks * USUAL_ERROR) / (weights.sum() + prior)


def _next_weeks_error(
    recent: Recent, past_error: float, disagreement: float, growth: float, tuning: Tuning
) -> float:
    """Return the scale of next week's error beyond Poisson noise, which is taken out of the past errors.

    It is larger where the members disagree, growth is fast, or last week's counts are in doubt.
    """
    poisson = _poisson_variance(recent)
    past_poisson = np.average(poisson, weights=_fading(len(poisson), recent, tuning))
    variances = (
        tuning.level_spread**2 * max(past_error**2 - past_poisson / 2, 0),
        (tuning.disagreement_spread * disagreement) ** 2,
        max(tuning.rise_spread * growth, -tuning.fall_spread * growth) ** 2,
        (USUAL_ERROR * _weeks_unseen(recent)) ** 2 / 2,
    )
    return float(np.sqrt(sum(variances)))


def _weeks_unseen(recent: Recent) -> float:
    """Return how many weeks' worth of counts are unknown or in doubt since the last complete week."""
    lacking = 1 - recent.weight[::-1][: len(recent.weight) // recent.week * recent.week]
    return float(lacking.reshape(-1, recent.week).mean(axis=1).cumprod().sum())


def _poisson_variance(recent: Recent) -> np.ndarray:
    """Return the Poisson variance of the log of each week's total."""
    return 1 / (recent.week * recent.weekly_mean + 1)


def _fading(length: int, recent: Recent, tuning: Tuning) -> np.ndarray:
    return 0.5 ** (np.arange(length)[::-1] / (tuning.memory * recent.week))
