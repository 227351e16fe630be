"""Counts that are revised: a series as it was known on a day, and the reports that snapshots imply.

A table of reports has the columns `date`, `report_date` and `count`, the change that the report made to
the new count of that date. A date's first row says when it was first published, even if its count was 0.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.series import CountSeries

_DECIMALS = 9


def known_on(series: CountSeries, day: Any) -> CountSeries:
    """Return the series as it was known on a day.

    Without `reports` it is only cut at that day. So it is for a day before the first report, but with the
    counts of that report, which are the earliest that exist.
    """
    day, reports = pd.Timestamp(day), series.reports
    if reports is None or reports.empty:
        return series.until(day)
    if day < (first := reports["report_date"].min()):
        return replace(known_on(series, first), reports=None).until(day)
    in_time = reports["report_date"] <= day
    later = reports[~in_time].groupby("date")["count"].sum().reindex(series.values.index, fill_value=0)
    values = series.values - (later.cumsum() if series.is_cumulative else later).to_numpy()
    known = reports[in_time].reset_index(drop=True)
    last = day if in_time.all() else min(day, known["date"].max())
    return replace(series, values=values.round(_DECIMALS), reports=known).until(last)


def from_snapshots(snapshots: Mapping[Any, pd.Series]) -> pd.DataFrame:
    """Return the reports that lead from each snapshot to the next.

    The keys are the days of publication, and each snapshot holds new counts by date. A date that a later
    snapshot lacks or leaves blank keeps its count.
    """
    by_day = {pd.Timestamp(day): counts for day, counts in snapshots.items()}
    return from_grid(pd.concat(by_day, axis="columns", sort=True).sort_index(axis="columns"))


def from_grid(grid: pd.DataFrame) -> pd.DataFrame:
    """Return the reports of a table with a row for each date, and a column for each version in order."""
    held = grid.astype(float).ffill(axis="columns").to_numpy()
    listed = ~np.isnan(held)
    changes = np.diff(np.nan_to_num(held), prepend=0)
    dates, versions = np.nonzero(listed)
    return reports_table(grid.index[dates], grid.columns[versions], changes[listed])


def reports_table(dates: Any, report_dates: Any, counts: Any) -> pd.DataFrame:
    """Add up changes into a table of reports, in order of date and then of report date.

    Of the changes that are 0, it keeps each date's first, and one for each report date: that tells a
    version which changed nothing from one that never came.
    """
    table = pd.DataFrame(
        {
            "date": pd.DatetimeIndex(dates).as_unit("us"),
            "report_date": pd.DatetimeIndex(report_dates).as_unit("us"),
            "count": np.asarray(counts, float),
        }
    )
    table = table.groupby(["date", "report_date"], as_index=False)["count"].sum().round({"count": _DECIMALS})
    telling = (
        (table["count"] != 0) | ~table["date"].duplicated() | ~table["report_date"].duplicated(keep="last")
    )
    return table[telling].reset_index(drop=True)
