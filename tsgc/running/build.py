"""Input files → a run's files. One function serves a local run, a cluster's worker and `reproduce`."""

import json
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tsgc.errors import RunError
from tsgc.files import THEME, Files, json_bytes, naming, read_files, sha256, stays_inside, write_files
from tsgc.running import CELL_SECONDS
from tsgc.running.manifest import MANIFEST, Manifest, Request, is_intact, manifest_if_any
from tsgc.running.wheel import own_wheel, wheel_path

RESULTS = "results.json"


@dataclass(frozen=True)
class BuildJob:
    """All that a build needs. It names no path, so it can go to another machine."""

    request: Request
    inputs: Files
    """By their paths under inputs/."""
    sources: dict[str, str] = field(default_factory=dict)
    """The hashes of the data files that the inputs were read from."""
    timeout: int = CELL_SECONDS

    @property
    def input_hashes(self) -> dict[str, str]:
        return {f"inputs/{name}": sha256(self.inputs[name]) for name in sorted(self.inputs)}

    def is_done_in(self, folder: Path) -> bool:
        """Tell whether the folder holds, undamaged, what this job would build here and now."""
        manifest = manifest_if_any(folder)
        return (
            manifest is not None
            and manifest.request == self.request
            and manifest.inputs == self.input_hashes
            and manifest.environment == self.request.installed()
            and is_intact(folder, manifest)
        )


def build(job: BuildJob, *, keep_warm: bool = False) -> Files:
    """Return every file of a region's or a single series' folder. `keep_warm` if more jobs will follow."""
    with build_folder(job) as folder:
        warnings = _glance(job, folder) if job.request.kind == "glance" else _report(job, folder, keep_warm)
        files = files_of_run(job, folder)
    return files | {MANIFEST: record(job, files, warnings).to_bytes()}


def _glance(job: BuildJob, folder: Path) -> list[str]:
    from tsgc.analysis import glance

    (folder / RESULTS).write_bytes(json_bytes({"glance": glance(job.inputs)}))
    return []


def _report(job: BuildJob, folder: Path, keep_warm: bool) -> list[str]:
    from tsgc.running.notebook import run_notebook

    request = job.request
    run_notebook(
        folder,
        seed=request.seed,
        date=request.date,
        timeout=job.timeout,
        keep_warm=keep_warm,
        meanwhile=lambda: _get_ready_to_render(request, folder),
    )
    if not (folder / RESULTS).is_file():
        raise RunError(f"The notebook wrote no {RESULTS} into the folder given by its parameter `folder`.")
    warnings = write_hub_file(folder, job.inputs, {"": read_glance(folder)})
    return warnings + _documents(job, folder, keep_warm)


def _get_ready_to_render(request: Request, folder: Path) -> None:
    """Load and look up what the rest of the build needs, as this process has nothing else to do."""
    import typst  # noqa: F401

    from tsgc.rendering.document import compile_templates

    compile_templates(folder)
    request.installed()
    if not request.region:
        own_wheel()


def _documents(job: BuildJob, folder: Path, keep_warm: bool) -> list[str]:
    from tsgc.rendering.builtin import empty_typst_cache
    from tsgc.rendering.document import write_qmd
    from tsgc.spec import parse_spec

    request, spec = job.request, parse_spec(job.inputs["spec.yml"].decode())
    warnings = render_document(write_qmd(folder), request)
    if spec.is_paper:
        from tsgc.rendering.paper import write_latex_bundle

        warnings += write_latex_bundle(folder, request.date)
    if keep_warm:
        empty_typst_cache()
    return warnings


@contextmanager
def build_folder(job: BuildJob) -> Iterator[Path]:
    """Give a temporary folder that holds the job's inputs."""
    with tempfile.TemporaryDirectory(prefix="tsgc-", ignore_cleanup_errors=True) as name:
        folder = Path(name).resolve()
        write_files(folder / "inputs", job.inputs)
        with naming(folder):
            yield folder


def files_of_run(job: BuildJob, folder: Path) -> Files:
    """Return the files in a build's folder and, unless it is one region of many, the wheel of tsgc."""
    if not job.request.region:
        write_files(folder, {wheel_path(): own_wheel()})
    return read_files(folder)


def write_hub_file(folder: Path, inputs: Files, glances: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Write the file under hub/ if the inputs ask for one, and return the warnings."""
    from tsgc.analysis.hub import hub_file

    files, warnings = hub_file(inputs, glances)
    write_files(folder, files)
    return warnings


def render_document(qmd: Path, request: Request) -> list[str]:
    """Render a run's document in the formats asked for, and return the warnings."""
    from tsgc.rendering import render

    return render(
        qmd,
        request.formats,
        theme=qmd.parent / THEME,
        engine=request.engine,
        pdf_engine=request.pdf_engine,
        date=request.date,
    )


def record(job: BuildJob, files: Files, warnings: list[str]) -> Manifest:
    """Return the manifest of the files that a job built."""
    hashes = {name: sha256(content) for name, content in files.items()}
    inputs = {name: value for name, value in hashes.items() if name.startswith("inputs/")}
    if inputs != job.input_hashes:
        raise RunError("The notebook changed inputs/, so the run could not be repeated. Write elsewhere.")
    if odd := [name for name in files if not stays_inside(name) or name == MANIFEST]:
        raise RunError(f"The notebook wrote {odd[0]!r}, which a run cannot hold. Give the file another name.")
    return Manifest(
        request=job.request,
        sources=job.sources,
        inputs=inputs,
        outputs={name: value for name, value in hashes.items() if name not in inputs},
        regions={},
        warnings=warnings,
        environment=job.request.installed(),
    )


def read_glance(folder: Path) -> dict[str, Any]:
    """Return a run's verdict and key figures. A user's own notebook may give none."""
    try:
        results = json.loads((folder / RESULTS).read_bytes())
    except ValueError:
        raise RunError(f"The notebook's {RESULTS} is not valid JSON.") from None
    return results.get("glance", {}) if isinstance(results, dict) else {}
