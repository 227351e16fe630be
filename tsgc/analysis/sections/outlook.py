"""The forecast of the coming counts, and of the peak."""

from tsgc.analysis.estimates import predicted
from tsgc.analysis.hub import hubverse_tables
from tsgc.analysis.output import Section
from tsgc.analysis.study import Study
from tsgc.forecasting import MEMBERS, Forecast
from tsgc.forecasting.regions import SHARES
from tsgc.forecasting.top_week import weekly_totals
from tsgc.forecasting.weeks import block_scale, block_values
from tsgc.plots.peak import peak_chances
from tsgc.wording.sentences import is_rising


def outlook(study: Study) -> Section:
    settings, span = study.spec.forecast, study.span
    if study.forecast is None:
        return Section()

    ahead = study.ahead(study.forecast)
    later = study.histories.after(span, len(ahead.paths))
    blocks = study.blocks_ahead(study.forecast)
    blocks["reported"] = later.rolling(study.frequency.block).sum().reindex(blocks.index) * block_scale(
        span.history
    )
    # Only counts add up. For other measures, the next report is set against the mean so far.
    so_far = ahead.paths.cumsum()
    if span.history.measure != "count":
        so_far = ahead.paths.expanding().mean()
    running_total = predicted(so_far, study.confidence)
    within_horizon = Forecast(ahead.paths.iloc[: study.horizon], ahead.history)
    results = {
        "horizon": study.horizon,
        "until": within_horizon.paths.index[-1],
        "member": study.member,
        "model": study.spec.all_models[0].label,
        "members": [
            {"name": name, "weight": weight, "description": SHARES.get(name) or MEMBERS[name].description}
            for name, weight in ahead.weights.items()
            if study.member != "gompertz"
        ],
        "blocks": blocks,
        "running_total": running_total,
        "threshold": settings.threshold
        and {
            "count": settings.threshold,
            "probability": within_horizon.probability_above(settings.threshold),
        },
    }
    tables = {
        "forecast.csv": predicted(ahead.paths, study.confidence),
        "forecast-totals.csv": blocks,
        **hubverse_tables(study.inputs, ahead),
    }
    if span.history.measure == "count":
        tables["forecast-cumulative.csv"] = running_total + study.series.until(span.end).cumulative.iloc[-1]
    figures = {"forecast": study.plot()}
    if study.weeks and (peak := study.peak) and is_rising(study.page_one):
        weeks = weekly_totals(study.weeks) * block_scale(span.history)
        label = study.subject.axis_label(study.frequency.block_unit)
        figures["peak"] = peak_chances(
            block_values(span.history), weeks, peak.chances, study.frequency, label
        )
        tables["peak.csv"] = peak.to_frame().assign(date=weeks.index[: len(peak.chances)])
    return Section(results, tables, figures)
