"""Several regions as they were known on a day: their histories, their lesson and their total."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import ClassVar

import numpy as np
import pandas as pd

from tsgc.data import CleaningRules, CleanSeries, CountSeries, clean
from tsgc.errors import InputError
from tsgc.forecasting.completed import history_on, publication_lag
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.regions.forecaster import DRAWS, RegionForecaster
from tsgc.forecasting.regions.lesson import POOLING, Lesson, learn
from tsgc.forecasting.regions.regression import Pooling
from tsgc.forecasting.regions.totals import Summand, added_up
from tsgc.models.nowcast import NowcastOptions

MOST_TEACHERS = 120
"""Of more regions than this, the regressions learn from a sample that spans their sizes."""


@dataclass(frozen=True, eq=False)
class RegionSeries:
    """A region's data, and how to make its history of them."""

    name: str
    series: CountSeries
    population: float | None = None
    rules: CleaningRules = field(default_factory=CleaningRules)
    nowcast: NowcastOptions = field(default_factory=NowcastOptions)

    @cached_property
    def last(self) -> pd.Timestamp:
        """The last date that has a value. Cleaning may take absent rows at the end of a file for zeros."""
        last = self.series.values.index[-1]
        return (
            last
            if self.series.file_end in (None, last)
            else clean(self.series, self.rules).published.index[-1]
        )

    def history(self, day: pd.Timestamp | None, seed: int) -> CleanSeries:
        """Return the cleaned and nowcast series as it was known on a day, or else as it is now."""
        history = history_on(self.series, self.rules, self.nowcast, day, seed)[0]
        if history.new.isna().all():
            raise InputError("There is nothing to forecast from: every value is unknown or negative.")
        return history

    def forecaster(
        self, lessons: Mapping[pd.Timestamp, Lesson | None], draws: int = DRAWS
    ) -> RegionForecaster:
        return RegionForecaster(self.name, self.population, lessons, self.last, draws)


def histories_on(
    regions: Sequence[RegionSeries], day: pd.Timestamp | None, seed: int
) -> dict[RegionSeries, CleanSeries]:
    """Return the history of each region that had a usable one on that day."""
    histories = {}
    for region in regions:
        try:
            histories[region] = region.history(day, seed)
        except Exception:  # Whatever fails one region must not fail the rest. Its own run gives the reason.
            continue
    return histories


def teachers(regions: Sequence[RegionSeries]) -> list[RegionSeries]:
    """Return the regions to learn from, in an order that does not depend on the order given."""
    if not regions:
        return []
    by_name = sorted(regions, key=lambda region: region.name)
    [(frequency, _)] = Counter(region.series.frequency for region in by_name).most_common(1)
    alike = [
        region for region in by_name if region.series.frequency == frequency and region.series.new.max() > 0
    ]
    if len(alike) <= MOST_TEACHERS:
        return alike
    by_size = sorted(alike, key=lambda region: region.series.new.mean())
    return [by_size[round(at)] for at in np.linspace(0, len(by_size) - 1, MOST_TEACHERS)]


def lesson_of(histories: Mapping[RegionSeries, CleanSeries], pooling: Pooling = POOLING) -> Lesson | None:
    return learn(list(histories.values()), [region.population for region in histories], pooling)


@dataclass(frozen=True, eq=False)
class TotalForecaster:
    """Forecasts a total as the sum of its parts, each as it was known when the total's history ends."""

    takes_draws: ClassVar[bool] = True

    total: RegionSeries
    parts: Sequence[RegionSeries]
    lessons: Mapping[pd.Timestamp, Lesson | None]

    def __call__(self, history: CleanSeries, horizon: int, seed: int) -> Forecast:
        end = history.published.index[-1]
        day = None if end >= self.total.last else end + publication_lag(self.total.series)
        summands = [
            Summand(known, part.population, part.forecaster(self._known_by(day, end)))
            for part, known in histories_on(self.parts, day, seed).items()
        ]
        return added_up(history, self.total.forecaster(self.lessons)(history, horizon, seed), summands, seed)

    def _known_by(self, day: pd.Timestamp | None, end: pd.Timestamp) -> Mapping[pd.Timestamp, Lesson | None]:
        """Drop the lessons from after an origin. A part whose data end early would otherwise use today's."""
        return {cut: lesson for cut, lesson in self.lessons.items() if day is None or cut <= end}
