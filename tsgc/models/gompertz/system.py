"""Blocks and data put together as a state-space system, run by statsmodels' filter and smoother."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsgc.models.gompertz.blocks import LEVEL, NOISES, TARGET, Block

if TYPE_CHECKING:
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

Parameters = Mapping[str, float]

# statsmodels counts an observation as diffuse when the diffuse part of its variance exceeds this.
DIFFUSE_TOLERANCE = 1e-10
# The level includes each regressor at its median over this many periods.
RECENT_PERIODS = 7


@dataclass(frozen=True, eq=False)
class InitialState:
    """The distribution on the first date of the leading states, as many as `mean` has entries."""

    mean: np.ndarray
    cov: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    """y_t = Z_t α_t + ε_t, α_{t+1} = T α_t + η_t, with independent shocks and no parameter values yet.

    States beyond the prior start exactly diffuse, or from their stationary distribution if they have one.
    """

    blocks: tuple[Block, ...]
    dates: pd.DatetimeIndex
    observed: np.ndarray  # date × equation
    prior: InitialState | None = None

    @cached_property
    def states(self) -> list[str]:
        return [state for block in self.blocks for state in block.states]

    @cached_property
    def spans(self) -> list[tuple[Block, slice]]:
        """Each block with its place in the state vector."""
        ends = np.cumsum([len(block.states) for block in self.blocks]).tolist()
        return [(b, slice(end - len(b.states), end)) for b, end in zip(self.blocks, ends, strict=True)]

    @cached_property
    def parameter_names(self) -> list[str]:
        names = [name for block in self.blocks for name in (*block.shocks, block.coefficient) if name]
        return [*NOISES[: self.observed.shape[1]], *dict.fromkeys(names)]

    @cached_property
    def is_seasonal(self) -> np.ndarray:
        return np.array([block.period is not None for block in self.blocks for _ in block.states])

    @cached_property
    def is_diffuse(self) -> np.ndarray:
        diffuse = np.array([block.coefficient is None for block in self.blocks for _ in block.states])
        diffuse[: len(self.prior.mean) if self.prior else 0] = False
        return diffuse

    @cached_property
    def design(self) -> np.ndarray:
        """Z_t, as date × equation × state."""
        design = np.zeros((*self.observed.shape, len(self.states)))
        for block, span in self.spans:
            for equation in block.equations:
                design[:, equation, span] = block.loadings(self.dates)
        return design

    @cached_property
    def level_loadings(self) -> np.ndarray:
        """The loadings that give the level δ_t + β′x̃_t from the state, as date × state.

        δ alone depends on where a regressor has its zero. x̃ is the median of its recent values, which
        follows a lasting change and ignores a holiday.
        """
        loadings = np.zeros((len(self.dates), len(self.states)))
        loadings[:, LEVEL] = 1
        for block, span in self.spans:
            if block.regressor is not None:
                recent = pd.DataFrame(self.design[:, TARGET, span]).rolling(RECENT_PERIODS, min_periods=1)
                loadings[:, span] = recent.median()
        return loadings

    @cached_property
    def units(self) -> np.ndarray:
        """The size of each state's loading. The filter's tolerances are absolute, so it is divided out."""
        units = np.ones(len(self.states))
        for block, span in self.spans:
            if block.regressor is not None:
                units[span] = np.abs(self.design[:, TARGET, span]).max() or 1
        return units

    def transition(self, parameters: Parameters) -> np.ndarray:
        """Return T."""
        matrix = np.zeros((len(self.states),) * 2)
        for block, span in self.spans:
            matrix[span, span] = parameters[block.coefficient] if block.coefficient else block.transition
        return matrix

    def shock_variances(self, parameters: Parameters) -> np.ndarray:
        """Return the diagonal of Q."""
        return np.array([parameters[name] if name else 0.0 for b in self.blocks for name in b.shocks])

    def noise_variances(self, parameters: Parameters) -> np.ndarray:
        """Return the diagonal of H."""
        return np.array([parameters[name] for name in NOISES[: self.observed.shape[1]]])

    def filter(self, parameters: Parameters) -> Any:
        """Return statsmodels' low-level filter object after a pass, with its states multiplied by `units`.

        Its arrays hold until the next pass. The public `filter` copies them all, which takes twice as
        long as the pass, and `loglike` does not reveal the scale that it concentrates out.
        """
        kalman = self._kalman
        kalman.transition[..., 0] = self.transition(parameters)
        kalman.state_cov[..., 0] = np.diag(self.shock_variances(parameters))
        kalman.obs_cov[..., 0] = np.diag(self.noise_variances(parameters))
        return kalman._filter()

    def smooth(self, parameters: Parameters) -> Any:
        """Return statsmodels' low-level smoother object after a pass, with the same caveats as `filter`."""
        self.filter(parameters)
        return self._kalman._smooth()

    def last_state(self, parameters: Parameters) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and the covariance of the last filtered state."""
        run = self.filter(parameters)
        mean, cov = np.asarray(run.filtered_state)[:, -1], np.asarray(run.filtered_state_cov)[..., -1]
        return mean / self.units, cov / np.outer(self.units, self.units)

    @cached_property
    def anchors(self) -> list[tuple[int, int]]:
        """The first date and the equation of each season that is never observed, such as every Sunday.

        Such a season's effect cannot be told from the level, and the diffuse phase would never end.
        The filter is therefore shown that effect alone, once, as zero. This uses up one diffuse
        direction and changes the likelihood by a constant.
        """
        anchors = []
        for block, span in self.spans:
            if block.period and self.is_diffuse[span].all():
                (equation,) = block.equations
                seen = np.flatnonzero(~np.isnan(self.observed[:, equation])) % block.period
                unseen = set(range(min(block.period, len(self.dates)))) - set(seen.tolist())
                anchors += [(at, equation) for at in sorted(unseen)]
        return anchors

    @cached_property
    def _kalman(self) -> "KalmanSmoother":
        from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

        observed, design = self.observed.copy(), self.design / self.units
        for at, equation in self.anchors:
            observed[at, equation] = 0
            design[at, equation] *= self.is_seasonal
        # Zero tolerance: the steady-state shortcut would set in too early where variances are tiny.
        kalman = KalmanSmoother(observed.shape[1], len(self.states), tolerance=0)
        kalman.bind(observed)
        kalman.filter_univariate = True
        kalman["design"] = design[0] if (design == design[0]).all() else design.transpose(1, 2, 0)
        kalman["selection"] = np.eye(len(self.states))
        kalman.initialize(self._initialization())
        return kalman

    def _initialization(self) -> Any:
        from statsmodels.tsa.statespace.initialization import Initialization

        start, known = Initialization(len(self.states)), 0
        if self.prior:
            known = len(self.prior.mean)
            units = self.units[:known]
            cov = self.prior.cov * np.outer(units, units)
            start.set((0, known), "known", constant=self.prior.mean * units, stationary_cov=cov)
        for block, span in self.spans:
            if span.start >= known:
                start.set((span.start, span.stop), "stationary" if block.coefficient else "diffuse")
        return start

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_kalman"}
