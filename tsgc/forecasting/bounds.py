"""Percentages and proportions as odds, on which growth and noise can never carry them past their limit."""

from typing import TypeVar

import numpy as np
import pandas as pd

from tsgc.data.options import LIMITS, Measure

Values = TypeVar("Values", np.ndarray, pd.Series, pd.DataFrame)

LEAST_REST = 0.002
"""A value at its limit would have infinite odds, so at least this share is taken to remain."""


def to_odds(values: Values, measure: Measure) -> Values:
    """Return the odds of a bounded measure, and any other measure as it is."""
    if measure not in LIMITS:
        return values
    share = values / LIMITS[measure]
    return share / (1 - share).clip(LEAST_REST)


def from_odds(odds: Values, measure: Measure) -> Values:
    """Undo `to_odds`."""
    return odds / (1 + odds) * LIMITS[measure] if measure in LIMITS else odds
