"""How a wave runs on: its growth fades, and the higher it stands the sooner it turns."""

import numpy as np

from tsgc.forecasting.tuning import Tuning

FARTHEST_USUAL = 3.0
"""The usual level is taken to lie within this many logs of the present one."""
PULL_FROM_BELOW = 0.75
"""An outbreak may end, so the pull up to the usual level is this share of the pull down to it."""
FIRST_PULL = 0.5
"""The latest growth shows part of the pull already, so next week feels only this share of it."""


def run_on(
    level: np.ndarray, growth: np.ndarray, usual: np.ndarray, weeks: int, tuning: Tuning, pace: float = 1
) -> np.ndarray:
    """Return the log means of the last week and of so many more, along a new last axis.

        growth_{k+1} = (1 − fading) · growth_k − pull · (level_k − usual)

    That is a damped swing about the usual level, as an epidemic makes when it runs short of people to
    infect. A `pace` below 1 slows it down.
    """
    path = [level]
    for week in range(weeks):
        height = (path[-1] - usual).clip(-FARTHEST_USUAL, FARTHEST_USUAL)
        pull = pace**2 * tuning.pull * np.maximum(height, PULL_FROM_BELOW * height)
        growth = (1 - tuning.fading) ** pace * growth - pull if week else growth - FIRST_PULL * pull
        path.append(path[-1] + growth)
    return np.stack(path, axis=-1)
