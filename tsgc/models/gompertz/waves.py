"""Finding the dates on which new waves began."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from tsgc.models.gompertz.base import SeasonalType, SSModelBase
from tsgc.models.gompertz.blocks import SLOPE
from tsgc.models.gompertz.segments import SPARE_OBSERVATIONS

STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Wave:
    """The date on which a wave was signalled, and the earlier one from which to reinitialise."""

    signal: pd.Timestamp
    reinit: pd.Timestamp


@dataclass(frozen=True, eq=False)
class Waves:
    """The waves in order, and the smoothed `slope` beside the `threshold` that it had to pass."""

    waves: list[Wave]
    slope: pd.DataFrame

    @property
    def reinit_dates(self) -> list[pd.Timestamp]:
        return [wave.reinit for wave in self.waves]


def find_waves(
    Y: Any,
    q: float | None = None,
    sea_type: SeasonalType = "trigonometric",
    sea_period: int | None = None,
    *,
    new: Any = None,
    regressors: Any = None,
    ar1: bool = False,
) -> Waves:
    """Find every new wave in a cumulative series, from one fit of the plain model.

    A wave is signalled when the smoothed slope rises above two standard errors of its one-step
    prediction. It began when the slope last crossed zero upward. A wave that began too early to leave
    a fit before it is the window's own first wave, and is not listed.

    Args:
        Y: The running total, on evenly spaced dates.
        q: The variance of the slope's shocks over that of the noise. None estimates it.
        sea_type, sea_period: The seasonal, as in a model's `estimate()`.
        new, regressors, ar1: As in `SSModelDynamicGompertz`.

    Returns:
        The waves, each with the date of its signal and the date from which to reinitialise.

    Example:
        >>> tsgc.find_waves(totals, q=0.005).reinit_dates
    """
    results = SSModelBase(Y, q, new=new, regressors=regressors, ar1=ar1).estimate(sea_type, sea_period)
    output, dates = results.output, results.log_growth.index
    slope = output.smoothed.state(SLOPE)[0]
    threshold = STANDARD_ERRORS * output.predicted.state(SLOPE)[1][:-1]

    crossings = np.flatnonzero((slope[1:] > 0) & (slope[:-1] <= 0)) + 1
    signals: dict[int, int] = {}
    for signal in np.flatnonzero(slope > threshold).tolist():
        if (crossings <= signal).any():
            signals.setdefault(crossings[crossings <= signal][-1], signal)

    has_presample = results.residuals.notna().cumsum().to_numpy() >= SPARE_OBSERVATIONS
    # Reinitialising needs a rise in the total on or after that date, and a period after the rise.
    rises = (results.Y.diff() > 0).loc[dates[0] :].to_numpy()[:-1]
    waves = [
        Wave(dates[signal], dates[start])
        for start, signal in signals.items()
        if has_presample[start] and rises[start:].any()
    ]
    return Waves(waves, pd.DataFrame({"slope": slope, "threshold": threshold}, dates))
