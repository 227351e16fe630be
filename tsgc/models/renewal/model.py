"""The whole model: a process, infections and counts, put together as the options say."""

import math

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.models.renewal.backcalculation import BackCalculation, guide_curve
from tsgc.models.renewal.counts import DailyLayout
from tsgc.models.renewal.distributions import Distribution, mean_lag
from tsgc.models.renewal.ets import Ets, changepoint_weights
from tsgc.models.renewal.imports import imported_infectiousness
from tsgc.models.renewal.infections import Depletion, Renewal, infectiousness
from tsgc.models.renewal.log_linear import LogLinear, future_offset, last_changing_day
from tsgc.models.renewal.observation import SMALLEST_MEAN, Observation
from tsgc.models.renewal.options import RenewalOptions
from tsgc.models.renewal.parts import Design, Hyperparameter, Infections, Linearised, Process, Values
from tsgc.models.renewal.priors import Prior


class RenewalModel:
    """Given the hyperparameters, the state is linear in the coefficients, and it alone sets the means.

    The state holds the weekday contrasts, then what the infections depend on.
    """

    def __init__(
        self,
        counts: DailyLayout,
        generation_time: Distribution,
        options: RenewalOptions,
        horizon: int,
        imported: pd.Series | None = None,
    ) -> None:
        self.imported = imported
        self.counts, self.options, self.days, self.horizon = counts, options, counts.days, horizon
        self.dates = pd.date_range(counts.dates[0], periods=self.days + horizon, name="date")
        self.generation = generation_time.generation_mass()
        self.delay = options.delay.mass() if options.delay else np.ones(1)
        longest = len(self.generation) - generation_time.is_point if options.rt_opts.use_rt else 1
        # The days before the first count on which infections are needed.
        self.seeding = round(max(mean_lag(self.delay), longest))
        # The infections of later days have not all been reported yet.
        self.complete_days = int(counts.last[-1]) + 1 - self.seeding
        self.source: Infections = self._renewal() if options.rt_opts.use_rt else self._back_calculation()
        self.observation = Observation(counts, options, self.delay, self.seeding)
        dispersion = options.dispersion if options.family == "negbin" else Prior(mean=0, sd=0)
        self.hyperparameters = self.source.hyperparameters | {
            "dispersion_kappa": Hyperparameter.of(dispersion, (0.0, 1.5))
        }
        self.free = {name: one for name, one in self.hyperparameters.items() if one.free}
        # The numbers in one design matrix, which is what memory and time grow with.
        self.size = self.design(self.values(np.zeros((1, len(self.free)))), self.days).matrix.size

    def _renewal(self) -> Renewal:
        rt, daily = self.options.rt_opts, self.counts.daily()
        level = math.log(max(1, daily[~np.isnan(daily)][:7].mean()) / self.options.fraction_reported)
        start = 0 if rt.pop_period == "all" else self.days + future_offset(rt, self.seeding)
        depletion = None if rt.pop.is_zero else Depletion(rt, start)
        return Renewal(self._process(), self.generation, self.seeding, level, depletion, self._from_imports())

    def _from_imports(self) -> np.ndarray:
        """Return the imports' infectiousness. They were infected a mean delay before their report."""
        if self.imported is None:
            return np.zeros(len(self.dates))
        reported_on = self.dates + pd.Timedelta(days=round(mean_lag(self.delay)))
        pressure = imported_infectiousness(self.imported, self.generation, reported_on)
        return pressure / self.options.fraction_reported

    def _process(self) -> Process:
        if ets := self.options.ets:
            unseen = sum(int(np.argmax(mass.cumsum() > 0.9)) for mass in (self.delay, self.generation))
            distance = ets.sd_change_distance
            weights = changepoint_weights(self.days, self.horizon, self.seeding, unseen, distance)
            return Ets(ets, self.days, weights)
        rt, flagged = self.options.rt_opts, self.dates.isin(pd.DatetimeIndex(self.options.breakpoints))
        last_change = last_changing_day(rt, self.days, self.horizon, self.seeding)
        return LogLinear(rt, self.options.gp, flagged, last_change)

    def _back_calculation(self) -> BackCalculation:
        options = self.options
        if self.imported is not None:
            raise InputError("Back-calculation cannot tell imported cases apart. Leave out use_rt: false.")
        guide = guide_curve(self.counts.daily(), self.seeding, self.horizon, options.backcalc.prior_window)
        return BackCalculation(
            options.backcalc, options.gp, guide / options.fraction_reported, self.generation, self.seeding
        )

    def values(self, scores: np.ndarray) -> Values:
        """Return the hyperparameters at prior scores of shape (scenarios, free hyperparameters)."""
        given, central = dict(zip(self.free, scores.T, strict=True)), np.zeros(len(scores))
        return {name: one.at(given.get(name, central)) for name, one in self.hyperparameters.items()}

    def design(self, values: Values, days: int) -> Design:
        contrasts = self.observation.n_contrasts
        return self.source.design(values, days).prepend(np.zeros(contrasts), np.eye(contrasts))

    def prior_precision(self, coefficients: int) -> np.ndarray:
        """Return 1 for each coefficient, but 0 for the weekday contrasts: the likelihood has their prior."""
        return (np.arange(coefficients) >= self.observation.n_contrasts).astype(float)

    def flat(self) -> np.ndarray:
        return np.append(np.zeros(self.observation.n_contrasts), self.source.flat(self.days))

    def log_means(self, state: np.ndarray, values: Values) -> Linearised:
        contrasts, rest = np.split(state, [self.observation.n_contrasts])
        return self.observation.log_means(contrasts, self.source.infections(rest, values))

    def outputs(self, state: np.ndarray, values: Values, rng: np.random.Generator) -> Values:
        """Return each output on the days from the first with data, and the counts by period."""
        contrasts, rest = np.split(state, [self.observation.n_contrasts])
        # A long forecast of a wild draw can overflow.
        infections = np.fmin(self.source.infections(rest, values).value, 1e200)
        reported = self.observation.simulate(contrasts, infections, values["dispersion_kappa"], rng)
        return self.source.reproduction(rest, values, infections) | {
            "infections": infections[self.seeding :],
            "growth_rate": self._growth_rate(infections),
            "reported_cases": reported,
        }

    def _growth_rate(self, infections: np.ndarray) -> np.ndarray:
        """Return the growth rate from the second day. Infectiousness lags, so it is moved back."""
        curve, shift = infections, 0
        if self.options.rt_opts.growth_method == "infectiousness":
            curve, shift = infectiousness(infections, self.generation), round(1 + mean_lag(self.generation))
        rates = np.diff(np.log(curve[self.seeding :] + SMALLEST_MEAN), axis=0)
        return np.pad(rates, [(0, shift), (0, 0)], constant_values=np.nan)[shift:]
