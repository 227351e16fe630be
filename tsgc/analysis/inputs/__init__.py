"""A spec and the files that it names → the input files of a run, which then needs nothing else."""

import datetime
from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import pandas as pd

from tsgc.analysis.hub import hub_inputs
from tsgc.analysis.inputs.attachments import attachments, code_files, logo_name
from tsgc.analysis.inputs.by_region import read_codes, read_populations
from tsgc.analysis.inputs.gathered import Gathered, report_date, usable_only
from tsgc.analysis.inputs.reader import Regions, SpecReader
from tsgc.analysis.inputs.total import total_of
from tsgc.data import csv_text
from tsgc.data.sources import file_name, is_url
from tsgc.errors import InputError, did_you_mean
from tsgc.files import Files
from tsgc.spec import Spec, dump_spec, load_spec, spec_from
from tsgc.spec.data_files import DataFile
from tsgc.spec.sections import Imported

__all__ = ["Gathered", "gather"]


def gather(source: Path | Mapping[str, Any], as_of: datetime.date | None = None) -> Gathered:
    """Read a spec and all that it names, using no count dated after `as_of`.

    The files that a spec given as a mapping names are looked for in the working folder.
    """
    spec = spec_from(source) if isinstance(source, Mapping) else load_spec(source)
    reader = SpecReader(Path() if isinstance(source, Mapping) else source, as_of)
    series = reader.counts(spec.series, "series")
    populations = read_populations(spec.series, series, reader)
    series, populations = _with_total(spec, series, populations, reader)
    _check_regions(spec, series, reader)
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
    if spec.series.add_total:
        companions = {stem: _with_sum(spec.series.add_total, own) for stem, own in companions.items()}
    locations = _hub_locations(spec, series, reader)
    for_regions, for_hub = _hub_files(spec, series, locations, reader)
    resolved = _without_folders(spec)
    common |= for_regions | {"spec.yml": dump_spec(resolved).encode()}
    return Gathered(
        resolved, as_of, reader.sources, common, series, companions, populations, locations, for_hub
    )


def _with_total(
    spec: Spec, series: Regions, populations: dict[str, float], reader: SpecReader
) -> tuple[Regions, dict[str, float]]:
    """Add the total if the spec asks for one, and give a total the population of its parts."""
    if not (name := spec.series.total or spec.series.add_total):
        return series, populations
    if spec.series.add_total:
        if name in series:
            raise reader.error("series.add_total", f"the data have a region '{name}'. Name it under 'total'.")
        with reader.errors_under("series.add_total"):
            series = {name: total_of(usable_only(series), populations, len(series))} | series
    elif name not in series:
        remedy = did_you_mean(name, series) or " To have tsgc add one, use 'add_total'."
        raise reader.error("series.total", f"the data have no region '{name}'.{remedy}")
    parts = series.keys() - {name}
    if parts and parts <= populations.keys():
        populations = {name: sum(populations[part] for part in sorted(parts))} | populations
    return series, populations


def _with_sum(name: str, companion: Regions) -> Regions:
    """An added total's lead or imported cases are the sum of its parts', unless one series serves all."""
    if "" in companion or name in companion:
        return companion
    try:
        return companion | {name: total_of(usable_only(companion), {}, len(companion))}
    except InputError as error:
        return companion | {name: error}


def _hub_locations(spec: Spec, series: Regions, reader: SpecReader) -> dict[str, str]:
    """Return the hub's code for each region that is submitted."""
    if not (hub := spec.forecast.hubverse):
        return {}
    key = "forecast.hubverse"
    if spec.many and hub.location and hub.tasks:
        raise reader.error(key, "one 'location' cannot stand for several regions. Give 'locations'.")
    with reader.errors_under(f"{key}.locations"):
        codes = hub.locations or {}
        codes = read_codes(spec.series, codes, reader) if isinstance(codes, str) else codes
    if unknown := [name for name in (*codes, *hub.leave_out) if name not in series]:
        raise reader.error(key, f"the data have no region '{unknown[0]}'.{did_you_mean(unknown[0], series)}")
    if not spec.many:
        return {"": hub.location or codes.get("") or next(iter(spec.series.where.values()), "")}
    return {name: codes.get(name, name) for name in series if name not in hub.leave_out}


def _hub_files(
    spec: Spec, series: Regions, locations: dict[str, str], reader: SpecReader
) -> tuple[Files, Files]:
    if not ((hub := spec.forecast.hubverse) and hub.tasks):
        return {}, {}
    tasks = reader.beside(hub.tasks, "forecast.hubverse.tasks")
    day = pd.Timestamp(report_date(series, reader.as_of))
    with reader.errors_under("forecast.hubverse"):
        return hub_inputs(hub, tasks, day, usable_only(series), locations)


def _inherit(lead: DataFile, spec: Spec) -> DataFile:
    """A lead or imported cases without a file are read as the series is, but for the keys that they set."""
    if lead.file:
        return lead
    keys = set(DataFile.model_fields)
    own = lead.model_dump(include=keys, exclude_defaults=True)
    # Another column may be of another kind, but imported cases are published as the local ones are.
    other_kind = "value" in own and not isinstance(lead, Imported)
    inherited = spec.series.model_dump(include=keys - ({"counts"} if other_kind else set()))
    return DataFile(**inherited | own | {"where": spec.series.where | lead.where})


def _check_regions(spec: Spec, series: Regions, reader: SpecReader) -> None:
    for name in spec.regions:
        if name not in series:
            hint = did_you_mean(name, series) or " Correct the name, or remove its entry."
            raise reader.error(f"regions.{name}", f"the data have no such region.{hint}")


def _without_folders(spec: Spec) -> Spec:
    """Return the spec with bare file names, so that a run says nothing of the machine that made it."""

    def bare(section: Any, *keys: str) -> Any:
        named = [key for key in keys if section and getattr(section, key)]
        return section and section.model_copy(
            update={key: _bare_name(getattr(section, key)) for key in named}
        )

    def bare_model(model: Any) -> Any:
        parts = {key: bare(getattr(model, key), "file") for key in ("lead", "regressors")}
        return model.model_copy(update=parts)

    return bare(spec, "notebook", "template").model_copy(
        update={
            "logo": spec.logo and logo_name(spec.logo),
            "series": bare(spec.series, "file").model_copy(
                update={"population": bare(spec.series.population, "file")}
            ),
            "forecast": spec.forecast.model_copy(update={"hubverse": bare(spec.forecast.hubverse, "tasks")}),
            "rt": spec.rt and spec.rt.model_copy(update={"imported": bare(spec.rt.imported, "file")}),
            "paper": bare(spec.paper, "prose", "bibliography"),
            "model": None if spec.models else bare_model(spec.all_models[0]),
            "models": tuple(bare_model(model) for model in spec.models),
        }
    )


def _bare_name(file: str) -> str:
    """Return a file's name without its folder, or an address's without any secret key in its query."""
    return file_name(file) if is_url(file) or not PurePath(file).name else PurePath(file).name
