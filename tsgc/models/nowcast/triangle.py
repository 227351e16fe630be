"""The reporting triangle: each date's count as it stood at each report."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.models.nowcast.missed import SURELY_SOME, usable_reports
from tsgc.models.nowcast.reports import Reports
from tsgc.periods import DAILY, Frequency
from tsgc.wording.numbers import day, plural

DAYS_KEPT, PERIODS_KEPT = 182, 60
"""How far back reports are used, beyond the maximum delay. Older ones would have next to no weight."""
PSEUDO_CASES = 200
"""Values that are not counts are rescaled to this mean, so that constants in cases apply to them too."""


class NothingOpen(InputError):
    """Every date is long past the maximum delay."""


@dataclass(frozen=True, eq=False)
class Triangle:
    """Counts by report and date. Both are numbered by period, so that their difference is the date's age.

    A report that was missed, or thin (far smaller than usual), has no row. The next one then covers several
    periods. A step is the passage from one row to the next.
    """

    counts: np.ndarray
    """One row a report, one column a period, in multiples of `unit`."""
    reports: np.ndarray
    """The period of each row."""
    dates: pd.DatetimeIndex
    """The date of each period. The last is the present, whether or not it has a report."""
    latest: np.ndarray
    """Each period's count with all that is known, thin reports too."""
    offset: int
    """The days from a period's date to that same period's report: the delay at age 0."""
    final_age: int
    """The age, in periods, at which a count is taken as final."""
    frequency: Frequency
    whole: bool
    unit: float

    @property
    def now(self) -> int:
        return len(self.dates) - 1

    @cached_property
    def gaps(self) -> np.ndarray:
        """The periods from each report to the next."""
        return np.diff(self.reports)

    @cached_property
    def steps(self) -> tuple[np.ndarray, np.ndarray]:
        """The counts of unfinished ages at each report but the last, and those dates' counts at the next.

        A date that was missing from a report is zero in both, as it says nothing of revisions.
        """
        before, after = self._all_steps
        return before, after * ~self.unpublished

    @cached_property
    def unpublished(self) -> np.ndarray:
        """By step and age, whether a report lacked a date that it should have had by that age."""
        before, after = self._all_steps
        share = before.sum(axis=0) / (after * (before > 0)).sum(axis=0).clip(1)
        return (before == 0) & (np.maximum.accumulate(share) * after >= SURELY_SOME)

    @cached_property
    def _all_steps(self) -> tuple[np.ndarray, np.ndarray]:
        ages, rows = np.arange(self.final_age), np.arange(len(self.gaps))
        return self.at(rows, self.reports[:-1], ages), self.at(rows + 1, self.reports[:-1], ages)

    @property
    def finished(self) -> np.ndarray:
        """The counts of the dates past the final age, as they stood when they reached it."""
        dates = np.arange(max(len(self.dates) - self.final_age, 0))
        rows = self.reports.searchsorted(dates + self.final_age).clip(max=len(self.reports) - 1)
        return self.counts[rows, dates]

    @property
    def revised(self) -> float:
        """The changes to dates that had been reported before, over the counts reported in the same time."""
        before, after = self.steps
        first_age = before.any(axis=0).argmax()
        first_date = max(self.reports[0] - first_age - self.frequency.block + 1, 0)
        return float(np.abs(after - before)[:, first_age:].sum() / max(self.latest[first_date:].sum(), 1))

    def at(self, rows: np.ndarray, periods: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """Return each row's counts for the dates that had these ages in its period; 0 before the first."""
        dates = periods[:, None] - ages
        return np.where(dates >= 0, self.counts[rows[:, None], dates.clip(0)], 0)

    def delays(self, ages: np.ndarray) -> np.ndarray:
        """Return ages as days."""
        return np.round(self.offset + ages * self.frequency.days).astype(int)


def build_triangle(reports: Reports, max_delay: int, whole: bool, country: str | None) -> Triangle:
    """Sort the changes into periods that end with the last report."""
    frequency = reports.frequency
    dates, report_days = _calendars(reports, max_delay)
    days = dates.to_numpy().astype("datetime64[D]")
    recent = reports.dates >= days[0]
    if not recent.any():
        raise NothingOpen(
            f"There is no date in the {plural(len(days), frequency.unit)} up to {day(dates[-1])}: "
            f"the last is {day(reports.dates.max())}, so nothing is left to nowcast."
        )
    rows = _cutoffs(report_days, reports.report_dates, frequency).searchsorted(reports.report_dates[recent])
    cells = rows * len(days) + days.searchsorted(reports.dates[recent])
    changes = np.bincount(cells, reports.changes[recent], len(days) ** 2).reshape(len(days), -1)
    counts = changes.cumsum(axis=0).clip(0).round(9)
    offset = int((report_days[-1] - days[-1]).astype(int))
    final_age = max(int((max_delay - offset) / frequency.days + 0.05), 0)
    present = counts[-1][counts[-1] > 0][-4 * frequency.block - final_age :]
    unit = 1.0 if whole or not present.size else present.mean() / PSEUDO_CASES
    made = usable_reports(changes / unit, dates, frequency, country)
    made[: rows.min(initial=len(days) - 1)] = False
    kept = np.flatnonzero(made)
    return Triangle(
        counts[kept] / unit, kept, dates, counts[-1] / unit, offset, final_age, frequency, whole, unit
    )


def _calendars(reports: Reports, max_delay: int) -> tuple[pd.DatetimeIndex, np.ndarray]:
    """Return the dates of the periods up to the present, and the day on which each one's report is due."""
    frequency, as_of = reports.frequency, pd.Timestamp(reports.as_of)
    last_report, last_date = pd.Timestamp(reports.report_dates.max()), pd.Timestamp(reports.dates.max())
    due = _last_step(last_report, as_of, frequency)
    end = _last_step(last_date, due, frequency)
    kept = (DAYS_KEPT if frequency == DAILY else PERIODS_KEPT) + int(max_delay / frequency.days)
    length = min(round((end - pd.Timestamp(reports.dates.min())).days / frequency.days) + 1, kept)
    dates = _ending_with(end, length, frequency)
    return dates, _ending_with(due, length, frequency).to_numpy().astype("datetime64[D]")


def _last_step(start: pd.Timestamp, limit: pd.Timestamp, frequency: Frequency) -> pd.Timestamp:
    """Return the last date that lies whole periods after `start` and not after `limit`."""
    steps = round((limit - start).days / frequency.days)
    return frequency.shift(start, steps - (frequency.shift(start, steps) > limit))


def _ending_with(end: pd.Timestamp, length: int, frequency: Frequency) -> pd.DatetimeIndex:
    if frequency.months:
        return pd.DatetimeIndex([frequency.shift(end, step) for step in range(1 - length, 1)], name="date")
    return pd.date_range(end=end, periods=length, freq=f"{frequency.days:.0f}D", name="date")


def _cutoffs(due: np.ndarray, report_dates: np.ndarray, frequency: Frequency) -> np.ndarray:
    """Return the last report date that each period's report includes: the one nearest to its due day."""
    made = np.unique(report_dates)
    after = made.searchsorted(due).clip(max=len(made) - 1)
    late, early = (made[after] - due).astype(int), (due - made[(after - 1).clip(0)]).astype(int)
    is_late = (late > 0) & (late < frequency.days / 2) & ((late < early) | (after == 0))
    return np.where(is_late, made[after], due)
