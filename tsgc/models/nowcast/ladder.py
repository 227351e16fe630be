"""The chain ladder: what share of a date's final count is in by each age.

From one report to the next, a date of age a grows older by the gap g between them. So the share at age a is

    F(a) = Σ w · count(a) / Σ w · count(a + g) / F(a + g),

which is solved from the final age, where F is 1, down to age 0. The weights w favour recent reports. Every
array has one row for each origin: a past report, with only what was known then.
"""

from dataclasses import dataclass

import numpy as np

from tsgc.models.nowcast.prior import DelayPrior, fitted_prior
from tsgc.models.nowcast.triangle import Triangle
from tsgc.models.nowcast.weights import weigh_down_unusual, weigh_reports
from tsgc.periods import DAILY

DAILY_ORIGINS, ORIGINS = 120, 40
"""How many earlier nowcasts size the errors."""
WEEKDAY_CHANGES = 5
"""A weekday's own ladder counts as much as the common one once it has seen this many changes at an age."""
LARGEST_UNUSUAL = 0.05
"""An unusual revision counts towards the spread as at most this share of a count."""
LEAST_SHARE = 1e-6


@dataclass(frozen=True, eq=False)
class Ladder:
    """Shares of the final count: one row an origin, one column an age from 0 to the final one."""

    origins: np.ndarray
    """Their rows in the triangle. The last is the latest report."""
    share: np.ndarray
    """What has been reported, on the origin's weekday. Above 1 where removals outweigh additions."""
    average_share: np.ndarray
    """The same, on an average weekday."""
    removals: np.ndarray
    """What is still to be taken away."""
    unseen_error: np.ndarray
    """The relative error that comes from delays longer than any that each origin could have seen."""
    shift: np.ndarray
    """The relative error that comes from a recent change in the delays, at each origin."""
    dispersion: float
    """The variance of one report's change to one date, over that of a Poisson count."""


def assumed_ladder(triangle: Triangle, prior: DelayPrior) -> Ladder:
    """Return the ladder of given delays, for a triangle with too few reports to learn from."""
    share, origins = prior.share[None], np.array([len(triangle.reports) - 1])
    return Ladder(
        origins, share, share, np.zeros_like(share), unseen_error=np.zeros(1), shift=np.zeros(1), dispersion=1
    )


def fit_ladder(triangle: Triangle, prior: DelayPrior | None) -> Ladder:
    """Fit a ladder at each of the last reports. Without a prior, a smooth curve of delays serves as one."""
    most = DAILY_ORIGINS if triangle.frequency == DAILY else ORIGINS
    origins = np.arange(1, len(triangle.reports))[-most:]
    before, after = triangle.steps
    ordinary = weigh_down_unusual(triangle)
    weights, shift = weigh_reports(triangle, origins, ordinary)
    week = triangle.frequency.block
    # Steps with the same gap and weekday are added up first, which keeps the loops over ages small.
    codes = triangle.gaps.clip(max=triangle.final_age) * week + triangle.reports[:-1] % week
    kinds, kind = np.unique(codes, return_inverse=True)
    gaps, weekdays = np.divmod(kinds, week)
    by_kind = weights[:, None, :] * (kind == np.arange(len(kinds))[:, None])
    # An unusual report was weighted down, but its like may come again with either sign. So it adds equally
    # to the removals and the additions, which widens the draws and leaves their centre alone.
    unusual = np.minimum(np.abs(after - before), LARGEST_UNUSUAL * np.minimum(before, after))
    removed = (before - after).clip(0) + (1 / ordinary - 1)[:, None] * unusual / 2
    sums = _Sums(by_kind @ before, by_kind @ after, by_kind @ removed, gaps, weekdays)
    prior = prior or fitted_prior(triangle, sums.before, sums.after, gaps)
    average, removals = _common_ladder(sums, prior)
    by_weekday = _weekday_ladders(sums, average) if week > 1 else average[:, None]
    share = by_weekday[np.arange(len(origins)), triangle.reports[origins] % week]
    dispersion = _dispersion(triangle, weights[-1], by_weekday[-1], removals[-1])
    unseen_error = np.full(len(origins), prior.unseen_error)
    return Ladder(origins, share, average, removals, unseen_error, shift, dispersion)


