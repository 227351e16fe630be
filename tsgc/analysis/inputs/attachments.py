"""The inputs of a run that are not data: its notebook, templates, logo, brand and prose."""

import io
from pathlib import Path, PurePath

from tsgc import resources
from tsgc.analysis.inputs.reader import SpecReader
from tsgc.errors import InputError
from tsgc.files import Files, is_litter, with_unix_line_ends
from tsgc.spec import Spec
from tsgc.spec.brand import BRAND_FILE, LOGO_TYPES, parse_brand

_ENTRY = "templates/report.qmd.j2"
# What a user may keep beside their own template, in place of the installed files of the same name.
_TEMPLATE_PARTS = ("sections", "theme", "overview.qmd.j2")


def installed_code(template: str) -> Files:
    """Return the installed notebook and templates. The template to render is always report.qmd.j2."""
    files = _templates(resources.TEMPLATES, resources.TEMPLATES)
    if template == "paper":
        files[_ENTRY] = files["templates/paper.qmd.j2"]
    files["notebook.ipynb"] = (resources.NOTEBOOKS / "analysis.ipynb").read_bytes()
    return _same_on_every_system(files)


def code_files(spec: Spec, reader: SpecReader) -> Files:
    """Return the notebook and templates of a run: the user's own where there are any."""
    own = {}
    if spec.template not in ("report", "paper"):
        own[_ENTRY] = reader.beside(spec.template, "template")
        folder = (reader.folder / spec.template).parent
        for part in _TEMPLATE_PARTS:
            own |= _templates(folder / part, folder)
    if spec.notebook:
        own["notebook.ipynb"] = reader.beside(spec.notebook, "notebook")
    return installed_code(spec.template) | _same_on_every_system(own)


def _templates(part: Path, folder: Path) -> Files:
    """Return a file, or those in a folder but for notes and hidden ones, by their names among the inputs."""
    paths = {path.relative_to(folder): path for path in [part, *sorted(part.rglob("*"))] if path.is_file()}
    return {
        f"templates/{name.as_posix()}": path.read_bytes()
        for name, path in paths.items()
        if name.name != "README.md" and not any(step[0] == "." or is_litter(step) for step in name.parts)
    }


def _same_on_every_system(files: Files) -> Files:
    return {name: with_unix_line_ends(name, content) for name, content in files.items()}


def attachments(spec: Spec, reader: SpecReader) -> Files:
    files = _brand_files(reader)
    if spec.logo:
        if PurePath(spec.logo).suffix.lower() not in LOGO_TYPES:
            raise reader.error("logo", f"{spec.logo} is not a PNG, JPEG or SVG file. Convert it to one.")
        files[logo_name(spec.logo)] = reader.beside(spec.logo, "logo")
    if spec.paper and spec.paper.prose:
        files["prose.md"] = reader.beside(spec.paper.prose, "paper.prose")
    if spec.paper and spec.paper.bibliography:
        files["references.bib"] = reader.beside(spec.paper.bibliography, "paper.bibliography")
    return files


def logo_name(logo: str) -> str:
    return f"logo{PurePath(logo).suffix.lower()}"


def _brand_files(reader: SpecReader) -> Files:
    """Return the brand file beside the spec, if there is one, with its logo and fonts."""
    paths = [reader.folder / name for name in (BRAND_FILE, "_brand.yaml")]
    path = next(filter(Path.is_file, paths), None)
    if path is None:
        return {}
    files = {BRAND_FILE: path.read_bytes()}
    brand = parse_brand(files[BRAND_FILE], str(path))
    for name, source in brand.sources.items():
        content = reader.beside(source, path.name)
        files[name] = _unpacked_font(content, f"{path}: {source}") if name in brand.fonts else content
    return files


def _unpacked_font(content: bytes, name: str) -> bytes:
    """Return a font as TrueType or OpenType, which every format can use."""
    from fontTools.ttLib import TTFont

    try:
        font = TTFont(io.BytesIO(content), recalcTimestamp=False)
        for table in ("cmap", "OS/2", "post"):
            font[table]
        if font.flavor is None:
            return content
        font.flavor, unpacked = None, io.BytesIO()
        font.save(unpacked)
    except ImportError:
        raise InputError(
            f"{name} needs `pip install brotli`. Or give the font as a TTF or OTF file."
        ) from None
    except Exception:  # fontTools has no one error for a damaged file.
        raise InputError(f"{name} is not a font that can be read. Give it as a TTF or OTF file.") from None
    return unpacked.getvalue()
