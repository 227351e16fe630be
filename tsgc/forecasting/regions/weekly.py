"""Regions' histories as weekly totals on one calendar."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.forecasting.bounds import to_odds

MOST_WEEKS = 320
"""About six years. Older weeks are not looked at."""
LATEST_DAYS = 3
"""Daily data show a change of pace in this many last days, before a week's total does."""


@dataclass(frozen=True, eq=False)
class Panel:
    """Each table has a row for each region and a column for each week, and is NaN where nothing is known.

    Percentages and proportions are held as odds. A week of daily data ends on the weekday of its region's
    last value, so that no region loses its latest days.
    """

    totals: np.ndarray
    doubt: np.ndarray
    """The variance of the log total beyond the usual noise."""
    latest: np.ndarray
    """The total of the week's last days, scaled up to a whole week."""
    is_counts: np.ndarray
    """One column: whether the region's values have Poisson noise."""
    population: np.ndarray
    """One column."""

    @classmethod
    def of(
        cls, histories: Sequence[CleanSeries], populations: Sequence[float | None], end: pd.Timestamp
    ) -> Self:
        """Line up daily or weekly histories, with the last column for the week up to `end`."""
        tables = np.full((3, len(histories), MOST_WEEKS), np.nan)
        for row, history in enumerate(histories):
            if (stop := MOST_WEEKS - weeks_between(history.new.index[-1], end)) > 0:
                weeks = _by_week(history)[:, -stop:]
                tables[:, row, stop - weeks.shape[1] : stop] = weeks
        first = np.isfinite(tables[0]).any(axis=0).argmax()
        totals, doubt, latest = tables[:, :, first:]
        is_counts = np.array([[history.is_counts] for history in histories])
        return cls(totals, doubt, latest, is_counts, np.array(populations, float)[:, None])


def weeks_between(earlier: pd.Timestamp, later: pd.Timestamp) -> int:
    """Return the nearest whole number of weeks, and 0 if the order is the other way round."""
    return max(round((later - earlier).days / 7), 0)


def _by_week(history: CleanSeries) -> np.ndarray:
    """Return the totals, their doubt and their last days. A week needs most of its days to be known."""
    week = history.frequency.block
    padding = np.full(-len(history.new) % week, np.nan)
    values = np.append(padding, to_odds(history.new.to_numpy(), history.measure)).reshape(-1, week)
    doubt = np.append(padding, history.doubt.to_numpy()).reshape(-1, week)
    known = np.isfinite(values).sum(axis=1)
    totals = np.where(known > week / 2, np.nansum(values, axis=1) * week / known.clip(min=1), np.nan)
    latest = values[:, -LATEST_DAYS:].mean(axis=1) * week
    return np.array([totals, np.nansum(doubt, axis=1) / week**2, latest])
