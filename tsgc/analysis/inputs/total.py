"""The total that tsgc adds to regions whose data have none."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data import CountSeries, Note, clean
from tsgc.data.versions import reports_table
from tsgc.errors import InputError
from tsgc.wording.numbers import plural

MOST_LACKING = 0.1
"""A date has no total if the regions that lack a value usually make up more than this share of it."""
USUAL_PERIODS = 8
"""A region's usual share is that of this many weeks (or longer periods) before."""


def total_of(parts: Mapping[str, CountSeries], populations: Mapping[str, float], regions: int) -> CountSeries:
    """Add up counts and levels, and average other measures by population.

    Where small regions lack a value, the others are scaled up by their usual share, so that a late region
    does not look like a fall. `regions` counts the parts, and those that could not be read.
    """
    first = next(iter(parts.values()))
    kinds = {name: (own.frequency, own.measure, own.rolling) for name, own in parts.items()}
    if odd := [name for name, kind in kinds.items() if kind != next(iter(kinds.values()))]:
        raise InputError(f"'{odd[0]}' has another frequency or measure than '{next(iter(parts))}'.")
    weights = _weights(first, list(parts), populations)
    table = pd.concat(
        {name: clean(replace(own, rolling=None)).observed for name, own in parts.items()}, axis=1, sort=True
    )
    table = table * weights
    usual = table.clip(lower=0).rolling(USUAL_PERIODS * first.frequency.block, min_periods=1).mean()
    usual = usual.ffill().bfill().fillna(0)
    lacking = (usual.where(table.isna(), 0).sum(axis=1) / usual.sum(axis=1)).fillna(0)
    values = (table.sum(axis=1, min_count=1) / (1 - lacking)).where(lacking <= MOST_LACKING)
    if values.isna().all():
        raise InputError("there is no date for which the regions have values together.")
    values = values.loc[values.first_valid_index() : values.last_valid_index()].rename_axis("date")
    values = values.round(0 if (table.fillna(0) % 1 == 0).all(axis=None) else 9)

    how = "sum" if (weights == 1).all() else "mean, by population,"
    notes = [Note("total", f"This is the {how} of {plural(len(parts), 'region')}, worked out by tsgc.")]
    if unread := regions - len(parts):
        notes.append(
            Note("total", f"The total lacks {plural(unread, 'region')} with unusable data.", warning=True)
        )
    if scaled := int((lacking[values.dropna().index] > 0).sum()):
        text = f"On {plural(scaled, 'date')} some regions have no value, and their usual share was added."
        notes.append(Note("total", text))
    return replace(
        first,
        values=values,
        is_cumulative=False,
        notes=tuple(notes),
        withheld=None,
        file_end=None,
        reports=_reports(parts, weights, values),
    )


def _weights(first: CountSeries, names: list[str], populations: Mapping[str, float]) -> pd.Series:
    if first.measure in ("count", "level"):
        return pd.Series(1.0, names)
    if lacking := [name for name in names if name not in populations]:
        raise InputError(
            f"a {first.measure} needs populations, and '{lacking[0]}' has none. Set series.population."
        )
    people = pd.Series(populations)[names]
    return people / people.sum()


def _reports(parts: Mapping[str, CountSeries], weights: pd.Series, values: pd.Series) -> pd.DataFrame | None:
    """Join the parts' reports. What was added for missing regions goes into each date's last report."""
    tables = [
        own.reports.assign(count=own.reports["count"] * weights[name])
        for name, own in parts.items()
        if own.reports is not None
    ]
    if len(tables) < len(parts):
        return None
    joined = pd.concat(tables)
    joined = joined[joined["date"].isin(values.dropna().index)]
    reports = reports_table(joined["date"], joined["report_date"], joined["count"])
    rest = values - reports.groupby("date")["count"].sum()
    is_last = ~reports["date"].duplicated(keep="last")
    return reports.assign(count=(reports["count"] + np.where(is_last, rest[reports["date"]], 0)).round(9))
