"""A system at given parameters, with the output of the filter and the smoother."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tsgc.models.gompertz.blocks import SLOPE, TARGET
from tsgc.models.gompertz.likelihood import Likelihood
from tsgc.models.gompertz.system import DIFFUSE_TOLERANCE, InitialState, Parameters, System
from tsgc.models.gompertz.variances import Variances

# A level with a larger sd is shown as unknown. A smooth regressor can cause that after the diffuse phase.
LARGEST_LEVEL_SD = 3


@dataclass(frozen=True, eq=False)
class States:
    """Estimates of the state on each date. A state that is still diffuse is not `known`."""

    mean: np.ndarray  # date × state
    cov: np.ndarray  # date × state × state
    known: np.ndarray  # date × state

    def combine(self, loading: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and sd of z′α_t, for one z or one a date; NaN where it rests on unknown states."""
        loading = np.broadcast_to(loading, self.mean.shape)
        mean = np.einsum("ti,ti->t", loading, self.mean)
        variance = np.einsum("ti,tij,tj->t", loading, self.cov, loading)
        unknown = np.where(((loading != 0) & ~self.known).any(axis=1), np.nan, 0)
        return mean + unknown, np.sqrt(np.maximum(variance, 0)) + unknown

    def state(self, index: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and sd of one state."""
        return self.combine(np.eye(self.mean.shape[1])[index])


@dataclass(frozen=True, eq=False)
class KalmanOutput:
    """The model object: what `get_model` returns, and `FilterResults.output` holds."""

    system: System
    parameters: Parameters
    source: Likelihood | None = None  # the likelihood that the parameters maximise

    @property
    def variances(self) -> Variances:
        return Variances(**self.parameters)

    @property
    def Q(self) -> np.ndarray:
        return np.diag(self.system.shock_variances(self.parameters))

    @property
    def H(self) -> np.ndarray:
        return np.diag(self.system.noise_variances(self.parameters))

    @cached_property
    def loglik(self) -> float:
        return Likelihood(self.system).at(self.parameters)

    @property
    def predicted(self) -> States:
        """a_{t|t−1}, with a further row for the period after the last."""
        return self._filtering[0]

    @property
    def filtered(self) -> States:
        """a_{t|t}."""
        return self._filtering[1]

    @cached_property
    def smoothed(self) -> States:
        """a_{t|T}."""
        run = self.system.smooth(self.parameters)
        known = np.ones((len(self.system.dates), len(self.system.states)), dtype=bool)
        return self._states(run.smoothed_state, run.smoothed_state_cov, known)

    def smoothed_with(self, upcoming: np.ndarray) -> States:
        """Return a_{t|T} given also the periods after T, in which only a lead is seen."""
        if not len(upcoming):
            return self.smoothed
        system, size = self.system, len(self.system.dates)
        # Dates only look up the target's regressors, which may end at T and play no part after it.
        dates = system.dates.append(system.dates[-1:].repeat(len(upcoming)))
        longer = replace(system, dates=dates, observed=np.vstack([system.observed, upcoming]))
        states = KalmanOutput(longer, self.parameters).smoothed
        return States(states.mean[:size], states.cov[:size], states.known[:size])

    @property
    def residuals(self) -> np.ndarray:
        """The target's standardised one-step errors; NaN where it is missing or diffuse."""
        run = self.system.filter(self.parameters)
        diffuse = np.asarray(run.forecast_error_diffuse_cov)[TARGET, TARGET] > DIFFUSE_TOLERANCE
        skipped = diffuse | np.isnan(self.system.observed[:, TARGET])
        variance = np.where(skipped, np.nan, np.asarray(run.forecast_error_cov)[TARGET, TARGET])
        return np.asarray(run.forecast_error)[TARGET] / np.sqrt(variance)

    def signal(self, states: States, sea_on: bool = True) -> np.ndarray:
        """Return the target's ln g without its noise, and with or without its seasonal."""
        return states.combine(self.system.design[:, TARGET] * (sea_on | ~self.system.is_seasonal))[0]

    def level(self, states: States) -> tuple[np.ndarray, np.ndarray]:
        """Return the mean and sd of the level: δ, and the lasting effect of any regressors."""
        mean, sd = states.combine(self.system.level_loadings)
        mean[:-1][sd[:-1] > LARGEST_LEVEL_SD] = np.nan
        return mean, sd

    def components(self, states: States) -> pd.DataFrame:
        """Return the level, the slope and the target's seasonal, and then the sd of each."""
        parts = {
            "level": self.level(states),
            "slope": states.state(SLOPE),
            "seasonal": states.combine(self.system.design[:, TARGET] * self.system.is_seasonal),
        }
        means = {name: mean for name, (mean, _) in parts.items()}
        return pd.DataFrame(means | {f"{name}_sd": sd for name, (_, sd) in parts.items()}, self.system.dates)

    @property
    def last_trend(self) -> tuple[float, float]:
        return self.trend(self.filtered)

    def trend(self, states: States) -> tuple[float, float]:
        """Return the level and the slope on the last date."""
        state = states.mean[-1]
        return float(state @ self.system.level_loadings[-1]), float(state[SLOPE])

    def continued(self, dates: pd.DatetimeIndex, observed: np.ndarray) -> "KalmanOutput":
        """Return the filter carried on over the dates that follow."""
        prior = InitialState(self.predicted.mean[-1], self.predicted.cov[-1])
        return KalmanOutput(System(self.system.blocks, dates, observed, prior), self.parameters)

    @cached_property
    def _filtering(self) -> tuple[States, States]:
        run = self.system.filter(self.parameters)
        known = np.diagonal(run.predicted_diffuse_state_cov) < DIFFUSE_TOLERANCE**0.5
        known[run.nobs_diffuse + 1 :] = True
        # The observation that ends the diffuse phase still belongs to it, unless it is the last of all.
        return (
            self._states(run.predicted_state, run.predicted_state_cov, known),
            self._states(run.filtered_state, run.filtered_state_cov, np.delete(known, -2, axis=0)),
        )

    def _states(self, mean: Any, cov: Any, known: np.ndarray) -> States:
        units = self.system.units
        return States(np.asarray(mean).T / units, np.asarray(cov).T / np.outer(units, units), known)
