"""What a run keeps of those before it: the last report's figures, and the versions of the series."""

import io
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tsgc.data import CountSeries
from tsgc.data.versions import from_snapshots

VERSIONS_FILE = "previous-versions.csv"
"""The changes that each earlier run's data made: `date`, `report_date` and `count`."""
SERIES_FILES = ("series.csv", "series.json")
VERSIONS_KEPT = 70


def remember(folder: Path) -> dict[str, bytes]:
    """Return the input files for "Since the last report", or none if that run's results lack a headline."""
    results = json.loads((folder / "results.json").read_bytes())
    if not (isinstance(results, dict) and {"headline", "glance", "outlook"} <= results.keys()):
        return {}
    kept = {
        "headline": results["headline"],
        "sentence": results["glance"]["sentence"],
        "running_total": (results["outlook"] or {}).get("running_total", []),
    }
    series = {f"previous-{name}": (folder / "inputs" / name).read_bytes() for name in SERIES_FILES}
    return {"previous.json": f"{json.dumps(kept, indent=1, ensure_ascii=False)}\n".encode(), **series}


class EarlierVersions:
    """Collects the series of earlier runs, the latest first. Each is dated by its file's last date."""

    def __init__(self) -> None:
        self.by_day: dict[pd.Timestamp, pd.Series] = {}
        self._kind: tuple[object, ...] | None = None

    def add(self, inputs: Mapping[str, bytes]) -> None:
        """Take a run's own series, and the versions that it kept, so that old folders may be deleted."""
        series = CountSeries.from_files(inputs, "series")
        kind = (series.frequency, series.measure, series.rolling)
        self._kind = self._kind or kind
        if kind != self._kind:
            return
        # A file cut by `--as-of` holds reports that came after that day, so it is not that day's version.
        own = {} if series.cut_from else {_issued(series): series.new}
        self.by_day = _kept_versions(inputs) | own | self.by_day

    def to_files(self) -> dict[str, bytes]:
        if not self.by_day:
            return {}
        table = from_snapshots({day: self.by_day[day] for day in sorted(self.by_day)[-VERSIONS_KEPT:]})
        return {
            VERSIONS_FILE: table.to_csv(index=False, date_format="%Y-%m-%d", lineterminator="\n").encode()
        }


def with_earlier_versions(series: CountSeries, files: Mapping[str, bytes]) -> CountSeries:
    """Give a series the reports that the spec's earlier runs imply, if they show that it is revised."""
    if series.reports is not None or series.cut_from:
        return series
    today, new = _issued(series), series.new.dropna()
    versions = {day: counts for day, counts in _kept_versions(files).items() if day < today}
    if not versions or not _on_calendar(versions[max(versions)], series):
        return series
    # Dates that the file no longer has are no part of the series.
    reports = from_snapshots({day: old.reindex(new.index) for day, old in (versions | {today: new}).items()})
    is_revision = reports["date"].duplicated() & (reports["count"] != 0)
    return replace(series, reports=reports) if is_revision.any() else series


def _issued(series: CountSeries) -> pd.Timestamp:
    return series.file_end or series.values.index[-1]


def _on_calendar(counts: pd.Series, series: CountSeries) -> bool:
    """Tell whether an earlier version has the same dates. A change of the spec's frequency moves them."""
    earlier, dates = counts.dropna().index, series.values.index
    spanned = earlier.union(dates).to_series().loc[max(dates[0], earlier[0]) : earlier[-1]]
    return len(earlier.intersection(dates)) > len(spanned) / 2


def _kept_versions(inputs: Mapping[str, bytes]) -> dict[pd.Timestamp, pd.Series]:
    if VERSIONS_FILE not in inputs:
        return {}
    content = io.BytesIO(inputs[VERSIONS_FILE])
    table = pd.read_csv(content, parse_dates=["date", "report_date"])
    grid = table.pivot(index="date", columns="report_date", values="count").cumsum(axis=1).ffill(axis=1)
    return {day: counts.dropna() for day, counts in grid.round(9).items() if counts.notna().any()}
