"""The spec's `forecast` section."""

from typing import Annotated

from pydantic import Field, PositiveFloat, field_validator

from tsgc.errors import did_you_mean
from tsgc.options import Options
from tsgc.spec.values import Text


class Hubverse(Options):
    """Also write the forecast in the hubverse quantile format, as CSV and Parquet."""

    target: Text
    """The hub's name for the target, such as `wk inc flu hosp`."""
    location: Text | None = None
    """The hub's code for the location. Default: the region's name, else the first value of `where`."""


class Forecasting(Options):
    """What to forecast, and how."""

    horizon: Annotated[int, Field(ge=1, le=366)] | None = None
    """Periods ahead. Default: 14 days, or 4 longer periods."""
    confidence: float = Field(default=0.68, gt=0, lt=1)
    """The level of the intervals for growth, Rt, the peak, the key figures and the trend band."""
    member: str = "auto"
    """`combination`, one of its members, or `gompertz` for the spec's own model. `auto` is `gompertz` where
    that model has extensions, else `combination`."""
    threshold: PositiveFloat | None = None
    """A count per period. The report gives the probability that it is exceeded within the horizon."""
    origins: int = Field(default=8, ge=0, le=500)
    """How many earlier forecasts the report's backtest scores."""
    hubverse: Hubverse | None = None

    @field_validator("member")
    @classmethod
    def _known_member(cls, member: str) -> str:
        if member in ("auto", "combination", "gompertz"):
            return member
        from tsgc.forecasting import MEMBERS

        if member not in MEMBERS:
            valid = ["auto", "combination", *MEMBERS]
            raise ValueError(f"no such member.{did_you_mean(member, valid)} Choose from: {', '.join(valid)}.")
        return member
