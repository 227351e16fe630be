"""A lesson: the regressions fitted to all regions on one date. A region needs nothing else of the others."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.forecasting.bounds import to_odds
from tsgc.forecasting.regions import regression
from tsgc.forecasting.regions.filters import or_zero
from tsgc.forecasting.regions.regression import Pooling
from tsgc.forecasting.regions.signals import (
    WEEKS_AHEAD,
    WEEKS_OF_GROWTH,
    Signals,
    Table,
    predictors_of_change,
    predictors_of_error,
)
from tsgc.forecasting.regions.weekly import Panel, weeks_between
from tsgc.periods import DAILY, WEEKLY

POOLING = Pooling()
LATEST_REGION = 4
"""A region that is more than this many weeks behind the others is forecast alone."""
LEAST_WEEKS = 4
"""A horizon is learnt only from at least this many past weeks."""
OVERFITTED_WEEKS = 6
"""With this few past weeks, errors to come have twice the variance of those that were fitted."""
CORRELATED_AHEAD = 2
"""The regions' errors are compared this many weeks ahead."""
LARGEST_CHANGE = 4.0
MEAN_SIZE = (2 / np.pi) ** 0.5
"""The mean absolute value of a normal error, in standard deviations."""
DECIMALS = 6
"""A lesson is rounded, so that it is the same after it has been written to a file."""


@dataclass(frozen=True)
class Projection:
    """The regression's forecast of ln(weekly total + offset) for one region, with a value a week ahead."""

    offset: float
    centre: np.ndarray
    error: np.ndarray
    """The expected absolute error."""
    weight: np.ndarray


@dataclass(frozen=True, eq=False)
class Lesson:
    """The fitted regressions, with a row for each week ahead, and the regions' means in the last weeks."""

    date: pd.Timestamp
    """The last date that any region had a value for."""
    regions: int
    shared: Table
    change: Table
    """The coefficients by predictor."""
    error: np.ndarray
    weight: np.ndarray
    correlation: float

    def projection(self, history: CleanSeries, population: float | None = None) -> Projection | None:
        """Apply the lesson to a region's own history, unless that is too short or ends at another time."""
        last = history.new.index[-1]
        late = weeks_between(last, self.date)
        signals = Signals.of(Panel.of([history], [population], last))
        too_far_apart = late > LATEST_REGION or weeks_between(self.date, last) > 1
        too_short = np.isfinite(signals.level).sum() <= WEEKS_OF_GROWTH
        if too_far_apart or too_short or not signals.own["weight"][0, -2:].any():
            return None
        stop = LATEST_REGION + WEEKS_OF_GROWTH - late
        shared = {name: values[..., stop - WEEKS_OF_GROWTH : stop] for name, values in self.shared.items()}
        own = {name: values[..., -WEEKS_OF_GROWTH:] for name, values in signals.own.items()}
        change = sum(
            self.change[name] * np.broadcast_to(values[..., -1], (WEEKS_AHEAD, 1))[: len(self.weight), 0]
            for name, values in predictors_of_change(own, shared).items()
        )
        error = np.exp(self.error @ predictors_of_error(own, shared)[0, -1])
        if history.draws is not None:
            last_week = history.draws.to_numpy()[-history.frequency.block :]
            totals = or_zero(to_odds(last_week, history.measure)).sum(axis=0)
            error = np.hypot(error, MEAN_SIZE * np.log(totals + signals.offset.item()).std())
        centre = signals.level[0, -1] + np.clip(change, -LARGEST_CHANGE, LARGEST_CHANGE)
        return Projection(signals.offset.item(), centre, error.clip(max=LARGEST_CHANGE / 2), self.weight)

    def to_dict(self) -> dict[str, Any]:
        return {
            "date": f"{self.date:%Y-%m-%d}",
            "regions": self.regions,
            "shared": {name: _listed(values) for name, values in self.shared.items()},
            "change": {name: _listed(values) for name, values in self.change.items()},
            "error": _listed(self.error),
            "weight": _listed(self.weight),
            "correlation": _listed(self.correlation),
        }

    @classmethod
    def from_dict(cls, about: dict[str, Any]) -> Self:
        return cls(
            pd.Timestamp(about["date"]),
            about["regions"],
            {name: np.array(values) for name, values in about["shared"].items()},
            {name: np.array(values) for name, values in about["change"].items()},
            np.array(about["error"]),
            np.array(about["weight"]),
            about["correlation"],
        )


def learn(
    histories: Sequence[CleanSeries], populations: Sequence[float | None], pooling: Pooling = POOLING
) -> Lesson | None:
    """Fit the regressions to regions of one frequency. One region, or a few weeks, give no lesson."""
    if len(histories) < 2 or histories[0].frequency not in (DAILY, WEEKLY):
        return None
    *_, second, date = sorted(history.new.index[-1] for history in histories)
    if weeks_between(second, date) > LATEST_REGION:  # One region far ahead must not make all the rest late.
        kept = [at for at, history in enumerate(histories) if history.new.index[-1] < date]
        return learn([histories[at] for at in kept], [populations[at] for at in kept], pooling)
    if histories[0].frequency == DAILY:
        pooling = replace(pooling, weight=pooling.weight * pooling.daily_weight)
    return _fitted(Signals.of(Panel.of(histories, populations, date)), date, pooling)


def _fitted(signals: Signals, date: pd.Timestamp, pooling: Pooling) -> Lesson | None:
    shared, regions = signals.shared(), len(signals.level)
    predictors, of_error = predictors_of_change(signals.own, shared), predictors_of_error(signals.own, shared)
    heeded = regression.heed(shared, pooling)
    changes, errors, weights, together = [], [], [], 0.0
    for ahead in range(1, WEEKS_AHEAD + 1):
        usable = regression.examples(signals, ahead)
        if (weeks := usable.any(axis=0).sum()) < LEAST_WEEKS:
            break
        columns = [
            np.broadcast_to(values, signals.outcomes.shape)[ahead - 1] for values in predictors.values()
        ]
        design = np.stack(columns, axis=-1)
        changes.append(regression.fit_change(signals, design, list(predictors), ahead, heeded, pooling))
        missed = np.where(usable, signals.outcomes[ahead - 1] - design @ changes[-1], np.nan)
        errors.append(regression.fit_error(missed, of_error, pooling))
        if ahead <= CORRELATED_AHEAD:
            together = regression.correlation(missed / np.exp(of_error @ errors[-1]), signals.own["weight"])
        learnt = weeks / (weeks + pooling.half_learnt)
        errors[-1][0] += np.log1p(OVERFITTED_WEEKS / weeks) / 2
        weights.append(pooling.weight * learnt * regions / (regions + pooling.half_taught))
    if not changes:
        return None
    last = {name: values[..., -(LATEST_REGION + WEEKS_OF_GROWTH) :] for name, values in shared.items()}
    change = dict(zip(predictors, np.transpose(changes), strict=True))
    lesson = Lesson(date, regions, last, change, np.array(errors), np.array(weights), together)
    return Lesson.from_dict(lesson.to_dict())


def _listed(values: np.ndarray | float) -> Any:
    return (np.round(values, DECIMALS) + 0.0).tolist()  # Adding 0 turns -0.0 into 0.0.
