"""A spec's windows, checked against the data and given the counts that were known at their end."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, Self

import pandas as pd

from tsgc.data import CleaningRules, CleanSeries, CountSeries
from tsgc.errors import InputError, errors_under
from tsgc.forecasting.completed import history_on
from tsgc.models.nowcast import Nowcast, NowcastOptions
from tsgc.periods import DAILY, Frequency
from tsgc.spec import Spec
from tsgc.spec.sections import Window
from tsgc.wording import numbers

Reinit = tuple[pd.Timestamp, ...] | Literal["auto"]

_SHORTEST_WAVE = 3
"""Periods that must follow a reinitialisation before a window that was cut short keeps it."""


@dataclass(frozen=True, eq=False)
class Span:
    """A window with its dates settled. Its `history` is cleaned without any later data."""

    key: str
    """Where the spec defines it, for messages."""
    name: str
    start: pd.Timestamp
    reinit: Reinit
    rules: CleaningRules
    history: CleanSeries
    nowcast: Nowcast | None
    window: Window
    """As the spec gives it."""
    cut: bool
    """Whether the as-of date came before the end that the spec gives it."""

    @property
    def fixed_start(self) -> bool:
        return self.window.start is not None

    @property
    def is_bounded(self) -> bool:
        """Whether the spec, and not the data, sets its start or its end."""
        return bool(self.window.start or self.window.end)

    @property
    def gives_reinit_dates(self) -> bool:
        return self.window.reinit != "auto" and bool(self.window.reinit)

    @property
    def end(self) -> pd.Timestamp:
        """Its last published date. The fit stops earlier where the last counts are provisional."""
        return self.history.published.index[-1]

    @property
    def new(self) -> pd.Series:
        return self.history.new.loc[self.start :]


@dataclass(frozen=True, eq=False)
class Histories:
    """A series under its spec's rules, cleaned and completed up to any date."""

    series: CountSeries
    rules: CleaningRules
    nowcast_options: NowcastOptions
    seed: int

    @classmethod
    def of(cls, series: CountSeries, spec: Spec) -> Self:
        """`rt.truncation` says how late the reports come, so it serves as a delay if none is given."""
        options = spec.nowcast
        if spec.rt and spec.rt.truncation and not options.delay:
            options = options.model_copy(update={"delay": spec.rt.truncation})
        return cls(series, spec.cleaning, options, spec.seed)

    @cached_property
    def whole(self) -> tuple[CleanSeries, Nowcast | None]:
        with errors_under(
            "cleaning" if self.series.reports is None and not self.nowcast_options.delay else "series"
        ):
            return history_on(self.series, self.rules, self.nowcast_options, seed=self.seed)

    @property
    def dates(self) -> pd.DatetimeIndex:
        return self.whole[0].published.index

    def rules_until(self, end: pd.Timestamp) -> CleaningRules:
        """Return the rules for data cut at `end`: of the provisional days, only those up to `end` remain."""
        provisional = max(self.rules.provisional - max((self.dates[-1] - end).days, 0), 0)
        return self.rules.model_copy(update={"provisional": provisional})

    def until(self, end: pd.Timestamp) -> tuple[CleanSeries, Nowcast | None]:
        """Return the counts dated up to `end`, with all that has since been reported for those dates."""
        if end >= self.dates[-1]:
            return self.whole
        return history_on(self.series, self.rules_until(end), self.nowcast_options, seed=self.seed, end=end)

    def after(self, span: Span, periods: int) -> pd.Series:
        """Return the settled counts of up to that many periods after a window."""
        new = self.until(self.series.frequency.shift(span.end, periods))[0].new
        return new[new.index > span.end]


def default_start(history: CleanSeries) -> pd.Timestamp:
    """Return the start of the last 120 days, or 52 longer periods, but not before a long break.

    The first counts are left out where enough remain. While the total is tiny, ln g plunges whatever the
    counts do, and the model would take that for noise.
    """
    longest, skipped, shortest = (120, 14, 28) if history.frequency == DAILY else (52, 4, 12)
    dates = history.cumulative.index
    counted = int((history.cumulative > 0).sum()) or len(dates)
    return max(dates[-min(longest, counted, max(counted - skipped, shortest))], history.resumed)


def settled(reinit: Reinit, start: pd.Timestamp, end: pd.Timestamp, frequency: Frequency) -> Reinit:
    """Return the reinitialisations that a window cut to these dates can still make."""
    latest = frequency.shift(end, -_SHORTEST_WAVE)
    return reinit if reinit == "auto" else tuple(date for date in reinit if start < date <= latest)


def resolve(windows: Sequence[Window], histories: Histories, as_of: pd.Timestamp | None) -> list[Span]:
    """Settle the windows. One that reaches past `as_of` is cut there, or dropped if it has not begun."""
    begun = {
        f"windows[{at + 1}]": window
        for at, window in enumerate(windows)
        if not (as_of and window.start and pd.Timestamp(window.start) >= as_of)
    }
    if windows and not begun:
        raise InputError(f"windows: none has begun by the as-of date, {as_of:%Y-%m-%d}. Choose a later one.")
    return [_span(key, window, histories, as_of) for key, window in (begun or {"series": Window()}).items()]


def _span(key: str, window: Window, histories: Histories, as_of: pd.Timestamp | None) -> Span:
    frequency, dates = histories.series.frequency, histories.dates
    wanted = pd.Timestamp(window.end) if window.end else None
    cut = as_of is not None and (wanted is None or wanted > as_of)
    end = dates[-1] if wanted is None or cut else _period(wanted, dates, frequency, f"{key}.end", last=True)
    history, nowcast = histories.until(end)
    start = default_start(history)
    if window.start:
        start = _period(pd.Timestamp(window.start), dates, frequency, f"{key}.start")

    reinit: Reinit = "auto" if window.reinit == "auto" else tuple(map(pd.Timestamp, window.reinit))
    for date in () if reinit == "auto" else reinit:
        limit = wanted or (pd.Timestamp.max if cut else end)
        if not start < date < limit:
            raise InputError(
                f"{key}.reinit: {date:%Y-%m-%d} is outside its window, {start:%Y-%m-%d} to "
                f"{wanted or end:%Y-%m-%d}. Choose a date inside it, or widen the window."
            )
    if cut:
        reinit = settled(reinit, start, history.new.index[-1], frequency)
    name = window.name or (numbers.days(start, end) if wanted or window.start else "latest data")
    rules = histories.rules_until(end)
    return Span(key, name, start, reinit, rules, history, nowcast, window, cut and wanted is not None)


def _period(
    date: pd.Timestamp, dates: pd.DatetimeIndex, frequency: Frequency, key: str, last: bool = False
) -> pd.Timestamp:
    """Return the series' date for a window's bound. Any day of a month or quarter stands for it."""
    at = dates.searchsorted(date)
    if last and not frequency.months:
        at = dates.searchsorted(date, side="right") - 1
    if not (0 <= at < len(dates) and frequency.shift(dates[0], -1) < date < frequency.shift(dates[-1], 1)):
        raise InputError(
            f"{key}: {date:%Y-%m-%d} is outside the data, which run from {dates[0]:%Y-%m-%d} to "
            f"{dates[-1]:%Y-%m-%d}. Choose a date between them."
        )
    return dates[at]
