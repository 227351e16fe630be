"""The forecaster of one region among several."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import ClassVar

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.forecasting.bounds import from_odds, to_odds
from tsgc.forecasting.completed import PATHS_EACH, over_draws
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.forecaster import forecast
from tsgc.forecasting.regions.blending import blended, in_step
from tsgc.forecasting.regions.lesson import Lesson
from tsgc.forecasting.regions.signals import WEEKS_AHEAD

DRAWS = 2000
USUAL_CORRELATION = 0.3
"""Between two regions' errors, where there is no lesson to measure it."""


@dataclass(frozen=True, eq=False)
class RegionForecaster:
    """Forecasts a region from its own history and from what all regions had taught by then."""

    takes_draws: ClassVar[bool] = True
    """It allows for a nowcast's draws itself, so `over_draws` runs it once."""

    name: str
    population: float | None
    lessons: Mapping[pd.Timestamp, Lesson | None]
    """By the date at which the regions' data were cut."""
    last: pd.Timestamp
    """The region's last date. A history that reaches it is today's, and gets the newest lesson."""
    draws: int = DRAWS

    def __call__(self, history: CleanSeries, horizon: int, seed: int) -> Forecast:
        # A fixed length makes the paths the same for every horizon up to it.
        week = history.frequency.block
        periods = max(math.ceil(horizon / week), WEEKS_AHEAD) * week
        rng = np.random.default_rng([seed, zlib.crc32(self.name.encode())])
        lesson = self.lesson_for(history)
        projection = lesson and lesson.projection(history, self.population)
        # The projection allows for the nowcast's draws, which saves running the region's own model on each.
        made = self._alone(
            replace(history, draws=None) if projection else history, periods, int(rng.integers(2**31))
        )
        if projection:
            made = blended(made.converted(to_odds), projection, rng).converted(from_odds)
        made = in_step(made, lesson.correlation if lesson else USUAL_CORRELATION, seed, rng)
        return replace(made, paths=made.paths.iloc[:horizon].copy())

    def lesson_for(self, history: CleanSeries) -> Lesson | None:
        """Return the newest lesson that uses nothing later than the history does."""
        end = history.published.index[-1]
        in_time = [cut for cut in self.lessons if cut <= end or end >= self.last]
        return self.lessons[max(in_time)] if in_time else None

    def _alone(self, history: CleanSeries, periods: int, seed: int) -> Forecast:
        if history.draws is None:
            return forecast(history, periods, seed, draws=self.draws)
        made = over_draws(partial(forecast, draws=PATHS_EACH), history, periods, seed)
        return made.reordered(np.linspace(0, made.paths.shape[1] - 1, self.draws).round().astype(int))
