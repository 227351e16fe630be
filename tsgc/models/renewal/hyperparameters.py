"""The posterior of the hyperparameters, by adaptive importance sampling of their prior scores."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import logit, logsumexp, softmax

from tsgc.errors import InputError
from tsgc.models.renewal.laplace import Normals, in_batches, rough_state
from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.sketch import Sketch, suits

ROUND_SIZE = 64
MOST_ROUNDS = 16
# Extra first rounds that look only where a second mode may be.
SCOUTING_ROUNDS = 3
# The effective sample size at which the rounds stop.
WANTED_SAMPLE = 80
# A model with more numbers than this in its design matrix gets half as many nodes.
LARGE_MODEL = 200_000
DIFFERENCE_STEP = 0.02
# No first proposal is much wider than the prior, whose curvature is 1.
LEAST_CURVATURE = 0.5
# A logistic variable of this scale is a little wider than a standard normal.
LOGISTIC_SCALE = 0.62


class Nodes(NamedTuple):
    """Weighted hyperparameter values, each with the state at its mode."""

    scores: np.ndarray
    states: np.ndarray
    log_evidence: np.ndarray
    weights: np.ndarray

    @property
    def log_posterior(self) -> np.ndarray:
        return _log_prior(self.scores) + self.log_evidence

    def resample(self, count: int, rng: np.random.Generator) -> "Nodes":
        """Return about `count` draws, merging repeats. Ordering by the first score stratifies them."""
        order = np.argsort(self.scores[:, :1].sum(axis=1))
        drawn = order[systematic(self.weights[order], count, rng)]
        kept, repeats = np.unique(drawn, return_counts=True)
        return Nodes(self.scores[kept], self.states[kept], self.log_evidence[kept], repeats / count)


def systematic(weights: np.ndarray, count: int, rng: np.random.Generator) -> np.ndarray:
    """Return `count` positions, each about as often as its weight says."""
    total = np.cumsum(weights)
    return np.searchsorted(total / total[-1], (rng.random() + np.arange(count)) / count)


def latin_hypercube(count: int, dimensions: int, rng: np.random.Generator) -> np.ndarray:
    """Return uniform draws, one in each of `count` slices of every axis. scipy.stats is slow to import."""
    slices = rng.permuted(np.tile(np.arange(count), (dimensions, 1)), axis=1).T
    return (slices + rng.random(slices.shape)) / count


def effective_size(weights: np.ndarray) -> float:
    return float(1 / (weights @ weights))


class Proposal(NamedTuple):
    """A linear map of independent logistic variables, whose tails are heavier than the prior's."""

    centre: np.ndarray
    root: np.ndarray

    def draw(self, count: int, rng: np.random.Generator) -> np.ndarray:
        uniform = latin_hypercube(count, len(self.centre), rng)
        return self.centre + LOGISTIC_SCALE * logit(uniform) @ self.root.T

    def log_density(self, scores: np.ndarray) -> np.ndarray:
        standard = np.linalg.solve(self.root, (scores - self.centre).T) / LOGISTIC_SCALE
        return -2 * np.logaddexp(standard / 2, -standard / 2).sum(axis=0) - np.log(np.diag(self.root)).sum()

    @classmethod
    def fit(cls, scores: np.ndarray, weights: np.ndarray) -> "Proposal":
        """Match the weighted moments, trusting the correlations as far as the sample allows."""
        centre = weights @ scores
        covariance = (scores - centre).T * weights @ (scores - centre)
        doubt = len(centre) / (len(centre) + effective_size(weights))
        shrunk = (1 - doubt) * covariance + doubt * np.diag(np.diag(covariance) + 1e-8)
        return cls(centre, np.linalg.cholesky(shrunk))


def effort(model: RenewalModel) -> float:
    """Return the multiple of the usual number of nodes that this model needs, or can afford."""
    if model.size > LARGE_MODEL:
        return 0.5
    # Back-calculation is cheap, and the width of its intervals is proportional to one hyperparameter.
    return 1 if model.options.rt_opts.use_rt else 4


