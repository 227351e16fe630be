"""The settings of a nowcast."""

from typing import Any

from pydantic import ConfigDict, Field, model_validator

from tsgc.models.renewal.distributions import Distribution
from tsgc.options import Options

LONGEST_DELAY = 3660


class NowcastOptions(Options):
    """The correction of the last counts for what is still to be reported. It runs by itself wherever the
    data or the spec's earlier runs show revisions. `nowcast: false` switches it off."""

    model_config = ConfigDict(json_schema_extra={"type": ["boolean", "object"]})

    enabled: bool = True
    """Whether to correct the last counts."""
    max_delay: int | None = Field(default=None, ge=1, le=LONGEST_DELAY)
    """Days after which a date's count is taken as final. Default: the length of `delay` if that is given,
    or else 42 for daily data, 70 for weekly data and six periods for others, and up to 182 where much is
    reported later still."""
    delay: Distribution | None = None
    """Days from an event to its report: a mass function from lag 0, or a named distribution. It stands in
    for versions of the data until there are enough to learn from."""

    @model_validator(mode="before")
    @classmethod
    def _from_switch(cls, value: Any) -> Any:
        return {"enabled": value} if isinstance(value, bool | str) else value
