"""Estimates in the form that results.json holds: each with its interval, under the same keys."""

import numpy as np
import pandas as pd

from tsgc.forecasting.distribution import quantiles_of
from tsgc.periods import Frequency


def predicted(paths: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Return each row's median, its 50% and 95% intervals, and its interval at the spec's confidence."""
    tail = (1 - confidence) / 2
    levels = {"fit": 0.5, "lower": tail, "upper": 1 - tail}
    levels |= {"lower_50": 0.25, "upper_50": 0.75, "lower_95": 0.025, "upper_95": 0.975}
    return quantiles_of(paths, list(levels.values())).set_axis(list(levels), axis=1).rename_axis("date")


def interval_of(draws: pd.DataFrame, confidence: float) -> pd.DataFrame:
    """Return each row's median, and its interval at the spec's confidence."""
    return predicted(draws, confidence)[["fit", "lower", "upper"]]


def growth_unit(frequency: Frequency) -> str:
    """Growth is given per day, but for months and longer periods."""
    return frequency.unit if frequency.months else "day"


def compounded(daily_log_growth: pd.DataFrame, days: float) -> pd.DataFrame:
    """Return the relative change over that many days."""
    return np.expm1(daily_log_growth * days)
