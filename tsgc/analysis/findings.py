"""One series under one spec: what follows from it, each thing computed once and when first needed."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import pandas as pd

from tsgc.analysis import reproduction
from tsgc.analysis.estimates import predicted
from tsgc.analysis.forecasters import MemberForecaster, ModelForecaster, member_of
from tsgc.analysis.hub import hub_periods
from tsgc.analysis.recipes import Fit
from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.season import Season, find_season
from tsgc.analysis.sharing import shared_forecaster
from tsgc.analysis.spec_models import Fitted, SpecModels
from tsgc.analysis.subject import Subject
from tsgc.analysis.windows import Histories, Span, resolve
from tsgc.data import CleanSeries
from tsgc.errors import InputError, errors_under
from tsgc.forecasting import Backtest, Forecast, backtest
from tsgc.forecasting.backtests import scored_periods
from tsgc.forecasting.completed import PATHS_EACH, over_draws
from tsgc.forecasting.direction import Direction
from tsgc.forecasting.distribution import Forecaster
from tsgc.forecasting.peak_outlook import PeakOutlook, peak_of
from tsgc.forecasting.weeks import Weeks, block_scale, block_values, in_weeks
from tsgc.models.nowcast import Nowcast
from tsgc.models.renewal import RtResults
from tsgc.spec.root import ends_last


class Findings:
    """The results for one series. Where the data are too few, `forecast` and all that follows are None."""

    def __init__(
        self,
        inputs: RunInputs | Mapping[str, bytes],
        origins: int | None = None,
        map: Callable[..., Any] = map,
    ) -> None:
        """`origins` replaces the spec's number of backtest origins. `map` may spread them over processes."""
        self.inputs = inputs = inputs if isinstance(inputs, RunInputs) else RunInputs.from_files(inputs)
        self.spec, self.series, self.files = inputs.spec, inputs.series, inputs.files
        self.region, self.label, self.date = inputs.region, inputs.label, inputs.date
        self.subject = Subject.of(self.spec.series, self.series)
        self.frequency, self.confidence = self.series.frequency, self.spec.forecast.confidence
        self.horizon = self.spec.forecast.horizon or self.frequency.usual_horizon
        self.origins = self.spec.forecast.origins if origins is None else origins
        self.histories = Histories.of(self.series, self.spec)
        self._map = map

    @property
    def cleaned(self) -> CleanSeries:
        """The whole series, cleaned. Each window cleans its own copy, from the data up to its end."""
        return self.histories.whole[0]

    @cached_property
    def spans(self) -> list[Span]:
        return resolve(self.spec.windows, self.histories, self.inputs.as_of)

    @property
    def span(self) -> Span:
        """The headline window."""
        return self.spans[ends_last([span.end for span in self.spans])]

    @property
    def nowcast(self) -> Nowcast | None:
        """What is still to be reported for the headline window, if its last counts are incomplete."""
        return self.span.nowcast

    @cached_property
    def models(self) -> SpecModels:
        """The spec's own Gompertz models."""
        return SpecModels(self.inputs, self.span, self.steps, self._scored_periods, self.origins)

    @cached_property
    def headline(self) -> Fitted:
        return self.models.fitted(self.span)

    @cached_property
    def windows(self) -> list[Fitted]:
        return [self.headline if span is self.span else self.models.fitted(span) for span in self.spans]

    @property
    def member(self) -> str:
        """What makes page one."""
        return member_of(self.spec, self.span.gives_reinit_dates)

    @property
    def own_fit(self) -> Fit | None:
        """The fit of the spec's own model, if that is what makes page one."""
        return self.headline.fit if self.member == "gompertz" else None

    @cached_property
    def forecaster(self) -> Forecaster:
        """Page one's model, ready to forecast from any origin."""
        if self.member == "gompertz":
            return self.models.forecaster(self.models.recipes[0])
        if shared := shared_forecaster(self.inputs):
            return shared
        member = None if self.member == "combination" else self.member
        return MemberForecaster(member, PATHS_EACH) if self.nowcast else MemberForecaster(member)

    @property
    def steps(self) -> int:
        """The periods to forecast: last ones that cleaning left out, and then the horizon.

        Page one needs at least a week, and a hub may need more.
        """
        history = self.span.history
        own = len(history.published) - len(history.new) + max(self.horizon, self.frequency.block)
        return max(own, hub_periods(self.files, self.span))

    @cached_property
    def forecast(self) -> Forecast | None:
        """The paths of the counts and of their trend, from the headline window's last usable date."""
        if self.models.too_few(self.span):
            return None
        if self.own_fit:
            return self.models.forecast(self.models.recipes[0], self.own_fit)
        with errors_under("forecast"):
            return over_draws(self.forecaster, self.span.history, self.steps, self.spec.seed)

    @property
    def borrows(self) -> bool:
        """Whether page one's model learns from the spec's other regions."""
        return not isinstance(self.forecaster, MemberForecaster | ModelForecaster)

    @cached_property
    def paths_despite_few_data(self) -> Forecast | None:
        """The forecast even where the counts support no verdict, if the model can make one."""
        if self.forecast:
            return self.forecast
        try:
            return over_draws(self.forecaster, self.span.history, self.steps, self.spec.seed)
        except InputError:
            return None

    def ahead(self, forecast: Forecast) -> Forecast:
        """Return the part of a forecast that lies after the window's last published date."""
        paths = forecast.paths[forecast.paths.index > self.span.end]
        return replace(forecast, paths=paths, history=self.span.history.published)

    def blocks_ahead(self, forecast: Forecast) -> pd.DataFrame:
        """Return the forecast of each whole week (or longer period) after the headline window."""
        block = self.frequency.block
        table = predicted(
            self.ahead(forecast).totals(block) * block_scale(self.span.history), self.confidence
        )
        return table.assign(start=table.index - pd.Timedelta(days=block - 1))

    @cached_property
    def weeks(self) -> Weeks | None:
        """The forecast in whole weeks, from which the direction and the peak are read."""
        return in_weeks(self.forecast) if self.forecast else None

    @cached_property
    def direction(self) -> Direction | None:
        """The trend's growth, and the verdict that follows from it."""
        return Direction(self.weeks) if self.weeks else None

    @cached_property
    def peak(self) -> PeakOutlook | None:
        return peak_of(self.weeks, self.confidence) if self.weeks else None

    @cached_property
    def renewal(self) -> RtResults | None:
        """The renewal-equation fit to the end of the headline window, if the spec asks for one."""
        with errors_under("rt"):
            return reproduction.renewal_fit(self.inputs, self.span) if self.forecast else None

    @cached_property
    def season(self) -> Season | None:
        """This season beside the earlier ones, if the series has a yearly season."""
        if self.frequency.months:
            return None
        return find_season(block_values(self.span.history), self.spec.season)

    def backtest(self, forecaster: Forecaster) -> Backtest:
        """Score a forecaster on the origins before the end of the headline window."""
        return backtest(
            self.series.until(self.span.end),
            forecaster,
            horizon=self._scored_periods,
            origins=self.origins,
            seed=self.spec.seed,
            rules=self.span.rules,
            nowcast=self.histories.nowcast_options if self.nowcast else None,
            map=self._map,
        )

    @cached_property
    def record(self) -> Backtest:
        """How page one's model fared from earlier dates."""
        return self.backtest(self.forecaster)

    @property
    def _scored_periods(self) -> int:
        return scored_periods(self.horizon, self.frequency)
