"""The files in a run's inputs/, decoded."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

from tsgc.analysis.previous import with_earlier_versions
from tsgc.analysis.recipes import Recipe
from tsgc.data import CountSeries
from tsgc.spec import Spec, parse_spec


@dataclass(frozen=True, eq=False)
class RunInputs:
    """All that the analysis of one series is a function of."""

    spec: Spec
    series: CountSeries
    date: pd.Timestamp
    """The as-of date, or else the last date of the data."""
    as_of: pd.Timestamp | None = None
    region: str = ""
    label: str = ""
    population: float | None = None
    is_total: bool = False
    """Whether this region is the sum of the others."""
    files: Mapping[str, bytes] = field(default_factory=dict)

    @classmethod
    def from_files(cls, files: Mapping[str, bytes]) -> Self:
        run, spec = json.loads(files["run.json"]), parse_spec(files["spec.yml"].decode())
        series, date = CountSeries.from_files(files, "series"), pd.Timestamp(run["date"])
        return cls(
            spec,
            with_earlier_versions(replace(series, country=country_of(spec)), files),
            date,
            as_of=date if run["as_of"] else None,
            region=run["region"],
            label=run["label"],
            population=run.get("population"),
            is_total=run.get("total", False),
            files=files,
        )

    def recipes(self) -> list[Recipe]:
        """Return the spec's models, each with its own data. A lead's lag is not yet set."""
        recipes = []
        for number, model in enumerate(self.spec.all_models, start=1):
            table = self.files.get(f"regressors-{number}.csv")
            regressors = table and pd.read_csv(io.BytesIO(table), index_col="date", parse_dates=True)
            lead = CountSeries.from_files(self.files, f"lead-{number}") if model.lead else None
            recipes.append(Recipe(model, lead, regressors))
        return recipes

    def imported(self) -> CountSeries | None:
        return CountSeries.from_files(self.files, "imported") if "imported.csv" in self.files else None


def country_of(spec: Spec) -> str | None:
    """Return the country whose holidays affect the reports: the spec's own, or that of its model."""
    if spec.country or not (holidays := spec.all_models[0].holidays):
        return spec.country
    return "-".join(filter(None, [holidays.country, holidays.subdivision]))
