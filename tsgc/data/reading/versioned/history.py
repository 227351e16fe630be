"""From the rows of all versions to the table of reports of one region's series."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from tsgc.data.notes import Note
from tsgc.data.options import ReadOptions
from tsgc.data.reading.versioned.ledger import Ledger
from tsgc.data.series import DECIMALS, CountSeries
from tsgc.data.spacing import period_ends
from tsgc.data.versions import from_grid, reports_table
from tsgc.wording.numbers import day, plural

# With fewer days of report than this, no revision can be compared with another.
_FEWEST_REPORT_DAYS = 3


@dataclass
class ReportHistory:
    """When each row was reported and replaced. `latest` are the positions of the rows that are read."""

    ledger: Ledger
    replaced: np.ndarray
    latest: np.ndarray
    options: ReadOptions
    notes: list[Note]
    newest: np.datetime64
    """The last day on which a report could have come."""

    def attach(self, series: CountSeries, column: str | None, at: np.ndarray) -> CountSeries:
        """Give a region's series its reports. `at` are the positions of its rows among the latest."""
        regions = np.unique(self.ledger.regions[self.latest[at]])
        rows = np.concatenate([self._rows_by_region[region] for region in regions])
        rows = rows[self.ledger.dated[rows] & ~np.isnan(self.ledger.values[column][rows])]
        changes = self._changes(rows, self.ledger.values[column][rows])
        if series.is_cumulative:
            changes = _of_new_counts(changes)
        changes = _on_calendar(changes, series, self.options)
        if changes.empty:
            return replace(series, notes=(*series.notes, *self.notes))
        if self.ledger.is_line_list or not self.options.version:
            changes = pd.concat([changes, self._first_chances(changes, series)])
        reports = _reconciled(changes, series)
        notes = (*series.notes, *self.notes, _extent(reports, len(rows)))
        return replace(series, reports=reports, notes=notes)

    @cached_property
    def _rows_by_region(self) -> dict[int, np.ndarray]:
        return pd.Series(self.ledger.regions).groupby(self.ledger.regions).indices

    def _changes(self, rows: np.ndarray, counts: np.ndarray) -> pd.DataFrame:
        """A row adds its count on the day of its report, and takes it back on the day that it is replaced."""
        dates, ended = self.ledger.rows.days[rows], ~np.isnat(self.replaced[rows])
        return reports_table(
            np.append(dates, dates[ended]),
            np.append(self.ledger.stamps.days[rows], self.replaced[rows][ended]),
            np.append(counts, -counts[ended]),
        )

    def _first_chances(self, changes: pd.DataFrame, series: CountSeries) -> pd.DataFrame:
        """Return a zero for each date on the first day when a case could have been reported for it."""
        dates = series.values.index
        days = dates + (changes["report_date"] - changes["date"]).min()
        zeros = pd.DataFrame({"date": dates, "report_date": days, "count": 0.0})
        zeros["report_date"] = zeros["report_date"].clip(lower=changes["report_date"].min())
        return zeros[zeros["report_date"] <= self.newest]


def _of_new_counts(changes: pd.DataFrame) -> pd.DataFrame:
    """Turn the changes to running totals into changes to the counts that they add."""
    grid = changes.pivot(index="date", columns="report_date", values="count")
    totals = grid.cumsum(axis="columns").ffill(axis="columns")
    return from_grid(totals - totals.ffill().shift().fillna(0))


def _on_calendar(changes: pd.DataFrame, series: CountSeries, options: ReadOptions) -> pd.DataFrame:
    """Move each change to the series' date that holds it. A period is not reported before it ends."""
    own, dates = series.values.index, pd.DatetimeIndex(changes["date"])
    if options.frequency and not dates.isin(own).all():
        dates = period_ends(dates, series.frequency, options.weeks)
    at = own.get_indexer(dates, method="nearest", tolerance=pd.Timedelta(days=series.frequency.days / 2))
    moved = changes.assign(date=own[at])[(at >= 0) & series.values.notna().to_numpy()[at]]
    return moved.assign(report_date=moved[["date", "report_date"]].max(axis="columns"))


def _reconciled(changes: pd.DataFrame, series: CountSeries) -> pd.DataFrame:
    """Make each date's reports add up to its count, where the reader has left out or bounded a part."""
    reports = reports_table(changes["date"], changes["report_date"], changes["count"])
    final = series.values.diff().fillna(series.values) if series.is_cumulative else series.values
    reports = reports[reports["date"].isin(final.dropna().index)].reset_index(drop=True)
    sums = reports.groupby("date")["count"].sum()
    reports.loc[~reports["date"].duplicated(), "count"] += (final[sums.index] - sums).to_numpy()
    return reports.round({"count": DECIMALS})


def _extent(reports: pd.DataFrame, rows: int) -> Note:
    days = reports["report_date"].drop_duplicates().sort_values()
    if len(days) < _FEWEST_REPORT_DAYS:
        text = f"Too little history to learn how counts are revised: {plural(rows, 'row')}, reported on"
        return Note("reports", f"{text} {plural(len(days), 'day')}.", warning=True)
    return Note("reading", f"The reports run from {day(days.iloc[0])} to {day(days.iloc[-1])}.")
