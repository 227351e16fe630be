"""Sums and means in which the past fades."""

import numpy as np


def fading_sum(values: np.ndarray, half_life: float) -> np.ndarray:
    """Return s_t = Σ_{u ≤ t} 2^(−(t − u) / half_life) values_u along the first axis."""
    periods = np.arange(len(values))
    age = periods[:, None] - periods
    return np.tril((0.5 ** (periods / half_life))[np.abs(age)]) @ values


def fading_mean(values: np.ndarray, half_life: float, weights: np.ndarray | None = None) -> np.ndarray:
    """Return the mean of the values up to each period, with positive weights that fade as in `fading_sum`."""
    weights = np.ones_like(values) if weights is None else weights
    sums = fading_sum(np.column_stack([weights * values, weights]), half_life)
    return sums[:, 0] / sums[:, 1]
