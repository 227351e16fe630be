"""The ways in which a spec forecasts from any origin, so that a backtest runs what the report ran."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from tsgc.analysis.recipes import Recipe
from tsgc.analysis.windows import Reinit, Span, default_start, settled
from tsgc.data import CleanSeries, CountSeries, clean, too_few
from tsgc.errors import InputError
from tsgc.forecasting import Forecast, backtest, forecast, predictive_paths
from tsgc.forecasting.forecaster import within_limit
from tsgc.models import FilterResults
from tsgc.periods import DAILY
from tsgc.spec import Spec

_DAILY_LAGS = (1, 2, 3, 4, 5, 6, 7, 10, 14, 21)
_LONGER_LAGS = (1, 2, 3, 4)
_LAG_ORIGINS = 12
_FEWEST_DAYS, _FEWEST_PERIODS = 56, 16
"""A backtest fits at least this much daily, or other, data."""


def member_of(spec: Spec, gives_reinit_dates: bool = False) -> str:
    """Return what makes page one: `combination`, one of its members, or `gompertz` for the spec's model."""
    if spec.forecast.member != "auto":
        return spec.forecast.member
    return "gompertz" if spec.all_models[0].extensions or gives_reinit_dates else "combination"


@dataclass(frozen=True)
class MemberForecaster:
    """The default combination, or one of its members."""

    member: str | None = None
    draws: int = 2000

    def __call__(self, history: CleanSeries, horizon: int, seed: int) -> Forecast:
        return forecast(history, horizon, seed, member=self.member, draws=self.draws)


@dataclass(frozen=True, eq=False)
class ModelForecaster:
    """A model of the spec, on its window as that stood at the origin."""

    recipe: Recipe
    start: pd.Timestamp | None
    reinit: Reinit

    @classmethod
    def of(cls, recipe: Recipe, span: Span) -> "ModelForecaster":
        return cls(recipe, span.start if span.fixed_start else None, span.reinit)

    def __call__(self, history: CleanSeries, horizon: int, seed: int) -> Forecast:
        return model_paths(lambda series: self.fit(series, horizon), history, horizon, seed)

    def fit(self, history: CleanSeries, horizon: int) -> FilterResults:
        start = self._start(history)
        if reason := too_few(history.new.loc[start:], history.measure):
            raise InputError(reason)
        reinit = settled(self.reinit, start, history.new.index[-1], history.frequency)
        return self.recipe.fit(history, start, reinit, horizon).current

    def _start(self, history: CleanSeries) -> pd.Timestamp:
        """Return the window's start, moved back if it would leave too few periods before an origin."""
        start = default_start(history)
        if self.start is not None:
            fewest = _FEWEST_DAYS if history.frequency == DAILY else _FEWEST_PERIODS
            latest = history.new.index[-fewest:][0]
            start = min(self.start, max(start, latest))
        regressors = self.recipe.regressors
        return start if regressors is None else max(start, regressors.index[0])


def model_paths(
    fit_to: Callable[[CleanSeries], FilterResults], history: CleanSeries, horizon: int, seed: int
) -> Forecast:
    """Simulate from a Gompertz model, which `fit_to` fits to the history, or to a percentage's odds."""

    def paths(series: CleanSeries) -> Forecast:
        made = predictive_paths(fit_to(series), horizon, seed)
        # The fit may leave doubtful counts out. They still stand as reported on page one.
        return replace(made, history=made.history.fillna(series.new))

    return within_limit(paths, history)


def score_lags(recipe: Recipe, span: Span, series: CountSeries, until: pd.Timestamp, seed: int) -> pd.Series:
    """Return each lag's mean log-scale WIS, a week or period ahead, from data up to `until` alone."""
    frequency, scores = series.frequency, {}
    for lag in _DAILY_LAGS if frequency == DAILY else _LONGER_LAGS:
        try:
            known = series.until(until)
            # One estimate of the variances serves all of a lag's origins, which saves most of the time.
            trial = ModelForecaster.of(replace(recipe, lag=lag), span)
            variances = trial.fit(clean(known, span.rules), frequency.block).variances
        except InputError:
            continue
        trial = ModelForecaster.of(replace(recipe, lag=lag, variances=variances), span)
        record = backtest(
            known, trial, horizon=frequency.block, origins=_LAG_ORIGINS, seed=seed, rules=span.rules
        )
        if len(record.table):
            scores[lag] = record.table.set_index("origin")["log_wis"]
    shared = pd.DataFrame(scores).dropna()
    if shared.empty:
        raise InputError(
            f"lead.lag: auto needs earlier data to try the lags on, but there are too few before the scored "
            f"forecasts begin on {until:%Y-%m-%d}. Give the lag as a number, or score fewer origins."
        )
    return shared.mean().rename_axis("lag").rename("log_wis")
