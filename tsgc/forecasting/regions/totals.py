"""A total's forecast as the sum of its parts' forecasts, path by path."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.data.options import LIMITS
from tsgc.forecasting.distribution import Forecast, Forecaster
from tsgc.forecasting.regions.lesson import LATEST_REGION

COMPARED_WEEKS = 8
"""The last weeks in which a total is compared with its parts."""
ROUNDING = 0.01
"""A total within this share of its parts' sum is taken to be that sum."""
LARGEST_MISMATCH = 2.0
"""A total that differs from its parts by more than this factor is forecast on its own."""


@dataclass(frozen=True, eq=False)
class Summand:
    """One region of a total."""

    history: CleanSeries
    population: float | None
    forecaster: Forecaster


def added_up(total: CleanSeries, own: Forecast, parts: Sequence[Summand], seed: int) -> Forecast:
    """Return the total's own forecast with its paths and trend replaced by the sum of its parts'.

    Counts are added, and rates are averaged by population. Parts that have stopped reporting, or are
    missing, are made up for by scaling the sum to the total's last weeks.
    """
    parts = [part for part in parts if is_current(part.history, total)]
    if not (weights := _weights(total, parts)):
        return own
    end, dates = own.paths.index[-1], own.paths.index
    paths, trend = 0 * own.paths, 0 * own.trend
    for part, weight in zip(parts, weights, strict=True):
        periods = round((end - part.history.new.index[-1]).days / total.frequency.days)
        try:
            made = part.forecaster(part.history, max(periods, 1), seed)
        except Exception:  # The part's own run gives the reason.
            return added_up(total, own, [other for other in parts if other is not part], seed)
        paths += weight * _values_on(dates, made)
        # A part that began lately is held level before its start, so that the total shows no false rise.
        trend += weight * made.trend.reindex(trend.index).ffill().bfill()
    paths, trend = (table.clip(upper=LIMITS.get(total.measure)) for table in (paths, trend))
    return replace(own, paths=paths.round() if own.is_whole else paths, trend=trend, weights={"parts": 1.0})


def is_current(part: CleanSeries, total: CleanSeries) -> bool:
    """Tell whether a part has reported lately, and on the total's calendar."""
    frequency, last = total.frequency, total.new.index[-1]
    earliest = frequency.shift(last, -LATEST_REGION * frequency.block)
    on_calendar = min(part.new.index[-1], last) in total.new.index.intersection(part.new.index)
    return part.frequency == frequency and on_calendar and part.new.loc[earliest:].notna().any()


def _weights(total: CleanSeries, parts: Sequence[Summand]) -> list[float]:
    """Return what to multiply each part by, or nothing if neither a sum nor a mean gives the total."""
    if not parts:
        return []
    dates = total.observed.index[-COMPARED_WEEKS * total.frequency.block :]
    values = np.array([part.history.observed.reindex(dates) for part in parts])
    wanted = total.observed.loc[dates].to_numpy()
    # The dates on which fewest parts are unknown; as a rule, none are.
    unknown = np.isnan(values).sum(axis=0) + np.isnan(wanted) * (len(parts) + 1)
    best = unknown == unknown.min()
    values, wanted = np.nan_to_num(values[:, best]).sum(axis=1), wanted[best].sum()

    people = np.array([part.population for part in parts], float)
    ways = [np.ones(len(parts))] if total.measure in ("count", "level") else []
    if total.measure != "count" and np.isfinite(people).all():
        ways.append(people / people.sum())
    if not ways:
        return []
    if wanted == 0 and not values.any():
        return ways[0].tolist()
    with np.errstate(divide="ignore", invalid="ignore"):
        gaps = np.log([wanted / (way @ values) for way in ways])
    nearest = int(np.abs(gaps).argmin())
    if not abs(gaps[nearest]) <= np.log(LARGEST_MISMATCH):
        return []
    return (ways[nearest] * (np.exp(gaps[nearest]) if abs(gaps[nearest]) > ROUNDING else 1)).tolist()


def _values_on(dates: pd.Index, made: Forecast) -> np.ndarray:
    """Return a part's paths on the total's dates. Where the part is ahead, they are what it has reported."""
    values = made.paths.reindex(dates).to_numpy(copy=True)
    if (past := dates <= made.history.index[-1]).any():
        usual = made.trend.reindex(dates[past]).median(axis=1)
        values[past] = made.history.reindex(dates[past]).fillna(usual).fillna(0).to_numpy()[:, None]
    return values
