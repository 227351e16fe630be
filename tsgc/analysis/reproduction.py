"""A study's reproduction number: from the growth of its trend, and by the renewal equation."""

import numpy as np
import pandas as pd

from tsgc.analysis.estimates import interval_of, predicted
from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.windows import Span
from tsgc.data import CleanSeries, clean
from tsgc.forecasting import Forecast
from tsgc.forecasting.completed import completions
from tsgc.models.renewal import Distribution, RtResults, fit_renewal
from tsgc.models.renewal.imports import imported_infectiousness
from tsgc.periods import DAILY
from tsgc.spec.sections import Rt

DRAWS = 2000
COMPLETIONS = 4
"""Under a nowcast, the renewal model is fitted to this many versions of the last counts."""
LEAST_WEIGHT = 0.5
"""The renewal model has no weights, so it leaves out a count that cleaning gave less than this."""


def from_growth(
    inputs: RunInputs, span: Span, forecast: Forecast, growth: pd.DataFrame
) -> pd.DataFrame | None:
    """Return Rt on the dates of these draws of the daily log growth, if the spec asks for it."""
    rt = inputs.spec.rt
    if not (rt and "gompertz" in rt.chosen):
        return None
    # 1 / Rt is the infectiousness of earlier cases for each case now: that of local ones, then imported.
    per_case = rt.generation_time.discount(growth.to_numpy())
    if imports := imported_cases(inputs, span):
        days = inputs.series.frequency.days
        middles = growth.index - pd.Timedelta(days=(days - 1) // 2)
        pressure = imported_infectiousness(
            imports.new, rt.generation_time.generation_mass_with_mean(), middles
        )
        local = forecast.trend.loc[growth.index].to_numpy() / days
        per_case = per_case + pressure[:, None] / np.maximum(local, np.finfo(float).tiny ** 0.5)
    return interval_of(pd.DataFrame(1 / per_case, growth.index), inputs.spec.forecast.confidence)


def imported_cases(inputs: RunInputs, span: Span) -> CleanSeries | None:
    imported = inputs.imported()
    return clean(imported.until(span.end)) if imported else None


def renewal_fit(inputs: RunInputs, span: Span) -> RtResults | None:
    """Fit the renewal model to the end of the headline window, if the spec asks for it and it has counts."""
    rt = inputs.spec.rt
    if not (rt and "renewal" in rt.chosen and span.history.measure == "count"):
        return None
    if rt.truncation:  # The model then allows for late reports by itself.
        versions = [clean(inputs.series.until(span.end), span.rules, completed=True)]
    else:
        versions = completions(span.history, COMPLETIONS)
    days = rt.days or (70 if inputs.series.frequency == DAILY else 112)
    periods, imports = max(round(days / inputs.series.frequency.days), 2), imported_cases(inputs, span)
    fits = [
        fit_renewal(
            history.new.mask(history.weight < LEAST_WEIGHT).loc[span.start :].iloc[-periods:],
            _in_whole_days(rt),
            rt,
            seed=inputs.spec.seed,
            imported=imports and imports.new,
            draws=DRAWS // len(versions),
        )
        for history in versions
    ]
    return RtResults.pooled(fits)


def _in_whole_days(rt: Rt) -> Distribution | np.ndarray:
    """Return the generation time in a form whose mean the renewal model will keep."""
    time = rt.generation_time
    return time if time.is_point or time.pmf else time.generation_mass_with_mean()


def by_renewal(fit: RtResults, confidence: float) -> pd.DataFrame:
    """Return the renewal equation's Rt up to the last day with data, and how likely it is to exceed 1."""
    draws = fit.draws("R")
    table = predicted(draws, confidence).assign(above_one=(draws > 1).mean(axis=1), status=fit.status)
    return table[table["status"] != "forecast"]
