"""Normal approximations to the posterior of the coefficients, for many hyperparameter values at once."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.observation import Terms
from tsgc.models.renewal.parts import Design, Values, select

Likelihood = Callable[[np.ndarray, np.ndarray], Terms]

STEP_LENGTHS = np.array([1, 0.5, 0.2, 0.05, 0.01])
MOST_STEPS = 30
# In log density. A scenario is done when Newton's step promises less than this,
TOLERANCE = 0.1
# or when that would still leave it this far below the best.
HOPELESS = 25.0
# The numbers in one batch's design matrices; it bounds the memory in use.
BATCH_SIZE = 800_000


class Newton(NamedTuple):
    step: np.ndarray
    gain: np.ndarray
    """The rise in log density that the step promises."""
    factors: np.ndarray
    """The upper triangles hold U, with UᵀU the posterior precision."""


class Normals(NamedTuple):
    """Each scenario's normal approximation: its mode, its precision's factor, and its evidence."""

    design: Design
    means: np.ndarray
    factors: np.ndarray
    states: np.ndarray
    log_evidence: np.ndarray


def rough_state(model: RenewalModel) -> np.ndarray:
    """Return a state that follows the counts, from which modes can be sought."""
    values = model.values(np.array([[sum(one.start) for one in model.free.values()]]))
    values["dispersion_kappa"] = np.array([0.3])
    rough = model.observation.rough_likelihood
    return approximate(model, values, model.flat()[None], likelihood=rough).states[0]


def in_batches(
    model: RenewalModel, values: Values, starts: np.ndarray, floors: np.ndarray | None = None
) -> Iterator[Normals]:
    """Approximate a few scenarios at a time, so that a caller can keep only what it needs."""
    size = max(1, BATCH_SIZE // model.size)
    for first in range(0, len(starts), size):
        some = slice(first, first + size)
        yield approximate(model, select(values, some), starts[some], None if floors is None else floors[some])


def approximate(
    model: RenewalModel,
    values: Values,
    starts: np.ndarray,
    floors: np.ndarray | None = None,
    likelihood: Likelihood | None = None,
) -> Normals:
    """Climb by Gauss–Newton steps from `starts`, of shape (scenarios, rows).

    A start need not be a state that its scenario's design can reach: it is only where the model is first
    linearised. Scenarios whose evidence is bound to stay far below their `floors` are given up early.
    """
    likelihood = likelihood or model.observation.likelihood
    design = model.design(values, model.days)
    scenarios, _, size = design.matrix.shape
    constant = model.observation.constant(values["dispersion_kappa"])
    means, factors = np.zeros((scenarios, size)), np.zeros((scenarios, size, size))
    states, evidence, heights = starts.copy(), np.full(scenarios, -np.inf), np.full(scenarios, -np.inf)
    floors = np.full(scenarios, -np.inf) if floors is None else floors
    active = np.arange(scenarios)
    for _ in range(MOST_STEPS):
        remaining = design if len(active) == scenarios else Design(*(part[active] for part in design))
        climb = _Climb(model, likelihood, select(values, active), remaining)
        newton = climb.newton(means[active], states[active])
        factors[active] = newton.factors
        log_volume = -np.log(np.diagonal(newton.factors, axis1=1, axis2=2)).sum(axis=1)
        means[active], reached = climb.search(means[active], newton.step)
        states[active] = climb.design.states(means[active]).T
        rise, heights[active] = reached - heights[active], reached
        evidence[active] = reached + log_volume + constant[active]
        hopeful = ~(evidence[active] + 2 * newton.gain < floors[active] - HOPELESS) | np.isinf(rise)
        unsettled = np.isinf(rise) | ((newton.gain > TOLERANCE) & (rise > TOLERANCE / 10))
        active = active[unsettled & hopeful & np.isfinite(reached)]
        if not active.size:
            break
    return Normals(design, means, factors, states, np.nan_to_num(evidence, nan=-np.inf, neginf=-np.inf))


class _Climb(NamedTuple):
    """One step uphill for the scenarios that have not yet reached their modes."""

    model: RenewalModel
    likelihood: Likelihood
    values: Values
    design: Design

    def newton(self, coefficients: np.ndarray, states: np.ndarray) -> Newton:
        log_means = self.model.log_means(states.T.copy(), self.values)
        terms = self.likelihood(log_means.value, self.values["dispersion_kappa"])
        gap = states.T - self.design.states(coefficients)
        directions = np.empty((*gap.shape, coefficients.shape[1] + 1))
        directions[..., :-1], directions[..., -1] = self.design.matrix.transpose(1, 0, 2), gap
        changes = log_means.push(directions).transpose(1, 0, 2)
        jacobian, slope = changes[..., :-1], terms.slope.T + terms.curvature.T * changes[..., -1]
        prior = self.model.prior_precision(coefficients.shape[1])
        gradient = np.vecmat(slope, jacobian) - prior * coefficients
        jacobian *= np.sqrt(terms.curvature.T)[..., None]
        precisions = jacobian.mT @ jacobian
        # The relative term keeps the matrix positive definite under rounding, when counts are huge.
        diagonal = np.einsum("kii->ki", precisions)
        diagonal += prior + 1e-14 * diagonal
        step = np.empty_like(gradient)
        for scenario, precision in enumerate(precisions):
            # The transpose is in LAPACK's order, so its factor is written in place.
            _, step[scenario], failed = dposv(precision.T, gradient[scenario], lower=True, overwrite_a=True)
            if failed:
                step[scenario] = np.nan
        return Newton(step, np.vecdot(step, gradient) / 2, precisions)

    def search(self, coefficients: np.ndarray, step: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the best of several points along each step, and the log density there."""
        scenarios = np.arange(len(step))
        tried = coefficients[..., None] + step[..., None] * STEP_LENGTHS
        states = (self.design.offset[..., None] + self.design.matrix @ tried).transpose(1, 0, 2)
        values = select(self.values, scenarios.repeat(len(STEP_LENGTHS)))
        log_means = self.model.log_means(states.reshape(len(states), -1), values).value
        heights = self.likelihood(log_means, values["dispersion_kappa"]).total.reshape(len(step), -1)
        heights -= self.model.prior_precision(step.shape[1]) @ tried**2 / 2
        heights[~np.isfinite(heights)] = -np.inf
        best = heights.argmax(axis=1)
        return tried[scenarios, :, best], heights[scenarios, best]
