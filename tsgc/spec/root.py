"""A whole spec."""

import datetime
from collections.abc import Sequence
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from tsgc.data import CleaningRules
from tsgc.models import public_holidays
from tsgc.models.nowcast.options import NowcastOptions
from tsgc.options import Options
from tsgc.spec.forecast import Forecasting
from tsgc.spec.paper import PaperOptions
from tsgc.spec.season import SeasonOptions
from tsgc.spec.sections import Author, Model, Region, Rt, Window
from tsgc.spec.series import Series
from tsgc.spec.values import ONE_OR_MORE, Text


class Spec(Options):
    """What a report is about and how it is made. Only `title` and `series.file` are required."""

    title: Text
    """The report's title."""
    authors: Annotated[tuple[Author, ...], ONE_OR_MORE] = ()
    logo: Text | None = None
    """A PNG, JPEG or SVG file, beside the spec."""
    commentary: str | None = None
    """A paragraph of your own, printed as plain text after the summary."""
    license: Text | None = None
    """The report's licence as an SPDX identifier, such as `CC-BY-4.0`, for an archive's metadata."""
    seed: int = Field(default=1, ge=0, lt=2**32)
    """The seed of every simulation."""
    max_age: int | None = Field(default=None, ge=0)
    """Days after which data are too old for a verdict. Default: two periods plus 12 days."""
    formats: Annotated[tuple[Literal["html", "pdf", "docx"], ...], ONE_OR_MORE, Field(min_length=1)] = (
        "html",
        "pdf",
    )
    """What to render, unless `--format` is given."""
    pdf_engine: Literal["typst", "latex"] = "typst"
    """`latex` typesets the PDF with your own TeX installation."""
    notebook: Text | None = None
    """Your own notebook, beside the spec, in place of the built-in one."""
    template: Text = "report"
    """`report`, `paper`, or your own Jinja2 template, beside the spec."""
    country: Text | None = None
    """An ISO code such as `GB` or `GB-ENG`. The trend allows for its public holidays."""
    series: Series
    cleaning: CleaningRules = Field(default_factory=CleaningRules)
    nowcast: NowcastOptions = Field(default_factory=NowcastOptions)
    windows: Annotated[tuple[Window, ...], ONE_OR_MORE] = ()
    model: Model | None = None
    models: tuple[Model, ...] = ()
    """Several models to compare, in place of `model`, each with its keys. The first gives the headline."""
    forecast: Forecasting = Field(default_factory=Forecasting)
    season: SeasonOptions = Field(default_factory=SeasonOptions)
    rt: Rt | None = None
    regions: dict[str, Region] = Field(default_factory=dict)
    paper: PaperOptions | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_empty_keys(cls, data: Any) -> Any:
        """A section whose lines are all commented out is a section left out."""
        if not isinstance(data, dict):
            return data
        return {key: value for key, value in data.items() if value is not None or key not in cls.model_fields}

    @field_validator("country")
    @classmethod
    def _has_holidays(cls, code: str | None) -> str | None:
        if code is None:
            return None
        public_holidays(code, ["2020-01-01"])  # refuses an unknown code
        return code.upper()

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.model and self.models:
            raise ValueError("give either 'model' or 'models', not both.")
        labels = [model.label for model in self.models]
        if len(set(labels)) < len(labels):
            raise ValueError("two of the 'models' have the same name. Give each a name of its own.")
        if self.regions and not self.many:
            raise ValueError(
                "'regions' needs several series. Set series.by, or list columns in series.value."
            )
        if self.paper and self.template == "report":
            raise ValueError("the 'paper' section is not used by a report. Add 'template: paper'.")
        return self

    @property
    def many(self) -> bool:
        """Whether the spec covers several series."""
        return self.series.many

    @property
    def is_paper(self) -> bool:
        """Whether the document is an article. With a template of its own, a `paper` section says so."""
        return self.template == "paper" or self.paper is not None

    @property
    def has_own_template(self) -> bool:
        return self.template not in ("report", "paper")

    @property
    def all_models(self) -> tuple[Model, ...]:
        """The models to fit; the first gives the headline."""
        return self.models or (self.model or Model(),)

    def for_region(self, name: str) -> Self:
        """Return the spec with that region's overrides applied, and no other region's."""
        region = self.regions.get(name) or Region()
        windows = list(region.windows or self.windows)
        if region.reinit is not None:
            windows = windows or [Window()]
            last = ends_last([window.end or datetime.date.max for window in windows])
            windows[last] = windows[last].model_copy(update={"reinit": region.reinit})
        return self.model_copy(
            update={
                "regions": {},
                "windows": tuple(windows),
                "cleaning": region.cleaning or self.cleaning,
                "commentary": region.commentary or self.commentary,
            }
        )


def ends_last(ends: Sequence[datetime.date]) -> int:
    """Return the position of the headline window: the one that ends last, and of those the last listed."""
    return max(range(len(ends)), key=lambda at: (ends[at], at))
