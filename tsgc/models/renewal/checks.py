"""Checks of a fit: whether the sampler settled, and whether Rt rests on the counts or the prior."""

import numpy as np

from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.parts import Values, select

# The computation has settled if its diagnostics are within these three limits.
FEWEST_HYPERPARAMETERS = 15
LARGEST_RHAT = 2.0
LARGEST_DRIFT = 0.5
# An estimate is mostly the prior if more than this share of the prior's variance is left.
MOSTLY = 0.5
# A run of zeros pushes Rt far from its prior, yet only the prior says how far.
FEWEST_CASES = 5
# One dump of old cases gives a negative binomial fit an overdispersion of 2 or 3, and does it little harm.
LARGEST_OVERDISPERSION = {"poisson": 2.5, "negbin": 10.0}
# The prior's share is judged over at least this many days.
SHORTEST_SPAN = 21
NEGLIGIBLE_R = 0.05
# Smaller differences in ln Rt do not count against convergence.
RESOLUTION = 1e-3


def convergence(R: np.ndarray) -> dict[str, float]:
    """Compare the chains with each other, and their first halves with their second, on the worst day.

    R has shape (days, iterations, chains). `rhat` is the sd of all draws over the sd within chains.
    `drift` is the furthest that a quartile moves, in standard deviations.
    """
    # Rt can be skewed over many orders of magnitude near 0, where its exact value is of no interest.
    logs = np.log(R + NEGLIGIBLE_R)
    pooled = logs.reshape(len(R), -1)
    spread = np.hypot(pooled.std(axis=1), RESOLUTION)
    rhat = spread / np.sqrt(logs.var(axis=1, ddof=1).mean(axis=1) + RESOLUTION**2)
    early, late = (np.quantile(half, [0.25, 0.5, 0.75], axis=1) for half in np.array_split(pooled, 2, axis=1))
    return {"rhat": float(rhat.max()), "drift": float((np.abs(late - early) / spread).max())}


def prior_shares(model: RenewalModel, posterior: np.ndarray, prior: np.ndarray) -> dict[str, float]:
    """Return how much of the prior is left in ln Rt, and in its departure from its own mean over time.

    Days with partial data always lean on the prior, so they are left out unless the series is short.
    """
    days = max(model.complete_days, SHORTEST_SPAN)
    logs = [np.log(R[:days] + NEGLIGIBLE_R) for R in (posterior, prior)]
    return {
        "prior_share": _prior_share(*logs),
        "prior_share_of_change": _prior_share(*(log - log.mean(axis=0) for log in logs)),
    }


def _prior_share(posterior: np.ndarray, prior: np.ndarray) -> float:
    """Return the median day's posterior variance / (prior variance + the squared move of the centre).

    It is 1 if the counts change nothing. Quantiles stand in for moments, which some priors lack.
    """
    (low, centre, high), (prior_low, prior_centre, prior_high) = (
        np.quantile(draws, [0.16, 0.5, 0.84], axis=1) for draws in (posterior, prior)
    )
    reach = (prior_high - prior_low) ** 2 + (2 * (centre - prior_centre)) ** 2
    return float(np.median((high - low) ** 2 / (reach + 1e-20)))


def overdispersion(model: RenewalModel, states: np.ndarray, values: Values) -> float:
    """Return the mean squared Pearson residual at a typical draw: about 1 if the noise is as modelled."""
    some, observation = slice(-100, None), model.observation
    fitted = states[: len(states) - model.horizon, some]
    means = np.exp(model.log_means(fitted, select(values, some)).value[: observation.n_counts])
    variances = means + (values["dispersion_kappa"][some] * means) ** 2
    return float(np.median(((model.counts.values[:, None] - means) ** 2 / variances).mean(axis=0)))


def warnings(model: RenewalModel, diagnostics: dict[str, float]) -> list[str]:
    found = [
        _unsettled(diagnostics),
        _mostly_prior(model, diagnostics),
        _misfit(model.options.family, diagnostics["overdispersion"]),
        _small_population(model),
    ]
    return [text for text in found if text]


def _unsettled(diagnostics: dict[str, float]) -> str | None:
    if (
        diagnostics["hyperparameter_sample"] >= FEWEST_HYPERPARAMETERS
        and diagnostics["rhat"] <= LARGEST_RHAT
        and diagnostics["drift"] <= LARGEST_DRIFT
    ):
        return None
    return "The computation of the renewal Rt did not settle, so its intervals are only rough."


def _mostly_prior(model: RenewalModel, diagnostics: dict[str, float]) -> str | None:
    if not model.options.rt_opts.use_rt and model.options.backcalc.prior == "reports":
        return (
            "Back-calculated Rt follows a smoothed curve of the counts. Its intervals are mostly the prior, "
            "and too narrow, since they leave out the uncertainty of that curve."
        )
    if diagnostics["prior_share"] > MOSTLY or model.counts.values.sum() < FEWEST_CASES:
        return "The counts say little about Rt, so the renewal estimate is mostly the prior assumption."
    if diagnostics["prior_share_of_change"] > MOSTLY:
        return "The counts say little about how Rt changes, so its course is mostly the prior assumption."
    return None


def _misfit(family: str, overdispersion: float) -> str | None:
    if overdispersion <= LARGEST_OVERDISPERSION[family]:
        return None
    if family == "poisson":
        return (
            "The counts vary more than Poisson counts do, so the intervals of the renewal Rt are too narrow; "
            "the negative binomial family allows for that."
        )
    return "The renewal model cannot follow some of the counts, so its Rt may be misleading."


def _small_population(model: RenewalModel) -> str | None:
    population = model.options.rt_opts.pop
    infected = model.counts.values.sum() / model.options.fraction_reported
    if population.sd > 0 or not 0 < population.mean < infected:
        return None
    return (
        f"The susceptible population given, {population.mean:,.0f}, is smaller than the {infected:,.0f} "
        "infections that the counts imply."
    )
