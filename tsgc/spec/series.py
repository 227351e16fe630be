"""The spec's `series` section."""

import re
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, ConfigDict, Field, model_validator

from tsgc.data.options import Names
from tsgc.options import Options
from tsgc.spec.data_files import DataFile
from tsgc.spec.values import Text


def _population(value: Any) -> Any:
    """A bare number is the population itself, and a bare name is its column."""
    if isinstance(value, Mapping | Population) or value is None:
        return value
    is_number = re.fullmatch(r"[-+]?[\d.]+(e[-+]?\d+)?", str(value))
    return {"size": value} if is_number else {"value": value}


class Population(Options):
    """Where the populations are. It may be written as just the column, or for one series the number."""

    model_config = ConfigDict(json_schema_extra={"type": ["string", "number", "object"]})

    size: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    """The population of a single series."""
    file: Text | None = None
    """A table with a row for each region, beside the spec. Default: the file of the series."""
    value: Text = "population"
    """The column of populations. Where it changes with time, the latest counts."""
    by: Names | None = None
    """The column of `file` that names the regions. Default: the one that holds most of their names."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.size and (self.file or self.by):
            raise ValueError("give either 'size' or a file, not both.")
        return self


class Series(DataFile):
    """The counts to report on."""

    file: Text
    """Looked for beside the spec, in the folders of `TSGC_DATA`, in the cache, then fetched from `url`."""
    name: Text | None = None
    """What is counted, as a plural noun: `cases`, `sales`. Default: from the column's or file's name."""
    unit: Text | None = None
    """The unit of the counts where it is not one each, such as `millions`."""
    source: Text | None = None
    """Who published the data, and under what licence. The report prints it."""
    simulated: bool = False
    """Label the report as based on simulated data."""
    population: Annotated[Population | None, BeforeValidator(_population)] = None
    """For rates per 100,000, and for a total of rates: a column of the data, a number, or a file."""
    total: Text | None = None
    """The region that is the sum of the others. Its forecast is the sum of theirs."""
    add_total: Text | None = None
    """The name of a total for tsgc to add, where the data have none."""

    @property
    def many(self) -> bool:
        """Whether these are several series."""
        return bool(self.by) or isinstance(self.value, list | tuple)

    @model_validator(mode="after")
    def _fits_the_regions(self) -> Self:
        if self.total and self.add_total:
            raise ValueError("give either 'total' or 'add_total', not both.")
        if (self.total or self.add_total) and not self.many:
            raise ValueError("a total needs several series. Set 'by', or list columns in 'value'.")
        if self.many and self.population and self.population.size:
            raise ValueError(
                "one number cannot be the population of several regions. Give a column or a file."
            )
        return self
