"""The yardstick of every backtest: next week will be like last week."""

import numpy as np

from tsgc.forecasting.scoring import LEVELS

DRAWS = 2000
RECENT_CHANGES = 12
"""The hubs use all past changes. After one great wave, those give intervals so wide that anything wins."""


def baseline_quantiles(
    totals: np.ndarray, steps: int, seed: int = 1, memory: int = RECENT_CHANGES
) -> np.ndarray:
    """Return quantiles at LEVELS of the next totals, one row a step, built like the forecast hubs' baseline.

    The median is the last known total. Around it runs a random walk, cut off at zero, whose steps are
    the series' last `memory` changes with either sign.
    """
    known, changes = totals[np.isfinite(totals)], np.diff(totals)
    changes = changes[np.isfinite(changes)][-memory:]
    either_sign = np.r_[changes, -changes] if changes.size else np.zeros(1)
    evenly = np.quantile(either_sign, (np.arange(DRAWS) + 0.5) / DRAWS)
    walks = np.random.default_rng(seed).permuted(np.tile(evenly, (steps, 1)), axis=1).cumsum(axis=0)
    spread = np.quantile(np.hstack([walks, -walks]), LEVELS, axis=1).T
    return np.maximum((known[-1] if known.size else 0.0) + spread, 0)
