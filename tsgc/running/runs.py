"""One run of a spec, from its file to its published folder."""

import datetime
from dataclasses import replace
from pathlib import Path

from tsgc.analysis.inputs import Gathered, gather
from tsgc.errors import InputError
from tsgc.files import write_files
from tsgc.rendering import resolve_engine
from tsgc.running.build import BuildJob, build
from tsgc.running.earlier import EarlierRuns
from tsgc.running.folders import Slot, claim
from tsgc.running.manifest import FORMATS, Request
from tsgc.running.regions import run_regions
from tsgc.running.run_options import Outcome, RunOptions
from tsgc.running.spec_parameter import with_spec
from tsgc.running.workers import pool

OUTPUTS = Path("outputs")


def run_name(spec_path: Path) -> str:
    """Return the name of a spec's folder under outputs/."""
    return spec_path.stem.strip(". ") or "report"


def gather_inputs(spec_path: Path, as_of: datetime.date | None = None) -> Gathered:
    """Read a spec and all that it names. The run's copy of the notebook names no spec of its own."""
    gathered = gather(spec_path, as_of)
    notebook = with_spec(gathered.common["notebook.ipynb"], None)
    return replace(gathered, common=gathered.common | {"notebook.ipynb": notebook})


def run(spec_path: Path, options: RunOptions) -> Outcome:
    """Make the report of a spec, or those of its regions, unless the output folder has them already."""
    gathered = gather_inputs(spec_path, options.as_of)
    if options.overview_only and not gathered.spec.many:
        raise InputError(
            f"{spec_path}: --overview-only needs several series. "
            "Set series.by, or list columns in series.value."
        )
    request = _request(spec_path, gathered, options)
    folder = options.out or OUTPUTS / request.name / request.date.isoformat()
    with claim(folder, options.say) as slot:
        if gathered.spec.many:
            return run_regions(gathered, request, slot, options)
        return _run_single(spec_path, gathered, request, slot, options)


def _request(spec_path: Path, gathered: Gathered, options: RunOptions) -> Request:
    spec = gathered.spec
    series = spec.series.model_dump(mode="json", include={"value", "by", "where", "sheet"})
    if spec.many and isinstance(series["value"], list):
        series["value"] = None  # The columns are the regions, and a region may join or leave.
    asked = options.formats or spec.formats
    return Request.model_validate(
        {
            "kind": "report",
            "name": run_name(spec_path),
            "title": spec.title,
            "series": {"file": Path(spec.series.file).name, **series},
            "region": "",
            "date": gathered.date,
            "seed": spec.seed,
            "formats": [known for known in FORMATS if known in asked],
            "engine": resolve_engine(options.engine),
            "pdf_engine": spec.pdf_engine,
        }
    )


def _run_single(
    spec_path: Path, gathered: Gathered, request: Request, slot: Slot, options: RunOptions
) -> Outcome:
    [(_, inputs)] = gathered.regions()
    if isinstance(inputs, InputError):
        raise inputs
    remembered = EarlierRuns(slot.target, request, options.say).inputs_for("")
    job = BuildJob(request, inputs | remembered, gathered.sources, options.timeout)
    if job.is_done_in(slot.target):
        return Outcome(slot.target, unchanged=True)
    with pool(scheduler=options.scheduler) as workers:
        try:
            [files] = workers.map(build, [job])
        except InputError as error:  # The build knows only its copy of the spec.
            raise InputError(f"{spec_path}, {error}") from None
    write_files(slot.staging, files, durably=True)
    return Outcome(slot.target, replaced=slot.publish())
