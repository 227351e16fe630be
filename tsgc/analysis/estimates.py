"""Estimates in the form that results.json holds: each with its interval, under the same keys."""

import numpy as np
import pandas as pd

from tsgc.forecasting.distribution import INTERVALS, named_quantiles
from tsgc.periods import Frequency


def interval_of(draws: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Return each row's median, and its interval at the spec's confidence."""
    return named_quantiles(draws, _levels(confidence))


def predicted(paths: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Return the same, and the 50% and 95% intervals."""
    return named_quantiles(paths, _levels(confidence) | INTERVALS)


def _levels(confidence: float) -> dict[str, float]:
    tail = (1 - confidence) / 2
    return {"fit": 0.5, "lower": tail, "upper": 1 - tail}


def growth_unit(frequency: Frequency) -> str:
    """Growth is given per day, but for months and longer periods."""
    return frequency.unit if frequency.months else "day"


def compounded(daily_log_growth: pd.DataFrame, days: float) -> pd.DataFrame:
    """Return the relative change over that many days."""
    return np.expm1(daily_log_growth * days)
