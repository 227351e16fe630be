"""The few things that an overview and the command line show of a series."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsgc.analysis import estimates
from tsgc.analysis.hub import hub_periods, hub_quantiles
from tsgc.analysis.output import plain
from tsgc.analysis.page_one import data_warnings
from tsgc.analysis.study import Study
from tsgc.forecasting import Forecast
from tsgc.forecasting.weeks import block_values
from tsgc.wording import sentences
from tsgc.wording.key_figures import brief_figures

_VERDICTS = ("declining", "unclear", "growing")
"""From the least to the most pressing."""
_WEEKS = 26


def glance(files: Mapping[str, bytes]) -> dict[str, Any]:
    """Return a series' summary without its report."""
    return summarise(Study(files))


def summarise(study: Study) -> dict[str, Any]:
    facts, history, block = study.page_one, study.span.history, study.frequency.block
    current = facts["verdict"] in _VERDICTS
    recent = history.new.rolling(block, min_periods=1).mean().iloc[-max(8 * block, 16) :].dropna()
    weeks = block_values(history).iloc[-_WEEKS:]
    return plain(
        {
            "label": study.label,
            "verdict": facts["verdict"],
            "sentence": sentences.verdict(facts),
            "last_date": facts["end"],
            "unit": study.frequency.unit,
            "quantity": study.subject.axis_label(study.frequency.block_unit),
            "measure": history.measure,
            "population": study.inputs.population,
            "total": study.inputs.is_total,
            "probability_growing": facts["probability_growing"] if current else None,
            "order": _VERDICTS.index(facts["verdict"]) + facts["probability_growing"] if current else None,
            "recent": {"dates": recent.index, "counts": recent.to_numpy()},
            "outlook": _outlook(study, study.forecast) if study.forecast and current else None,
            "weeks": {
                "dates": weeks.index,
                "values": weeks.to_numpy(),
                "intensity": study.season and [study.season.level_of(value) for value in weeks],
            },
            "figures": brief_figures(facts, current),
            "hub": _for_hub(study),
            "warnings": data_warnings(study),
        }
    )


def _for_hub(study: Study) -> dict[str, list[float]] | None:
    """Counts that are too few for a verdict are still forecast, as a hub wants every location."""
    if not hub_periods(study.files, study.span):
        return None
    return hub_quantiles(study.files, study.span, study.paths_despite_few_data)


def _outlook(study: Study, forecast: Forecast) -> dict[str, Any]:
    """Return the forecast of the running weekly average, which carries on the line of `recent`."""
    block, paths = study.frequency.block, forecast.paths
    past = study.span.history.new.ffill().fillna(0).to_numpy()[-block:, None].repeat(paths.shape[1], axis=1)
    totals = np.vstack([past, paths]).cumsum(axis=0)
    averages = pd.DataFrame((totals[block:] - totals[:-block]) / block, paths.index)
    fan = estimates.interval_of(averages, study.confidence).rename(columns={"fit": "median"})
    return {"dates": fan.index, **fan.to_dict("list")}
