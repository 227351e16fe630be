"""Maximum likelihood estimates, their standard errors, and draws from around them."""

import itertools
import math

import numpy as np

from tsgc.models.gompertz.likelihood import Likelihood
from tsgc.models.gompertz.system import Parameters

LARGEST_PHI = 0.99
LARGEST_RATIO = 1e8
# A ratio r is searched as ln(1 + r / knee): by its logarithm where it matters, yet able to reach zero.
KNEES = {"irregular": 1e-3, "slope": 1e-4, "seasonal": 1e-3}
OTHER_KNEE = 0.1

# The likelihood can have several maxima, so every search starts from a grid: LINE for a single ratio.
LINE = (0, 1e-6, 1e-3, 1e-2, 1e-1, 3, 1e3)
GRID = {
    "irregular": (0.03, 0.3),
    "slope": (1e-5, 1e-3, 3e-2, 1, 30),
    "seasonal": (1e-4, 1e-2, 0.3),
    "lead_irregular": (0.1, 1),
    "lead_level": (0.01, 1),
    "ar1": (0.3, 10),
    "phi": (-0.4, 0.3, 0.8),
}
STARTS = 2  # the best points of the grid from which to climb
BURN_IN = 4  # sweeps of the Metropolis chain, for each parameter


def maximise(likelihood: Likelihood) -> dict[str, float]:
    """Return the parameters of the highest likelihood."""
    from scipy import optimize

    if not likelihood.free:
        return likelihood([])[1]
    is_phi = np.array([name == "phi" for name in likelihood.free])
    knees = np.array([KNEES.get(name, OTHER_KNEE) for name in likelihood.free])
    top = np.where(is_phi, LARGEST_PHI, np.log1p(LARGEST_RATIO / knees))
    tried: list[tuple[float, dict[str, float]]] = []

    def position(values: tuple[float, ...]) -> np.ndarray:
        return np.where(is_phi, values, np.log1p(np.abs(values) / knees))

    def cost(at: np.ndarray) -> float:
        tried.append(likelihood(np.where(is_phi, at, knees * np.expm1(at))))
        return min(-tried[-1][0], 1e12)

    if len(is_phi) == 1 and not is_phi[0]:
        line = position(LINE)
        best = int(np.argmin([cost(at) for at in line]))
        if best > 0:
            between = line[best - 1], np.append(line, top)[best + 1]
            optimize.minimize_scalar(cost, bounds=between, options={"xatol": 1e-3})
    else:
        grid = [position(values) for values in itertools.product(*(GRID[name] for name in likelihood.free))]
        bounds = optimize.Bounds(np.where(is_phi, -top, 0), top)
        for start in _far_apart(sorted(grid, key=cost), STARTS + int(is_phi.sum())):
            optimize.minimize(
                cost, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-6, "ftol": 1e-7}
            )
    return max(tried, key=lambda trial: trial[0])[1]


def _far_apart(ranked: list[np.ndarray], count: int) -> list[np.ndarray]:
    """Return the best points that differ in two coordinates: nearer ones tend to climb the same hill."""
    chosen: list[np.ndarray] = []
    for point in ranked:
        if len(chosen) < count and all((point != other).sum() > 1 for other in chosen):
            chosen.append(point)
    return chosen


def standard_errors(likelihood: Likelihood, parameters: Parameters) -> dict[str, float]:
    """Return standard errors from the curvature of the likelihood, with one for q where that is free.

    What is imposed has none. Nor has an estimate at the edge of its range, where the theory fails.
    """
    from statsmodels.tools.numdiff import approx_hess3

    largest = max(value for name, value in parameters.items() if name != "phi")
    estimated = ["irregular", *likelihood.free] if likelihood.concentrated else likelihood.free
    names = [
        name
        for name in estimated
        if (abs(parameters[name]) < LARGEST_PHI if name == "phi" else parameters[name] > 1e-6 * largest)
    ]
    if not names:
        return {}

    def moved(steps: np.ndarray) -> dict[str, float]:
        changed = {
            name: parameters[name] + step if name == "phi" else parameters[name] * math.exp(step)
            for name, step in zip(names, steps, strict=True)
        }
        return likelihood.complete({**parameters, **changed})

    information = -approx_hess3(np.zeros(len(names)), lambda steps: likelihood.at(moved(steps)), 2e-3)
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] <= 0:
        return {}
    cov = np.linalg.inv(information)
    errors = {
        name: math.sqrt(cov[at, at]) * (1 if name == "phi" else parameters[name])
        for at, name in enumerate(names)
    }
    if "irregular" in errors and likelihood.q:
        errors["slope"] = likelihood.q * errors["irregular"]
    elif {"irregular", "slope"} <= errors.keys():
        contrast = np.array([(name == "slope") - (name == "irregular") for name in names])
        errors["q"] = math.sqrt(contrast @ cov @ contrast) * parameters["slope"] / parameters["irregular"]
    return errors


def draw_parameters(
    likelihood: Likelihood, estimate: Parameters, count: int, rng: np.random.Generator
) -> list[dict[str, float]]:
    """Return draws from the posterior, by a short Metropolis chain that starts at the estimate.

    The ratios of standard deviations have a joint half-Cauchy prior, and φ a uniform one. Independent
    priors would favour a tiny irregular variance, their common denominator, and with it a frozen slope.
    A scale that is concentrated out stays at its best value for each draw.
    """
    is_phi = np.array([name == "phi" for name in likelihood.free], dtype=bool)

    def posterior(at: np.ndarray) -> tuple[float, dict[str, float]]:
        if (np.abs(at) > np.where(is_phi, LARGEST_PHI, math.log(LARGEST_RATIO))).any():
            return -math.inf, {}
        loglik, parameters = likelihood(np.where(is_phi, at, np.exp(at)))
        logs = at[~is_phi]
        return loglik + (logs.sum() - (len(logs) + 1) * np.log1p(np.exp(logs).sum())) / 2, parameters

    values = likelihood.values(estimate)
    here = np.where(is_phi, values, np.log(np.clip(values, 1e-5, 10)))
    density, parameters = posterior(here)
    draws = []
    for _ in range(BURN_IN * len(here) + count):
        for step in np.diag(np.where(is_phi, 0.3, 2.0) * rng.standard_normal(len(here))):
            proposed_density, proposed = posterior(here + step)
            if proposed_density - density > -rng.exponential():
                here, density, parameters = here + step, proposed_density, proposed
        draws.append(parameters)
    return draws[-count:]
