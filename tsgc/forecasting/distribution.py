"""A predictive distribution as simulated paths, from which every quantile and probability is read."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.data.options import Measure
from tsgc.display import Displayable
from tsgc.errors import InputError
from tsgc.periods import DAILY, WEEKLY, Frequency, frequency_of

Levels = Sequence[float] | np.ndarray

WEEKS_BACK, WEEKS_AHEAD = 26, 16
"""How far a forecaster's trend reaches from the last date, in weeks or longer periods."""
INTERVALS = {"lower_50": 0.25, "upper_50": 0.75, "lower_95": 0.025, "upper_95": 0.975}


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Displayable):
    """Equally likely futures of a series, with the trend that underlies each.

    Args:
        paths: The values that will be reported: one row a future date, one column a draw.
        history: The values that the forecast started from.
        weights: The members that made it, each with its weight.
        trend: The expected value of each period, free of weekdays, holidays, season and noise. It has
            the columns of `paths`, and reaches back into the history and beyond the horizon. If it is
            not given, the history and the paths stand in for it.
        measure: What the values are: count, rate, percent, proportion or level.
        calendar: By date, the factor by which holidays and the season lift the values above the trend.
        total: The running total on the history's last date, if that is not the history's sum.

    Example:
        >>> made = tsgc.forecast(new, horizon=14)
        >>> made.weekly_quantiles([0.05, 0.5, 0.95])
        >>> made.trend.median(axis=1)
    """

    paths: pd.DataFrame
    history: pd.Series
    weights: dict[str, float] = field(default_factory=dict)
    trend: pd.DataFrame = field(default_factory=pd.DataFrame)
    measure: Measure = "count"
    calendar: pd.Series | None = None
    total: float | None = None

    def __post_init__(self) -> None:
        if self.trend.empty:
            past = self.history.iloc[-WEEKS_BACK * DAILY.block :].clip(lower=0).ffill().dropna()
            same = past.to_numpy(float)[:, None].repeat(self.paths.shape[1], axis=1)
            stand_in = pd.concat([pd.DataFrame(same, past.index, self.paths.columns), self.paths])
            object.__setattr__(self, "trend", stand_in)

    def __repr__(self) -> str:
        dates = self.paths.index
        span = f"{dates[0]:%Y-%m-%d} to {dates[-1]:%Y-%m-%d}" if len(dates) else "no dates"
        return f"<Forecast: {self.frequency.name}, {span}, {self.paths.shape[1]:,} paths>"

    def to_frame(self) -> pd.DataFrame:
        """Return each date's median, with its 50% and 95% intervals."""
        return named_quantiles(self.paths, {"median": 0.5} | INTERVALS)

    @classmethod
    def pooled(cls, forecasts: Sequence[Self]) -> Self:
        """Join the draws of forecasts for the same dates. The history becomes the mean of theirs."""
        if not forecasts or any(not made.paths.index.equals(forecasts[0].paths.index) for made in forecasts):
            raise InputError("Pooling needs at least one forecast, and all must be for the same dates.")
        sizes = np.array([made.paths.shape[1] for made in forecasts])
        weights = pd.DataFrame([made.weights for made in forecasts]).fillna(0)
        totals = [made.total for made in forecasts if made.total is not None]
        histories = pd.concat([made.history for made in forecasts], axis=1)
        # Histories that agree are kept to the last digit, so that whole counts stay whole.
        history = histories.mean(axis=1).where(histories.std(axis=1) > 1e-9, histories.max(axis=1))
        return replace(
            forecasts[0],
            paths=pd.concat([made.paths for made in forecasts], axis=1, ignore_index=True),
            trend=pd.concat([made.trend for made in forecasts], axis=1, join="inner", ignore_index=True),
            history=history.rename(forecasts[0].history.name),
            weights={str(name): float(sizes @ column / sizes.sum()) for name, column in weights.items()},
            total=float(np.mean(totals)) if totals else None,
        )

    def converted(self, convert: Callable[[pd.DataFrame, Measure], pd.DataFrame]) -> Self:
        """Apply `to_odds` or `from_odds` to the paths and the trend alike."""
        return replace(self, paths=convert(self.paths, self.measure), trend=convert(self.trend, self.measure))

    def reordered(self, order: np.ndarray) -> Self:
        """Return the draws at these positions, in this order."""
        paths, trend = (
            pd.DataFrame(table.to_numpy().take(order, axis=1), table.index, copy=False)
            for table in (self.paths, self.trend)
        )
        return replace(self, paths=paths, trend=trend)

    @property
    def is_whole(self) -> bool:
        """Whether the paths are counts in whole numbers."""
        values = self.paths.to_numpy()
        return self.measure == "count" and bool((values == values.round()).all())

    @cached_property
    def frequency(self) -> Frequency:
        return frequency_of(self.history.index[-1:].append(self.paths.index))

    def quantiles(self, levels: Levels) -> pd.DataFrame:
        """Return quantiles of each period's count: one row a date, one column a level."""
        return quantiles_of(self.paths, levels)

    def totals(self, periods: int = 7) -> pd.DataFrame:
        """Return the paths summed over whole blocks from the first forecast date, dated by their last day."""
        if periods < 1:
            raise InputError(f"A total needs at least 1 period, not {periods}.")
        dates = self.paths.index[periods - 1 :: periods]
        whole = self.paths.to_numpy()[: len(dates) * periods]
        sums = whole.reshape(len(dates), periods, self.paths.shape[1]).sum(axis=1)
        return pd.DataFrame(sums, dates, self.paths.columns)

    def weekly_quantiles(self, levels: Levels) -> pd.DataFrame:
        """Return quantiles of the total of each whole week ahead."""
        if self.frequency not in (DAILY, WEEKLY):
            raise InputError(f"A {self.frequency.name} forecast has no weekly totals. Use its quantiles.")
        return quantiles_of(self.totals(self.frequency.block), levels)

    def cumulative_quantiles(self, levels: Levels, start: float | None = None) -> pd.DataFrame:
        """Return quantiles of the running total, counted on from `start` (default: the history's sum)."""
        return quantiles_of(self.paths.cumsum() + (self.history.sum() if start is None else start), levels)

    def probability_above(self, threshold: float, periods: int = 1) -> float:
        """Return the probability that at least one of `totals(periods)` exceeds the threshold."""
        totals = self.totals(periods)
        if totals.empty:
            raise InputError(
                f"A total of {periods} periods needs a horizon of at least {periods}, not {len(self.paths)}."
            )
        return float((totals.to_numpy() > threshold).any(axis=0).mean())


Forecaster = Callable[[CleanSeries, int, int], Forecast]
"""Takes the cleaned series up to an origin, the horizon and the seed."""


def named_quantiles(paths: pd.DataFrame, levels: Mapping[str, float]) -> pd.DataFrame:
    """Return each date's quantiles, in columns that have the names of these levels."""
    return quantiles_of(paths, list(levels.values())).set_axis(list(levels), axis=1).rename_axis("date")


def quantiles_of(paths: pd.DataFrame, levels: Levels) -> pd.DataFrame:
    """Return each row's quantiles, one column a level."""
    wanted = np.atleast_1d(np.asarray(levels, float))
    if not ((wanted >= 0) & (wanted <= 1)).all():
        raise InputError(f"Quantile levels lie between 0 and 1 (0.95, not 95), but got {wanted.tolist()}.")
    return pd.DataFrame(np.quantile(paths.to_numpy(), wanted, axis=1).T, paths.index, wanted)
