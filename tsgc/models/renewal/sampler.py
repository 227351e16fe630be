"""Hamiltonian Monte Carlo on the exact posterior, in many short chains that run side by side.

Each chain sits at one node (a value of the hyperparameters) and holds a position u, which that node's
normal approximation maps to coefficients. Chains therefore start nearly in equilibrium, and see a
posterior that is nearly standard normal. Jumps between nodes at fixed u correct the nodes' weights.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dtrtri

from tsgc.models.renewal.hyperparameters import Nodes, effort, systematic
from tsgc.models.renewal.laplace import Normals, in_batches
from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.parts import Values, select

CHAINS = 250
# Iterations: the fewest that are kept, and the fewest and most of the warm-up.
FEWEST_KEPT = 8
WARM_UP = (3, 12)
MOST_NODES = 80
# The numbers that the nodes' design matrices may hold together.
MEMORY = 5_000_000
# A quarter turn of a standard normal's orbit gives an independent draw.
TRAJECTORY = math.pi / 2
# Leapfrog step sizes. The warm-up ends early once the median step is as long as EASY_STEP.
FIRST_STEP, LONGEST_STEP, EASY_STEP = 0.5, 0.55, 0.4
# Those steps suit this many coefficients. More need shorter ones, by the fourth root of their number.
USUAL_SIZE = 100
MOST_LEAPS = 16
WANTED_ACCEPTANCE = 0.75


class Sample(NamedTuple):
    """Draws in order of iteration, then chain."""

    values: Values
    """The hyperparameters at each node."""
    node: np.ndarray
    coefficients: np.ndarray
    acceptance: float


class Points(NamedTuple):
    """Where the chains are. Each field has a row for each chain."""

    node: np.ndarray
    position: np.ndarray
    coefficients: np.ndarray
    log_density: np.ndarray
    gradient: np.ndarray

    def where(self, moved: np.ndarray, to: "Points") -> "Points":
        return Points(*(np.where(moved, new.T, old.T).T for old, new in zip(self, to, strict=True)))


class Target:
    """The posterior density of (node, u), relative to the node's weight."""

    def __init__(self, model: RenewalModel, nodes: Nodes) -> None:
        self.model, self.weights, self.values = model, nodes.weights, model.values(nodes.scores)
        batches = map(_whitening, in_batches(model, self.values, nodes.states))
        self.centres, self.maps, self.log_scales = map(np.concatenate, zip(*batches, strict=True))
        self.log_scales += model.observation.constant(self.values["dispersion_kappa"]) - nodes.log_evidence
        self.size = self.maps.shape[1]
        self.prior = model.prior_precision(self.size)

    def at(self, node: np.ndarray, position: np.ndarray) -> Points:
        groups = _NodeGroups(node)
        mapped = self.centres[node] + groups.multiply(position, self.maps)
        coefficients, state = mapped[:, : self.size], mapped[:, self.size :].T.copy()
        values = select(self.values, node)
        log_means = self.model.log_means(state, values)
        terms = self.model.observation.likelihood(log_means.value, values["dispersion_kappa"])
        log_density = terms.total - coefficients**2 @ self.prior / 2 + self.log_scales[node]
        slopes = np.hstack([-self.prior * coefficients, log_means.pull(terms.slope).T])
        gradient = groups.multiply(slopes, self.maps.mT)
        usable = np.isfinite(log_density + gradient.sum(axis=1))
        return Points(node, position, coefficients, np.where(usable, log_density, -np.inf), gradient)


