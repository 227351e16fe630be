"""Arithmetic on cumulative series and on the Gompertz curve."""

import math
from typing import Any, Protocol, TypeVar

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.models.arguments import as_date, one_column

Table = TypeVar("Table", pd.Series, pd.DataFrame)

# No forecast count exceeds this multiple of the total so far. A rising slope compounds twice over,
# and would overflow within weeks.
CEILING = 1e6


class HasTrend(Protocol):
    @property
    def last_trend(self) -> tuple[float, float]: ...


def df2ldl(dt: Table) -> Table:
    """Return the log growth rate ln g_t = ln y_t − ln Y_{t−1} of each cumulative column.

    It is NaN on the first date, and wherever the total does not rise from a positive value.

    Args:
        dt: Running totals, as a Series or as the columns of a DataFrame.

    Returns:
        The log growth rates, in the same shape.

    Example:
        >>> tsgc.df2ldl(totals)
    """
    new, before = dt.diff(), dt.shift()
    return np.log(new.where(new > 0)) - np.log(before.where(before > 0))


def reinitialise_dataframe(dt: Table, reinit_date: Any) -> Table:
    """Return the totals from `reinit_date` on, counted afresh: Y^r_t = Y_t − Y_{r−1}.

    Args:
        dt: Running totals, as a Series or as the columns of a DataFrame.
        reinit_date: The date r, on which the new wave starts.

    Returns:
        The new wave's own totals.

    Example:
        >>> tsgc.reinitialise_dataframe(totals, "2025-04-05")
    """
    date = as_date(reinit_date, "reinit_date")
    if date not in dt.index[1:]:
        raise InputError(f"reinit_date {date:%Y-%m-%d} must be one of the series' dates, after the first.")
    at = dt.index.get_loc(date)
    return dt.iloc[at:] - dt.iloc[at - 1]


def argmax(x: Any, decreasing: bool = True) -> pd.Series | pd.DataFrame:
    """Return the largest value with its index, as one row; with `decreasing=False`, the smallest.

    Args:
        x: A Series, or a DataFrame of one column.
        decreasing: False looks for the smallest value.

    Returns:
        The one row, with its date.

    Example:
        >>> tsgc.argmax(new)
    """
    values = one_column(x if isinstance(x, pd.DataFrame) else pd.Series(x), "x")
    if values.isna().all():
        raise InputError("x has no values, so it has no maximum.")
    at = values.argmax() if decreasing else values.argmin()
    return (x if isinstance(x, pd.DataFrame) else values).iloc[[at]]


def periods_to_peak(delta: float, gamma: float) -> float:
    """Return ℓ = (ln(−γ) − δ) / γ, the periods until new counts peak; negative if growth has turned.

    Args:
        delta: The level of the log growth rate.
        gamma: Its slope, which must be negative.

    Returns:
        The periods to the peak of the curve on which that slope holds.

    Example:
        >>> tsgc.periods_to_peak(-2.5, -0.04)
    """
    if not gamma < 0:
        raise InputError(f"No peak is in sight: the slope gamma is {gamma:.3g}, and must be negative.")
    return (math.log(-gamma) - delta) / gamma


def forecast_peak(kfs_out: HasTrend) -> float:
    """Return `periods_to_peak` at the last state of a result, or of its `output`.

    Args:
        kfs_out: A Gompertz fit, or its `output`.

    Returns:
        The periods to the peak, if the last slope holds. It is an error if that slope is not negative.

    Example:
        >>> tsgc.forecast_peak(tsgc.SSModelDynamicGompertz(totals[:"2025-02-01"], q=0.005).estimate())
    """
    return periods_to_peak(*kfs_out.last_trend)


def growth_per_day(delta: np.ndarray, gamma: np.ndarray, days: float) -> np.ndarray:
    """Return the daily growth of new counts, (1 + e^δ)^(1/days) − 1 + γ/days, for periods of `days`.

    For daily data this is g_y = e^δ + γ. Over longer periods the total's growth compounds.
    """
    return np.expm1(np.logaddexp(0, np.minimum(delta, math.log(CEILING))) / days) + gamma / days


def accumulate(total: float, log_growth: np.ndarray) -> np.ndarray:
    """Return the new counts y_h = Y_{h−1} g_h that follow a total, with time along the first axis."""
    rises = np.cumsum(np.logaddexp(0, log_growth), axis=0)
    before = np.concatenate([np.zeros_like(rises[:1]), rises[:-1]])
    return total * np.exp(np.minimum(before + log_growth, math.log(CEILING)))
