"""From counts as published to counts that a model can take, with a note of every change."""

import math

import numpy as np
import pandas as pd

from tsgc.data.cleaning import repairs
from tsgc.data.cleaning.absences import explain_gaps
from tsgc.data.cleaning.cleaned import CleanSeries
from tsgc.data.cleaning.rules import CleaningRules, DateRange
from tsgc.data.notes import Note
from tsgc.data.series import CountSeries
from tsgc.data.spacing import calendar
from tsgc.errors import InputError
from tsgc.periods import DAILY
from tsgc.wording.numbers import about, count, day, days, plural

_DEFAULT_RULES = CleaningRules()
_SMALLEST_RESTART = 20


def clean(
    series: CountSeries, rules: CleaningRules = _DEFAULT_RULES, *, completed: bool = False
) -> CleanSeries:
    """Apply the rules for absent dates, provisional counts, corrections, batches, dumps and exclusions."""
    work = _Cleaning(series, rules)
    work.fill_absent()
    work.drop_provisional()
    work.mark_excluded()
    work.mend_corrections()
    work.find_batches()
    work.spread_reports()
    work.treat_dumps()
    if not completed and series.reports is None:
        work.flag_low_ending()
    return work.result()


class _Cleaning:
    """The state of a series on its way through the rules.

    `counts` holds all that adds to the total, even where `hidden` keeps it from the fit. `batches` maps
    the position of a report that covers several periods to the first of them.
    """

    def __init__(self, series: CountSeries, rules: CleaningRules) -> None:
        self.series, self.rules, self.unit = series, rules, series.frequency.unit
        self.daily = series.frequency == DAILY
        reported = series.new.index
        self.dates = calendar(reported, series.frequency, series.file_end or reported[-1])
        self.labels = np.datetime_as_string(self.dates.to_numpy(), "D")
        positions = self.dates.searchsorted(reported)
        self.absent = np.ones(len(self.dates), bool)
        self.absent[positions] = False
        self.counts = np.full(len(self.dates), np.nan)
        self.counts[positions] = series.new.to_numpy()
        self.published = self.counts.copy()
        self.opening = series.cumulative.iloc[0] if np.isnan(self.counts[0]) else 0.0
        self.hidden = np.zeros(len(self.dates), bool)
        self.batches: dict[int, int] = {}
        self.notes: list[Note] = []

    def note(self, kind: str, at: int, size: float | None, text: str, warning: bool = False) -> None:
        size = None if size is None else float(size)
        self.notes.append(Note(kind, text, pd.Timestamp(self.labels.item(at)), size, warning))

    def day(self, at: int) -> str:
        return day(self.labels[at])

    def span(self, start: int, stop: int) -> str:
        return days(self.labels[start], self.labels[stop - 1])

    def cut(self, length: int) -> None:
        self.counts, self.hidden = self.counts[:length], self.hidden[:length]
        self.batches = {report: start for report, start in self.batches.items() if report < length}

    def spread(self) -> np.ndarray:
        return repairs.spread_batches(
            self.counts, [(start, report) for report, start in self.batches.items()]
        )

    def fill_absent(self) -> None:
        for (start, stop), meaning in explain_gaps(self.counts, self.absent, self.series, self.rules.absent):
            lacking = f"There is no count for {self.span(start, stop)}"
            if meaning == "zero":
                self.counts[start:stop] = self.published[start:stop] = 0
                self.note("absent", stop - 1, 0, f"{lacking}, which is taken to mean zero.")
            elif stop == len(self.counts) and self.absent[-1]:
                self.cut(int(np.flatnonzero(~self.absent)[-1]) + 1)
                self.published = self.published[: len(self.counts)]
            elif meaning == "carried" and stop < len(self.counts) and self.counts[stop] >= 0:
                self.batches[stop] = start
            else:
                # The rise of a total across a gap is not one period's count.
                self.hidden[stop : stop + 1] = self.series.is_cumulative
                self.note("absent", stop - 1, None, f"{lacking}, which is treated as unknown.")

    def drop_provisional(self) -> None:
        periods = math.ceil(self.rules.provisional / math.ceil(self.series.frequency.days))
        length = len(self.counts)
        if periods >= length:
            raise InputError(
                f"The last {plural(self.rules.provisional, 'day')} are provisional, which leaves no data. "
                "Lower cleaning.provisional, or give a longer series."
            )
        if periods:
            size = np.nansum(self.counts[-periods:])
            text = (
                f"The counts for {self.span(length - periods, length)} ({count(size)} so far) are provisional"
            )
            self.note("provisional", length - 1, size, f"{text} and were left out.")
            # Dates that wait for a provisional report go with it.
            self.cut(min([length - periods, *(s for r, s in self.batches.items() if r >= length - periods)]))

    def mark_excluded(self) -> None:
        for entry in self.rules.exclude:
            first, last = (entry.start, entry.end) if isinstance(entry, DateRange) else (entry, entry)
            if last <= self.series.frequency.shift(self.dates[0], -1).date():
                continue
            start, end = self.labels.searchsorted([first.isoformat(), last.isoformat()])
            stop = min(end + 1, len(self.counts))
            if start < stop:
                self.hidden[start:stop] = True
                size = np.nansum(self.counts[start:stop])
                text = (
                    f"The count of {count(size)} for {self.span(start, stop)} was left out, as the spec asks."
                )
                self.note("excluded", stop - 1, size, text)

    def mend_corrections(self) -> None:
        for at in np.flatnonzero(self.counts < 0).tolist():
            fall, level = -self.counts[at], repairs.level_before(self.counts, at)
            done = self._mend_correction(at)
            self.counts[at] = np.nan
            text = f"The total fell by {count(fall)} on {self.day(at)}, which leaves that count unknown"
            self.note("correction", at, -fall, f"{text}; {done}.", warning=bool(fall > level))

    def _mend_correction(self, at: int) -> str:
        fall = -self.counts[at]
        if self.rules.corrections == "ignore":
            return "earlier counts were left as they are"
        if (spike := repairs.find_reversal(self.counts, at)) is not None:
            self.counts[spike] -= fall
            self.hidden[spike] = True
            return f"the fall cancels a jump on {self.day(spike)}, which was left out too"
        earlier = np.nansum(self.counts[:at])
        if fall > max(0.8 * (earlier + self.opening), _SMALLEST_RESTART) or fall > max(earlier, self.opening):
            return "as that is most of the total, counting is taken to have started afresh"
        if self.opening > earlier:
            self.opening -= fall
            return "the fall was taken from the total that the series starts with"
        self.counts = repairs.absorb_correction(self.counts, at)
        return "earlier counts were lowered in proportion to match"

    def find_batches(self) -> None:
        if self.rules.batches == "keep":
            return
        counts = repairs.without_trickle(self.spread()) if self.daily else self.spread()
        if self.rules.absent == "zero":  # The spec vouches for these zeros.
            counts[self.absent[: len(counts)]] = np.nan
        found = repairs.find_batches(counts, longest=31 if self.daily else 2)
        for start, report in found:
            if not np.isnan(self.counts[start : report + 1]).any():
                self._take_batch(counts, start, report)
        length = len(counts)
        if waiting := repairs.unreported_tail(counts, found, usual=6 if self.daily else 1):
            text = f"Next to nothing is reported for {self.span(length - waiting, length)}"
            done = f"a report seems still to come, so the series ends {plural(waiting, self.unit)} earlier"
            self.note("unreported", length - 1, np.nansum(self.counts[-waiting:]), f"{text}; {done}.", True)
            self.cut(length - waiting)

    def _take_batch(self, counts: np.ndarray, start: int, report: int) -> None:
        one_off = report - start <= 2 and counts[max(start - 14, 0) : start].all()
        if one_off and counts[report] < 1.2 * repairs.level_before(counts, start):
            self.hidden[start:report] = True
            text = f"The report for {self.span(start, report)} seems to have been missed and never made up"
            size = self.counts[start:report].sum()
            self.note("missed", report - 1, size, f"{text}, so its {count(size)} is treated as unknown.")
        else:
            self.batches[report] = start

    def spread_reports(self) -> None:
        gaps, self.counts = np.isnan(self.counts), self.spread()
        for report, start in sorted(self.batches.items()):
            size, is_gap = self.counts[start : report + 1].sum().round(9), gaps[start]
            left_out = self.hidden[report] or (self.rules.batches == "unknown" and not is_gap)
            self.hidden[start : report + 1] |= left_out
            text = f"One report covers {self.span(start, report + 1)}; its count of {count(size)} was"
            shared = "spread evenly over" if size else "used for each of"
            done = "left out" if left_out else f"{shared} those {self.unit}s"
            self.note("absent" if is_gap else "batch", report, size, f"{text} {done}.")

    def treat_dumps(self) -> None:
        if self.rules.dumps == "keep":
            return
        # One value for each report, so that a dump that was spread as a batch still stands out.
        rates = np.where(self.hidden, np.nan, self.counts)
        for report, start in self.batches.items():
            rates[start:report] = np.nan
        for at in repairs.find_dumps(rates, max(7, self.series.frequency.seasonal_period or 0)).tolist():
            start, size = self.batches.get(at, at), self.published[at]
            level = repairs.level_before(self.counts, start)
            text = (
                f"The count of {count(size)} on {self.day(at)} stands far above the "
                f"{about(level)} a {self.unit} before it and may be a backlog"
            )
            self.note("dump", at, size, f"{text}; {self._treat_dump(start, at + 1)}.", warning=True)

    def _treat_dump(self, start: int, stop: int) -> str:
        if self.rules.dumps == "exclude":
            self.hidden[start:stop] = True
            return "it was left out"
        if self.rules.dumps == "flag":
            return "it was kept (cleaning.exclude leaves a date out)"
        periods = math.ceil(28 / self.series.frequency.days)
        for at in range(start, stop):
            self.counts = repairs.spread_dump(self.counts, at, periods)
        return f"its excess was spread over the {plural(periods, self.unit)} before"

    def flag_low_ending(self) -> None:
        counts = np.where(self.hidden, np.nan, self.counts)
        last = len(counts) - 1
        if last < 14:
            return
        if counts[last] > 0:
            # Against the same weekday, as some are always low.
            usual = counts[[last - 7, last - 14]] if self.daily else counts[last - 2 : last]
            if usual.min() >= 30 and counts[last] < usual.min() / 3:
                text = f"The last count, {count(counts[last])} for {self.day(last)}, is unusually low"
                remedy = "may be incomplete (cleaning.provisional leaves the last days out)"
                self.note("incomplete", last, counts[last], f"{text} and {remedy}.", warning=True)
        elif counts[last] == 0:
            start = repairs.runs(counts == 0)[-1][0]
            if (level := repairs.level_before(counts, start)) >= 10:
                text = f"Counts drop from {about(level)} a {self.unit} to zero from {self.day(start)} on"
                remedy = "the zeros were taken as true, but reporting may have stopped"
                self.note("stopped", last, 0, f"{text}; {remedy}.", warning=True)

    def result(self) -> CleanSeries:
        dates = self.dates[: len(self.counts)]
        totals = (self.opening + np.nancumsum(self.counts)).round(9)
        reported, span = np.ones(len(self.published), bool), np.ones(len(dates), int)
        for report, start in self.batches.items():
            reported[start:report], span[start : report + 1] = False, report + 1 - start
        if any(note.kind == "unreported" for note in self.notes):
            reported[len(dates) :] = False
        return CleanSeries(
            new=pd.Series(np.where(self.hidden, np.nan, self.counts), dates, name="new"),
            cumulative=pd.Series(totals, dates, name="cumulative"),
            published=pd.Series(self.published, self.dates[: len(self.published)], name="published"),
            notes=tuple(sorted(self.notes, key=lambda note: note.date or dates[0])),
            frequency=self.series.frequency,
            measure=self.series.measure,
            country=self.series.country,
            reported=pd.Series(reported, self.dates[: len(reported)]),
            span=pd.Series(span, dates),
        )
