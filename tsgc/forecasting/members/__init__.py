"""The default forecaster's members: ways of carrying a series forward.

To add one, write a function like those in projections.py, and list it in MEMBERS with a prior weight.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tsgc.forecasting.members import earlier_years, projections, steady
from tsgc.forecasting.members.guidance import Guidance
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning


@dataclass(frozen=True)
class Member:
    """A forecaster that a spec can name. One with neither `project` nor `guide` is never combined."""

    description: str
    """For the report's reader."""
    project: Callable[[Recent, int, Tuning], np.ndarray] | None = None
    prior: float = 0
    """The weight of the projection, before its record counts."""
    guide: Callable[[Recent, int, Tuning], Guidance | None] | None = None
    """Instead of a projection: a path that judges for itself what share of the forecast it deserves."""


MEMBERS = {
    "damped_gompertz": Member(
        "a Gompertz curve that discounts outliers and whose growth fades",
        projections.damped_gompertz,
        prior=1,
    ),
    "growth": Member(
        "the latest count, carried on at its recent rate of growth, which fades",
        projections.growth,
        prior=0.6,
    ),
    "reversion": Member(
        "a return from the latest count to the average of the past year", projections.reversion, prior=0.05
    ),
    "steady": Member("a rate of growth or decline that has held for weeks", guide=steady.guidance),
    "earlier_years": Member(
        "the course that earlier years took from this time of year", guide=earlier_years.guidance
    ),
    "gompertz": Member("the plain dynamic Gompertz model, with no damping"),
}
