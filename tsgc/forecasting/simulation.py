"""From a trend to the counts that will be published: the noise and the habits of reporting."""

import numpy as np

from tsgc.data.arithmetic import poisson_counts
from tsgc.forecasting.recent import Recent

HABIT_WEEKS, HABIT_HALF_LIFE = 12, 3
"""The past weeks whose reporting days a coming week may repeat."""


def simulate(recent: Recent, means: np.ndarray, rng: np.random.Generator, smooth: bool = False) -> np.ndarray:
    """Return the counts that will be published after the raw series' end: a row a period, a column a draw.

    `means` start after the last known count. With `smooth`, each week's published total is shared among
    its days as if every day had a report.
    """
    periods, draws = means.shape
    means = means * _calendar_factors(recent, periods, draws, rng)
    published = _as_reported(means, recent, rng)
    means = _respread(published, means[-len(published) :], recent.week) if smooth else published
    if not recent.whole:
        return means * recent.unit
    return poisson_counts(means, rng)


def _calendar_factors(recent: Recent, periods: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Return the season's factors. For days they are noisy, in a way that leaves a week's total alone."""
    if recent.week == 1:
        return np.resize(recent.seasons.coming, periods)[:, None]
    noise = rng.laplace(0, recent.seasons.noise * np.sqrt(2 / np.pi), (-(-periods // 7), 7, draws))
    factors = recent.seasons.coming[:, None] * np.exp(noise)
    return (factors / factors.mean(axis=1, keepdims=True)).reshape(-1, draws)[:periods]


def _as_reported(means: np.ndarray, recent: Recent, rng: np.random.Generator) -> np.ndarray:
    """Hold cases back until the next report, starting with those of the periods that still await theirs."""
    backlog = means[: len(recent.awaited)][recent.awaited].sum(axis=0) - recent.advance
    coming = means[len(recent.awaited) :]
    reports = _reporting_days(recent, len(coming), coming.shape[1], rng)
    published = np.empty_like(coming)
    for at, (cases, report) in enumerate(zip(coming, reports, strict=True)):
        published[at] = (backlog + cases) * report
        backlog = (backlog + cases) * ~report
    return published.clip(min=0)


def _reporting_days(recent: Recent, periods: int, draws: int, rng: np.random.Generator) -> np.ndarray:
    """Give each coming week of daily data the reporting days of a recent one, more likely a newer."""
    weeks = min(len(recent.reported) // 7, HABIT_WEEKS)
    if recent.week == 1 or not weeks:
        return np.ones((periods, draws), bool)
    habits = recent.reported[-7 * weeks :].reshape(weeks, 7)[::-1]
    odds = 0.5 ** (np.arange(weeks) / HABIT_HALF_LIFE)
    silent = ~habits.any(axis=1)
    if weeks > 1 and silent.sum() == 1 and habits[~silent].all(axis=0).any():
        odds[silent] = 0  # For a publisher with a fixed day, one silent week was an accident.
    chosen = rng.choice(weeks, (-(-periods // 7), draws), p=odds / odds.sum())
    return habits[chosen].transpose(0, 2, 1).reshape(-1, draws)[:periods]


def _respread(published: np.ndarray, means: np.ndarray, week: int) -> np.ndarray:
    """Scale each whole week of means to its published total."""
    starts = np.arange(0, len(means), week)
    scale = np.add.reduceat(published, starts) / np.add.reduceat(means, starts).clip(1e-300)
    scale[len(means) // week :] = 1
    return means * scale.repeat(week, axis=0)[: len(means)]
