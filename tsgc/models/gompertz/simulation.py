"""Draws of a fitted model's future and past, with the uncertainty of its states and its parameters."""

from dataclasses import dataclass, replace

import numpy as np

from tsgc.models.gompertz.blocks import SLOPE, TARGET
from tsgc.models.gompertz.estimation import draw_parameters
from tsgc.models.gompertz.output import KalmanOutput
from tsgc.models.gompertz.system import InitialState, Parameters, System

# Each set of parameters costs a few passes of the filter, so the draws share this many.
PARAMETER_SETS = 50
# A variance that stands in for a diffuse start when drawing the past, as a multiple of the model's own.
VAGUE = 1e4


@dataclass(frozen=True, eq=False)
class Draws:
    """Joint draws of the last fitted state, and of what follows it."""

    parameters: list[dict[str, float]]
    parameter_set: np.ndarray  # which of those each draw has
    spread: np.ndarray  # what multiplies each draw's standard deviations
    last_state: np.ndarray  # draw × state
    level: np.ndarray  # period × draw
    slope: np.ndarray
    log_growth: np.ndarray  # of the target, as it would be reported


def draw_future(output: KalmanOutput, future: System, draws: int, rng: np.random.Generator) -> Draws:
    """Simulate the periods of `future`, given whatever it has already observed of a leading series."""
    sets = min(PARAMETER_SETS, draws) if output.source else 1
    parameters = [dict(output.parameters)]
    spread = np.ones(draws)
    if output.source:
        parameters = draw_parameters(output.source, output.parameters, sets, rng)
        if output.source.concentrated:
            # The common scale of the variances has an inverse χ² posterior, so each path gets its own.
            freedom = output.source.n_ordinary
            spread = np.sqrt(freedom / rng.chisquare(freedom, draws))
    # The draws take the sets in turn, so that the first n draws are a fair sample for any n.
    parameter_set = np.arange(draws) % sets
    last_state = np.empty((draws, len(future.states)))
    series = np.empty((len(future.dates), future.observed.shape[1] + 2, draws))
    for number, drawn in enumerate(parameters):
        members = slice(number, None, sets)
        simulator = _Simulator(output, future, drawn)
        last_state[members], series[..., members] = simulator.draw(spread[members], rng)
    level, slope = series[:, -2], series[:, -1]
    return Draws(parameters, parameter_set, spread, last_state, level, slope, series[:, TARGET])


def draw_past_levels(
    output: KalmanOutput, drawn: Draws, chosen: np.ndarray, start: int, rng: np.random.Generator
) -> np.ndarray:
    """Return the level of the chosen draws (date × draw) from `start` on, sampled back from their last state.

    α_t | α_{t+1} ~ N(a_{t|t} + J (α_{t+1} − a_{t+1|t}), P_{t|t} − J T P_{t|t}),  J = P_{t|t} T′ P_{t+1|t}⁻¹
    """
    system = output.system
    vague = VAGUE * (output.H.max() + output.Q.max()) * system.is_diffuse / system.units**2
    proper = replace(
        system, prior=InitialState(output.smoothed.mean[0], output.predicted.cov[0] + np.diag(vague))
    )
    levels = np.empty((len(system.dates) - start, len(chosen)))
    for number in np.unique(drawn.parameter_set[chosen]):
        members = chosen & (drawn.parameter_set == number)
        run = KalmanOutput(proper, drawn.parameters[number])
        mean, cov = run.filtered.mean[start:-1], run.filtered.cov[start:-1]
        moved = system.transition(run.parameters) @ cov
        # The ridge admits a state that has no variance at all.
        gains = np.linalg.solve(run.predicted.cov[start + 1 : -1] + 1e-18 * np.eye(len(vague)), moved)
        noise = rng.standard_normal((len(mean), members.sum(), len(vague))) * drawn.spread[members, None]
        offsets = mean[:, None] - run.predicted.mean[start + 1 : -1, None] @ gains
        offsets = offsets + noise @ _root(cov - moved.mT @ gains)
        states = np.concatenate([offsets, [drawn.last_state[members]]])
        for t in reversed(range(len(mean))):
            states[t] += states[t + 1] @ gains[t]
        levels[:, members] = np.einsum("tdi,ti->td", states, system.level_loadings[start:])
    return levels[:, chosen]


class _Simulator:
    """The future at one set of parameters, as a linear function of standard normal noise."""

    def __init__(self, output: KalmanOutput, future: System, parameters: Parameters) -> None:
        system = output.system
        self.future = future
        self.mean, cov = system.last_state(parameters)
        self.root = _root(cov)
        self.transition = system.transition(parameters)
        self.sds = np.sqrt(np.append(system.shock_variances(parameters), system.noise_variances(parameters)))
        self.trend = np.array([system.level_loadings[-1], np.eye(len(self.mean))[SLOPE]])

    def draw(self, spread: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Return one draw of `respond` for each multiplier of the noise."""
        observed = self.future.observed
        noise = rng.standard_normal((self._size(len(observed)), len(spread))) * spread
        seen = ~np.isnan(observed)
        if seen.any():
            # Project the noise onto the values that reproduce the observations: exact conditioning.
            size = self._size(int(np.flatnonzero(seen.any(axis=1))[-1]) + 1)
            series = self.respond(np.eye(size, size + 1))[1]
            responses = series[:, : seen.shape[1]][seen[: len(series)]]
            expected, effects = responses[:, -1:], responses[:, :-1] - responses[:, -1:]
            missed = observed[seen][:, None] - expected - effects @ noise[:size]
            noise[:size] += np.linalg.pinv(effects) @ missed
        return self.respond(noise)

    def respond(self, noise: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the last fitted state, and period × (observations, level, slope) × draw.

        The noise has a column for each draw: first that of the last state, then each period's shocks.
        """
        size = len(self.mean)
        first = state = self.mean[:, None] + self.root @ noise[:size]
        shocks = noise[size:].reshape(-1, len(self.sds), noise.shape[1]) * self.sds[:, None]
        states = shocks[:, :size]
        for step in states:
            step += self.transition @ state
            state = step
        observations = self.future.design[: len(states)] @ states + shocks[:, size:]
        return first.T, np.concatenate([observations, self.trend @ states], axis=1)

    def _size(self, periods: int) -> int:
        """Return how many normal variables one draw of that many periods takes."""
        return len(self.mean) + periods * len(self.sds)


def _root(cov: np.ndarray) -> np.ndarray:
    """Return the symmetric square root: it allows singular matrices, and has no arbitrary signs."""
    values, vectors = np.linalg.eigh(cov)
    return (vectors * np.sqrt(np.maximum(values, 0))[..., None, :]) @ vectors.mT
