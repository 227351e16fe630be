"""The settings that say how to clean a series."""

import datetime
from typing import Literal, Self

from pydantic import Field, model_validator

from tsgc.options import Options


class DateRange(Options):
    """Consecutive dates."""

    start: datetime.date
    """The first date."""
    end: datetime.date
    """The last date."""

    @model_validator(mode="after")
    def _ordered(self) -> Self:
        if self.end < self.start:
            raise ValueError("`end` is before `start`")
        return self


class CleaningRules(Options):
    """What is done to the published counts before a fit. The report lists every change."""

    absent: Literal["auto", "zero", "unknown", "carried"] = "auto"
    """What a date without a report means: no cases, an unknown count, or cases carried into the next
    report. `auto` decides from the counts around it."""
    batches: Literal["spread", "unknown", "keep"] = "spread"
    """Zeros or very low days followed by a catch-up report: spread it over those dates, leave them all
    out, or keep the counts as true."""
    corrections: Literal["absorb", "ignore"] = "absorb"
    """A fall in the total: take it out of the earlier counts, or leave those as they are. Either way the
    date's own count is unknown."""
    dumps: Literal["flag", "exclude", "spread", "keep"] = "flag"
    """A single count far above its neighbours: warn of it and give it less weight, leave it out, spread
    its excess over the four weeks before, or keep it at full weight without a warning."""
    exclude: list[datetime.date | DateRange] = Field(default_factory=list)
    """Dates, or ranges with `start` and `end`, whose counts are left out of the fit."""
    provisional: int = Field(default=0, ge=0, le=3660)
    """The number of days at the end whose counts are still incomplete, and are left out."""
