"""The document as LaTeX source, and its PDF by the user's pdflatex."""

import shutil
from pathlib import Path

from tsgc.errors import InputError
from tsgc.markup import code_point, latex_character
from tsgc.rendering import builtin, fonts, pictures
from tsgc.rendering.job import RenderJob
from tsgc.rendering.programs import first_line, run

_BEGIN = "\\begin{document}"
# Letters that LaTeX has under the template's T1 encoding only.
_T1_LETTERS = set("«»‹›„‚ÐÞðþĄąĐđĘęĮįŊŋŲų")
_MAX_PASSES = 4


def write_source(job: RenderJob) -> Path:
    """Write a .tex file and its figures to a folder of their own, and return that file."""
    target = job.scratch / "latex"
    text = pictures.converted(job, "pdf", target)
    source = builtin.convert(job, text, "--to=latex", f"--template={job.theme / 'page.tex'}").decode()
    tex = target / f"{job.qmd.stem}.tex"
    tex.write_bytes(source.replace(_BEGIN, _declarations(job, source) + _BEGIN, 1).encode())
    return tex


def pdf(job: RenderJob) -> bytes:
    """Return the PDF that pdflatex sets. It may run no program, and open no file outside its folder."""
    command = [_pdflatex(), "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape"]
    tex = write_source(job)
    environment = job.environment | {"openin_any": "p", "openout_any": "p"}
    for _ in range(_MAX_PASSES):
        log = run([*command, tex.name], cwd=tex.parent, environment=environment).stdout
        if b"Rerun" not in log:
            break
    return tex.with_suffix(".pdf").read_bytes()


def version() -> str:
    return first_line([_pdflatex(), "--version"])


def _pdflatex() -> str:
    if path := shutil.which("pdflatex"):
        return path
    raise InputError(
        "pdf_engine is latex, but pdflatex is not on PATH. Install TeX, or use pdf_engine: typst."
    )


def _declarations(job: RenderJob, source: str) -> str:
    """Tell pdflatex what to print for each character that would otherwise stop it."""
    unknown = {c: latex_character(c) for c in sorted(set(source) - _T1_LETTERS) if not c.isascii()}
    if missing := {c for c, stand_in in unknown.items() if code_point(c) in stand_in}:
        job.warnings.append(
            f"pdflatex has no {fonts.some_of(missing)}, and prints the code instead. "
            "pdf_engine: typst can use the system's fonts."
        )
    return "".join(
        f"\\DeclareUnicodeCharacter{{{ord(character):04X}}}{{{stand_in}}}\n"
        for character, stand_in in unknown.items()
        if stand_in != character
    )