def _whitening(normals: Normals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Return c and M such that c + u M is the coefficients and then the state, and ln |Jacobian|."""
    roots = np.array([dtrtri(np.triu(factor))[0] for factor in normals.factors])
    return (
        np.hstack([normals.means, normals.states]),
        # Single precision halves the traffic to memory, and rounds only the distance from the mode.
        np.concatenate([roots, normals.design.matrix @ roots], axis=1, dtype=np.float32).mT,
        np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1),
    )


class _NodeGroups:
    """The chains in groups that share a node, so that no node's matrix is copied for each chain."""

    def __init__(self, node: np.ndarray) -> None:
        self.order = np.argsort(node, kind="stable")
        nodes, firsts = np.unique(node[self.order], return_index=True)
        self.groups = list(zip(nodes.tolist(), map(slice, firsts, [*firsts[1:], len(node)]), strict=True))

    def multiply(self, rows: np.ndarray, matrices: np.ndarray) -> np.ndarray:
        """Multiply each chain's row by its node's matrix."""
        rows = rows[self.order].astype(matrices.dtype)
        products = np.empty((len(rows), matrices.shape[2]), matrices.dtype)
        for node, group in self.groups:
            np.matmul(rows[group], matrices[node], out=products[group])
        return products[np.argsort(self.order)]


def sample(model: RenewalModel, nodes: Nodes, draws: int, rng: np.random.Generator) -> Sample:
    """Return at least `draws` draws: a whole number from each chain."""
    most = MOST_NODES * max(1, effort(model))
    nodes = nodes.resample(int(np.clip(MEMORY // model.size, 4, most)), rng)
    target = Target(model, nodes)
    chains = target.at(systematic(nodes.weights, CHAINS, rng), rng.standard_normal((CHAINS, target.size)))
    chains, steps = _warm_up(target, chains, rng)
    kept = []
    for _ in range(max(FEWEST_KEPT, math.ceil(draws / CHAINS))):
        chains, chance = _hamiltonian_move(target, chains, steps, rng)
        chains = _jump(target, chains, rng)
        kept.append((chains.node, chains.coefficients, chance))
    node, coefficients, chance = map(np.concatenate, zip(*kept, strict=True))
    return Sample(target.values, node, coefficients, float(chance.mean()))


def _warm_up(target: Target, chains: Points, rng: np.random.Generator) -> tuple[Points, np.ndarray]:
    """Tune each node's step size, for longer where short steps show the posterior to be far from normal."""
    fewest, most = WARM_UP
    shorter = min(1, USUAL_SIZE / target.size) ** 0.25
    steps, stuck = np.full(len(target.weights), FIRST_STEP * shorter), np.ones(CHAINS, bool)
    for done in range(1, most + 1):
        chains, chance = _hamiltonian_move(target, chains, steps, rng)
        # The mean over all chains counts as one more chain at each node.
        surplus = chance - WANTED_ACCEPTANCE
        totals, visits = (np.bincount(chains.node, each, len(steps)) for each in (surplus, None))
        steps = np.minimum(steps * np.exp(1.5 * (totals + surplus.mean()) / (visits + 1)), LONGEST_STEP)
        stuck &= chance < 0.01
        if done >= fewest and not stuck.all():
            # A chain that began in a far corner may never move, so it restarts beside one that did.
            source = np.where(stuck, rng.choice(np.flatnonzero(~stuck), CHAINS), np.arange(CHAINS))
            chains, stuck = Points(*(part[source] for part in chains)), stuck[source]
        chains = _jump(target, chains, rng)
        if done >= fewest and np.median(steps) >= EASY_STEP * shorter:
            break
    return chains, steps


def _hamiltonian_move(
    target: Target, chains: Points, steps: np.ndarray, rng: np.random.Generator
) -> tuple[Points, np.ndarray]:
    """Return the chains after one trajectory each, and the chance that each had of moving."""
    leaps = min(MOST_LEAPS, math.ceil(TRAJECTORY / np.median(steps)))
    step = (steps[chains.node] * rng.uniform(0.7, 1.3, CHAINS))[:, None]
    momentum = rng.standard_normal(chains.position.shape)
    energy = (momentum**2).sum(axis=1) / 2 - chains.log_density
    ahead = chains
    for _ in range(leaps):
        momentum += step / 2 * ahead.gradient
        ahead = target.at(chains.node, ahead.position + step * momentum)
        momentum += step / 2 * ahead.gradient
    chance = np.nan_to_num(np.exp(np.minimum(0, energy + ahead.log_density - (momentum**2).sum(axis=1) / 2)))
    return chains.where(rng.random(CHAINS) < chance, ahead), chance


def _jump(target: Target, chains: Points, rng: np.random.Generator) -> Points:
    """Offer each chain a node drawn by weight. Where the approximations are exact, all accept."""
    offered = target.at(rng.permutation(systematic(target.weights, CHAINS, rng)), chains.position)
    return chains.where(np.log(rng.random(CHAINS)) < offered.log_density - chains.log_density, offered)
