"""The spec's `season` section."""

from itertools import pairwise
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, model_validator

from tsgc.options import Options
from tsgc.spec.values import ONE_OR_MORE, Text


class Thresholds(Options):
    """The weekly values, in the series' own unit, at which each level of intensity starts."""

    low: PositiveFloat
    """The epidemic threshold: the season has begun once a week reaches it."""
    moderate: PositiveFloat
    """Where moderate intensity starts."""
    high: PositiveFloat
    """Where high intensity starts."""
    very_high: PositiveFloat
    """Where very high intensity starts."""

    @model_validator(mode="after")
    def _rising(self) -> Self:
        if any(lower >= upper for lower, upper in pairwise(self.model_dump().values())):
            raise ValueError("the thresholds must rise from low to very_high. Correct them.")
        return self


class SeasonOptions(Options):
    """The yearly season, which a report shows if the data hold two earlier ones that are alike."""

    show: bool = True
    """Whether to look for a season at all."""
    start_week: int | None = Field(default=None, ge=1, le=52)
    """The week of the year in which a season starts. Default: half a year before the usual peak."""
    leave_out: Annotated[tuple[Text, ...], ONE_OR_MORE] = ()
    """Seasons that should not shape the thresholds, such as a pandemic's: `2020-21`, or `2020` where a
    season lies within one year."""
    thresholds: Thresholds | None = None
    """Your own thresholds, in place of those of the moving epidemic method."""
