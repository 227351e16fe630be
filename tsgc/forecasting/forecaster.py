"""The default forecaster: raw counts in, simulated futures out."""

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries, CountSeries, clean
from tsgc.errors import InputError, did_you_mean
from tsgc.forecasting.combination import combine
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.members import MEMBERS
from tsgc.forecasting.paths import predictive_paths
from tsgc.forecasting.recent import prepare
from tsgc.forecasting.simulation import simulate
from tsgc.forecasting.tuning import Tuning
from tsgc.models import SSModelDynamicGompertz
from tsgc.models.arguments import dated_numbers, whole_number
from tsgc.models.gompertz.dynamic import DAILY_Q
from tsgc.periods import DAILY

TUNING = Tuning()
PLAIN_WINDOW = 84
"""The periods to which the plain Gompertz model is fitted."""


def forecast(
    new_counts: pd.Series | CountSeries | CleanSeries,
    horizon: int = 14,
    seed: int = 1,
    *,
    member: str | None = None,
    draws: int = 2000,
    tuning: Tuning = TUNING,
) -> Forecast:
    """Return simulated futures of a series of new counts, for the periods after its last date.

    The counts may be raw, with zeros on days without a report, batches and negative corrections; NaN is
    an unknown count. The paths are counts as they will be published, in the same habits of reporting.
    From a CleanSeries they are the published weekly totals, spread over the days as its own counts are.

    Args:
        new_counts: Daily, weekly, monthly, quarterly or yearly counts, indexed by date.
        horizon: The number of periods to forecast.
        seed: The same seed gives the same paths.
        member: One of MEMBERS, instead of the combination.
        draws: The number of paths.
        tuning: The constants; for studies of the method.
    """
    if member is not None and member not in MEMBERS:
        remedy = f"{did_you_mean(member, MEMBERS)} Choose from: {', '.join(MEMBERS)}."
        raise InputError(f"There is no member '{member}'.{remedy}")
    horizon, draws = whole_number(horizon, "horizon"), whole_number(draws, "draws")
    seed = whole_number(seed, "seed", least=0)
    series, raw = as_count_series(new_counts), not isinstance(new_counts, CleanSeries)
    cleaned = new_counts if isinstance(new_counts, CleanSeries) else clean(series)
    history = cleaned.observed if raw else cleaned.new
    if not (history >= 0).any():
        raise InputError("There is nothing to forecast from: every count is unknown or negative.")
    if member == "gompertz":
        return _plain_gompertz(series, history, horizon, seed, draws)
    recent = prepare(cleaned, as_published=raw)
    outlook = combine(recent, len(recent.awaited) + horizon, tuning, member)
    paths = simulate(recent, outlook, draws, np.random.default_rng(seed), tuning, smooth=not raw)
    dates = series.frequency.after(history.index[-1], horizon)
    return Forecast(pd.DataFrame(paths, dates), history, outlook.weights)


def as_count_series(new_counts: pd.Series | CountSeries | CleanSeries) -> CountSeries:
    """Check a series of new counts at the door."""
    if isinstance(new_counts, CountSeries):
        return new_counts
    if isinstance(new_counts, CleanSeries):
        return CountSeries(new_counts.new, False, new_counts.frequency)
    return CountSeries.from_new(dated_numbers(new_counts, "The series of new counts"))


def _plain_gompertz(series: CountSeries, history: pd.Series, horizon: int, seed: int, draws: int) -> Forecast:
    """Fit the model of the R package to the cleaned counts, and simulate from it."""
    cleaned = clean(series)
    q = DAILY_Q if series.frequency == DAILY else None
    model = SSModelDynamicGompertz(cleaned.cumulative.iloc[-PLAIN_WINDOW:], q, new=cleaned.new)
    unreported = int((history.index > cleaned.new.index[-1]).sum())
    paths = predictive_paths(model.estimate(), unreported + horizon, seed, draws).paths
    return Forecast(paths.iloc[unreported:], history, {"gompertz": 1.0})
