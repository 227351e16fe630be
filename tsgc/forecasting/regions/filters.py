"""Averages over weeks, years and regions that pass over unknown values. Weeks are the last axis."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsgc.data.arithmetic import ratio

WEEKS_A_YEAR = 365.25 / 7
LEAST_SUPPORT = 0.3
"""A smoothed value needs this share of its weight to fall on known weeks."""


def or_zero(values: np.ndarray) -> np.ndarray:
    return np.where(np.isnan(values), 0.0, values)


def recent_mean(values: np.ndarray, half_life: float, usual: float | None = None) -> np.ndarray:
    """Return the mean up to each week, with weights that fade. `usual` counts as one more value."""
    # A running sum of growing weights, scaled back. Over MOST_WEEKS they stay far below the largest float.
    growing = 2 ** (np.arange(values.shape[-1]) / half_life)
    sums, weights = (np.array([or_zero(values), np.isfinite(values)]) * growing).cumsum(axis=-1) / growing
    return ratio(sums, weights) if usual is None else (sums + usual) / (weights + 1)


def smoothed(values: np.ndarray, weeks: float) -> np.ndarray:
    """Return a centred mean, with Gaussian weights of that standard deviation."""
    reach = round(4 * weeks)
    kernel = np.exp(-((np.arange(-reach, reach + 1) / weeks) ** 2) / 2)
    padded = np.pad([or_zero(values), np.isfinite(values)], [(0, 0)] * values.ndim + [(reach, reach)])
    sums, weights = sliding_window_view(padded, len(kernel), axis=-1) @ (kernel / kernel.sum())
    return ratio(sums, weights * (weights > LEAST_SUPPORT))


def in_other_years(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the mean of the same week in all other years, and the number of those years.

    For the last week these are all earlier years. For a past week they include later ones, so that the
    first year can be learnt from too.
    """
    sums, years = np.zeros(values.shape), np.zeros(values.shape)
    filled, known = or_zero(values), np.isfinite(values)
    for year in range(1, int(values.shape[-1] / WEEKS_A_YEAR) + 1):
        apart = round(year * WEEKS_A_YEAR)
        for total, part in ((sums, filled), (years, known)):
            total[..., apart:] += part[..., :-apart]
            total[..., :-apart] += part[..., apart:]
    return ratio(sums, years), years


def over_regions(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Return the weighted mean of the regions that have a value, and 0 where none has."""
    weights = weights * np.isfinite(values)
    return or_zero(ratio((or_zero(values) * weights).sum(axis=-2), weights.sum(axis=-2)))
