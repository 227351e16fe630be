"""A series on its way through the cleaning rules."""

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import grain_of, is_whole
from tsgc.data.cleaning.cleaned import CleanSeries
from tsgc.data.cleaning.holiday_effects import HolidayEffects
from tsgc.data.cleaning.rules import CleaningRules
from tsgc.data.notes import Note
from tsgc.data.series import CountSeries
from tsgc.data.spacing import calendar
from tsgc.periods import DAILY
from tsgc.wording import numbers

_SMALLEST_ROUNDED = 1e-3
"""Totals are rounded to nine decimals only if the grain is above this, so that tiny values survive."""


class Draft:
    """What the rules read and change. Each array has an entry for each period, from the first.

    `cut` shortens the counts and their marks together. The dates, `published` and `width` keep
    their later periods.
    """

    def __init__(self, series: CountSeries, rules: CleaningRules, notes: list[Note]) -> None:
        self.series, self.rules, self.notes = series, rules, notes
        self.frequency, self.unit = series.frequency, series.frequency.unit
        self.daily = series.frequency == DAILY
        rows = series.new.index
        self.dates = calendar(rows, series.frequency, series.file_end or rows[-1])
        self.days = self.dates.to_numpy().astype("datetime64[D]")
        positions, length = self.dates.searchsorted(rows), len(self.dates)

        self.counts = np.full(length, np.nan)
        """Every count that adds to the total, including those that `hidden` keeps from the fit."""
        self.counts[positions] = series.new.to_numpy()
        self.published = self.counts.copy()
        self.opening = series.cumulative.iloc[0] if np.isnan(self.counts[0]) else 0.0
        """The total before the first count."""
        self.absent = np.ones(length, bool)
        """The periods without a row in the file."""
        self.absent[positions] = False
        self.hidden = np.zeros(length, bool)
        self.awaited = 0
        """The number of last periods whose report is still to come. The series finally ends before them."""
        self.batches: dict[int, int] = {}
        """For the position of each report that covers several periods, the first of them."""
        self.doubt, self.share = np.zeros(length), np.ones(length)
        """As in CleanSeries."""
        self.width = np.zeros(length)
        """The amount by which a withheld count may exceed its lower bound."""
        self.holidays: HolidayEffects | None = None
        self.unsettled: int | None = None

        self.adds_up = series.measure == "count"
        """Whether one period's value can be moved to another. That of a rate, percent or level cannot."""
        self.whole = self.adds_up and is_whole(self.counts)
        self.grain = 1.0 if self.whole else grain_of(self.counts)
        """The size of one case, in which the rules' thresholds are stated."""
        self.noun = "count" if self.adds_up else "value"

    def __len__(self) -> int:
        return len(self.counts)

    def usable(self) -> np.ndarray:
        """Return the counts that a fit will see."""
        return np.where(self.hidden, np.nan, self.counts)

    def is_awaited(self) -> np.ndarray:
        """Tell, for each period, whether its report is still to come."""
        return np.arange(len(self)) >= len(self) - self.awaited

    def spans(self) -> np.ndarray:
        """Return, for each period, how many periods shared its report."""
        spans = np.ones(len(self), int)
        for report, start in self.batches.items():
            spans[start : report + 1] = report + 1 - start
        return spans

    def cut(self, length: int) -> None:
        """End the counts early. What was published later stays in `published`."""
        self.counts, self.doubt, self.share = self.counts[:length], self.doubt[:length], self.share[:length]
        self.absent, self.hidden = self.absent[:length], self.hidden[:length]
        self.batches = {report: start for report, start in self.batches.items() if report < length}

    def unsettle(self, start: int) -> None:
        """Record that too few reliable counts have yet followed the doubtful ones from `start` on."""
        self.unsettled = start if self.unsettled is None else min(start, self.unsettled)

    def note(self, kind: str, at: int, size: float | None, text: str, warning: bool = False) -> None:
        """Add a note, dated by the period at position `at`."""
        size = None if size is None else float(size)
        self.notes.append(Note(kind, text, pd.Timestamp(str(self.days[at])), size, warning))

    def day(self, at: int) -> str:
        return numbers.day(self.days[at])

    def stretch(self, start: int, stop: int) -> str:
        """`3 to 9 May 2021`, for the periods from `start` up to but not including `stop`."""
        return numbers.days(self.days[start], self.days[stop - 1])

    def amount(self, value: float) -> str:
        """Write a value as its measure needs: `1,204`, `0.0281` or `12.5%`."""
        if self.whole:
            return numbers.count(value)
        return numbers.significant(value) + "%" * (self.series.measure == "percent")

    def level(self, value: float) -> str:
        """Write a usual value: `120 a day`, or `12.5%`."""
        amount = numbers.about(value) if self.whole else self.amount(value)
        return f"{amount} a {self.unit}" if self.adds_up else amount

    def total(self, start: int, stop: int) -> float | None:
        """Return the sum of some periods' values, or None for several rates or levels, which have none."""
        return float(np.nansum(self.counts[start:stop])) if self.adds_up or stop - start == 1 else None

    def total_phrase(self, start: int, stop: int) -> str:
        """Write that sum as `count of 300` or `value of 2.5`, or else as `run of 3 values`."""
        total = self.total(start, stop)
        return f"run of {stop - start} values" if total is None else f"{self.noun} of {self.amount(total)}"

    def result(self) -> CleanSeries:
        dates, all_dates = self.dates[: len(self)], self.dates[: len(self.published)]
        reported = np.ones(len(all_dates), bool)
        reported[len(self) : len(self) + self.awaited] = False
        for report, start in self.batches.items():
            reported[start:report] = False
        totals = self.opening + np.nancumsum(self.counts)
        if self.grain > _SMALLEST_ROUNDED:
            totals = totals.round(9)  # So that sums of decimals come out as they were published.
        return CleanSeries(
            new=pd.Series(self.usable(), dates, name="new"),
            cumulative=pd.Series(totals, dates, name="cumulative"),
            published=pd.Series(self.published, all_dates, name="published"),
            notes=tuple(sorted(self.notes, key=lambda note: note.date or dates[0])),
            frequency=self.frequency,
            measure=self.series.measure,
            country=self.series.country,
            reported=pd.Series(reported, all_dates),
            span=pd.Series(self.spans(), dates),
            doubt=pd.Series(self.doubt, dates),
            share=pd.Series(self.share, dates),
            bounds=self._bounds(),
            holidays=self.holidays,
            unsettled=None if self.unsettled is None else self.dates[self.unsettled],
        )

    def _bounds(self) -> pd.DataFrame | None:
        withheld = np.flatnonzero(self.width)
        if not withheld.size:
            return None
        lower = self.published[withheld]
        return pd.DataFrame({"lower": lower, "upper": lower + self.width[withheld]}, self.dates[withheld])
