"""Arithmetic on arrays of counts for consecutive periods. NaN is unknown."""

import numpy as np

_LARGEST_POISSON = 1e12
"""Poisson noise is negligible above this, and NumPy's sampler has a limit."""
_MEDIAN_OF_SQUARED_NORMAL = 0.455
_FINEST_GRAIN = 1e-3
"""As a share of the median value."""


def is_whole(counts: np.ndarray) -> bool:
    """Tell whether all known values are whole numbers."""
    return not (np.floor(counts) < counts).any()


def runs(mask: np.ndarray) -> list[tuple[int, int]]:
    """Return the start and the exclusive stop of each run of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def level_before(counts: np.ndarray, at: int, periods: int = 7) -> float:
    """Return the mean known count of the periods just before position `at`, or 0 without one."""
    recent = counts[max(at - periods, 0) : at]
    known = recent[recent >= 0]
    return float(known.sum() / known.size) if known.size else 0.0


def lagged(values: np.ndarray, periods: int) -> np.ndarray:
    """Return the values of that many periods before (or after, if negative) along the last axis, or NaN."""
    moved, kept = np.full(values.shape, np.nan), values.shape[-1] - abs(periods)
    if kept > 0 and periods >= 0:
        moved[..., periods:] = values[..., :kept]
    elif kept > 0:
        moved[..., :kept] = values[..., -kept:]
    return moved


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Divide, with NaN where the divisor is not positive."""
    return top / np.where(bottom > 0, bottom, np.nan)


def poisson_counts(means: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Draw a Poisson count for each mean. A mean that is too large to draw from is rounded."""
    return np.where(means < _LARGEST_POISSON, rng.poisson(means.clip(max=_LARGEST_POISSON)), means.round())


def share_out(total: float, weights: np.ndarray, whole: bool) -> np.ndarray:
    """Split a total in proportion to weights. Rounding the running sum keeps the total exact."""
    running = np.cumsum(weights, dtype=float)
    running *= total / running[-1]
    if whole:
        running = np.round(running)
    running[1:] -= running[:-1].copy()
    return running


def grain_of(values: np.ndarray) -> float:
    """Return the amount that plays the part of one case in a series that is not counts.

    Divided by it, the values are as noisy as Poisson counts, whatever their unit. It is no finer than the
    step to which they were rounded.
    """
    positive = values[values > 0]
    if positive.size < 2:
        return float(positive.max(initial=0)) or 1.0
    # Neighbours differ by any weekly pattern too, and values a week apart by the trend.
    pairs = [(positive[lag:], positive[:-lag]) for lag in (1, 7) if lag < positive.size]
    noise = min(np.median((one - other) ** 2 / (one + other)) for one, other in pairs)
    noise /= _MEDIAN_OF_SQUARED_NORMAL
    steps = np.diff(np.unique(positive))
    return float(max(noise, steps.min() if steps.size else 0, _FINEST_GRAIN * np.median(positive)))
