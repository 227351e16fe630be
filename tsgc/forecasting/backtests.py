"""Rolling-origin backtests: forecast from the data as they stood, then score against what came."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import CleaningRules, CleanSeries, CountSeries
from tsgc.errors import InputError
from tsgc.forecasting.baseline import baseline_quantiles
from tsgc.forecasting.calls import call_of, judged
from tsgc.forecasting.completed import history_on, over_draws, publication_lag
from tsgc.forecasting.distribution import Forecaster, quantiles_of
from tsgc.forecasting.forecaster import as_count_series, forecast
from tsgc.forecasting.record import Backtest, scored_table
from tsgc.forecasting.scoring import LEVELS
from tsgc.forecasting.weeks import block_scale, block_values
from tsgc.models.arguments import as_date, whole_number
from tsgc.models.nowcast import NowcastOptions
from tsgc.periods import Frequency

LEAST_HISTORY = 3
"""Weeks (or longer periods) that an origin needs behind it."""
SCORED_BLOCKS = 4
"""A report's backtest looks at most this many weeks ahead, so that its origins stay recent."""
SETTLED_SHARE = 0.9
"""Under a nowcast, a week is scored once this share of its expected total has been reported."""


@dataclass(frozen=True)
class Attempt:
    """The quantiles made at one origin, one row a week (or longer period) ahead."""

    origin: pd.Timestamp
    model: pd.DataFrame
    baseline: np.ndarray
    call: dict[str, Any] | None
    """What page one would have said."""


def backtest(
    series: pd.Series | CountSeries,
    forecaster: Forecaster | None = None,
    *,
    horizon: int = 14,
    origins: int | Sequence[Any] = 8,
    step: int | None = None,
    seed: int = 1,
    rules: CleaningRules | None = None,
    nowcast: NowcastOptions | None = None,
    map: Callable[..., Iterable[Any]] = map,
) -> Backtest:
    """Forecast from earlier dates, each time from the data as they were then, and score the results.

    Daily counts are scored as weekly totals, and other daily values as weekly means.

    Args:
        series: New counts by date. A series that has versions is taken as it was known at each origin.
        forecaster: A function of the cleaned history, the horizon and the seed. Default: `tsgc.forecast`.
        horizon: The number of periods ahead.
        origins: A list of dates, or how many to take, ending with the last whose horizon has been observed.
        step: The periods between origins. Default: a week of daily data, else one period.
        seed: The same seed gives the same scores.
        rules: How each history is cleaned.
        nowcast: How each history is completed. Default: from the series' versions, if it has any.
        map: May spread the origins over processes.

    Returns:
        Each forecast, verdict and peak call beside what followed, with `summary()` and `plot()`.

    Example:
        >>> tsgc.backtest(new, horizon=14, origins=4).summary()
    """
    counts = as_count_series(series)
    block = counts.frequency.block
    periods = max(whole_number(horizon, "horizon") // block, 1) * block
    seed = whole_number(seed, "seed", least=0)
    known_on = partial(history_on, counts, rules or CleaningRules(), nowcast or NowcastOptions(), seed=seed)
    latest = known_on()[0]
    settled = outcomes(latest)
    dates = _origins(settled.index, origins, block if step is None else whole_number(step, "step"), periods)
    attempt = partial(_attempt, _Past(counts, known_on, latest), forecaster or forecast, periods, seed)
    attempts = dict(zip(dates, map(attempt, dates), strict=True))
    left_out = {date: reason for date, reason in attempts.items() if isinstance(reason, str)}
    made = [attempt for attempt in attempts.values() if isinstance(attempt, Attempt)]
    totals = (settled.rolling(block).sum() * block_scale(latest)).round(9)
    totals = totals.where(totals >= 0)  # A negative total says nothing of the true one.
    table = _score(made, totals, block)
    unseen = {attempt.origin for attempt in made} - set(table["origin"])
    left_out |= dict.fromkeys(sorted(unseen), "What followed is not known.")
    calls = judged({attempt.origin: attempt.call for attempt in made if attempt.call}, totals, block)
    return Backtest(table, counts.frequency.block_unit, left_out, calls)


def scored_periods(horizon: int, frequency: Frequency) -> int:
    """Return the horizon of a report's backtest, in periods."""
    return min(max(horizon // frequency.block, 1), SCORED_BLOCKS) * frequency.block


def outcomes(latest: CleanSeries) -> pd.Series:
    """Return the values to score against: as published or, under a nowcast, nearly complete ones."""
    published = latest.observed.iloc[: len(latest.new)]
    if latest.draws is None:
        return published
    expected = published.mask(published.index.isin(latest.draws.index), latest.new)
    block = latest.frequency.block
    unsettled = published.rolling(block).sum() < SETTLED_SHARE * expected.rolling(block).sum()
    return expected[~unsettled.cummax()]


@dataclass(frozen=True, eq=False)
class _Past:
    """A series as it stood when each of its dates was the last."""

    series: CountSeries
    known_on: Callable[[pd.Timestamp], tuple[CleanSeries, Any]]
    latest: CleanSeries

    def at(self, origin: pd.Timestamp) -> CleanSeries:
        history = self.known_on(origin + publication_lag(self.series))[0]
        if self.series.reports is None:
            return history
        last_week = history.published.iloc[-history.frequency.block :]
        incomplete = last_week.sum() < SETTLED_SHARE * self.latest.new.reindex(last_week.index).sum()
        if incomplete and history.draws is None and self.latest.draws is not None:
            raise InputError("Its last counts were incomplete, and there were too few reports for a nowcast.")
        return history


def _origins(dates: pd.Index, origins: int | Sequence[Any], step: int, periods: int) -> list[pd.Timestamp]:
    if isinstance(origins, str) or not isinstance(origins, Iterable):
        return sorted(
            dates[:-periods][::-step][: whole_number(origins, "origins, if not a list of dates,", 0)]
        )
    return sorted({as_date(origin, "Each origin") for origin in origins})


def _attempt(
    past: _Past, forecaster: Forecaster, periods: int, seed: int, origin: pd.Timestamp
) -> Attempt | str:
    """Return the forecast from one origin, or the reason why there is none. Cutting comes before cleaning."""
    try:
        history = past.at(origin)
        block = history.frequency.block
        if len(history.new) < LEAST_HISTORY * block:
            return "Too little history."
        made = over_draws(forecaster, history, periods, seed)
    except InputError as error:
        return str(error)
    model = quantiles_of(made.totals(block) * block_scale(history), LEVELS)
    baseline = baseline_quantiles(block_values(history, least_known=0).to_numpy(), len(model), seed)
    return Attempt(origin, model, baseline, call_of(made, history))


def _score(attempts: list[Attempt], observed: pd.Series, block: int) -> pd.DataFrame:
    """Score each forecast total whose outcome is known."""
    tasks = pd.DataFrame(
        [
            (attempt.origin, ahead, end - pd.Timedelta(days=block - 1), end, observed.get(end, np.nan))
            for attempt in attempts
            for ahead, end in enumerate(attempt.model.index, start=1)
        ],
        columns=["origin", "horizon", "start", "end", "observed"],
    ).astype({"horizon": int, "observed": float})
    none = np.empty((0, len(LEVELS)))
    model = np.vstack([none, *(attempt.model.to_numpy() for attempt in attempts)])
    baseline = np.vstack([none, *(attempt.baseline for attempt in attempts)])
    known = tasks["observed"].notna().to_numpy()
    return scored_table(tasks[known].reset_index(drop=True), model[known], baseline[known])
