"""The spec's `forecast` section."""

import re
from typing import Annotated, Self

from pydantic import Field, PositiveFloat, field_validator, model_validator

from tsgc.errors import did_you_mean
from tsgc.options import Options
from tsgc.spec.values import ONE_OR_MORE, Text, either


class Hubverse(Options):
    """Also write the forecast for a hub. With `tasks` that is one file, checked against the hub's rules;
    without, each series gets a table in FluSight's columns, as CSV and Parquet."""

    target: Text | None = None
    """The hub's name for the target, such as `wk inc flu hosp`. Default: the only one in `tasks`."""
    tasks: Text | None = None
    """The hub's tasks.json, beside the spec. It needs `team` and `model`."""
    team: Text | None = None
    """Your team's short name at the hub."""
    model: Text | None = None
    """Your model's short name at the hub."""
    location: Text | None = None
    """The hub's code for a single series. Default: the first value of `where`."""
    locations: Annotated[Text | dict[str, Text] | None, either("a column, or a code for each region")] = None
    """The hub's codes for several regions: a column of the data, or region: code. Default: their names."""
    leave_out: Annotated[tuple[Text, ...], ONE_OR_MORE] = ()
    """Regions that are not submitted."""
    round: Text | None = None
    """The round, such as `2026-01-17`. Default: the first that has not closed by the as-of date."""
    horizon_zero: Annotated[int, Field(ge=-366, le=366)] | None = None
    """The days from the round's date to the last day of horizon 0. Default: as at FluSight or RespiCast."""
    task_ids: dict[str, Text] = Field(default_factory=dict)
    """The values of any further columns of the hub, such as `age_group`."""

    @field_validator("team", "model")
    @classmethod
    def _short_name(cls, name: str | None) -> str | None:
        if name is not None and not re.fullmatch(r"[A-Za-z0-9_+]+", name):
            raise ValueError(f"a hub would reject '{name}'. Use only letters, digits, _ and +.")
        return name

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.tasks and not (self.team and self.model):
            raise ValueError("'tasks' needs 'team' and 'model', which make up the file's name.")
        if not self.tasks and not self.target:
            raise ValueError("give the hub's 'target', or its tasks.json as 'tasks'.")
        only_with_tasks = self.model_dump(exclude_defaults=True, exclude={"target", "location", "locations"})
        if only_with_tasks and not self.tasks:
            raise ValueError(
                f"'{next(iter(only_with_tasks))}' needs the hub's tasks.json. Give it as 'tasks'."
            )
        return self


class Forecasting(Options):
    """What to forecast, and how."""

    horizon: Annotated[int, Field(ge=1, le=366)] | None = None
    """Periods ahead. Default: 14 days, or 4 longer periods."""
    confidence: float = Field(default=0.68, gt=0, lt=1)
    """The level of the intervals for growth, Rt, the peak, the key figures and the trend band."""
    member: str = "auto"
    """`combination`, one of its members, or `gompertz` for the spec's own model. `auto` is `gompertz` if that
    model has extensions or the headline window has `reinit` dates, and otherwise `combination`."""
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
