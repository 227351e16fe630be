"""The inputs of a run that are not data: its notebook, templates, logo and prose."""

from pathlib import PurePath

from tsgc import resources
from tsgc.analysis.inputs.reader import SpecReader
from tsgc.files import Files
from tsgc.spec import Spec

_LOGO_TYPES = (".png", ".jpg", ".jpeg", ".svg")
_ENTRY = "templates/report.qmd.j2"


def installed_code(template: str) -> Files:
    """Return the installed notebook and templates. The template to render is always report.qmd.j2."""
    files = {
        f"templates/{path.relative_to(resources.TEMPLATES).as_posix()}": path.read_bytes()
        for path in sorted(resources.TEMPLATES.rglob("*"))
        if path.is_file() and path.suffix != ".md" and not path.name.startswith(".")
    }
    if template == "paper":
        files[_ENTRY] = files["templates/paper.qmd.j2"]
    return files | {"notebook.ipynb": (resources.NOTEBOOKS / "analysis.ipynb").read_bytes()}


def code_files(spec: Spec, reader: SpecReader) -> Files:
    files = installed_code(spec.template)
    if spec.template not in ("report", "paper"):
        files[_ENTRY] = reader.beside(spec.template, "template")
    if spec.notebook:
        files["notebook.ipynb"] = reader.beside(spec.notebook, "notebook")
    return files


def attachments(spec: Spec, reader: SpecReader) -> Files:
    files = {}
    if spec.logo:
        if PurePath(spec.logo).suffix.lower() not in _LOGO_TYPES:
            raise reader.error("logo", f"{spec.logo} is not a PNG, JPEG or SVG file. Convert it to one.")
        files[logo_name(spec.logo)] = reader.beside(spec.logo, "logo")
    if spec.paper and spec.paper.prose:
        files["prose.md"] = reader.beside(spec.paper.prose, "paper.prose")
    if spec.paper and spec.paper.bibliography:
        files["references.bib"] = reader.beside(spec.paper.bibliography, "paper.bibliography")
    return files


def logo_name(logo: str) -> str:
    return f"logo{PurePath(logo).suffix.lower()}"
