"""The built-in engine: Pandoc and Typst from their wheels, with a Lua filter in Quarto's place."""

import json
import os
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from tsgc.errors import RunError
from tsgc.rendering import fonts, pictures, word
from tsgc.rendering.job import Job, first_line, run

# By default Pandoc lets 64 MB of garbage pile up, and touching that memory costs more than it saves.
_LEAN = ["+RTS", "-H8m", "-A8m", "-RTS"]


def html(job: Job) -> bytes:
    """Return one page that holds its own styles and figures."""
    options = ["--embed-resources", "--mathml", "--toc", "--toc-depth=3"]
    return convert(job, job.text, "--to=html5", f"--template={job.theme / 'page.html'}", *options)


def pdf(job: Job) -> bytes:
    """Return the PDF that Typst sets."""
    import typst

    source = convert(job, job.text, "--to=typst-smart-citations", f"--template={job.theme / 'page.typ'}")
    typefaces = fonts.for_text(job, source.decode() + job.lettering(*job.pictures))
    try:
        content = typst.Compiler(source, root=job.folder, font_paths=typefaces).compile(
            timestamp=job.timestamp
        )
    except typst.TypstError as error:
        for path in job.pictures:
            pictures.drawn(job, path, "pdf")  # names a broken one, which is the user's to mend
        raise RunError(f"Typst could not set {job.qmd.name}: {error.diagnostic or error.message}") from error
    assert isinstance(content, bytes)
    return content


def docx(job: Job) -> bytes:
    """Return the Word document."""
    text = pictures.converted(job, "png", job.scratch)
    styles = word.reference_document(job, pandoc_path())
    return word.tidied(convert(job, text, "--to=docx", "--output=-", f"--reference-doc={styles}"))


def convert(job: Job, text: str, *options: str) -> bytes:
    """Pass Markdown through Pandoc and the theme's filters."""
    _ = job.pictures  # a missing one is an error in every format
    command: list[str | Path] = [
        pandoc_path(),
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
    return json.loads(run([pandoc_path(), "--sandbox", f"--from={language}", "--to=json"], stdin=text).stdout)


@cache
def pandoc_path() -> Path:
    """Return the wheel's own Pandoc; pypandoc would prefer any newer one on the machine."""
    package = find_spec("pypandoc")
    found = sorted(Path(package.origin).parent.glob("files/pandoc*")) if package and package.origin else []
    if not found:
        raise RunError("Pandoc is missing. Run `pip install --force-reinstall pypandoc-binary`.")
    return found[0]


@cache
def pandoc_version() -> str:
    return first_line([pandoc_path(), "--version"]).split()[-1]
