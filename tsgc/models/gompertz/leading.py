"""A target series forecast with the help of another that moves before it."""

from dataclasses import replace
from typing import Any

import pandas as pd

from tsgc.errors import InputError
from tsgc.models.arguments import as_date, dated_numbers, whole_number
from tsgc.models.gompertz import blocks
from tsgc.models.gompertz.base import SSModelBase
from tsgc.models.gompertz.blocks import LEAD, TARGET, Block
from tsgc.models.gompertz.counts import Counts
from tsgc.periods import frequency_of


class SSModelLeadingIndicator(SSModelBase):
    """Two series with one trend, each with its own noise and its own fixed seasonal:

        ln g^target_t   = δ_t + ν^target_t + ε^target_t
        ln g^lead_{t−k} = δ_t + ψ_t + ν^lead_t + ε^lead_t,    ψ_t a random walk

    The lead is already known for the first k periods of a forecast. Nothing dated after `end` is used.

    Args:
        target, lead: Whole cumulative series of one frequency.
        lag: The periods k by which the lead is ahead.
        start, end: The window, in the target's dates; by default all of it.
        q: The ratio of the slope's shock variance to the target's noise variance; None estimates it.
        new, lead_new: New counts to use in place of the differences. NaN leaves a period out.
        reinit_date: The target's date of a new wave, or several. The lead restarts k periods earlier.
        regressors, ar1: Further terms of the target's equation, as in `SSModelBase`.

    Returns:
        A model, whose `estimate()` gives a `FilterResults` of the target.

    Example:
        >>> res = tsgc.SSModelLeadingIndicator(totals.shift(5).dropna() / 10, totals, lag=3).estimate()
    """

    def __init__(
        self,
        target: Any,
        lead: Any,
        lag: int,
        start: Any = None,
        end: Any = None,
        q: float | None = None,
        *,
        new: Any = None,
        lead_new: Any = None,
        reinit_date: Any = None,
        regressors: Any = None,
        ar1: bool = False,
    ) -> None:
        self.lag = whole_number(lag, "lag", least=0)
        window = _window(dated_numbers(target, "target"), new, start, end)
        leading = _leading(dated_numbers(lead, "lead"), lead_new, window, self.lag)
        notes = leading.notes(" of the leading series")
        aligned = replace(leading, dates=window.dates.append(window.frequency.after(window.dates[-1], lag)))
        self._observe((window, aligned), q, regressors, ar1)
        self._notes += notes
        if reinit_date is not None:
            self._reinitialise(reinit_date)

    def _core_blocks(self, period: int | None) -> list[Block]:
        seasonals = [blocks.seasonal(period, series, shock=None) for series in (TARGET, LEAD) if period]
        return [blocks.trend((TARGET, LEAD)), blocks.lead_level(), *seasonals]


def _window(target: pd.Series, new: Any, start: Any, end: Any) -> Counts:
    """Cut the window from the target. The period before it gives the first growth rate."""
    frequency, dates = frequency_of(target.index), target.index
    if target.empty:
        raise InputError("target has no values.")
    first = dates[0] if start is None else as_date(start, "start")
    last = dates[-1] if end is None else as_date(end, "end")
    if not frequency.shift(dates[0], -1) < first < last < frequency.shift(dates[-1], 1):
        raise InputError(
            f"The window {first:%Y-%m-%d} to {last:%Y-%m-%d} must run forwards and lie within the "
            f"target's dates, {dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}."
        )
    at = int(dates.searchsorted(first))
    extra = min(at, 1)
    return Counts.read(target.iloc[at - extra :].loc[:last], new, "target")[extra:]


def _leading(lead: pd.Series, new: Any, window: Counts, lag: int) -> Counts:
    """Return the lead from `lag` periods before the window to its end, unknown where it has no dates."""
    frequency = window.frequency
    if lag >= len(window.dates):
        raise InputError(
            f"lag is {lag}, but the window has only {len(window.dates)} periods. Shorten the lag."
        )
    earlier = pd.DatetimeIndex([frequency.shift(window.dates[0], step) for step in range(-lag - 1, 0)])
    dates = earlier.append(window.dates)
    if frequency_of(lead.index) != frequency or not dates.isin(lead.index).any():
        raise InputError(
            f"lead must be {frequency.name} like the target, and share dates with its window, "
            f"{window.dates[0]:%Y-%m-%d} to {window.dates[-1]:%Y-%m-%d}."
        )
    counts = None if new is None else dated_numbers(new, "lead_new").reindex(dates)
    return Counts.read(lead.reindex(dates), counts, "lead")[1:]
