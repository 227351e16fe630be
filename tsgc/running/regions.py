"""A run of many series: a folder for each region, under an overview."""

from __future__ import annotations

import errno
import math
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from tsgc.errors import InputError, RunError
from tsgc.files import Files, json_bytes, write_files
from tsgc.running.build import BuildJob, build
from tsgc.running.earlier import EarlierRuns
from tsgc.running.folders import Slot
from tsgc.running.manifest import MANIFEST, Request, read_manifest
from tsgc.running.names import FolderNames
from tsgc.running.overview import REGIONS, build_overview
from tsgc.running.pools import close_kernels
from tsgc.running.run_options import Outcome, RunOptions
from tsgc.running.workers import pool

if TYPE_CHECKING:
    from tsgc.analysis.inputs import Gathered

PARTS_IN_TIME = 500
"""A total forecasts all its parts, so it gets the time limit once for every so many of them."""
_MOST_LISTED = 10


def run_regions(gathered: Gathered, request: Request, slot: Slot, options: RunOptions) -> Outcome:
    """Build the regions that have changed, then the overview, and publish them all at once."""
    if (hub := gathered.spec.forecast.hubverse) and hub.location:
        options.say(
            "Warning: forecast.hubverse.location is for a single series. Each region keeps its own name."
        )
    batch = _Batch(gathered, request, slot, options)
    batch.build()
    failures = {region: batch.failures[region] for region in batch.folders if region in batch.failures}
    if len(failures) == len(batch.folders):
        raise _all_failed(failures, batch.only_bad_input)

    listing = [
        {"region": region, "failure": _without_folders(failures[region])}
        if region in failures
        else {"region": region, "folder": folder}
        for region, folder in batch.folders.items()
    ]
    formats = tuple(known for known in request.formats if known != "docx") or ("html",)
    overview = BuildJob(
        request.model_copy(update={"kind": "overview", "formats": formats}),
        gathered.common | gathered.for_hub | {REGIONS: json_bytes(listing)},
        gathered.sources,
    )
    if len(batch.reusable) + len(failures) == len(listing) and overview.is_done_in(slot.target):
        return Outcome(slot.target, unchanged=True, failures=failures)
    for folder in batch.reusable:
        _copy_run(slot.target / folder, slot.staging / folder)
    write_files(slot.staging, build_overview(overview, slot.staging), durably=True)
    return Outcome(slot.target, replaced=slot.publish(), failures=failures)


class _Batch:
    """Builds each region into the staging folder. It keeps no files, only how each region fared."""

    def __init__(self, gathered: Gathered, request: Request, slot: Slot, options: RunOptions) -> None:
        self._gathered, self._request, self._slot, self._options = gathered, request, slot, options
        self._done = 0
        self.folders: dict[str, str] = {}
        self.reusable: list[str] = []
        self.failures: dict[str, str] = {}
        self.only_bad_input = True

    def build(self) -> None:
        jobs = min(self._options.jobs, self._gathered.count)
        if jobs > 1:
            close_kernels()  # Each worker starts its own.
        self._options.progress(0, self._gathered.count)
        with pool(jobs, self._options.scheduler) as workers:
            results = workers.map(_attempt, self._jobs(), lambda job, error: (job.request.region, error))
            for region, result in results:
                if isinstance(result, Exception):
                    self._fail(region, result)
                else:
                    write_files(self._slot.staging / self.folders[region], result, durably=True)
                    self._count()

    def _jobs(self) -> Iterator[BuildJob]:
        names = FolderNames()
        earlier = EarlierRuns(self._slot.target, self._request, self._options.say)
        origins = 0 if self._options.overview_only else None
        gathered = replace(self._gathered, origins=origins, earlier_versions=earlier.versions_for)
        for region, inputs in gathered.regions():
            folder = self.folders[region] = names.for_region(region)
            if isinstance(inputs, InputError):
                self._fail(region, inputs)
                continue
            job = self._job(region, inputs, earlier)
            if job.is_done_in(self._slot.target / folder):
                self.reusable.append(folder)
                self._count()
            else:
                yield job

    def _job(self, region: str, inputs: Files, earlier: EarlierRuns) -> BuildJob:
        request = self._request.model_copy(update={"region": region})
        if self._options.overview_only:
            request = request.model_copy(update={"kind": "glance", "formats": ()})
            inputs = {
                name: inputs[name] for name in inputs if not name.startswith(("templates/", "notebook."))
            }
        else:
            inputs = inputs | earlier.inputs_for(region)
        parts = self._gathered.count if region == self._gathered.total else 1
        timeout = self._options.timeout * math.ceil(parts / PARTS_IN_TIME)
        return BuildJob(request, inputs, self._gathered.sources, timeout)

    def _fail(self, region: str, error: Exception) -> None:
        self.failures[region] = str(error)
        self.only_bad_input &= isinstance(error, InputError)
        self._count()

    def _count(self) -> None:
        self._done += 1
        self._options.progress(self._done, self._gathered.count)


def _attempt(job: BuildJob) -> tuple[str, Files | Exception]:
    """Build a region, or return why not. Only a full disk, which would fail the rest too, ends the run."""
    try:
        return job.request.region, build(job, keep_warm=True)
    except (InputError, RunError) as error:
        return job.request.region, error
    except Exception as error:
        if isinstance(error, OSError) and error.errno == errno.ENOSPC:
            raise
        return job.request.region, RunError(f"{type(error).__name__}: {error}")


def _all_failed(failures: dict[str, str], only_bad_input: bool) -> Exception:
    """Return the error that ends the run, so that an empty overview does not replace the last good one."""
    lines = [f"  {region}: {reason}" for region, reason in failures.items()]
    if len(lines) > _MOST_LISTED:
        lines[_MOST_LISTED:] = [f"  and {len(lines) - _MOST_LISTED} more"]
    message = "\n".join(["Every region failed, so nothing was written.", *lines])
    return InputError(message) if only_bad_input else RunError(message)


def _without_folders(message: str) -> str:
    """Cut absolute paths down to their last part, as the message will be published."""
    return re.sub(r"""(?<![^\s'"`(])(?:[A-Za-z]:)?[/\\](?:[^\s/\\'"]+[/\\])+""", "", message)


def _copy_run(source: Path, destination: Path) -> None:
    names = [MANIFEST, *read_manifest(source).hashes]
    write_files(destination, {name: (source / name).read_bytes() for name in names}, durably=True)
