"""Build the overview of many regions from their finished runs."""

import json
from pathlib import Path
from typing import TYPE_CHECKING

from tsgc.errors import InputError
from tsgc.files import Files, json_bytes, sha256_of
from tsgc.running.build import (
    BuildJob,
    build_folder,
    files_of_run,
    read_glance,
    record,
    render_document,
    write_hub_file,
)
from tsgc.running.manifest import FORMATS, MANIFEST, read_manifest
from tsgc.running.names import FOLDER_NAME

if TYPE_CHECKING:
    from tsgc.rendering.overview import RegionRun

REGIONS = "regions.json"  # Among the overview's inputs: each region with its folder, or with its failure.
SUMMARY = "overview.json"
FORECAST_FIGURE = "figures/forecast.svg"


def build_overview(job: BuildJob, root: Path) -> Files:
    """Return the overview's own files, given the folder under which the regions' runs lie."""
    from tsgc.rendering.overview import summarise, write_overview

    listing = json.loads(job.inputs[REGIONS])
    folders = {entry["region"]: entry["folder"] for entry in listing if "folder" in entry}
    if not all(FOLDER_NAME.fullmatch(name) and (root / name).is_dir() for name in folders.values()):
        raise InputError(
            f"inputs/{REGIONS} names a folder that is no region's. Get an intact copy of the run."
        )
    runs = [_read_run(region, root / name) for region, name in folders.items()]
    summary = summarise(runs, [entry for entry in listing if "failure" in entry])
    with build_folder(job) as folder:
        (folder / SUMMARY).write_bytes(json_bytes(summary))
        warnings = write_hub_file(folder, job.inputs, {run.region: run.glance for run in runs})
        warnings += render_document(write_overview(folder, runs, summary, job.request.date), job.request)
        files = files_of_run(job, folder)
    manifest = record(job, files, warnings)
    manifest.regions = folders
    manifest.outputs |= {f"{name}/{MANIFEST}": sha256_of(root / name / MANIFEST) for name in folders.values()}
    return files | {MANIFEST: manifest.to_bytes()}


def _read_run(region: str, run: Path) -> "RegionRun":
    from tsgc.rendering.overview import RegionRun

    glance, outputs = read_glance(run), read_manifest(run).outputs
    formats = [suffix for suffix in FORMATS if f"report.{suffix}" in outputs]
    leads = glance.get("total") and FORECAST_FIGURE in outputs
    return RegionRun(
        region, run.name, glance, formats, (run / FORECAST_FIGURE).read_bytes() if leads else None
    )
