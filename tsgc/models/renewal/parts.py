"""What the parts of the model have in common.

The model is evaluated for many scenarios at once: values of the hyperparameters, or the sampler's chains.
A `state` has a row for each quantity and a column for each scenario.
"""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np

from tsgc.models.renewal.priors import Curve, Prior

Values = dict[str, np.ndarray]
"""The hyperparameters by name, with one value for each scenario."""


class Linearised(NamedTuple):
    """A function's value, of shape (rows, scenarios), with its Jacobian J as two products."""

    value: np.ndarray
    push: Callable[[np.ndarray], np.ndarray]
    """J v, for v of shape (input rows, scenarios, directions)."""
    pull: Callable[[np.ndarray], np.ndarray]
    """Jᵀ g, for g shaped like the value."""


class Hyperparameter(NamedTuple):
    """A hyperparameter's prior, and where the search for its posterior begins."""

    at: Curve
    """The value at a standard normal score."""
    free: bool = True
    start: tuple[float, float] = (0.0, 1.0)
    """The centre and spread of the scores that are tried first."""
    second_mode_above: float = -np.inf
    """The score beyond which a separate, narrow mode may hide."""

    @classmethod
    def of(cls, prior: Prior, start: tuple[float, float] = (0.0, 1.0)) -> "Hyperparameter":
        return cls(prior.at, prior.sd > 0, start)


# The `start` for the scale of a process, which a steep wave puts far into the tail of its prior.
FAR_REACHING = (1.5, 2.5)


class Design(NamedTuple):
    """Given the hyperparameters, state = offset + matrix η, where η is standard normal a priori."""

    offset: np.ndarray
    """Of shape (scenarios, rows)."""
    matrix: np.ndarray
    """Of shape (scenarios, rows, coefficients). More days only ever add coefficients at the end."""

    def prepend(self, offset: np.ndarray, block: np.ndarray) -> "Design":
        """Return the design with further rows on top, which have coefficients of their own."""
        (scenarios, rows, columns), (more_rows, more_columns) = self.matrix.shape, block.shape
        matrix = np.zeros((scenarios, more_rows + rows, more_columns + columns))
        matrix[:, :more_rows, :more_columns] = block
        matrix[:, more_rows:, more_columns:] = self.matrix
        return Design(np.hstack([np.tile(offset, (scenarios, 1)), self.offset]), matrix)

    def states(self, coefficients: np.ndarray) -> np.ndarray:
        """Return the state of each scenario, from coefficients of shape (scenarios, coefficients)."""
        return (self.offset + np.matvec(self.matrix, coefficients)).T


class Process(Protocol):
    """How Rt changes."""

    hyperparameters: dict[str, Hyperparameter]

    def design(self, values: Values, days: int) -> Design: ...

    def flat(self, days: int) -> np.ndarray:
        """Return a state at which Rt is about 1 throughout."""

    def log_R(self, state: np.ndarray) -> Linearised: ...


class Infections(Protocol):
    """How infections arise, on the seeding days and the days after them."""

    hyperparameters: dict[str, Hyperparameter]

    def design(self, values: Values, days: int) -> Design: ...

    def flat(self, days: int) -> np.ndarray:
        """Return a state at which infections neither explode nor vanish."""

    def infections(self, state: np.ndarray, values: Values) -> Linearised: ...

    def reproduction(self, state: np.ndarray, values: Values, infections: np.ndarray) -> Values:
        """Return `R` and `R_unadjusted`."""


def select(values: Values, scenarios: np.ndarray | slice) -> Values:
    return {name: value[scenarios] for name, value in values.items()}


def count_scenarios(values: Values) -> int:
    return len(next(iter(values.values())))
