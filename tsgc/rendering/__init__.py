"""One .qmd file → HTML, PDF and Word, by Quarto or by the built-in engine."""

import datetime
import shutil
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from tsgc.errors import InputError, did_you_mean
from tsgc.files import Files, read_files
from tsgc.rendering import builtin, latex, quarto
from tsgc.rendering.builtin import parse
from tsgc.rendering.job import RenderJob
from tsgc.rendering.programs import find_pandoc
from tsgc.rendering.zips import zipped

__all__ = ["engine_versions", "latex_bundle", "parse", "render", "resolve_engine"]

_WRITERS = {
    "builtin": {"html": builtin.html, "pdf": builtin.pdf, "docx": builtin.docx},
    "quarto": {"html": quarto.html, "pdf": quarto.pdf, "docx": quarto.docx},
}


def render(
    qmd: Path,
    formats: Iterable[str],
    *,
    theme: Path,
    engine: str = "auto",
    pdf_engine: str = "typst",
    date: datetime.date,
) -> list[str]:
    """Write `<stem>.html`, `.pdf` and `.docx` beside `qmd`, and return the warnings.

    The bytes depend on the files and on `date`, which stands in for the clock. Nothing else is left
    in the folder, and nothing is written unless every format succeeds.
    """
    engine = resolve_engine(engine)
    writers = dict(_WRITERS[engine])
    if _one_of(pdf_engine, ["typst", "latex"], "PDF engine") == "latex":
        # Quarto's own LaTeX needs packages that a basic TeX lacks, and would download them.
        writers["pdf"] = latex.pdf
    wanted = {_one_of(name, list(writers), "format") for name in formats}
    with TemporaryDirectory(prefix="tsgc-render-") as scratch:
        typst_follows = "pdf" in wanted and pdf_engine == "typst"
        job = RenderJob(qmd.absolute(), theme.absolute(), date, Path(scratch), typst_follows)
        outputs = {name: write(job) for name, write in writers.items() if name in wanted}
    for name, content in outputs.items():
        qmd.with_suffix(f".{name}").write_bytes(content)
    return list(dict.fromkeys(job.brand.warnings + job.warnings))


def latex_bundle(qmd: Path, extra: Files, *, theme: Path, date: datetime.date) -> tuple[bytes, list[str]]:
    """Return a zip of the document's .tex file, its figures and `extra`, and the warnings."""
    with TemporaryDirectory(prefix="tsgc-render-") as scratch:
        job = RenderJob(qmd.absolute(), theme.absolute(), date, Path(scratch))
        return zipped(read_files(latex.write_source(job).parent) | extra), job.warnings


def resolve_engine(engine: str) -> str:
    """Return "quarto" or "builtin". "auto" is Quarto where it is on PATH."""
    if _one_of(engine, ["auto", *_WRITERS], "engine") == "builtin":
        return "builtin"
    if shutil.which("quarto"):
        return "quarto"
    if engine == "quarto":
        raise InputError("Quarto is not on PATH. Install it from quarto.org, or use --engine builtin.")
    return "builtin"


def engine_versions(engine: str, pdf_engine: str = "typst") -> dict[str, str]:
    """Return the version of each program that shapes the output."""
    by_quarto = resolve_engine(engine) == "quarto"
    versions = {"quarto": quarto.version()} if by_quarto else {}
    if not by_quarto or pdf_engine == "latex":
        versions |= {"pandoc": find_pandoc().version, "typst": version("typst")}
    if pdf_engine == "latex":
        versions["pdflatex"] = latex.version()
    return versions


def _one_of(value: str, valid: list[str], what: str) -> str:
    if value not in valid:
        raise InputError(f"There is no {what} '{value}'.{did_you_mean(value, valid)} Use {', '.join(valid)}.")
    return value
