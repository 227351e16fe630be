"""This season beside the earlier ones."""

from tsgc.analysis.output import Section
from tsgc.analysis.study import Study
from tsgc.plots.season import seasons_compared


def season(study: Study) -> Section:
    if not (found := study.season):
        return Section()
    shown = [*found.used, found.name]
    tops = {name: found.weeks[name] for name in shown if found.weeks[name].notna().any()}
    results = {
        "used": found.used,
        "from_spec": study.spec.season.thresholds is not None,
        "seasons": [
            {
                "name": name,
                "top_date": weeks.idxmax(),
                "top": weeks.max(),
                "intensity": found.level_of(weeks.max()),
            }
            for name, weeks in tops.items()
        ],
    }
    # Each season is moved onto the current one's dates, by whole weeks.
    moves = {name: round((found.start - found.starts[name]).days / 7) for name in shown}
    aligned = {name: found.weeks[name].shift(7 * weeks, "D") for name, weeks in moves.items()}
    forecast = study.forecast and study.blocks_ahead(study.forecast)
    figure = seasons_compared(aligned, found.thresholds, forecast, study.subject.axis_label("week"))
    return Section(results, {"seasons.csv": found.by_week()}, {"season": figure})
