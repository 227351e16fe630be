"""The result of a guide: a member that suits only some series, and judges how well it suits this one."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Guidance:
    """A path, with the share of the forecast that the series' own past says it deserves."""

    log_mean: np.ndarray
    """The log mean counts of the last week and of the weeks ahead."""
    share: float
    errors: tuple[float, float] | None = None
    """The standard deviations of next week's log trend and of a week's noise, if the path knows its own."""