def explore(model: RenewalModel, rng: np.random.Generator) -> Nodes:
    """Draw rounds of scores, each from a proposal fitted to all before, until the weights are even enough.

    Every score is weighted against the mixture of all the proposals, so no round is wasted.
    """
    start = rough_state(model)[None]
    nodes = Nodes(np.zeros((0, len(model.free))), start[:0], np.zeros(0), np.zeros(0))
    if not model.free:
        return _extended(nodes, model, np.zeros((1, 0)), start)._replace(weights=np.ones(1))
    centre, spread = np.array([one.start for one in model.free.values()]).T
    beyond = np.array([one.second_mode_above for one in model.free.values()])
    scouting = SCOUTING_ROUNDS if np.isfinite(beyond).any() else 0
    scale = effort(model)
    proposals = [Proposal(centre, np.diag(spread))]
    sketch = None
    if suits(model):
        sketch, proposals[0] = _near_mode(model, proposals[0], start, rng)
        scouting = 0
    for done in range(MOST_ROUNDS + scouting):
        nodes = _extended(nodes, model, proposals[-1].draw(round(ROUND_SIZE * scale), rng), start, sketch)
        mixture = logsumexp([one.log_density(nodes.scores) for one in proposals], axis=0)
        log_weights = nodes.log_posterior - mixture
        nodes = nodes._replace(weights=softmax(log_weights))
        if done < scouting:
            log_weights[(nodes.scores < beyond).any(axis=1)] = -np.inf
        elif effective_size(nodes.weights) >= WANTED_SAMPLE * scale:
            break
        proposals.append(Proposal.fit(nodes.scores, _tempered(log_weights, 6 + 2 * len(centre))))
    return nodes


def _extended(
    nodes: Nodes, model: RenewalModel, fresh: np.ndarray, start: np.ndarray, sketch: Sketch | None = None
) -> Nodes:
    """Add fresh scores, without weights. Their evidence comes from the sketch, if there is one."""
    if sketch:
        found = [(np.tile(sketch.state, (len(fresh), 1)), sketch.log_evidence(model.values(fresh)))]
    else:
        found = [(batch.states, batch.log_evidence) for batch in _climb(nodes, model, fresh, start)]
    states, log_evidence = map(np.concatenate, zip((nodes.states, nodes.log_evidence), *found, strict=True))
    if not np.isfinite(log_evidence).any():
        raise InputError(
            "The renewal model cannot follow these counts with these options. "
            "Loosen the priors, or shorten the series."
        )
    return Nodes(np.vstack([nodes.scores, fresh]), states, log_evidence, nodes.weights)


def _climb(nodes: Nodes, model: RenewalModel, fresh: np.ndarray, start: np.ndarray) -> Iterator[Normals]:
    """Find the mode at each fresh score, starting from the nearest of the best third of the nodes."""
    starts = start.repeat(len(fresh), axis=0)
    if (better := np.argsort(-nodes.log_posterior)[: len(nodes.scores) // 3]).size:
        distances = ((fresh[:, None] - nodes.scores[better]) ** 2).sum(axis=2)
        starts = nodes.states[better[distances.argmin(axis=1)]]
    floors = nodes.log_posterior.max(initial=-np.inf) - _log_prior(fresh)
    return in_batches(model, model.values(fresh), starts, floors)


def _near_mode(
    model: RenewalModel, broad: Proposal, start: np.ndarray, rng: np.random.Generator
) -> tuple[Sketch, Proposal]:
    """Return a sketch at the most probable scores, and a proposal of the shape that the posterior has there.

    A long series pins the hyperparameters down, so rounds of draws would take long to find them.
    """
    from scipy.optimize import minimize

    def log_posterior(scores: np.ndarray) -> np.ndarray:
        return _log_prior(scores) + sketch.log_evidence(model.values(scores))

    sketch = Sketch(model, model.values(broad.centre[None] + np.diag(broad.root)), start)
    tried = broad.draw(ROUND_SIZE, rng)
    best = tried[log_posterior(tried).argmax()]
    sketch = Sketch(model, model.values(best[None]), sketch.state[None])
    settings = {"eps": 1e-3, "ftol": 1e-5, "maxiter": 25}
    best = minimize(lambda at: -log_posterior(at[None])[0], best, method="L-BFGS-B", options=settings).x
    sketch = Sketch(model, model.values(best[None]), sketch.state[None])
    curvatures, axes = np.linalg.eigh(-_second_derivatives(log_posterior, best))
    return sketch, Proposal(best, np.linalg.cholesky(axes / curvatures.clip(LEAST_CURVATURE) @ axes.T))


def _second_derivatives(function: Callable[[np.ndarray], np.ndarray], at: np.ndarray) -> np.ndarray:
    """Return the Hessian by forward differences. The function takes a row for each point."""
    steps = DIFFERENCE_STEP * np.eye(len(at))
    first, second = np.triu_indices(len(at))
    single = function(at + steps)
    upper = np.zeros_like(steps)
    upper[first, second] = function(at + steps[first] + steps[second]) - single[first] - single[second]
    return (upper + np.triu(upper, 1).T + function(at[None])) / DIFFERENCE_STEP**2


def _log_prior(scores: np.ndarray) -> np.ndarray:
    return -(scores**2).sum(axis=1) / 2


def _tempered(log_weights: np.ndarray, wanted: float) -> np.ndarray:
    """Flatten the weights just enough that `wanted` of them count, so that a proposal cannot collapse."""
    for power in 0.8 ** np.arange(150):
        weights = softmax(power * log_weights)
        if effective_size(weights) >= wanted:
            break
    return weights
