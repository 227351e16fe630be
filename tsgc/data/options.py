"""The settings that say how to read a file."""

from collections.abc import Iterable
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import Field, field_validator, model_validator

from tsgc.options import Options

Counts = Literal["cumulative", "new", "rows"]
Measure = Literal["count", "rate", "percent", "proportion", "level"]
LIMITS: dict[str, float] = {"percent": 100.0, "proportion": 1.0}
"""The highest value of the measures that have one."""
Rolling = tuple[Literal["sum", "mean"], int]
Names = str | Annotated[list[str], Field(min_length=1)]


class ReadOptions(Options):
    """Which counts to take from a file. What is left out is inferred where the file settles it."""

    date: Names | None = None
    """The column of dates, or the columns that make one up, such as `[year, week]`."""
    value: Names | None = None
    """The column of counts. A list makes one series of each column."""
    by: Names | None = None
    """Makes one series of each value of this column, or of each combination of these columns."""
    where: dict[str, str] = Field(default_factory=dict)
    """Keeps the rows whose columns have these values. An empty text matches empty cells."""
    sheet: str | None = None
    """The sheet of a workbook, the object in an R file, the file in a zip or the list in a JSON file."""
    counts: Counts | None = None
    """Whether the values are running totals or new counts, or each row is one case."""
    measure: Measure | None = None
    """What the values are. A `level` is a stock or a concentration, such as beds in use or viral load."""
    rolling: Literal["sum", "mean", "none"] | None = None
    """Whether each value is the sum or the mean of the counts of several periods up to its date."""
    rolling_periods: int | None = Field(default=None, ge=2, le=366)
    """How many periods a rolling sum or mean covers. Default: as the column's name says, or else 7."""
    missing: list[str] = Field(default_factory=list)
    """Cells that stand for an unknown value, such as `9999`, besides the usual `NA` and the like."""
    withheld_below: int | None = Field(default=None, ge=1)
    """Counts below this are withheld: a mark such as `*` or `-99` then means a count under it."""
    report_date: str | None = None
    """The column that says when each case, or each change to a count, was reported: a date or a delay.
    A name with `*` stands for the columns of a wide triangle, and `none` switches the search off."""
    version: str | None = None
    """The column that dates each snapshot, where a file holds the counts as they stood on several days.
    A name with `*` stands for a column for each version."""
    sum_over: list[str] = Field(default_factory=list)
    """Columns whose values are parts of a whole, so that their rows for a date may be added up."""
    parts: Literal["constant", "reporting"] | None = None
    """Where parts lack counts: add up only those that report throughout, or whichever report on a date."""
    frequency: Literal["daily", "weekly", "monthly", "quarterly", "yearly"] | None = None
    """The period of the series. Counts for shorter periods are added up to whole ones."""
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    """The order of day, month and year in dates such as 01/02/03."""
    weeks: Literal["iso", "mmwr"] | None = None
    """Whether numbered weeks end on Sunday (ISO) or on Saturday (MMWR)."""
    week_date: Literal["start", "end"] | None = None
    """Whether the dates of a weekly file are the first or the last day of their week."""
    season_start: int | None = Field(default=None, ge=1, le=53)
    """The week, or the month, with which a season such as 2020/21 starts, where it stands for the year."""
    time_zone: str | None = None
    """The zone, such as `Asia/Taipei`, whose days are meant by timestamps in UTC."""
    decimal: Literal["point", "comma"] | None = None
    """The decimal mark. The other of the two then separates thousands."""
    encoding: str | None = None
    """The encoding of a text file that is not Unicode, such as `cp1250`."""
    header_row: int | None = Field(default=None, ge=1)
    """The number of the row that holds the column names."""

    @field_validator("missing", mode="before")
    @classmethod
    def _codes_as_text(cls, codes: object) -> object:
        listed = codes if isinstance(codes, list | tuple) else [codes]
        return [str(code) if isinstance(code, int | float) else code for code in listed]

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, zone: str | None) -> str | None:
        try:
            return zone and ZoneInfo(zone).key
        except (KeyError, OSError, ValueError):
            raise ValueError(f"'{zone}' is not a time zone such as Europe/Paris") from None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.by and isinstance(self.value, list):
            raise ValueError("give either `by` or a list under `value`, not both")
        if self.counts == "rows" and self.value:
            raise ValueError("`counts: rows` counts the rows, so it takes no `value`")
        if self.counts == "rows" and self.measure not in (None, "count"):
            raise ValueError(f"`counts: rows` counts the rows, so it cannot give a {self.measure}")
        if self.rolling in ("sum", "mean") and self.counts in ("cumulative", "rows"):
            raise ValueError(f"a rolling {self.rolling} cannot go with `counts: {self.counts}`")
        if self.rolling_periods and self.rolling not in ("sum", "mean"):
            raise ValueError("`rolling_periods` needs `rolling: sum` or `rolling: mean`")
        return self


def option(name: str) -> str:
    """Name a reading option in a message, both as a flag and as a key."""
    return f"--{name.replace('_', '-')} (in a spec, series.{name})"


def region_name(labels: Iterable[str]) -> str:
    """Return the name of the region whose rows have these labels in the columns of `by`."""
    return ", ".join(filter(None, labels)) or "(blank)"


def as_list(names: str | Iterable[str] | None) -> list[str]:
    """Return the names of an option that takes one or several."""
    return [names] if isinstance(names, str) else list(names or [])