@dataclass(frozen=True, eq=False)
class _Sums:
    """Weighted sums of counts by origin, kind of step and age, with each kind's gap and first weekday."""

    before: np.ndarray
    after: np.ndarray
    removed: np.ndarray
    gaps: np.ndarray
    weekdays: np.ndarray


def _common_ladder(sums: _Sums, prior: DelayPrior) -> tuple[np.ndarray, np.ndarray]:
    """Return the shares reported and the shares still to be removed, whatever the weekday."""
    origins, _, final_age = sums.before.shape
    share, removals = np.ones((origins, final_age + 1)), np.zeros((origins, final_age + 1))
    before, removed = sums.before.sum(axis=1), sums.removed.sum(axis=1)
    prior_step = prior.share[..., :-1] / prior.share[..., 1:].clip(LEAST_SHARE)
    for age in reversed(range(final_age)):
        later = np.minimum(age + sums.gaps, final_age)
        final = sums.after[:, :, age] / share[:, later].clip(LEAST_SHARE)
        exposure = final.sum(axis=1) + prior.cases
        share[:, age] = (before[:, age] + prior.cases * prior_step[..., age] * share[:, age + 1]) / exposure
        carried = (final * removals[:, later]).sum(axis=1) + prior.cases * removals[:, age + 1]
        removals[:, age] = (removed[:, age] + carried) / exposure
    return share, removals


def _weekday_ladders(sums: _Sums, common: np.ndarray) -> np.ndarray:
    """Return shares by origin, weekday and age.

    Where a weekday has few changes at an age, it takes the common step, scaled by how busy the next day is.
    """
    origins, _, final_age = sums.before.shape
    of_weekday = (sums.weekdays[:, None] == np.arange(7)).astype(float)
    steps = (common[:, :-1] / common[:, 1:].clip(LEAST_SHARE)).clip(LEAST_SHARE)
    overnight = of_weekday * (sums.gaps == 1)[:, None]
    came = (sums.after - sums.before).sum(axis=2) @ overnight
    expected = (sums.after * (1 - steps[:, None])).sum(axis=2) @ overnight
    busy = (came.clip(0) + WEEKDAY_CHANGES / 2) / (expected.clip(0) + WEEKDAY_CHANGES / 2)
    busy /= busy.mean(axis=1, keepdims=True)
    prior_steps = steps[:, None] ** busy[:, :, None]
    prior_cases = WEEKDAY_CHANGES / np.abs(np.diff(common)).clip(1e-4)
    before = of_weekday.T @ sums.before
    share, tomorrow = np.ones((origins, 7, final_age + 1)), np.roll(np.arange(7), -1)
    for age in reversed(range(final_age)):
        later = share[:, (sums.weekdays + sums.gaps) % 7, np.minimum(age + sums.gaps, final_age)]
        final = (sums.after[:, :, age] / later.clip(LEAST_SHARE)) @ of_weekday
        cases, guess = prior_cases[:, age, None], prior_steps[:, :, age] * share[:, tomorrow, age + 1]
        share[:, :, age] = (before[:, :, age] + cases * guess) / (final + cases)
    return share


def _dispersion(triangle: Triangle, weights: np.ndarray, share: np.ndarray, removals: np.ndarray) -> float:
    """Return Pearson's estimate from the present ladder, whose `share` is by weekday and age."""
    before, after = triangle.steps
    ages = np.arange(triangle.final_age)
    later = np.minimum(ages + triangle.gaps[:, None], triangle.final_age)
    weekdays = triangle.reports[:, None] % len(share)
    step = share[weekdays[:-1], ages] / share[weekdays[1:], later].clip(LEAST_SHARE)
    variance = after * (np.abs(1 - step) * step.clip(max=1) + 2 * np.abs(removals[ages] - removals[later]))
    squares = (before - step * after) ** 2
    return float(weights @ squares.sum(axis=1) / max(weights @ variance.sum(axis=1), 1))
