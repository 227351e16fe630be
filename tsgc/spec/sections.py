"""The sections of a spec. A field's docstring is its entry in the spec reference."""

from typing import Annotated, Literal, Self

from pydantic import Field, PositiveInt, field_validator, model_validator

from tsgc.data import CleaningRules
from tsgc.models.renewal.options import Distribution, RenewalOptions
from tsgc.options import Options
from tsgc.spec.data_files import DataFile
from tsgc.spec.values import NAME_OR_KEYS, ONE_OR_MORE, Date, Reinit, Text, either, text_stands_for


class Author(Options):
    """A name, alone or with details."""

    model_config = NAME_OR_KEYS

    name: Text
    """The person or team."""
    affiliation: str | None = None
    """Where they work."""
    orcid: str | None = None
    """Their ORCID iD, for an archive's citation metadata."""

    _from_text = text_stands_for("name")


class Lead(DataFile):
    """A series that moves earlier. Without `file`, it comes from the series' file, read in the same way."""

    name: Text = "the leading series"
    """What it counts."""
    lag: Annotated[Literal["auto"] | PositiveInt, either("a whole number of periods, or auto")] = "auto"
    """Periods by which it leads. `auto` takes the lag that did best in a backtest on earlier origins."""
    cleaning: CleaningRules = Field(default_factory=CleaningRules)
    """Rules for its gaps, batches and corrections."""


class Regressors(DataFile):
    """Explanatory variables, from a file that covers the windows and their forecasts."""

    file: Text
    """Looked for like the series' file. `--as-of` does not cut it, as forecasts need its future values."""
    columns: Annotated[tuple[Text, ...], ONE_OR_MORE, Field(min_length=1)]
    """The columns to use."""


class Holidays(Options):
    """Public holidays as a regressor. A country code alone is enough."""

    model_config = NAME_OR_KEYS

    country: Text
    """An ISO 3166 code such as `ZA`."""
    subdivision: Text | None = None
    """A state or province code such as `ENG`."""

    _from_text = text_stands_for("country")


class Model(Options):
    """The dynamic Gompertz model and its extensions."""

    name: Text | None = None
    """Its label where models are compared. Default: from its parts."""
    q: Annotated[
        Literal["auto", "estimate"] | Annotated[float, Field(ge=0)], either("a number, estimate or auto")
    ] = "auto"
    """Slope variance over irregular variance. `auto` is 0.005 for daily data without a lead or AR(1)
    term, and otherwise `estimate`."""
    seasonal: Annotated[
        Literal["auto", "none"] | Annotated[int, Field(ge=2, le=60)],
        either("a period from 2 to 60, none or auto"),
    ] = "auto"
    """The seasonal period. `auto` is 7, 12 or 4 for daily, monthly or quarterly data, given two cycles."""
    use_presample_info: bool = True
    """Carry variances and states across a reinitialisation, rather than start afresh."""
    ar1: bool = False
    """Add an AR(1) component."""
    holidays: Holidays | None = None
    regressors: Regressors | None = None
    lead: Lead | None = None

    @property
    def extensions(self) -> list[str]:
        """What the model has beyond trend and season, in words."""
        parts = {
            "leading indicator": self.lead,
            "regressors": self.regressors,
            "holidays": self.holidays,
            "AR(1)": self.ar1,
        }
        return [name for name, part in parts.items() if part]

    @property
    def label(self) -> str:
        return self.name or " + ".join(["Gompertz", *self.extensions])


class Window(Options):
    """A stretch of the series to fit. The window that ends last gives the headline."""

    name: Text | None = None
    """Its heading. Default: its dates."""
    start: Date | None = None
    """Its first date. Default: 120 days or 52 longer periods before its end, but not in the first 14 days
    or 4 periods of counts, if enough remain."""
    end: Date | None = None
    """Its last date. Default: the end of the data."""
    reinit: Reinit = ()
    """Dates on which a new wave starts and the count restarts, or `auto` to find them."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.start and self.end and self.start >= self.end:
            raise ValueError(f"start ({self.start}) must come before end ({self.end}). Correct one of them.")
        return self


class Imported(DataFile):
    """Cases that were infected elsewhere, and are not among the series' own. A column's name is enough.

    Without `file`, they come from the series' file, read in the same way.
    """

    model_config = NAME_OR_KEYS

    _from_text = text_stands_for("value")


class Rt(RenewalOptions):
    """The reproduction number. Without this section a report has no Rt."""

    generation_time: Distribution
    """Days from one infection to the next: a number, a mass function from lag 0, or a named distribution."""
    methods: Annotated[tuple[Literal["gompertz", "renewal"], ...], ONE_OR_MORE] = ()
    """`gompertz` transforms page one's growth rate, and `renewal` fits the renewal equation. The first
    gives the key figure. Default: both if the generation time is a distribution or a renewal option is set,
    else `gompertz`."""
    imported: Imported | None = None
    days: int | None = Field(default=None, ge=14, le=1000)
    """How many of the headline window's last days the renewal model is fitted to. Default: 70, or 112 for
    weekly data."""

    @field_validator("generation_time")
    @classmethod
    def _usable(cls, time: Distribution) -> Distribution:
        if time.mean == 0:
            raise ValueError("should be more than 0 days.")
        if time.pmf:
            time.generation_mass()  # refuses mass at lag 0
        return time

    @property
    def _renewal_keys(self) -> list[str]:
        fields = type(self).model_fields
        return [
            key for key in [*RenewalOptions.model_fields, "days"] if getattr(self, key) != fields[key].default
        ]

    @property
    def chosen(self) -> tuple[str, ...]:
        """The methods to run."""
        both = self._renewal_keys or not self.generation_time.is_point
        return self.methods or (("gompertz", "renewal") if both else ("gompertz",))

    @model_validator(mode="after")
    def _nothing_ignored(self) -> Self:
        if "renewal" not in self.chosen and self._renewal_keys:
            raise ValueError(f"only the renewal method uses '{self._renewal_keys[0]}'. Add it to 'methods'.")
        return self


class Region(Options):
    """Settings for one region, in place of the spec's own."""

    label: Text | None = None
    """What its report and the overview call it, where the data have only a code."""
    windows: Annotated[tuple[Window, ...], ONE_OR_MORE] = ()
    """Its own windows, with the keys of `windows`."""
    reinit: Reinit | None = None
    """Its own reinitialisation dates, or `auto`, for the window that ends last."""
    cleaning: CleaningRules | None = None
    """Its own cleaning rules, with the keys of `cleaning`."""
    commentary: str | None = None
    """Its own paragraph of commentary."""
