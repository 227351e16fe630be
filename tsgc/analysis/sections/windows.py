"""Each window's Gompertz fit: estimates, trend forecast, holdout and checks."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from tsgc.analysis.estimates import compounded, growth_unit
from tsgc.analysis.output import Section
from tsgc.analysis.recipes import Fit, youth
from tsgc.analysis.spec_models import Fitted
from tsgc.analysis.study import Study
from tsgc.analysis.windows import Span
from tsgc.data.options import LIMITS
from tsgc.errors import errors_under
from tsgc.forecasting.direction import LIKELY
from tsgc.markup import booktabs
from tsgc.models import FilterResults, df2ldl, periods_to_peak
from tsgc.models.gompertz import tables
from tsgc.plots import diagnostics
from tsgc.plots.gompertz import plot_forecast, plot_holdout, plot_new_cases
from tsgc.plots.rates import growth_and_rt
from tsgc.wording.numbers import percent

_FARTHEST_PEAK = 365
"""Periods beyond which a curve's peak is not in sight."""


def windows(study: Study) -> Section:
    section = Section([])
    for number, window in enumerate(study.windows, start=1):
        with errors_under(window.span.key):
            section.results.append(_window(study, window, f"window-{number}", section))
    fitted = [(window.span.name, window.fit.results) for window in study.windows if window.fit]
    latex = [tables.latex(res.estimates(), f"Estimated parameters: {name}") for name, res in fitted]
    nothing = booktabs(["Parameter", "Estimate"], [["Too few data for a fit", "--"]], "Estimated parameters")
    section.tables["estimates.tex"] = ("\n".join(latex) or nothing).encode()
    if fitted:
        names, all_results = zip(*fitted, strict=True)
        section.tables["estimates.csv"] = pd.concat(
            [res.estimates() for res in all_results], keys=names, names=["window"]
        )
    return section


def _window(study: Study, window: Fitted, stem: str, section: Section) -> dict[str, Any]:
    """Return a window's results, and add its tables and figures to the section."""
    span, fit = window.span, window.fit
    about = {"name": span.name, "id": stem, "start": span.start, "end": span.end, "too_few": window.too_few}
    about |= {"headline": window is study.headline, "cut": span.cut}
    if not fit:
        return about
    res = fit.results
    trend = res.predict_level(study.horizon, study.confidence, sea_on=True, return_diff=True)
    trend = trend.clip(upper=LIMITS.get(span.history.measure))
    totals = _later_totals(study, span, res)
    section.tables |= {f"{stem}-trend-forecast.csv": trend, f"{stem}-growth.csv": _growth_table(study, res)}
    section.figures |= {
        f"{stem}-{name}": figure for name, figure in _figures(study, window, fit, totals).items()
    }
    return about | {
        **_latest(study, res),
        "disagrees": window is study.headline and _disagrees(study, res),
        "reinit": res.reinit_dates,
        "waves": fit.waves and [vars(wave) for wave in fit.waves.waves],
        "seasonal_period": study.models.recipes[0].seasonal_period(study.frequency, len(span.new)),
        "observations": res.nobs,
        "loglik": res.loglik,
        "variances": vars(res.variances),
        "q": res.q,
        "estimates": res.estimates(),
        "residual_tests": res.residual_tests(),
        "trend_forecast": trend,
        "young": fit.current is not res,
        "holdout": len(totals) > 0,
        "mape": _mape(study, res, totals),
        "notes": res.notes,
    }


def _latest(study: Study, res: FilterResults) -> dict[str, Any]:
    """Return what a fit says of its last date. It is smoothed, since a lead has data for later dates."""
    rt = _rt(study, res, smoothed=True)
    return {
        "growth": _growth(study, res, smoothed=True).iloc[-1],
        "daily_growth": res.daily_growth(True, study.confidence).iloc[-1],
        "probability_growing": res.probability_growing(),
        "rt": None if rt is None else rt.iloc[-1],
        "peak": _curve_peak(res),
    }


def _disagrees(study: Study, res: FilterResults) -> bool:
    """Tell whether the fit and page one lean opposite ways, and at least one of them clearly."""
    own, theirs = res.probability_growing() - 0.5, study.page_one["probability_growing"] - 0.5
    return own * theirs < 0 and max(abs(own), abs(theirs)) >= LIKELY - 0.5


def _growth(study: Study, res: FilterResults, smoothed: bool = False) -> pd.DataFrame:
    """Return growth per day as R's tsgc defines it or, compounded, per month or longer period."""
    daily = res.daily_growth(smoothed, study.confidence)
    return compounded(daily, study.frequency.days) if study.frequency.months else daily


