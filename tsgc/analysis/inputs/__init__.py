"""A spec and the files that it names → the input files of a run, which then needs nothing else."""

import datetime
import json
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import Any

from tsgc.analysis.inputs.attachments import attachments, code_files, logo_name
from tsgc.analysis.inputs.reader import Regions, SpecReader
from tsgc.data import CountSeries, csv_text
from tsgc.errors import InputError, did_you_mean
from tsgc.files import Files
from tsgc.spec import Spec, dump_spec, load_spec
from tsgc.spec.data_files import DataFile


@dataclass(frozen=True)
class Gathered:
    """Everything that a spec's runs are made from, each file read once."""

    spec: Spec
    as_of: datetime.date | None
    sources: dict[str, str]
    """The SHA-256 of each data file, by its name."""
    common: Files
    """The input files that do not depend on the region."""
    series: Regions
    companions: dict[str, Regions]
    """Leading series and imported cases, by the stem of their input files."""

    @property
    def count(self) -> int:
        return len(self.series)

    @cached_property
    def date(self) -> datetime.date:
        """The as-of date, or else the last date of the data."""
        read = [series for series in self.series.values() if isinstance(series, CountSeries)]
        return self.as_of or max(series.file_end or series.new.index[-1] for series in read).date()

    def regions(self) -> Iterator[tuple[str, Files | InputError]]:
        """Yield each region's name with its input files, or with the reason why it has none."""
        for name in self.series:
            try:
                yield name, self.files_of(name)
            except InputError as error:
                yield name, error

    def files_of(self, region: str) -> Files:
        """Return a region's input files, or raise the reason why it has none."""
        label = region in self.spec.regions and self.spec.regions[region].label
        run = {
            "region": region,
            "label": label or region,
            "date": self.date.isoformat(),
            "as_of": self.as_of is not None,
        }
        files = self.common | _usable(self.series[region]).to_files("series")
        for stem, regions in self.companions.items():
            if (companion := regions.get(region, regions.get(""))) is None:
                name = "series of imported cases" if stem == "imported" else "leading series"
                raise InputError(f"The {name} has no rows for '{region}'. Add them to its file.")
            files |= _usable(companion).to_files(stem)
        return files | {
            "spec.yml": dump_spec(self.spec.for_region(region)).encode(),
            "run.json": f"{json.dumps(run, ensure_ascii=False)}\n".encode(),
        }


def gather(spec_path: Path, as_of: datetime.date | None = None) -> Gathered:
    """Read a spec and all that it names, using no count dated after `as_of`."""
    spec = load_spec(spec_path)
    reader = SpecReader(spec_path, as_of)
    series = reader.counts(spec.series, "series")
    _check_regions(spec, series, spec_path)
    common = code_files(spec, reader) | attachments(spec, reader)
    companions = {}
    if spec.rt and spec.rt.imported:
        companions["imported"] = reader.counts(_inherit(spec.rt.imported, spec), "rt.imported")
    for at, model in enumerate(spec.all_models):
        key = f"models[{at + 1}]" if spec.models else "model"
        if model.lead:
            companions[f"lead-{at + 1}"] = reader.counts(_inherit(model.lead, spec), f"{key}.lead")
        if model.regressors:
            table = reader.columns(model.regressors, model.regressors.columns, f"{key}.regressors")
            common[f"regressors-{at + 1}.csv"] = csv_text(table).encode()
    resolved = _without_folders(spec)
    common["spec.yml"] = dump_spec(resolved).encode()
    return Gathered(resolved, as_of, reader.sources, common, series, companions)


def _usable(series: CountSeries | InputError) -> CountSeries:
    if isinstance(series, InputError):
        raise series
    return series


def _inherit(lead: DataFile, spec: Spec) -> DataFile:
    """A companion without a file of its own is read as the series is, but for the keys that it sets."""
    if lead.file:
        return lead
    keys = set(DataFile.model_fields)
    own = lead.model_dump(include=keys, exclude_defaults=True)
    inherited = spec.series.model_dump(include=keys - ({"counts"} if "value" in own else set()))
    return DataFile(**inherited | own | {"where": spec.series.where | lead.where})


def _check_regions(spec: Spec, series: Regions, spec_path: Path) -> None:
    for name in spec.regions:
        if name not in series:
            hint = did_you_mean(name, series) or " Correct the name, or remove its entry."
            raise InputError(f"{spec_path}, regions.{name}: the data have no such region.{hint}")


def _without_folders(spec: Spec) -> Spec:
    """Return the spec with bare file names, so that a run says nothing of the machine that made it."""

    def bare(section: Any, *keys: str) -> Any:
        named = [key for key in keys if section and getattr(section, key)]
        return section and section.model_copy(
            update={key: PurePath(getattr(section, key)).name for key in named}
        )

    def bare_model(model: Any) -> Any:
        parts = {key: bare(getattr(model, key), "file") for key in ("lead", "regressors")}
        return model.model_copy(update=parts)

    return bare(spec, "notebook", "template").model_copy(
        update={
            "logo": spec.logo and logo_name(spec.logo),
            "series": bare(spec.series, "file"),
            "rt": spec.rt and spec.rt.model_copy(update={"imported": bare(spec.rt.imported, "file")}),
            "paper": bare(spec.paper, "prose", "bibliography"),
            "model": None if spec.models else bare_model(spec.all_models[0]),
            "models": tuple(bare_model(model) for model in spec.models),
        }
    )
