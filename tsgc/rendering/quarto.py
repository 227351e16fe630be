"""Rendering by the user's Quarto.

It works on a copy of the document, so that its caches stay out of the run's folder and no
_quarto.yml above that folder changes the result.
"""

import os
import re
import shutil
from pathlib import Path

from tsgc.errors import RunError
from tsgc.markup import GUARD
from tsgc.rendering import fonts, interactive, pictures, word
from tsgc.rendering.job import RenderJob
from tsgc.rendering.programs import first_line, run

_PDF_STANDARD = "    pdf-standard: a-2b\n"  # as the front matter has it


def html(job: RenderJob) -> bytes:
    page = _render(job, job.text, "html", ".html", "--embed-resources")
    return interactive.finished(job, page.replace(GUARD.encode(), b""))


def pdf(job: RenderJob) -> bytes:
    text = job.text
    fonts.for_text(job, text.encode(), *job.drawings.values())  # for its warnings: Quarto gives none
    try:
        return _render(job, text, "typst", ".pdf")
    except RunError as error:
        if "PDF/A" not in str(error) or _PDF_STANDARD not in text:
            raise
    job.warnings.append("The PDF does not meet PDF/A, the standard for archives.")
    return _render(job, text.replace(_PDF_STANDARD, "", 1), "typst", ".pdf")


def docx(job: RenderJob) -> bytes:
    text = pictures.converted(job, "png", _stage(job))
    styles = word.reference_document(job)
    return word.tidied(_render(job, text, "docx", ".docx", "--reference-doc", str(styles)))


def version() -> str:
    return first_line([_quarto(), "--version"])


def _quarto() -> str:
    return shutil.which("quarto") or "quarto"


def _stage(job: RenderJob) -> Path:
    stage = job.scratch / "quarto"
    if not stage.exists():
        stage.mkdir()
        # Without a project file here, Quarto would use that of any folder above.
        (stage / "_quarto.yml").write_text("project: {type: default}\n")
        for name in ("inputs", "figures", "tables"):
            if (job.folder / name).is_dir():
                shutil.copytree(job.folder / name, stage / name)
        for path in job.pictures:
            (stage / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(job.folder / path, stage / path)
    return stage


def _render(job: RenderJob, text: str, to: str, suffix: str, *options: str) -> bytes:
    qmd = _stage(job) / job.qmd.name
    qmd.write_bytes(text.encode())
    font_folders = filter(None, [str(fonts.bundled_folder(job)), os.environ.get("TYPST_FONT_PATHS")])
    environment = job.environment | {"TYPST_FONT_PATHS": os.pathsep.join(font_folders), "NO_COLOR": "1"}
    try:
        done = run(
            [_quarto(), "render", qmd.name, "--to", to, *options], cwd=qmd.parent, environment=environment
        )
        if not qmd.with_suffix(suffix).is_file():
            raise RunError(f"quarto wrote no {qmd.stem}{suffix}.")
    except RunError as error:
        raise RunError(f"{error}\nTo render without Quarto, use --engine builtin.") from error
    job.warnings += re.findall(r"Unable to resolve crossref \S+", done.stderr.decode(errors="replace"))
    return qmd.with_suffix(suffix).read_bytes()
