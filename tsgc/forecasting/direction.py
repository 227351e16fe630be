"""Which way a series is going, read from a forecast's trend."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from tsgc.display import Displayable
from tsgc.forecasting.distribution import Forecast, named_quantiles
from tsgc.forecasting.weeks import Weeks, in_weeks

LIKELY = 0.7
"""A direction is called only if it has this probability."""
NOTICEABLE = 0.05
"""The log of the trend must also change by at least this much in a week (or longer period)."""


@dataclass(frozen=True, eq=False, repr=False)
class Direction(Displayable):
    """The growth of a trend, and the verdict that follows from it."""

    weeks: Weeks

    @property
    def days(self) -> float:
        """The days in a week, or in a longer period."""
        return self.weeks.length * self.weeks.forecast.frequency.days

    @property
    def last_week(self) -> float:
        """The total of the last week, with any unknown days filled in from the trend."""
        return self.weeks.last_reported

    @cached_property
    def growth(self) -> np.ndarray:
        """Draws of the log growth a day on the last date. Counts double in ln 2 / growth days."""
        return self._growth_from(self.weeks.past - self.weeks.length)[0]

    @cached_property
    def through_time(self) -> pd.DataFrame:
        """Log growth a day, from the week up to each date to the week after it: one column a draw."""
        dates = self.weeks.dates[self.weeks.length - 1 : self.weeks.past]
        return pd.DataFrame(self._growth_from(0), dates, copy=False)

    def _growth_from(self, first: int) -> np.ndarray:
        """Return a row for each week that starts in this period of the trend or later, up to week 0."""
        trend, past, length = self.weeks.trend, self.weeks.past, self.weeks.length
        logs = np.log(sum(trend[first + day : past + day + 1] for day in range(length)))
        return (logs[length:] - logs[:-length]) / self.days

    @property
    def probability(self) -> float:
        """The probability that the trend is growing."""
        return float((1 + np.sign(self.growth).mean()) / 2)

    @property
    def doubt(self) -> Literal["level", "odds"] | None:
        """Why no direction is called: the best estimate is about level, or the odds are too even."""
        if abs(np.median(self.growth)) * self.days < NOTICEABLE:
            return "level"
        return "odds" if 1 - LIKELY < self.probability < LIKELY else None

    @property
    def verdict(self) -> Literal["growing", "declining", "unclear"]:
        if self.doubt:
            return "unclear"
        return "growing" if self.probability > 0.5 else "declining"

    def __repr__(self) -> str:
        change = np.expm1(np.median(self.growth))
        return (
            f"<Direction: {self.verdict}, {change:+.1%} a day, probability of growth {self.probability:.0%}>"
        )

    def to_frame(self) -> pd.DataFrame:
        """Return the log growth a day on each date, with its 68% interval."""
        return named_quantiles(self.through_time, {"fit": 0.5, "lower": 0.16, "upper": 0.84})


def read_direction(forecast: Forecast) -> Direction:
    """Read the growth rate and the verdict from a forecast.

    Growth is the log change of the trend from the last week to the next, divided by the days between
    them. The probability and the verdict come from the same draws. Next week's median never lies on the
    other side of last week's count, unless a holiday or the season puts it there.

    Args:
        forecast: From any forecaster, with a horizon of at least a week (or one longer period).

    Returns:
        The verdict, the probability of growth, and draws of growth now and on earlier dates.

    Example:
        >>> from tsgc.forecasting import read_direction
        >>> direction = read_direction(tsgc.forecast(new))
        >>> direction.verdict, direction.probability, np.median(direction.growth)
    """
    return Direction(in_weeks(forecast))
