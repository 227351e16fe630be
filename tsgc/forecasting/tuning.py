"""The main constants of the default forecaster, which `benchmarks/skill_validation.py` cross-validates.

Times are in weeks, and growth is the change of the log count in a week. For monthly and coarser data,
read "period" for "week".
"""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Tuning:
    """One set serves every disease and frequency."""

    slope_shock: float = 0.25
    """The standard deviation of a week's change in growth, in the most agile Gompertz filter."""
    outlier: float = 2.0
    """The filter follows a surprise up to this many standard deviations, and no further."""
    noise_penalty: float = 6.0
    """How strongly noise in the counts shrinks week-on-week growth to zero."""
    growth_limit: float = 0.75
    """Faster growth or decline than this is not carried forward, unless it has been steady."""
    growth_gain: float = 1.2
    """Estimates lag behind a rise, so growth is carried forward at this multiple."""
    fading: float = 0.3
    """The share of its growth that a wave loses from one week to the next."""
    pull: float = 0.045
    """The growth that it loses besides, for each log by which it stands above the past year's mean."""
    memory: float = 8.0
    """The half-life of a past error's influence on the weights and the spread."""
    level_spread: float = 0.54
    """The scale of next week's error, per unit of recent one-week error."""
    disagreement_spread: float = 0.75
    """The same, per unit of disagreement between members."""
    rise_spread: float = 0.2
    """The same, per unit of growth."""
    fall_spread: float = 0.58
    """The same, per unit of decline, which a lapse in reporting can mimic."""
    noise_spread: float = 0.8
    """The noise in a week's count, per unit of next week's error."""
    growth_spread: float = 0.11
    """The scale of the error in next week's growth, for a series whose trend does change."""
    turn_spread: float = 0.32
    """The same for each later week's change of growth."""
    tail_freedom: float = 4.0
    """The degrees of freedom of the Student-t errors."""


def soft_limit(values: np.ndarray, limit: float) -> np.ndarray:
    """Return limit · tanh(values / limit): small values as they are, and none beyond ± limit."""
    return limit * np.tanh(values / limit)
