"""The default forecaster: counts in, simulated futures and their trend out."""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries, CountSeries, clean
from tsgc.data.options import LIMITS
from tsgc.errors import InputError, did_you_mean
from tsgc.forecasting.bounds import from_odds, to_odds
from tsgc.forecasting.combination import combine
from tsgc.forecasting.distribution import WEEKS_AHEAD, Forecast
from tsgc.forecasting.members import MEMBERS
from tsgc.forecasting.paths import predictive_paths
from tsgc.forecasting.recent import Recent, prepare
from tsgc.forecasting.simulation import simulate
from tsgc.forecasting.trend import draw_trend
from tsgc.forecasting.tuning import Tuning
from tsgc.models import SSModelDynamicGompertz
from tsgc.models.arguments import dated_numbers, whole_number
from tsgc.models.gompertz.dynamic import DAILY_Q
from tsgc.periods import DAILY

TUNING = Tuning()
PLAIN_WINDOW = 84
"""The periods to which the plain Gompertz model is fitted."""
SMALL_RISE, SMALL_RISES = 0.1, 8
"""Values that hardly ever fall, though this many rises are under this share, look like running totals."""


def forecast(
    new_counts: pd.Series | CountSeries | CleanSeries,
    horizon: int = 14,
    seed: int = 1,
    *,
    member: str | None = None,
    draws: int = 2000,
    tuning: Tuning = TUNING,
) -> Forecast:
    """Simulate the futures of a series of new counts, for the periods after its last date.

    Raw counts are cleaned by the default rules, so they may hold zeros on days without a report, batches
    and negative corrections. Their paths are counts as they will be published, in the same habits of
    reporting. The paths of a CleanSeries have the same weekly totals, spread over all days.

    Args:
        new_counts: Daily, weekly, monthly, quarterly or yearly counts, indexed by date; NaN is unknown.
            For a rate, a percentage or a level, pass a CountSeries or CleanSeries with that `measure`.
        horizon: The number of periods to forecast.
        seed: The same seed gives the same paths.
        member: One of MEMBERS, instead of their combination.
        draws: The number of paths.
        tuning: The constants, for studies of the method.

    Returns:
        The paths and their trend, from which `read_direction` and `read_peak` read page one.

    Warns:
        UserWarning: If a pandas Series seems to hold running totals.

    Example:
        >>> tsgc.forecast(new, horizon=14).weekly_quantiles([0.05, 0.5, 0.95])
    """
    if member is not None and member not in MEMBERS:
        remedy = f"{did_you_mean(member, MEMBERS)} Choose from: {', '.join(MEMBERS)}."
        raise InputError(f"There is no member '{member}'.{remedy}")
    horizon, draws = whole_number(horizon, "horizon"), whole_number(draws, "draws")
    seed = whole_number(seed, "seed", least=0)
    raw = not isinstance(new_counts, CleanSeries)
    cleaned = new_counts if isinstance(new_counts, CleanSeries) else clean(as_count_series(new_counts))
    if cleaned.new.isna().all():
        raise InputError("There is nothing to forecast from: every count is unknown or negative.")
    if isinstance(new_counts, pd.Series | pd.DataFrame):
        warn_of_running_totals(cleaned.published)

    def unbounded(series: CleanSeries) -> Forecast:
        history = series.observed if raw else series.new
        if member == "gompertz":
            return _plain_gompertz(series, history, horizon, seed, draws)
        recent, rng = prepare(series, as_published=raw), np.random.default_rng(seed)
        return _combined(recent, history, horizon, draws, rng, tuning, member, smooth=not raw)

    return within_limit(unbounded, cleaned)


def within_limit(forecaster: Callable[[CleanSeries], Forecast], series: CleanSeries) -> Forecast:
    """Forecast a percentage or a proportion through its odds, and any other measure as it is."""
    measure = series.measure
    if measure not in LIMITS:
        return replace(forecaster(series), measure=measure)
    if (over := series.new[series.new > LIMITS[measure]]).size:
        raise InputError(
            f"A {measure} cannot exceed {LIMITS[measure]:g}, but the value for {over.index[0]:%Y-%m-%d} is "
            f"{over.iloc[0]:g}. If such values are right, give series.measure as 'level' or 'rate'."
        )
    odds, published = to_odds(series.new, measure), to_odds(series.published, measure)
    totals = odds.fillna(0).cumsum()
    made = forecaster(replace(series, new=odds, cumulative=totals, published=published, measure="level"))
    history = series.new.combine_first(series.observed).reindex(made.history.index)
    return replace(made, history=history, measure=measure, total=None).converted(from_odds)


