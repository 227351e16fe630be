"""A region's own forecast, moved towards the regression's and put in step with the other regions'."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.regions.lesson import Projection

TAIL_FREEDOM = 8
"""The degrees of freedom of the regression's Student-t errors."""
LEAST_STRETCH, MOST_STRETCH = 0.5, 2.0
"""The limits of the factor by which the trend's spread is changed."""
RANKED_WEEKS = 4
"""Paths are ranked by their trend over this many weeks."""
UNDILUTED = 1.6
"""Ranking whole paths weakens the correlation ρ in each week, so 1 − ρ is first raised to this power."""
TINY = 1e-9


def blended(own: Forecast, projection: Projection, rng: np.random.Generator) -> Forecast:
    """Return the forecast with each week's quantiles averaged with the regression's, on the log scale.

    Every path keeps its rank in every week, and so its shape. The trend moves and stretches with the
    counts. `own` must reach as far as the projection, in whole weeks, and have no upper limit.
    """
    week, weeks, offset = own.frequency.block, len(projection.weight), projection.offset
    moved, past = own.trend.to_numpy(copy=True), (own.trend.index <= own.history.index[-1]).sum()
    future = moved[past:]
    trend = _by_week(future[: weeks * week], week)
    logs = np.log(_by_week(own.paths.to_numpy()[: weeks * week], week) + offset)
    ranks = np.lexsort((trend, logs)).argsort(axis=1)
    projected = projection.centre[:, None] + projection.error[:, None] * _errors(logs.shape[1])[ranks]
    wanted = logs + projection.weight[:, None] * (projected - logs)
    totals = np.maximum(np.exp(wanted) - offset, 0)

    weekly = _trend_factors(trend, logs, np.log(totals + offset), offset)
    factors = np.exp(_by_period(weekly, week, max(len(future), len(own.paths))))
    paths = own.paths.to_numpy() * factors[: len(own.paths)]
    shape = paths[: weeks * week] + TINY * offset
    paths[: weeks * week] = shape * (totals / _by_week(shape, week)).repeat(week, axis=0)
    if own.is_whole:
        # Rounding the running total keeps the mean, and moves no week's total by more than one.
        paths = np.diff(np.floor(paths.cumsum(axis=0) + rng.random(paths.shape[1])), axis=0, prepend=0)
    future *= factors[: len(future)]
    share = float(projection.weight[0])
    return replace(
        own,
        paths=pd.DataFrame(paths, own.paths.index, copy=False),
        trend=pd.DataFrame(moved, own.trend.index, copy=False),
        weights={"regions": share} | {name: (1 - share) * weight for name, weight in own.weights.items()},
    )


def in_step(made: Forecast, correlation: float, seed: int, rng: np.random.Generator) -> Forecast:
    """Order the paths so that a draw that runs high in one region tends to run high in all.

    `seed` is the same for all regions, and `rng` is the region's own.
    """
    draws, correlation = made.paths.shape[1], 1 - (1 - correlation) ** UNDILUTED
    common = np.random.default_rng(seed).standard_normal(draws)
    wanted = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * rng.standard_normal(draws)
    heights = made.paths.to_numpy()[: RANKED_WEEKS * made.frequency.block].sum(axis=0)
    return made.reordered(np.lexsort((rng.random(draws), heights))[wanted.argsort().argsort()])


@cache
def _errors(draws: int) -> np.ndarray:
    """Return evenly spaced quantiles of the Student-t, scaled to a mean absolute value of 1."""
    from scipy.special import stdtrit

    quantiles = stdtrit(TAIL_FREEDOM, (np.arange(draws) + 0.5) / draws)
    return quantiles / max(np.abs(quantiles).mean(), TINY)


def _by_week(values: np.ndarray, week: int) -> np.ndarray:
    return values.reshape(-1, week, values.shape[1]).sum(axis=1)


def _trend_factors(trend: np.ndarray, before: np.ndarray, after: np.ndarray, offset: float) -> np.ndarray:
    """Return the log factors that give the trend the change in centre and variance that the counts had."""
    old, new = (np.exp(logs.mean(axis=1)) - offset * (1 - 0.01) for logs in (before, after))
    added = after.var(axis=1) - before.var(axis=1)
    variance = np.log(trend + offset).var(axis=1) + TINY
    stretch = np.sqrt((1 + added / variance).clip(LEAST_STRETCH**2, MOST_STRETCH**2))
    logs = np.log(trend + TINY * offset)
    return np.log(new / old)[:, None] + (stretch[:, None] - 1) * (logs - np.median(logs, axis=1)[:, None])


def _by_period(weekly: np.ndarray, week: int, periods: int) -> np.ndarray:
    """Draw straight lines from 0 last week through the middle of each week, and hold the last value."""
    knots = np.vstack([np.zeros(weekly.shape[1]), weekly, weekly[-1]])
    position = np.minimum((np.arange(periods) + (week + 1) / 2) / week, len(weekly))
    below, share = position.astype(int), position[:, None] % 1
    return knots[below] * (1 - share) + knots[below + 1] * share
