"""Make a run again from its own inputs, and say how the result compares."""

import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from tsgc.archives.checking import verify
from tsgc.archives.comparing import ABSENT, Difference, differences, holds_values
from tsgc.archives.trust import foreign_code, with_installed_code
from tsgc.errors import InputError
from tsgc.files import Files, write_files
from tsgc.running import CELL_SECONDS
from tsgc.running.build import RESULTS, BuildJob, build
from tsgc.running.manifest import MANIFEST, Manifest, Request, read_manifest
from tsgc.running.overview import build_overview
from tsgc.running.wheel import wheel_path
from tsgc.running.workers import pool


@dataclass
class Reproduction:
    """How a second run compares with the archived one."""

    problems: dict[str, str]
    """What `verify` finds."""
    compared: int = 0
    files: list[str] = field(default_factory=list)
    """The outputs whose bytes differ."""
    values: list[Difference] = field(default_factory=list)
    """The values that differ by more than the tolerance."""
    versions: list[Difference] = field(default_factory=list)

    @property
    def damaged(self) -> bool:
        """Whether an input or an output is not the one that the run had."""
        return any(what != "added" and Path(name).name != MANIFEST for name, what in self.problems.items())


def reproduce(
    folder: Path, *, trust: bool = False, installed: bool = False, jobs: int = 1, timeout: int = CELL_SECONDS
) -> Reproduction:
    """Rebuild a run in temporary folders. `installed` swaps its notebook and templates for today's."""
    manifest = read_manifest(folder)
    job_for = partial(_job, folder, trust=trust, installed=installed, timeout=timeout)
    reports = [f"{subfolder}/" for subfolder in manifest.regions.values()] or [""]
    for prefix in {"", *reports}:  # Refuse before anything has run.
        job_for(prefix)

    result = Reproduction(verify(folder).problems, versions=list(_other_versions(manifest)))
    with tempfile.TemporaryDirectory(prefix="tsgc-") as again, pool(min(jobs, len(reports))) as workers:
        built = workers.map(partial(build, keep_warm=len(reports) > 1), map(job_for, reports))
        for prefix, files in zip(reports, built, strict=True):
            _compare(folder, prefix, files, result)
            write_files(Path(again, prefix), {name: files[name] for name in (RESULTS, MANIFEST)})
        if manifest.regions:
            _compare(folder, "", build_overview(job_for(""), Path(again)), result)
    return result


def _job(root: Path, prefix: str, *, trust: bool, installed: bool, timeout: int) -> BuildJob:
    manifest = read_manifest(root / prefix)
    inputs = {}
    for name in manifest.inputs:
        if (content := _read(root, prefix + name)) is None:
            raise InputError(
                f"{prefix}{name} is missing, so the run cannot be made again. Get an intact copy."
            )
        inputs[name.removeprefix("inputs/")] = content
    if installed and manifest.request.kind != "glance":
        inputs = with_installed_code(inputs)
    if not trust and (foreign := foreign_code(inputs)):
        lines = [
            "This run holds code that is not the installed one, and could do anything that you can:",
            *(f"  {prefix}inputs/{name}" for name in foreign),
            "Read it, then run it with --trust. Or use today's notebook and templates: --installed.",
        ]
        raise InputError("\n".join(lines))
    return BuildJob(_possible_here(manifest.request), inputs, manifest.sources, timeout)


def _read(root: Path, name: str) -> bytes | None:
    """Return a file's content, unless it is absent or a link, which could lead to any file."""
    path = root.resolve() / name
    return path.read_bytes() if path.is_file() and path.resolve() == path else None


def _possible_here(request: Request) -> Request:
    """The numbers do not depend on Quarto or TeX, so a machine without them can still check those."""
    engine = request.engine if shutil.which("quarto") else "builtin"
    pdf_engine = request.pdf_engine if shutil.which("pdflatex") else "typst"
    return request.model_copy(update={"engine": engine, "pdf_engine": pdf_engine})


def _compare(root: Path, prefix: str, files: Files, result: Reproduction) -> None:
    manifest = read_manifest(root / prefix)
    software = {wheel_path(), wheel_path(manifest.tsgc_version)}  # Compared as a version, not as a result.
    for name in sorted(manifest.outputs | files):
        if name.startswith("inputs/") or Path(name).name == MANIFEST or name in software:
            continue
        old, new = _read(root, prefix + name), files.get(name)
        result.compared += 1
        if old != new:
            result.files.append(prefix + name)
            if holds_values(name):
                result.values += differences(prefix + name, old, new)


def _other_versions(manifest: Manifest) -> Iterator[Difference]:
    for group, now in _possible_here(manifest.request).installed().items():
        then = manifest.environment.get(group, {})
        for name in sorted(then | now):
            if then.get(name) != now.get(name):
                yield Difference(name, then.get(name, ABSENT), now.get(name, ABSENT))
