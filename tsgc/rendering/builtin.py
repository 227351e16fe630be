"""The built-in engine: Pandoc and Typst from their wheels, with a Lua filter in Quarto's place."""

import json
import os
import re
from base64 import b64encode
from pathlib import Path
from typing import Any

from tsgc.errors import RunError
from tsgc.files import write_files
from tsgc.rendering import fonts, interactive, pictures, word
from tsgc.rendering.job import RenderJob
from tsgc.rendering.programs import find_pandoc, run

# Pandoc's memory: reuse 4 MB for new objects, not 64 MB that must first be touched, and put off
# searching the old ones for garbage until there are 64 MB of them.
_MEMORY = ["+RTS", "-H4m", "-A4m", "-O64m", "-RTS"]
_ALSO_TYPST = Path(__file__).with_name("also_typst.lua")
_TYPST_SOURCE = "source.typ"  # In a job's scratch folder, where that filter writes it.
_LARGE_DRAWING = 5000  # bytes
_EMBEDDED = re.compile(rb"(data:image/svg\+xml;base64,)([\w+/=]+)")
# Typst refuses to write a PDF that breaks a standard, so these are tried in turn until one is met.
_PDF_STANDARDS: dict[str, list[Any]] = {
    "PDF/UA-1, the standard for screen readers": ["a-2a", "ua-1"],
    "PDF/A, the standard for archives": ["a-2b"],
    "PDF": [],
}


def html(job: RenderJob) -> bytes:
    """Return one page that holds its own styles and figures.

    If a PDF is to follow, the same run of Pandoc writes its source, which saves a third of Pandoc's time.
    """
    options = ["--to=html5", f"--template={job.theme / 'page.html'}", "--embed-resources", "--mathml"]
    options += ["--toc", "--toc-depth=3", *([f"--lua-filter={_ALSO_TYPST}"] if job.typst_follows else [])]
    # Pandoc is slow to embed a large drawing. It gets a stand-in, which is then swapped for the drawing.
    stand_ins = {path: f"<svg>{path}</svg>".encode() for path in _large_drawings(job)}
    write_files(job.scratch / "stand-ins", stand_ins)
    page = convert(job, job.text, *options, pictures_in=job.scratch / "stand-ins")
    real = {b64encode(stand_in): b64encode(job.drawings[path]) for path, stand_in in stand_ins.items()}
    page = _EMBEDDED.sub(lambda found: found[1] + real.get(found[2], found[2]), page)
    return interactive.finished(job, page)


def _large_drawings(job: RenderJob) -> list[str]:
    if "inline-svg" in job.text:  # With this class, Pandoc copies a drawing's elements into the page.
        return []
    return [path for path, drawing in job.drawings.items() if len(drawing) > _LARGE_DRAWING]


def pdf(job: RenderJob) -> bytes:
    """Return the PDF that Typst sets, to the strictest standard that the document meets."""
    import typst

    if (job.scratch / _TYPST_SOURCE).exists():
        source = (job.scratch / _TYPST_SOURCE).read_bytes()
    else:
        source = convert(job, job.text, "--to=typst-smart-citations", f"--template={job.theme / 'page.typ'}")
    typefaces = fonts.for_text(job, source, *job.drawings.values())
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


def empty_typst_cache() -> None:
    """Compile empty pages, since Typst caches its last ten documents (25 MB each) and has no other reset."""
    import typst

    compiler = typst.Compiler(
        font_paths=typst.Fonts(include_system_fonts=False, include_embedded_fonts=False)
    )
    for _ in range(11):
        compiler.compile(b" ", format="svg")


def docx(job: RenderJob) -> bytes:
    """Return the Word document."""
    text = pictures.converted(job, "png", job.scratch / "word")
    options = ["--to=docx", "--output=-", f"--reference-doc={word.reference_document(job)}"]
    return word.tidied(convert(job, text, *options, pictures_in=job.scratch / "word"))


def convert(job: RenderJob, text: str, *options: str, pictures_in: Path = Path()) -> bytes:
    """Pass Markdown through Pandoc, with the theme's filters after any in `options`.

    Pandoc looks for a picture in `pictures_in`, and then in the document's folder.
    """
    _ = job.pictures  # a missing one is an error in every format
    command: list[str | Path] = [
        find_pandoc().path,
        *_MEMORY,
        *options,
        "--from=markdown",
        "--wrap=none",
        "--eol=lf",
        "--syntax-highlighting=none",
        f"--data-dir={job.theme}",  # and not the user's own Pandoc settings
        f"--resource-path={pictures_in}{os.pathsep}.",
        f"--lua-filter={job.theme / 'theme.lua'}",
        f"--lua-filter={job.theme / 'builtin.lua'}",
    ]
    variables = {"LC_ALL": "C.UTF-8", "TSGC_TYPST_SOURCE": str(job.scratch / _TYPST_SOURCE)}
    done = run(command, cwd=job.folder, stdin=text, environment=job.environment | variables)
    for warning in done.stderr.decode(errors="replace").split("[WARNING]")[1:]:
        job.warnings.append(" ".join(re.sub(r"Scripting warning at .*? column \d+:", "", warning).split()))
    return done.stdout


def parse(text: str, language: str) -> dict[str, Any]:
    """Return Pandoc's syntax tree of some text. Pandoc opens no file on the way."""
    return json.loads(
        run([find_pandoc().path, "--sandbox", f"--from={language}", "--to=json"], stdin=text).stdout
    )
