"""How the spec's models compare."""

import pandas as pd

from tsgc.analysis.comparison import backtest_models, compare
from tsgc.analysis.output import Section, plain
from tsgc.analysis.study import Study
from tsgc.plots.forecasts import compared_forecasts


def comparison(study: Study) -> Section:
    models = study.models
    if len(models.recipes) < 2 or not study.forecast:
        return Section()
    recipes = {recipe.model.label: recipe for recipe in models.recipes}
    fits = {name: models.fit(recipe, study.span) for name, recipe in recipes.items()}
    forecasts = {name: models.forecast(recipes[name], fit) for name, fit in fits.items()}
    scores = compare(backtest_models(study)).loc[list(fits)]
    upcoming = pd.DataFrame(
        [study.blocks_ahead(forecast).iloc[0] for forecast in forecasts.values()], scores.index
    )
    table = upcoming[["fit", "lower", "upper"]].join(scores)
    later = study.histories.after(study.span, study.horizon)
    rows = [row | {"estimates": fits[row["model"]].current.estimates()} for row in plain(table)]
    label = study.subject.axis_label(study.frequency.unit)
    figure = compared_forecasts(study.span.history, forecasts, later, label)
    return Section(rows, {"models.csv": table}, {"models": figure})
