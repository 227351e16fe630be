"""What to assume about delays that the reports say little about, as in a young outbreak."""

from dataclasses import dataclass

import numpy as np

from tsgc.errors import InputError
from tsgc.models.nowcast.results import Nowcast
from tsgc.models.nowcast.triangle import Triangle
from tsgc.models.renewal.distributions import Distribution

GIVEN_CASES, GIVEN_REPORTS = 30, 2
"""Delays that are given, or pooled over regions, count as this many cases plus this many reports."""
FITTED_CASES = 3
"""A fitted curve only fills in ages at which next to no cases have been seen."""
MOST_EVIDENCE = 100
"""No smooth curve is exactly right, so the curves are judged as if on at most this many late reports."""
SHAPES = np.array([0.7, 1.0, 1.4, 2.0, 3.0])


@dataclass(frozen=True, eq=False)
class DelayPrior:
    """The share reported by each age, perhaps one row an origin, and how many cases that guess is worth."""

    share: np.ndarray
    cases: float
    unseen_error: np.ndarray | float = 0.0
    """The relative error that comes from delays longer than any that could be seen so far."""


def given_prior(delay: Distribution | Nowcast, triangle: Triangle) -> DelayPrior:
    """Take the delays from a distribution, or from the nowcast of a larger area."""
    waits = triangle.delays(np.arange(triangle.final_age + 1))
    if isinstance(delay, Nowcast):
        share = np.interp(waits, delay.delays.index, delay.delays)
    else:
        # A period is dated by its last day, so its earlier days have waited longer.
        waited = waits[:, None] + np.arange(round(triangle.frequency.days))
        in_by = delay.mass().cumsum()
        share = in_by[waited.clip(max=len(in_by) - 1)].mean(axis=1)
    if not share[-1]:
        raise InputError(f"By the given delays nothing is reported within {waits[-1]} days. Raise max_delay.")
    usual = triangle.latest[-triangle.final_age - triangle.frequency.block :].mean()
    return DelayPrior(share / share[-1], GIVEN_CASES + GIVEN_REPORTS * usual)


def fitted_prior(triangle: Triangle, before: np.ndarray, after: np.ndarray, gaps: np.ndarray) -> DelayPrior:
    """Average Weibull and log-logistic delays by how well they explain the steps between reports.

    `before` and `after` are sums of counts by origin, kind of step and age, and `gaps` are by kind. Given
    the count after a step, the count before it is binomial with the probability F(a) / F(a + gap).
    """
    final_age = triangle.final_age
    curves = _curves(final_age, triangle.offset / triangle.frequency.days)
    lengths, length = np.unique(gaps, return_inverse=True)
    of_length = (length == np.arange(len(lengths))[:, None]).astype(float)
    earlier = (of_length @ np.minimum(before, after)).reshape(len(before), -1)
    late = (of_length @ (after - before)).clip(0).reshape(len(before), -1)
    later = np.minimum(np.arange(final_age) + lengths[:, None], final_age)
    stayed = (curves[:, None, :-1] / curves[:, later]).clip(1e-3, 1 - 1e-4).reshape(len(curves), -1)
    likelihood = earlier @ np.log(stayed).T + late @ np.log1p(-stayed).T
    likelihood *= MOST_EVIDENCE / (MOST_EVIDENCE + late.sum(axis=1, keepdims=True))
    weights = np.exp(likelihood - likelihood.max(axis=1, keepdims=True))
    weights /= weights.sum(axis=1, keepdims=True)
    # Ages count as seen up to the last at which a few cases have been followed to the next report.
    seen = ((after.sum(axis=1) >= FITTED_CASES) * np.arange(1, final_age + 1)).max(axis=1)
    unseen = np.log(curves[:, seen]).T
    # Half of the guess itself counts as error, since the true tail need not follow any of the curves.
    centre = (weights * unseen).sum(axis=1, keepdims=True) / 2
    return DelayPrior(weights @ curves, FITTED_CASES, np.sqrt((weights * (unseen - centre) ** 2).sum(axis=1)))


def _curves(final_age: int, offset: float) -> np.ndarray:
    """Return shares by age, one row a curve, with typical delays from none to half of the longest."""
    waits = np.arange(final_age + 1) + offset + 0.5
    scaled = (waits / np.geomspace(0.05, waits[-1] / 2, 24)[:, None, None]) ** SHAPES[:, None]
    curves = np.vstack([-np.expm1(-scaled), 1 / (1 + scaled**-1.5)]).reshape(-1, len(waits))
    return curves / curves[:, -1:]
