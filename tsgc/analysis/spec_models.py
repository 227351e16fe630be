"""The spec's own Gompertz models: their leads' lags, their fit to each window, and their forecasts."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import pandas as pd

from tsgc.analysis.forecasters import ModelForecaster, model_paths, score_lags
from tsgc.analysis.recipes import Fit, Recipe
from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.windows import Span
from tsgc.data import CleanSeries, too_few
from tsgc.errors import InputError, errors_under
from tsgc.forecasting import Forecast
from tsgc.forecasting.completed import over_draws
from tsgc.models import FilterResults

_BEYOND_SEASON = 6
"""A fit needs this many observations more than its seasonal period."""


@dataclass(frozen=True, eq=False)
class Fitted:
    """A window with the first model's fit, or with the reason why its counts support none."""

    span: Span
    fit: Fit | None
    too_few: str | None = None


@dataclass(frozen=True, eq=False)
class SpecModels:
    """The models under `model` or `models`. The first is fitted to every window."""

    inputs: RunInputs
    headline: Span
    steps: int
    """The periods to forecast."""
    scored_periods: int
    origins: int
    """The backtest's horizon and origins. A lag is chosen on data from before them."""

    @cached_property
    def recipes(self) -> list[Recipe]:
        def with_lag(recipe: Recipe) -> Recipe:
            lag = recipe.model.lead.lag if recipe.model.lead else 0
            return replace(
                recipe, lag=int(self.lag_scores[recipe.model.label].idxmin() if lag == "auto" else lag)
            )

        return [with_lag(recipe) for recipe in self._without_lags]

    @cached_property
    def lag_scores(self) -> dict[str, pd.Series]:
        """For each model with `lag: auto`, the score of each lag that was tried."""
        series, seed = self.inputs.series, self.inputs.spec.seed
        back = self.scored_periods + series.frequency.block * max(self.origins - 1, 0)
        until = series.frequency.shift(self.headline.history.new.index[-1], -back)
        return {
            recipe.model.label: score_lags(recipe, self.headline, series, until, seed)
            for recipe in self._without_lags
            if recipe.model.lead and recipe.model.lead.lag == "auto"
        }

    @cached_property
    def _without_lags(self) -> list[Recipe]:
        return self.inputs.recipes()

    def too_few(self, span: Span) -> str | None:
        """Say why a window has too few data for a trend. If the spec made it too short, raise an error."""
        history = span.history
        # A default window starts after the last long gap. Only the whole history shows the gap as the cause.
        reason = None if span.fixed_start else too_few(history.new, history.measure)
        reason = reason or too_few(span.new, history.measure)
        period = self._without_lags[0].seasonal_period(history.frequency, len(span.new))
        least = (period or 1) + _BEYOND_SEASON
        if reason and span.is_bounded and len(span.new) < least and not span.cut:
            raise InputError(
                f"{span.key}: too few observations. The window has {len(span.new)}, and the model "
                f"needs at least {least}. Widen the window, or remove it for a report without a fit."
            )
        return reason

    def fitted(self, span: Span) -> Fitted:
        if reason := self.too_few(span):
            return Fitted(span, None, reason)
        return Fitted(span, self.fit(self.recipes[0], span))

    def fit(self, recipe: Recipe, span: Span) -> Fit:
        with errors_under(span.key):
            return recipe.fit(span.history, span.start, span.reinit, self.steps)

    def forecast(self, recipe: Recipe, fit: Fit) -> Forecast:
        """Simulate from a fit to the headline window.

        The model is fitted anew to each version of a nowcast series, and to the odds of a percentage.
        """
        span = self.headline

        def fit_to(series: CleanSeries) -> FilterResults:
            return (
                fit if series is span.history else self.fit(recipe, replace(span, history=series))
            ).current

        with errors_under("forecast"):
            return over_draws(partial(model_paths, fit_to), span.history, self.steps, self.inputs.spec.seed)

    def forecaster(self, recipe: Recipe) -> ModelForecaster:
        """Return a model as a backtest runs it."""
        return ModelForecaster.of(recipe, self.headline)
