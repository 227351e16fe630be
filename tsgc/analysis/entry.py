"""`tsgc.analyse`: from a spec, or from bare counts, to a study."""

import datetime
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from tsgc.analysis.inputs import Gathered, gather
from tsgc.analysis.run_inputs import RunInputs
from tsgc.analysis.study import Study
from tsgc.data import CountSeries
from tsgc.data.versions import known_on
from tsgc.errors import InputError, did_you_mean
from tsgc.forecasting.forecaster import as_count_series, warn_of_running_totals
from tsgc.models.arguments import as_date
from tsgc.spec import Spec

_MOST_LISTED = 12


def analyse(
    source: str | PathLike[str] | Mapping[str, Any] | pd.Series | CountSeries,
    as_of: str | datetime.date | None = None,
    region: str | None = None,
) -> Study:
    """Analyse a series as a report does, without writing anything.

    Args:
        source: The path of a spec, a spec as a dict, or new counts with dates as their index. The files
            that a dict names are looked for in the working folder.
        as_of: Use only what was known on this date.
        region: Which one, by its name or label, if the spec has several.

    Returns:
        A study, which computes each thing when it is first asked for. `page_one` is the dict under
        `headline` in a report's results.json. It also has `cleaned`, `nowcast`, `forecast`, `direction`,
        `peak`, `season`, `renewal`, `record` and `windows`.

    Example:
        >>> study = tsgc.analyse(new, as_of="2025-05-01")
        >>> study.page_one["verdict"], study.page_one["peak"]["top_week"]
    """
    day = None if as_of is None else as_date(as_of, "as_of")
    if isinstance(source, str | PathLike | Mapping):
        spec = source if isinstance(source, Mapping) else Path(source)
        gathered = gather(spec, day and day.date())
        return Study(gathered.files_of(_chosen(gathered, region)))
    if region is not None:
        raise InputError("region chooses among the series of a spec. Leave it out for a single series.")
    return Study(_bare_inputs(source, day))


def _chosen(gathered: Gathered, region: str | None) -> str:
    if region is None and not gathered.spec.many:
        return next(iter(gathered.series))
    if not gathered.spec.many:
        raise InputError(f"The spec has one series, so there is no region '{region}'. Leave region out.")
    names = {name: name for name in gathered.series}
    known = {own.label: name for name, own in gathered.spec.regions.items() if own.label} | names
    # papermill turns `-p region 06` into the number 6.
    if isinstance(region, int):
        region = next((name for name in names if name.isdigit() and int(name) == region), str(region))
    if region in known:
        return known[region]
    listed = ", ".join(list(names)[:_MOST_LISTED]) + (", …" if len(names) > _MOST_LISTED else "")
    if region is None:
        raise InputError(f"The spec has {len(names)} regions. Choose one with `region`: {listed}.")
    raise InputError(f"The spec has no region '{region}'.{did_you_mean(region, known)} It has: {listed}.")


def _bare_inputs(counts: pd.Series | CountSeries, as_of: pd.Timestamp | None) -> RunInputs:
    """Return the inputs of a spec that has nothing but these counts."""
    series = as_count_series(counts)
    if isinstance(counts, pd.Series):
        warn_of_running_totals(series.new)
    if as_of is not None:
        series = known_on(series, as_of)
    spec = Spec.model_validate({"title": series.name.strip() or "count", "series": {"file": "series.csv"}})
    return RunInputs(spec, series, as_of or series.file_end or series.values.index[-1], as_of)
