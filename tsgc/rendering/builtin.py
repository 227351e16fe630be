"""The built-in engine: Pandoc and Typst from their wheels, with a Lua filter in Quarto's place."""

import json
import os
import re
from pathlib import Path
from typing import Any

from tsgc.errors import RunError
from tsgc.rendering import fonts, interactive, pictures, word
from tsgc.rendering.job import RenderJob
from tsgc.rendering.programs import find_pandoc, run

# By default Pandoc lets 64 MB of garbage pile up, and touching that memory costs more than it saves.
_LEAN = ["+RTS", "-H8m", "-A8m", "-RTS"]
# Typst refuses to write a PDF that breaks a standard. A report is worth more than its label, so step down.
_PDF_STANDARDS: dict[str, list[Any]] = {
    "PDF/UA-1, the standard for screen readers": ["a-2a", "ua-1"],
    "PDF/A, the standard for archives": ["a-2b"],
    "PDF": [],
}


def html(job: RenderJob) -> bytes:
    """Return one page that holds its own styles and figures."""
    options = ["--embed-resources", "--mathml", "--toc", "--toc-depth=3"]
    page = convert(job, job.text, "--to=html5", f"--template={job.theme / 'page.html'}", *options)
    return interactive.finished(job, page)


def pdf(job: RenderJob) -> bytes:
    """Return the PDF that Typst sets, to the strictest standard that the document meets."""
    import typst

    source = convert(job, job.text, "--to=typst-smart-citations", f"--template={job.theme / 'page.typ'}")
    typefaces = fonts.for_text(job, source.decode() + job.lettering(*job.pictures))
    shortfall = None
    for name, standards in _PDF_STANDARDS.items():
        compiler = typst.Compiler(source, root=job.folder, font_paths=typefaces)
        try:
            content = compiler.compile(timestamp=job.timestamp, pdf_standards=standards)
        except typst.TypstError as error:
            failure, reason = error, re.sub(r"^PDF/.*? error: ", "", error.message)
            shortfall = f"The PDF does not meet {name}: {reason}."
            continue
        assert isinstance(content, bytes)
        job.warnings += [shortfall] if shortfall else []
        return content
    for path in job.pictures:
        pictures.drawn(job, path, "pdf")  # names a broken one, which is the user's to mend
    raise RunError(
        f"Typst could not set {job.qmd.name}: {failure.diagnostic or failure.message}"
    ) from failure


def docx(job: RenderJob) -> bytes:
    """Return the Word document."""
    text = pictures.converted(job, "png", job.scratch)
    styles = word.reference_document(job)
    return word.tidied(convert(job, text, "--to=docx", "--output=-", f"--reference-doc={styles}"))


def convert(job: RenderJob, text: str, *options: str) -> bytes:
    """Pass Markdown through Pandoc and the theme's filters."""
    _ = job.pictures  # a missing one is an error in every format
    command: list[str | Path] = [
        find_pandoc().path,
        *_LEAN,
        "--from=markdown",
        "--wrap=none",
        "--eol=lf",
        "--syntax-highlighting=none",
        f"--data-dir={job.theme}",  # and not the user's own Pandoc settings
        f"--resource-path=.{os.pathsep}{job.scratch}",
        f"--lua-filter={job.theme / 'theme.lua'}",
        f"--lua-filter={job.theme / 'builtin.lua'}",
        *options,
    ]
    done = run(command, cwd=job.folder, stdin=text, environment=job.environment | {"LC_ALL": "C.UTF-8"})
    for warning in done.stderr.decode(errors="replace").split("[WARNING]")[1:]:
        job.warnings.append(" ".join(re.sub(r"Scripting warning at .*? column \d+:", "", warning).split()))
    return done.stdout


def parse(text: str, language: str) -> dict[str, Any]:
    """Return Pandoc's syntax tree of some text. Pandoc opens no file on the way."""
    return json.loads(
        run([find_pandoc().path, "--sandbox", f"--from={language}", "--to=json"], stdin=text).stdout
    )