def _rt(study: Study, res: FilterResults, smoothed: bool = False) -> pd.DataFrame | None:
    """Return Rt as R's tsgc computes it, if the spec asks for Rt from growth. It knows no imported cases."""
    rt = study.spec.rt
    if not (rt and "gompertz" in rt.chosen) or rt.imported:
        return None
    time = rt.generation_time
    mass = time.mean if time.is_point else list(time.generation_mass_with_mean())
    return res.get_rt(mass, smoothed, study.confidence)


def _curve_peak(res: FilterResults) -> dict[str, Any]:
    """Return the peak of the curve on which the last slope holds."""
    delta, gamma = res.last_trend
    periods = periods_to_peak(delta, gamma) if gamma < 0 else None
    if periods is None or periods > _FARTHEST_PEAK:
        return {"status": "none in sight", "periods": periods, "date": None}
    if periods < 0:
        return {"status": "already passed", "periods": periods, "date": None}
    return {
        "status": "ahead",
        "periods": periods,
        "date": res.frequency.shift(res.Y.index[-1], round(periods)),
    }


def _later_totals(study: Study, span: Span, res: FilterResults) -> pd.Series:
    """Return the totals that followed the fit, up to the horizon, counted on from its last."""
    later = study.histories.after(span, study.horizon)
    follows = len(later) and span.end == res.Y.index[-1] and (later > 0).any()
    return res.Y.iloc[-1] + (later if follows else later.iloc[:0]).fillna(0).cumsum()


def _mape(study: Study, res: FilterResults, totals: pd.Series) -> dict[int, float]:
    """Return the holdout's MAPE in per cent, over its first week (or period) and over all of it."""
    lengths = sorted({min(study.frequency.block, len(totals)), len(totals)} - {0})
    errors = {length: res.mape(totals, length) for length in lengths}
    return {length: error for length, error in errors.items() if np.isfinite(error)}


def _growth_table(study: Study, res: FilterResults) -> pd.DataFrame:
    parts = {
        "growth": _growth(study, res),
        "smoothed_growth": _growth(study, res, smoothed=True),
        "rt": _rt(study, res),
    }
    named = [table.add_prefix(f"{name}_") for name, table in parts.items() if table is not None]
    return pd.concat([*named, res.components()], axis=1)


def _figures(study: Study, window: Fitted, fit: Fit, totals: pd.Series) -> dict[str, Any]:
    res = fit.results
    since = res.Y.index[-max(4 * study.frequency.block, 2 * study.horizon, 16) :][0]
    log_growth = df2ldl(pd.concat([res.Y.iloc[-1:], totals]) - res.Y.iloc[-1] + res.last_total)
    figures = {
        "forecast": plot_new_cases(res, study.horizon, study.confidence, plt_start_date=since),
        "log-growth": plot_forecast(res, log_growth, study.horizon, since),
    }
    if len(totals):
        figures["holdout"] = plot_holdout(res, totals, study.confidence)
    for name in figures.keys() & {"forecast", "holdout"}:
        [ax] = figures[name].axes
        ax.yaxis.label.set_text(study.subject.axis_label(study.frequency.unit))
        ax.set_ylim(top=min(ax.get_ylim()[1], LIMITS.get(window.span.history.measure, np.inf)))
    if fit.waves:
        figures["waves"] = diagnostics.wave_signals(fit.waves)
    if window is study.headline:
        figures["components"] = diagnostics.components(res)
    if window is not study.headline or fit.current is not res or study.member != "gompertz":
        figures["growth"] = growth_and_rt(
            _all_waves(study, res, _growth),
            _all_waves(study, res, _rt),
            None,
            growth_unit(study.frequency),
            percent(study.confidence),
            res.reinit_dates,
        )
    return figures


def _all_waves(
    study: Study, res: FilterResults, estimate: Callable[[Study, FilterResults, bool], pd.DataFrame | None]
) -> pd.DataFrame | None:
    """Join the smoothed estimates of each wave, leaving out those just after a restart."""
    table = estimate(study, res, True)
    if table is None or not res.reinit_dates:
        return table
    # Smoothed estimates recover from a restart sooner than filtered ones.
    settling = min(2 * youth(study.frequency) // 3, len(table) // 2)
    table = table.iloc[settling:].reindex(table.index)
    return pd.concat([_all_waves(study, res.earlier, estimate), table]) if res.earlier else table
