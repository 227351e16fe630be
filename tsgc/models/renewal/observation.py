"""From infections to counts: μ_t = ξ w_t Σ_k d_k I_{t−k}, with negative binomial noise."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import helmert
from scipy.special import gammaln

from tsgc.errors import InputError
from tsgc.models.renewal.convolution import Convolution
from tsgc.models.renewal.counts import DailyLayout
from tsgc.models.renewal.options import RenewalOptions
from tsgc.models.renewal.parts import Linearised

# A negative binomial of this size is Poisson to working precision.
POISSON_SIZE = 1e20
SMALLEST_MEAN = 1e-250
LARGEST_RATE = 1e18


class Terms(NamedTuple):
    """A log-likelihood for each scenario, and its slope and negated curvature in each ln μ."""

    total: np.ndarray
    slope: np.ndarray
    curvature: np.ndarray


class Observation:
    """The expected counts, as a function of the infections and of six contrasts between weekdays.

    The weekday effects w are 7 × softmax of the contrasts. Their flat Dirichlet prior is then Σ ln w, the
    log-likelihood of seven Poisson counts of 1 with means w, so those are appended to the real counts.
    """

    def __init__(self, counts: DailyLayout, options: RenewalOptions, delay: np.ndarray, seeding: int) -> None:
        self.delaying = Convolution(options.fraction_reported * delay, skipped=seeding)
        self.period, self.n_counts = counts.period, len(counts.values)
        self.contrasts = helmert(7).T if options.week_effect and counts.period == 1 else np.zeros((7, 0))
        self.n_contrasts = self.contrasts.shape[1]
        self.counts = np.append(counts.values, np.ones(7))[:, None]
        self.weekday = counts.dates.day_of_week.to_numpy()
        self.by_weekday = np.eye(7)[self.weekday].T
        self.totalling = _totalling_matrix(counts, options)
        self.spreading = self.totalling.T.tocsr()

    def weekday_effects(self, contrasts: np.ndarray) -> np.ndarray:
        raised = np.exp(self.contrasts @ contrasts)
        return raised / raised.mean(axis=0)

    def log_means(self, contrasts: np.ndarray, infections: Linearised) -> Linearised:
        """Return ln μ as a function of the contrasts stacked on the infections' state."""
        effects = self.weekday_effects(contrasts)
        of_day = effects[self.weekday]
        daily = of_day * self.delaying(infections.value)
        means = self.totalling @ daily + SMALLEST_MEAN

        def push(change: np.ndarray) -> np.ndarray:
            of_effects = _apply(self.contrasts, change[: self.n_contrasts])
            of_effects -= (effects[..., None] * of_effects).mean(axis=0)
            of_daily = self.delaying(infections.push(change[self.n_contrasts :]))
            of_daily *= of_day[..., None]
            # Few of the directions move the contrasts.
            moving = np.flatnonzero(of_effects.any(axis=(0, 1)))
            of_daily[..., moving] += daily[..., None] * of_effects[..., moving][self.weekday]
            of_means = _apply(self.totalling, of_daily)
            of_means /= means[..., None]
            return np.concatenate([of_means, of_effects])

        def pull(gradient: np.ndarray) -> np.ndarray:
            of_daily = self.spreading @ (gradient[: self.n_counts] / means)
            of_effects = gradient[self.n_counts :] + self.by_weekday @ (of_daily * daily)
            of_contrasts = self.contrasts.T @ (of_effects - effects * of_effects.mean(axis=0))
            return np.vstack([of_contrasts, infections.pull(self.delaying.transposed(of_daily * of_day))])

        return Linearised(np.log(np.vstack([means, effects])), push, pull)

    def _inverse_sizes(self, dispersion: np.ndarray) -> np.ndarray:
        return np.outer(np.arange(len(self.counts)) < self.n_counts, dispersion**2) + 1 / POISSON_SIZE

    def likelihood(self, log_means: np.ndarray, dispersion: np.ndarray) -> Terms:
        """Return y ln μ − (y + φ) ln(1 + μ/φ), with size φ = 1/κ². Counts need not be whole numbers."""
        inverse_size, means = self._inverse_sizes(dispersion), np.exp(log_means)
        excess = means * inverse_size
        terms = self.counts * log_means - (self.counts + 1 / inverse_size) * np.log1p(excess)
        excess += 1
        curvature = means / excess * (1 + self.counts * inverse_size) / excess
        return Terms(terms.sum(axis=0), (self.counts - means) / excess, curvature)

    def constant(self, dispersion: np.ndarray) -> np.ndarray:
        """Return the rest of the log-likelihood, Σ ln(Γ(y + φ) / (Γ(φ) y! φʸ)), which is free of μ.

        Stirling's terms are cancelled on paper, since φ can be too large for ln Γ(φ) to keep any decimals.
        """
        counts, size = self.counts, 1 / self._inverse_sizes(dispersion)
        ratio = (counts + size - 0.5) * np.log1p(counts / size) - counts
        terms = ratio + _stirling_error(counts + size) - _stirling_error(size) - gammaln(counts + 1)
        return terms.sum(axis=0)

    def rough_likelihood(self, log_means: np.ndarray, dispersion: np.ndarray) -> Terms:
        """Return a normal likelihood for ln(y + ½), which Newton's method climbs from any distance."""
        precision = 1 / (self._inverse_sizes(dispersion) + 1 / (self.counts + 0.5))
        misfit = np.log(self.counts + 0.5) - log_means
        return Terms(-(precision * misfit**2).sum(axis=0) / 2, precision * misfit, precision)

    def simulate(
        self, contrasts: np.ndarray, infections: np.ndarray, dispersion: np.ndarray, rng: np.random.Generator
    ) -> np.ndarray:
        """Draw a complete count for each whole period of the days after seeding."""
        daily = self.delaying(infections)
        days = len(daily)
        daily *= self.weekday_effects(contrasts)[(self.weekday[0] + np.arange(days)) % 7]
        means = daily[: days - days % self.period].reshape(-1, self.period, daily.shape[1]).sum(axis=1)
        size = 1 / (dispersion**2 + 1 / POISSON_SIZE)
        rates = np.fmin(means * rng.gamma(size, 1 / size, means.shape), LARGEST_RATE)
        return rng.poisson(rates).astype(float)


def _stirling_error(x: np.ndarray) -> np.ndarray:
    return np.where(x > 1e3, 1 / (12 * x), gammaln(x) - (x - 0.5) * np.log(x) + x - np.log(2 * np.pi) / 2)


def _apply(matrix: Any, array: np.ndarray) -> np.ndarray:
    """Multiply along the first axis of an array of shape (rows, scenarios, directions)."""
    rows, scenarios, directions = array.shape
    return (matrix @ array.reshape(rows, scenarios * directions)).reshape(-1, scenarios, directions)


def _totalling_matrix(counts: DailyLayout, options: RenewalOptions) -> Any:
    """Return the share of each day's reports that each count holds by now."""
    complete = np.ones(counts.days)
    if options.truncation:
        by_age = np.cumsum(options.truncation.mass())[: counts.days]
        complete[::-1][: len(by_age)] = by_age
    count, day = counts.covered()
    matrix = sparse.csr_array((complete[day], (count, day)), shape=(len(counts.values), counts.days))
    impossible = (matrix.sum(axis=1) == 0) & (counts.values > 0)
    if impossible.any():
        date: pd.Timestamp = counts.dates[counts.last[impossible][0]]
        raise InputError(
            f"By the truncation given, nothing can have been reported yet for {date:%Y-%m-%d}, "
            "but its count is positive. Shorten the truncation, or set that count to NaN."
        )
    return matrix
