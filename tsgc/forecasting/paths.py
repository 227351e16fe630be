"""The predictive distribution of a fitted Gompertz model."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.forecasting.distribution import WEEKS_AHEAD, WEEKS_BACK, Forecast
from tsgc.models import FilterResults
from tsgc.models.arguments import whole_number
from tsgc.models.gompertz.blocks import TARGET
from tsgc.models.gompertz.curves import CEILING, accumulate
from tsgc.models.gompertz.output import KalmanOutput
from tsgc.models.gompertz.simulation import Draws, draw_future, draw_past_levels

_LOG_CEILING = math.log(CEILING)
PAST_DRAWS = 250
"""The past is costly to draw, so its noise is drawn this many times and reused."""


def predictive_paths(res: FilterResults, horizon: int = 14, seed: int = 1, draws: int = 2000) -> Forecast:
    """Simulate the counts that a fitted Gompertz model expects, with state, parameter and reporting noise.

    Args:
        res: What a model's `estimate` returned.
        horizon: The number of periods to forecast.
        seed: The same seed gives the same paths.
        draws: The number of paths.

    Returns:
        Paths that are finite and not negative, and whole numbers if the series holds whole numbers,
        with the model's trend behind each.

    Example:
        >>> res = tsgc.SSModelDynamicGompertz(totals, q=0.005).estimate()
        >>> tsgc.predictive_paths(res, horizon=14).quantiles([0.05, 0.5, 0.95])
    """
    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    ahead = res.ahead(horizon)
    drawn = draw_future(res.output, ahead.system, whole_number(draws, "draws"), rng)
    new = accumulate(res.last_total, res.counts.as_reported(drawn.log_growth))
    if res.counts.is_whole:
        # Rounding up with the probability of the fraction keeps the mean, even far below one a day.
        new = np.floor(new + rng.random(new.shape))
    lift = _mean_over_level(res)
    return Forecast(
        pd.DataFrame(new, ahead.system.dates),
        res.new,
        {"gompertz": 1.0},
        _trend(res, drawn, lift, rng),
        calendar=_calendar(res, ahead) / lift,
        total=res.last_total,
    )


def _mean_over_level(res: FilterResults) -> float:
    """Return the ratio of counts to what the level alone implies: a mean of logs lies below the mean."""
    system, cycle = res.output.system, res.frequency.seasonal_period or 1
    state, transition = res.output.smoothed.mean[-1], system.transition(res.output.parameters)
    loading = system.design[-1, TARGET] * system.is_seasonal
    seasonal = [loading @ np.linalg.matrix_power(transition, step) @ state for step in range(cycle)]
    # A week's total averages the lognormal noise of its days, which lifts its median. One period's does not.
    noise = res.variances.irregular * (1 - 1 / res.frequency.block) / 2
    return float(np.exp(np.clip(np.add(seasonal, noise), -_LOG_CEILING, _LOG_CEILING)).mean())


def _trend(res: FilterResults, drawn: Draws, lift: float, rng: np.random.Generator) -> pd.DataFrame:
    """Return the counts that each draw's level implies, before and after the last date."""
    week, log_lift = res.frequency.block, math.log(lift)
    past, future = _past_levels(res, drawn, rng), _future_levels(drawn, WEEKS_AHEAD * week, rng)
    # The totals are traced back along the trend: the reported ones would favour one day of the week.
    past, future = past + log_lift, future + log_lift
    past = np.minimum(past, _LOG_CEILING)
    before = res.last_total * np.exp(past - np.logaddexp(0, past)[::-1].cumsum(axis=0)[::-1])
    # A wave that was reinitialised within the last week is held level before its start.
    before = np.pad(before, ((max(week - len(before), 0), 0), (0, 0)), "edge")
    dates = res.counts.dates[-len(before) :].append(res.frequency.after(res.counts.dates[-1], len(future)))
    return pd.DataFrame(np.vstack([before, accumulate(res.last_total, future)])[-len(dates) :], dates)


def _past_levels(res: FilterResults, drawn: Draws, rng: np.random.Generator) -> np.ndarray:
    """Draw the past level given each last state. It is linear in that state, plus independent noise."""
    states = np.column_stack([np.ones(len(drawn.spread)), drawn.last_state])
    size = min(PAST_DRAWS, len(states))
    few = replace(
        drawn,
        parameters=[dict(res.output.parameters)],
        parameter_set=np.zeros(size, int),
        spread=drawn.spread[:size],
        last_state=drawn.last_state[:size],
    )
    start = max(len(res.segment.dates) - WEEKS_BACK * res.frequency.block, 0)
    levels = draw_past_levels(res.output, few, np.ones(size, bool), start, rng).T
    effects = np.linalg.lstsq(states[:size], levels)[0]
    noise = levels - states[:size] @ effects
    return (states @ effects + noise[np.arange(len(states)) % size]).T


def _future_levels(drawn: Draws, periods: int, rng: np.random.Generator) -> np.ndarray:
    """Carry the level on beyond the horizon, where regressors may have no values."""
    variances = np.array([parameters["slope"] for parameters in drawn.parameters])[drawn.parameter_set]
    more = max(periods - len(drawn.level), 0)
    shocks = rng.standard_normal((more, len(variances))) * np.sqrt(variances) * drawn.spread
    slopes = drawn.slope[-1] + shocks.cumsum(axis=0) - shocks
    return np.vstack([drawn.level, drawn.level[-1] + slopes.cumsum(axis=0)])


def _calendar(res: FilterResults, ahead: KalmanOutput) -> pd.Series:
    """Return the factor by which the seasonal and the regressors lift each count above the trend."""
    system, week = res.output.system, res.frequency.block
    is_calendar = np.array(
        [bool(b.period) or b.regressor is not None for b in system.blocks for _ in b.states]
    )
    design = np.concatenate([system.design[-week:, TARGET], ahead.system.design[:, TARGET]])
    states = np.concatenate([res.output.smoothed.mean[-week:], ahead.smoothed.mean])
    effects = ((design - system.level_loadings[-1]) * is_calendar * states).sum(axis=1)
    return pd.Series(
        np.exp(effects.clip(-_LOG_CEILING, _LOG_CEILING)), system.dates[-week:].append(ahead.system.dates)
    )
