"""What a fitted Gompertz model says: its states, the growth of new counts, and forecasts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from tsgc.display import Displayable
from tsgc.errors import InputError
from tsgc.models import rates
from tsgc.models.arguments import dated_numbers, whole_number, z_score
from tsgc.models.gompertz import tables
from tsgc.models.gompertz.blocks import SLOPE, TARGET
from tsgc.models.gompertz.counts import Counts
from tsgc.models.gompertz.curves import CEILING, accumulate, growth_per_day
from tsgc.models.gompertz.output import KalmanOutput, States
from tsgc.models.gompertz.segments import Segment
from tsgc.models.gompertz.variances import Variances
from tsgc.periods import Frequency


@dataclass(frozen=True, eq=False)
class Prediction:
    """The log growth rate, the level, the slope, all states, and their covariance (date × state × state)."""

    y_hat: pd.Series
    level_t_t: pd.Series
    slope_t_t: pd.Series
    a_t_t: pd.DataFrame
    P_t_t: np.ndarray

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]


@dataclass(frozen=True, eq=False, repr=False)
class FilterResults(Displayable):
    """A fitted model. After a reinitialisation it describes the last wave, and `earlier` the one before.

    Filtered values from the diffuse phase, before the data determine them, are NaN. Smoothed values also
    use what a lead has shown of the coming periods, so with a lead the two differ even on the last date.

    A model's `estimate()` returns it. `summary()` prints the fit, `estimates()` gives the estimation
    table, `predict_level()` the forecast, and `to_frame()` the states.

    Example:
        >>> res = tsgc.SSModelDynamicGompertz(totals, q=0.005).estimate()
        >>> res.predict_level(14, return_diff=True)
    """

    segment: Segment
    output: KalmanOutput
    reinit_dates: list[pd.Timestamp]
    earlier: "FilterResults | None"
    notes: list[str]

    def __repr__(self) -> str:
        return f"<FilterResults {self.segment.dates[0]:%Y-%m-%d} to {self.segment.dates[-1]:%Y-%m-%d}>"

    def to_frame(self) -> pd.DataFrame:
        """Return each date's new count, smoothed growth per day with its 68% band, and smoothed states."""
        growth = self.daily_growth(smoothed=True).add_prefix("growth_")
        return pd.concat([self.new.loc[growth.index], growth, self.components()], axis=1)

    @cached_property
    def counts(self) -> Counts:
        return self.segment.series[TARGET][: self.segment.last + 1]

    @property
    def Y(self) -> pd.Series:
        """The cumulative series of the whole window, not reinitialised."""
        return pd.Series(self.counts.total, self.counts.dates, name=self.counts.name)

    @property
    def new(self) -> pd.Series:
        """The new counts of the whole window."""
        return pd.Series(self.counts.new, self.counts.dates, name="new")

    @property
    def log_growth(self) -> pd.Series:
        """ln g_t, as fitted."""
        return pd.Series(self.output.system.observed[:, TARGET], self.segment.dates, name="log_growth")

    @property
    def frequency(self) -> Frequency:
        return self.counts.frequency

    @property
    def variances(self) -> Variances:
        return self.output.variances

    @property
    def q(self) -> float:
        return self.variances.slope / self.variances.irregular

    @property
    def loglik(self) -> float:
        return self.output.loglik

    @property
    def nobs(self) -> int:
        return int(self.log_growth.count())

    @property
    def last_trend(self) -> tuple[float, float]:
        """δ and γ on the last date, given all the data."""
        return self.output.trend(self._states(smoothed=self.segment.lag > 0))

    @property
    def residuals(self) -> pd.Series:
        """The standardised one-step errors."""
        return pd.Series(self.output.residuals, self.segment.dates, name="residual")

    @cached_property
    def last_total(self) -> float:
        """The total from which forecasts accumulate. Fitted growth fills in any missing last totals."""
        totals = self.counts.total - self.segment.bases[TARGET]
        at = np.flatnonzero(~np.isnan(totals))[-1]
        if not totals[at] > 0:
            raise InputError("The total has fallen back to zero, so no growth can be forecast from it.")
        fitted = self.output.signal(self.output.filtered)
        return float(totals[at] + accumulate(totals[at], fitted[len(fitted) - len(totals) + at + 1 :]).sum())

    def components(self, smoothed: bool = True) -> pd.DataFrame:
        """Return the level δ, the slope γ and the seasonal ν (0 if there is none), each with its sd.

        Here and in the growth rates, the level includes the lasting effect of any regressors.
        """
        return self.output.components(self._states(smoothed))

    def get_growth_y(self, smoothed: bool = False, return_components: bool = False) -> Any:
        """Return the growth of new counts per period, g_y = exp(δ) + γ, alone or beside g, δ and γ."""
        states = self._states(smoothed)
        delta, gamma = self.output.level(states)[0], states.state(SLOPE)[0]
        g = np.exp(delta)
        table = self._table({"g_y": g + gamma, "g": g, "delta": delta, "gamma": gamma})
        return table if return_components else table["g_y"]

    def get_gy_ci(self, smoothed: bool = False, confidence_level: float = 0.68) -> pd.DataFrame:
        """Return g_y per period with the band ± z·sd(γ): fit, lower, upper."""
        return self._growth(smoothed, confidence_level, days=1)

    def daily_growth(self, smoothed: bool = False, confidence_level: float = 0.68) -> pd.DataFrame:
        """Return the growth of new counts per day, whatever the frequency: fit, lower, upper."""
        return self._growth(smoothed, confidence_level, self.frequency.days)

    def get_rt(
        self,
        generation_time: float | Sequence[float],
        smoothed: bool = False,
        confidence_level: float = 0.68,
        linear: bool = False,
    ) -> pd.DataFrame:
        """Return Rt for a generation time in days, or for its mass function from lag 0: fit, lower, upper."""
        growth = self.daily_growth(smoothed, confidence_level)
        return rates.reproduction_number(growth, generation_time, linear)

    def doubling_time(self, smoothed: bool = False, confidence_level: float = 0.68) -> pd.DataFrame:
        """Return days to double, or minus the days to halve. Bounds are NaN where growth may be zero."""
        return rates.doubling_time(self.daily_growth(smoothed, confidence_level))

    def probability_growing(self) -> float:
        """Return the probability that new counts are growing on the last date, as the band implies it."""
        growth, sd = (values[-1] for values in self._growth_and_sd(True, self.frequency.days))
        return NormalDist().cdf(growth / sd) if sd > 0 else float(growth > 0)

    def ahead(self, n_ahead: int) -> KalmanOutput:
        """Return the model of the coming periods, in which only a lead is seen. Its smoother forecasts."""
        dates = self.frequency.after(self.counts.dates[-1], whole_number(n_ahead, "The forecast horizon"))
        return self.output.continued(dates, self.segment.upcoming(n_ahead))

    def predict_all(self, n_ahead: int, sea_on: bool = False, return_all: bool = False) -> Prediction:
        """Forecast ln g and the states. `return_all` puts their filtered values first."""
        future = self.ahead(n_ahead)
        parts, dates = [(future, future.smoothed)], future.system.dates
        if return_all:
            parts, dates = [(self.output, self.output.filtered), *parts], self.segment.dates.append(dates)
        known = np.concatenate([states.known for _, states in parts])
        mean = np.concatenate([states.mean for _, states in parts])
        cov = np.concatenate([states.cov for _, states in parts])
        table = pd.DataFrame(np.where(known, mean, np.nan), dates, self.output.system.states)
        signal = np.concatenate([output.signal(states, sea_on) for output, states in parts])
        return Prediction(
            pd.Series(signal, dates, name="y_hat"),
            table["level"],
            table["slope"],
            table,
            np.where(known[:, :, None] & known[:, None, :], cov, np.nan),
        )

    def predict_level(
        self, n_ahead: int, confidence_level: float = 0.68, sea_on: bool = False, return_diff: bool = False
    ) -> pd.DataFrame:
        """Forecast the total, or with `return_diff` the new counts: fit, lower, upper.

        The band is ŷ·exp(± z·sd(δ)). It covers the trend only, so reported counts often fall outside
        it; `tsgc.predictive_paths` gives intervals for those.
        """
        future = self.ahead(n_ahead)
        log_growth = future.signal(future.smoothed, sea_on)
        new = accumulate(self.last_total, self.counts.as_reported(log_growth) if sea_on else log_growth)
        sd = future.smoothed.combine(self.output.system.level_loadings[-1])[1]
        spread = np.exp(np.minimum(z_score(confidence_level) * sd, math.log(CEILING)))
        before = 0 if return_diff else self.last_total + np.append(0, np.cumsum(new[:-1]))
        band = {"fit": before + new, "lower": before + new / spread, "upper": before + new * spread}
        return pd.DataFrame(band, future.system.dates)

    def holdout(
        self, Y_eval: Any, n_ahead: int | None = None, confidence_level: float = 0.68
    ) -> pd.DataFrame:
        """Set later totals against the forecast of new counts: actual, fit, lower, upper, and trend.

        `Y_eval` is cumulative and not reinitialised. It may include the window.
        """
        totals = dated_numbers(Y_eval, "Y_eval")
        end = self.counts.dates[-1]
        later = totals[totals.index > end]
        if later.empty:
            raise InputError(f"Y_eval has no dates after the window, which ends on {end:%Y-%m-%d}.")
        steps = len(later) if n_ahead is None else min(n_ahead, len(later))
        table = self.predict_level(steps, confidence_level, sea_on=True, return_diff=True)
        table.insert(0, "actual", np.diff(later.reindex(table.index), prepend=self.counts.total[-1]))
        return table.assign(trend=self.predict_level(steps, return_diff=True)["fit"])

    def mape(self, Y_eval: Any, n_ahead: int | None = None) -> float:
        """Return the mean absolute percentage error of `holdout`, over periods with a positive count."""
        table = self.holdout(Y_eval, n_ahead)
        actual = table["actual"].where(table["actual"] > 0)
        return float(100 * (table["fit"] / actual - 1).abs().mean())

    def estimates(self) -> pd.DataFrame:
        """Return each parameter's estimate and std_error. What is imposed or at a bound has no error."""
        return self._estimates.copy()

    def residual_tests(self) -> pd.DataFrame:
        """Return the statistic and p_value of tests for autocorrelation, normality and equal variance."""
        return tables.residual_tests(self.residuals)

    def print_estimation_results(self) -> str:
        """Print the estimates as a LaTeX table for booktabs, and return it."""
        table = tables.latex(self.estimates())
        print(table)
        return table

    def summary(self) -> str:
        """Return the fit in plain text: estimates, growth, residual tests and notes."""
        dates, growth = self.segment.dates, self.daily_growth(smoothed=True).iloc[-1]
        head = [
            f"Dynamic Gompertz model, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}",
            f"{self.nobs} {self.frequency.name} observations, log-likelihood {self.loglik:.3f}",
            *(f"Reinitialised on {date:%Y-%m-%d}" for date in self.reinit_dates),
            f"Growth of new counts: {growth['fit']:.2%} a day "
            f"(68% band {growth['lower']:.2%} to {growth['upper']:.2%})",
        ]
        body = map(tables.text, (self.estimates(), self.residual_tests()))
        return "\n\n".join(["\n".join(head), *body, *self.notes])

    @cached_property
    def _estimates(self) -> pd.DataFrame:
        return tables.estimates(self.output)

    @cached_property
    def _smoothed(self) -> States:
        return self.output.smoothed_with(self.segment.upcoming(self.segment.lag))

    def _states(self, smoothed: bool) -> States:
        return self._smoothed if smoothed else self.output.filtered

    def _table(self, columns: dict[str, np.ndarray]) -> pd.DataFrame:
        return pd.DataFrame(columns, self.segment.dates)

    def _growth_and_sd(self, smoothed: bool, days: float) -> tuple[np.ndarray, np.ndarray]:
        states = self._states(smoothed)
        gamma, sd = states.state(SLOPE)
        with np.errstate(invalid="ignore"):
            return growth_per_day(self.output.level(states)[0], gamma, days), sd / days

    def _growth(self, smoothed: bool, confidence_level: float, days: float) -> pd.DataFrame:
        growth, sd = self._growth_and_sd(smoothed, days)
        margin = z_score(confidence_level) * sd
        return self._table({"fit": growth, "lower": growth - margin, "upper": growth + margin})
