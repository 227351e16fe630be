"""The blocks of states from which every model is composed."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.errors import InputError

# The observation equations, and the name of each one's noise variance.
TARGET, LEAD = 0, 1
NOISES = ("irregular", "lead_irregular")
# The trend comes first in every model.
LEVEL, SLOPE = 0, 1


@dataclass(frozen=True, eq=False)
class Block:
    """States α_{t+1} = T α_t + η_t that add z′α_t to some of the observation equations."""

    states: tuple[str, ...]
    transition: np.ndarray
    loading: np.ndarray
    shocks: tuple[str | None, ...]  # the name of each state's shock variance
    equations: tuple[int, ...] = (TARGET,)
    period: int | None = None  # of a seasonal
    regressor: pd.Series | None = None  # multiplies the loading, date by date
    coefficient: str | None = None  # the parameter that is the transition of a stationary state

    def loadings(self, dates: pd.DatetimeIndex) -> np.ndarray:
        """Return z′ for each date, or a single row if it does not change."""
        if self.regressor is None:
            return self.loading[None]
        values = self.regressor.reindex(dates).to_numpy()
        absent = dates[np.isnan(values)]
        if len(absent):
            raise InputError(
                f"The regressor '{self.regressor.name}' has no value for {absent[0]:%Y-%m-%d}. It needs one "
                f"for every date fitted or forecast, here up to {dates[-1]:%Y-%m-%d}: "
                "add the values, or shorten the window or the horizon."
            )
        return values[:, None] * self.loading


def trend(equations: tuple[int, ...]) -> Block:
    """The integrated random walk δ_t = δ_{t−1} + γ_{t−1}, γ_t = γ_{t−1} + ζ_t."""
    transition = np.array([[1.0, 1.0], [0.0, 1.0]])
    return Block(("level", "slope"), transition, np.array([1.0, 0.0]), (None, "slope"), equations)


def seasonal(period: int, equation: int = TARGET, shock: str | None = "seasonal") -> Block:
    """A pair of states that rotates at each frequency 2πj/s; without a shock, the pattern is fixed."""
    transition = np.zeros((period, period))
    for j in range(1, period // 2 + 1):
        cos, sin = np.cos(2 * np.pi * j / period), np.sin(2 * np.pi * j / period)
        transition[2 * j - 2 : 2 * j, 2 * j - 2 : 2 * j] = [[cos, sin], [-sin, cos]]
    # An even period ends at frequency π, where the pair's second state would never be seen.
    size = period - 1
    prefix = "lead_seasonal" if equation == LEAD else "seasonal"
    states = tuple(f"{prefix}_{number + 1}" for number in range(size))
    loading = np.resize([1.0, 0.0], size)
    return Block(states, transition[:size, :size], loading, (shock,) * size, (equation,), period=period)


def lead_level() -> Block:
    """The random walk ψ_t by which the leading series' log growth differs from the target's."""
    return Block(("lead_level",), np.eye(1), np.ones(1), ("lead_level",), (LEAD,))


def autoregression() -> Block:
    """The stationary deviation u_t = φ u_{t−1} + η_t."""
    return Block(("ar1",), np.zeros((1, 1)), np.ones(1), ("ar1",), coefficient="phi")


def regression(regressor: pd.Series) -> Block:
    """The constant coefficient β of β x_t."""
    return Block((f"beta_{regressor.name}",), np.eye(1), np.ones(1), (None,), regressor=regressor)
