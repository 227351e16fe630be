"""How earlier forecasts, verdicts and peak calls fared."""

import pandas as pd

from tsgc.analysis.output import Section
from tsgc.analysis.study import Study
from tsgc.plots.record import track_record


def record(study: Study) -> Section:
    if not study.forecast:
        return Section()
    scored, lead, models = study.record, study.spec.all_models[0].lead, study.models
    table, reports = scored.table, study.series.reports
    results = {
        "origins": table["origin"].nunique(),
        "left_out": len(scored.left_out),
        "relative_wis": scored.relative_wis,
        "horizons": scored.summary(),
        "calls": scored.calls,
        "as_known_then": reports is not None and (table["origin"] >= reports["report_date"].min()).all(),
        "lead": lead and {"name": lead.name, "lag": models.recipes[0].lag, "chosen": lead.lag == "auto"},
    }
    section = Section(results, warnings=scored.warnings)
    if models.lag_scores:
        section.tables["lags.csv"] = pd.concat(models.lag_scores, names=["model"]).to_frame()
    if len(scored.calls):
        section.tables["backtest-calls.csv"] = scored.calls
    if len(table):
        results |= {"first": table["origin"].min(), "last": table["origin"].max()}
        section.tables |= {"backtest.csv": table, "backtest-summary.csv": scored.summary()}
        section.figures["backtest"] = track_record(scored, study.subject.axis_label(scored.unit))
    return section