def as_count_series(new_counts: pd.Series | CountSeries | CleanSeries) -> CountSeries:
    """Return any of the accepted kinds of series as a CountSeries, or refuse it."""
    if isinstance(new_counts, CountSeries):
        return new_counts
    if isinstance(new_counts, CleanSeries):
        measure, country = new_counts.measure, new_counts.country
        return CountSeries(new_counts.new, False, new_counts.frequency, measure=measure, country=country)
    return CountSeries.from_new(dated_numbers(new_counts, "The series of new counts"))


def warn_of_running_totals(values: pd.Series) -> None:
    """Warn the caller's caller if what it gave as new counts looks like running totals."""
    if _looks_cumulative(values):
        warnings.warn(
            "These values hardly ever fall, so they look like running totals, and they are being forecast "
            "as new counts. If they are totals, pass tsgc.data.CountSeries.from_cumulative(totals) instead.",
            stacklevel=3,
        )


def _looks_cumulative(values: pd.Series) -> bool:
    """Noise makes new counts fall at times, unless they grow fast. Exact exponentials get no warning."""
    steps = np.diff(np.log(values[values > 0].to_numpy()))
    small_rises = np.sum((steps > 0) & (steps < SMALL_RISE))
    return bool(small_rises >= SMALL_RISES and np.mean(steps < 0) < 0.03 and steps.std() > 0.2 * steps.mean())


def _combined(
    recent: Recent,
    history: pd.Series,
    horizon: int,
    draws: int,
    rng: np.random.Generator,
    tuning: Tuning,
    member: str | None,
    smooth: bool,
) -> Forecast:
    """Draw the trend around the members' combined path, and then the reports around the trend."""
    frequency, week = recent.history.frequency, recent.week
    periods = len(recent.awaited) + horizon
    weeks = math.ceil(max(periods, len(recent.awaited) + WEEKS_AHEAD * week) / week)
    outlook = combine(recent, weeks, tuning, member)
    trend, noise = draw_trend(recent, outlook, draws, rng, tuning)
    past = len(trend) - weeks * week
    holidays = recent.holiday_factors(periods, draws, rng)
    means = trend[past : past + periods] * noise.repeat(week, axis=0)[:periods] * holidays
    paths = simulate(recent, means, rng, smooth)
    trend *= recent.unit

    dates = frequency.after(frequency.shift(recent.dates[-1], -past), len(trend))
    return Forecast(
        pd.DataFrame(paths, frequency.after(history.index[-1], horizon), copy=False),
        history,
        outlook.weights,
        pd.DataFrame(trend, dates, copy=False),
        calendar=_calendar(recent, np.median(holidays, axis=1)),
        total=float(recent.history.cumulative.iloc[-1]),
    )


def _calendar(recent: Recent, holidays: np.ndarray) -> pd.Series:
    """Return the factors of holidays and of any yearly season: those divided out, and those to come."""
    reported = recent.history.new.reindex(recent.dates).to_numpy() / recent.unit
    past = np.divide(reported, recent.counts, out=np.ones(len(reported)), where=reported > 0)
    season = 1 if recent.week > 1 else np.resize(recent.seasons.coming, len(holidays))
    coming = recent.history.frequency.after(recent.dates[-1], len(holidays))
    return pd.Series(np.append(past, holidays * season), recent.dates.append(coming))


def _plain_gompertz(series: CleanSeries, history: pd.Series, horizon: int, seed: int, draws: int) -> Forecast:
    """Fit the model of the R package to the cleaned counts, and simulate from it."""
    q = DAILY_Q if series.frequency == DAILY else None
    model = SSModelDynamicGompertz(series.cumulative.iloc[-PLAIN_WINDOW:], q, new=series)
    unreported = int((history.index > series.new.index[-1]).sum())
    made = predictive_paths(model.estimate(), unreported + horizon, seed, draws)
    return replace(made, paths=made.paths.iloc[unreported:], history=history)
