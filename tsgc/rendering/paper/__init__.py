"""`template: paper`: an article from the author's own prose, and its LaTeX source for a journal."""

import datetime
from pathlib import Path
from typing import Any

from tsgc.errors import InputError
from tsgc.files import LATEX_BUNDLE, THEME, sha256_of
from tsgc.rendering import latex_bundle
from tsgc.rendering.paper.names import filled
from tsgc.rendering.paper.prose import Checker, Source
from tsgc.spec import Spec
from tsgc.spec.paper import PaperOptions

__all__ = ["paper_context", "write_latex_bundle"]

_PROSE = "inputs/prose.md"
_BIBLIOGRAPHY = "inputs/references.bib"


def paper_context(folder: Path, spec: Spec, results: dict[str, Any]) -> dict[str, Any]:
    """Return `paper` for the template: the abstract and the prose, checked, with their results filled in."""
    options = spec.paper or PaperOptions()
    values = results | {"spec": spec.model_dump(mode="json")}
    abstract = filled(Source("paper.abstract", options.abstract or ""), values)
    prose = filled(_read(folder / _PROSE, options.prose) or Source("The prose", ""), values)

    figures = [f"figures/{path.name}" for path in sorted(folder.glob("figures/*"))]
    checker = Checker(figures, _read(folder / _BIBLIOGRAPHY, options.bibliography))
    checker.check(abstract, prose)
    return {
        "paper": {
            "abstract": abstract.markdown,
            "prose": prose.markdown,
            "keywords": options.keywords,
            "date": options.date,
            "bibliography": _BIBLIOGRAPHY if checker.cites_literature else None,
            "places_references": "refs" in checker.labels,
            "heading": "#" * min(checker.heading_levels, default=2),
            "series_sha256": sha256_of(folder / "inputs/series.csv"),
        }
    }


def write_latex_bundle(folder: Path, date: datetime.date) -> list[str]:
    """Write the rendered paper's LaTeX source, figures and bibliography as one zip. Return the warnings."""
    bibliography = folder / _BIBLIOGRAPHY
    extra = {bibliography.name: bibliography.read_bytes()} if bibliography.is_file() else {}
    content, warnings = latex_bundle(folder / "report.qmd", extra, theme=folder / THEME, date=date)
    (folder / LATEX_BUNDLE).write_bytes(content)
    return [f"{LATEX_BUNDLE}: {warning}" for warning in warnings]


def _read(path: Path, name: str | None) -> Source | None:
    """Read one of the author's files, which messages call by the name that it has in the spec."""
    if name is None:
        return None
    try:
        return Source(name, path.read_text(encoding="utf-8-sig"))
    except UnicodeDecodeError:
        raise InputError(f"{name}: the text is not UTF-8. Save it as UTF-8.") from None
