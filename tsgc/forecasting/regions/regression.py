"""The regressions over all regions and past weeks: of the change that followed, and of its error."""

from dataclasses import dataclass

import numpy as np

from tsgc.forecasting.regions.filters import WEEKS_A_YEAR, or_zero, over_regions
from tsgc.forecasting.regions.signals import GROWTH_VARIANCE, WEEKS_OF_GROWTH, Signals, Table

SEASONAL = ("shared_season", "own_season", "own_holiday", "over_season", "newly_over_season")
DEPLETION = ("shared_spent", "spent")
OUTLIER = 1.5
"""An error of more than this many standard deviations pulls on the fit no harder than one of that size."""
LEVEL_SPAN, GROWTH_SPAN = 0.8, 0.35
"""Two weeks are unlike if their shared level, or their shared growth over two weeks, differs by this."""
LEAST_LIKENESS = 0.1
"""The weight of the weeks that are nothing like the present one."""
LARGEST_ERROR = 3.0


@dataclass(frozen=True)
class View:
    """One of the regressions that are averaged: what it leaves out, and which past weeks it heeds most."""

    without: tuple[str, ...]
    same_state: float = 0
    """How strongly it prefers weeks in which the regions stood as high, and grew as fast, as now."""
    same_season: float = 0
    """How strongly it prefers this time of year."""


@dataclass(frozen=True)
class Pooling:
    """The constants of the pooled forecaster, which `benchmarks/regions_skill.py` cross-validates."""

    views: tuple[View, ...] = (
        View((*SEASONAL, *DEPLETION), same_state=1.5),
        View(("crowding", *DEPLETION), same_season=3),
        View((), same_state=1, same_season=2),
    )
    penalty: float = 30.0
    """The precision with which a coefficient for one week ahead is held to its prior."""
    shared_shock: float = 0.02
    """The weekly error that all regions share. Without it, one week of many regions would count too much."""
    memory: float = 104.0
    """The half-life, in weeks, of a past week's weight. That of a past error is half as long."""
    weight: float = 0.9
    """The regression's share of a forecast, given ample data. The region's own forecast has the rest."""
    half_learnt: float = 12.0
    """With this many past weeks to learn from, the regression gets half of that share."""
    half_taught: float = 2.0
    """The same for this many regions."""
    daily_weight: float = 0.5
    """The same for daily data, whose own forecast sees changes within a week."""


def heed(shared: Table, pooling: Pooling) -> np.ndarray:
    """Return the weight that each view gives to each past week."""
    age = np.arange(len(shared["growth"]))[::-1]
    two_weeks = np.convolve(shared["growth"], [1, 1])[: len(age)]
    state = np.array([shared["over_usual"] / LEVEL_SPAN, two_weeks / GROWTH_SPAN])
    unlike = ((state - state[:, -1:]) ** 2).sum(axis=0) / 2
    off_season = 1 - np.cos(2 * np.pi * age / WEEKS_A_YEAR)

    def preference(strength: float, distance: np.ndarray) -> np.ndarray:
        return LEAST_LIKENESS + np.exp(-strength * distance) if strength else np.ones(len(age))

    likeness = [
        preference(view.same_state, unlike) * preference(view.same_season, off_season)
        for view in pooling.views
    ]
    return np.array(likeness) * 0.5 ** (age / pooling.memory)


def examples(signals: Signals, ahead: int) -> np.ndarray:
    """Return which regions and weeks have some growth behind them, and an outcome that many weeks on."""
    seen = np.isfinite(signals.level).cumsum(axis=1)
    return np.isfinite(signals.outcomes[ahead - 1]) & (seen > WEEKS_OF_GROWTH)


def fit_change(
    signals: Signals, design: np.ndarray, names: list[str], ahead: int, heeded: np.ndarray, pooling: Pooling
) -> np.ndarray:
    """Return the mean of the views' coefficients. `design` is regions by weeks by predictors."""
    outcome = or_zero(signals.outcomes[ahead - 1])
    variance = 2 * or_zero(signals.own["noise"]) + GROWTH_VARIANCE * ahead
    precision = examples(signals, ahead) / variance
    prior = np.array([_priors(ahead).get(name, 0.0) for name in names])
    penalty = pooling.penalty / ahead

    def solve(weights: np.ndarray, by_week: np.ndarray, used: np.ndarray) -> np.ndarray:
        """Ridge regression in which the regions of one week share an error (generalised least squares)."""
        weighted = design * (weights * by_week)[..., None]
        sums = weighted.sum(axis=0)
        common = (pooling.shared_shock * ahead) ** 2
        discounted = sums.T * common / (1 + common * weights.sum(axis=0)) / by_week
        flat = weighted.reshape(-1, len(names)).T
        gram = flat @ design.reshape(-1, len(names)) - discounted @ sums + penalty * np.eye(len(names))
        moments = flat @ outcome.ravel() - discounted @ ((weights * outcome).sum(axis=0) * by_week)
        coefficients = np.zeros(len(names))
        coefficients[used] = np.linalg.solve(gram[np.ix_(used, used)], (moments + penalty * prior)[used])
        return coefficients

    first = solve(precision, heeded.mean(axis=0), np.ones(len(names), bool))
    surprise = np.abs(outcome - design @ first) / np.sqrt(variance)
    robust = precision * OUTLIER / np.maximum(surprise, OUTLIER)
    views = zip(pooling.views, heeded, strict=True)
    return np.mean([solve(robust, by_week, ~np.isin(names, view.without)) for view, by_week in views], axis=0)


def fit_error(errors: np.ndarray, design: np.ndarray, pooling: Pooling) -> np.ndarray:
    """Return the coefficients of the log of the mean absolute error: a gamma regression, by scoring."""
    known = np.isfinite(errors)
    fading = 0.25 ** (np.arange(errors.shape[1])[::-1] / pooling.memory)
    sizes = np.abs(errors[known]).clip(1e-3, LARGEST_ERROR)
    rows, weights = design[known], (known * fading)[known]
    coefficients = np.zeros(rows.shape[1])
    coefficients[0] = np.log(np.average(sizes, weights=weights))
    held = np.diag(np.arange(len(coefficients)) > 0).astype(float)  # All but the constant shrink to 0.
    information = (rows.T * weights) @ rows + held
    for _ in range(8):
        excess = np.minimum(sizes / np.exp(rows @ coefficients), 6) - 1
        coefficients += np.linalg.solve(information, rows.T @ (weights * excess) - held @ coefficients)
    return coefficients


def correlation(errors: np.ndarray, weights: np.ndarray) -> float:
    """Return the mean correlation between two regions' errors in the same week."""
    weights = weights * np.isfinite(errors)
    squares = (weights**2 * or_zero(errors) ** 2).sum(axis=0)
    products = (weights * or_zero(errors)).sum(axis=0) ** 2 - squares
    pairs = weights.sum(axis=0) ** 2 - (weights**2).sum(axis=0)
    variance = over_regions(errors**2, weights) @ pairs
    return float(np.clip(products.sum() / variance, 0, 0.95)) if variance > 0 else 0.0


def _priors(ahead: int) -> dict[str, float]:
    """What holds until the data say otherwise: shared growth goes on and fades, and noise is taken back."""
    lasting = ahead**0.7
    growth = {"shared_last": 0.3 * lasting, "shared_previous": 0.15 * lasting, "own_last": 0.1}
    return growth | {"noisy_last": -0.5, "noisy_previous": -0.25}
