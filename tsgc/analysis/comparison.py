"""Backtests of all of a spec's models, on the same origins."""

from collections.abc import Mapping
from functools import reduce

import pandas as pd

from tsgc.analysis.study import Study
from tsgc.forecasting import Backtest


def backtest_models(study: Study) -> dict[str, Backtest]:
    """Backtest the report's forecaster, which comes first, and each model that is not that forecaster."""
    own = study.member == "gompertz"
    records = {study.models.recipes[0].model.label if own else study.member: study.record}
    for recipe in study.models.recipes[own:]:
        records[recipe.model.label] = study.backtest(study.models.forecaster(recipe))
    return records


def compare(records: Mapping[str, Backtest]) -> pd.DataFrame:
    """Return each model's mean scores over the forecasts that all of them made."""
    tables = {name: record.table.set_index(["origin", "horizon"]) for name, record in records.items()}
    shared = reduce(pd.Index.intersection, (table.index for table in tables.values()))
    scores = ["wis", "baseline_wis", "log_wis", "mape", "cover_95"]
    means = pd.DataFrame(
        {name: table.loc[shared, scores].astype(float).mean() for name, table in tables.items()}
    ).T
    relative = means["wis"] / means.pop("baseline_wis")
    return means.assign(relative_wis=relative, n=len(shared)).rename_axis("model")
