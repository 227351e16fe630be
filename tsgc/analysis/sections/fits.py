"""Each window's Gompertz fit: estimates, trend forecast, holdout and checks."""

from typing import Any

import numpy as np
import pandas as pd

from tsgc.analysis import estimates
from tsgc.analysis.output import Section
from tsgc.analysis.recipes import Fit
from tsgc.analysis.sections.growth import growth_figure
from tsgc.analysis.study import Fitted, Study, naming
from tsgc.analysis.windows import Span
from tsgc.markup import booktabs
from tsgc.models import FilterResults, df2ldl
from tsgc.models.gompertz import tables
from tsgc.plots import diagnostics
from tsgc.plots.gompertz import plot_forecast, plot_holdout, plot_new_cases


def windows(study: Study) -> Section:
    section = Section([])
    for number, window in enumerate(study.windows, start=1):
        with naming(window.span.key):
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
    totals = _later_totals(study, span, res)
    section.tables |= {f"{stem}-trend-forecast.csv": trend, f"{stem}-growth.csv": _growth_table(study, res)}
    section.figures |= {
        f"{stem}-{name}": figure for name, figure in _figures(study, window, fit, totals).items()
    }
    return about | {
        **estimates.latest(study, res),
        "reinit": res.reinit_dates,
        "waves": fit.waves and [vars(wave) for wave in fit.waves.waves],
        "seasonal_period": study.recipes[0].seasonal_period(study.frequency, len(span.new)),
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


def _later_totals(study: Study, span: Span, res: FilterResults) -> pd.Series:
    """Return the totals that followed the fit, up to the horizon, counted on from its last."""
    later = study.later(span, study.horizon)
    follows = len(later) and span.end == res.Y.index[-1] and (later > 0).any()
    return res.Y.iloc[-1] + (later if follows else later.iloc[:0]).fillna(0).cumsum()


def _mape(study: Study, res: FilterResults, totals: pd.Series) -> dict[int, float]:
    """Return the holdout's MAPE in per cent, over its first week (or period) and over all of it."""
    lengths = sorted({min(study.frequency.block, len(totals)), len(totals)} - {0})
    errors = {length: res.mape(totals, length) for length in lengths}
    return {length: error for length, error in errors.items() if np.isfinite(error)}


def _growth_table(study: Study, res: FilterResults) -> pd.DataFrame:
    parts = {
        "growth": estimates.growth_through_time(study, res),
        "smoothed_growth": estimates.growth_through_time(study, res, smoothed=True),
        "rt": estimates.rt_through_time(study, res),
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
        figures[name].axes[0].yaxis.label.set_text(study.axis_label())
    if fit.waves:
        figures["waves"] = diagnostics.wave_signals(fit.waves)
    if window is study.headline:
        figures["components"] = diagnostics.components(res)
    if window is not study.headline or fit.current is not res:
        figures["growth"] = growth_figure(study, res)
    return figures
