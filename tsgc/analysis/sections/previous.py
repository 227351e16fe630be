"""What has changed since the last report."""

import json
from typing import Any

import numpy as np
import pandas as pd

from tsgc.analysis.output import Section
from tsgc.analysis.study import Study
from tsgc.data import CountSeries
from tsgc.forecasting.backtests import outcomes


def since_last_report(study: Study) -> Section:
    if "previous.json" not in study.files:
        return Section()
    previous = json.loads(study.files["previous.json"])
    revised = _revisions(CountSeries.from_files(study.files, "previous-series"), study.series)
    results = {
        "headline": previous["headline"],
        "sentence": previous["sentence"],
        "outcome": _outcome(study, previous),
        "revised": len(revised),
        "net_revision": revised["change"].sum(),
        "largest_revisions": revised.loc[revised["change"].abs().nlargest(8).index].sort_index(),
    }
    return Section(results, {"revisions.csv": revised})


def _outcome(study: Study, previous: dict[str, Any]) -> dict[str, Any] | None:
    """Set the forecast total against the reported one, over as much of the horizon as is settled."""
    forecast = {pd.Timestamp(row["date"]): row for row in previous["running_total"]}
    published = outcomes(study.cleaned)
    dates = published.index.intersection(pd.DatetimeIndex(list(forecast)))
    reported = published.loc[dates].dropna()
    if reported.empty:
        return None
    total = reported.sum() if study.cleaned.measure == "count" else reported.mean()
    return forecast[reported.index[-1]] | {"start": dates[0], "reported": total}


def _revisions(before: CountSeries, now: CountSeries) -> pd.DataFrame:
    """Return the dates, among those that both files cover, whose new count is not what it was."""
    table = pd.concat({"before": before.new, "now": now.new}, axis=1, sort=True)
    table = table.loc[max(before.new.first_valid_index(), now.new.first_valid_index()) : before.new.index[-1]]
    table["change"] = table["now"].fillna(0) - table["before"].fillna(0)
    return table[~np.isclose(table["change"], 0)]
