"""Counts that are revised: a series as it was known on a day, and the reports that snapshots imply.

A table of reports has the columns `date`, `report_date` and `count`, the change that the report made to
the new count of that date. A date's first row says when it was first published, even if its count was 0.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.series import DECIMALS, CountSeries


def known_on(series: CountSeries, day: Any) -> CountSeries:
    """Return the series as it was known on a day.

    A series without `reports` is only cut at that day. For a day before the first report, the counts of
    that report are cut, as they are the earliest that exist.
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
    return replace(series, values=values.round(DECIMALS), reports=known).until(last)


def from_snapshots(snapshots: Mapping[Any, pd.Series]) -> pd.DataFrame:
    """Return the reports that lead from each snapshot to the next.

    The keys are the days of publication, and each snapshot holds new counts by date. A date that a later
    snapshot lacks or leaves blank keeps its count.
    """
    by_day = {pd.Timestamp(day): counts for day, counts in snapshots.items()}
    return from_grid(pd.concat(by_day, axis="columns", sort=True).sort_index(axis="columns"))


def from_grid(grid: pd.DataFrame) -> pd.DataFrame:
    """Return the reports of a table with a row for each date and a column for each version, both in order."""
    cells = grid.to_numpy(float, na_value=np.nan)
    latest = np.maximum.accumulate(np.where(np.isnan(cells), 0, np.arange(cells.shape[1])), axis=1)
    held = np.take_along_axis(cells, latest, axis=1)
    listed, changes = ~np.isnan(held), np.diff(np.nan_to_num(held), prepend=0)
    dates, versions = np.nonzero(listed)
    return _without_idle_rows(_times(grid.index)[dates], _times(grid.columns)[versions], changes[listed])


def reports_table(dates: Any, report_dates: Any, counts: Any) -> pd.DataFrame:
    """Add up changes into a table of reports, in order of date and then of report date."""
    dates, report_dates = _times(dates), _times(report_dates)
    order = np.lexsort((report_dates, dates))
    dates, report_dates, counts = dates[order], report_dates[order], np.asarray(counts, float)[order]
    starts = np.flatnonzero(_differs(dates) | _differs(report_dates))
    return _without_idle_rows(dates[starts], report_dates[starts], np.add.reduceat(counts, starts))


def _without_idle_rows(dates: np.ndarray, report_dates: np.ndarray, counts: np.ndarray) -> pd.DataFrame:
    """Drop the changes of 0, except the first row of each date and one row of each report date.

    Keeping every report date tells a version that changed nothing from one that was never published.
    """
    counts = counts.round(DECIMALS)
    kept = (counts != 0) | _differs(dates) | ~pd.Index(report_dates).duplicated(keep="last")
    return pd.DataFrame({"date": dates[kept], "report_date": report_dates[kept], "count": counts[kept]})


def _differs(items: np.ndarray) -> np.ndarray:
    """Mark the items that differ from the one before, and the first."""
    marks = np.ones(len(items), bool)
    marks[1:] = items[1:] != items[:-1]
    return marks


def _times(dates: Any) -> np.ndarray:
    return np.asarray(dates).astype("datetime64[us]")
