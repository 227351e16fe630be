"""What `tsgc customise` does: copy the notebook and templates, and edit two keys of the spec's own text."""

import codecs
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import yaml

from tsgc import resources
from tsgc.cli.starter import as_yaml, first_in_the_way, relative
from tsgc.errors import InputError
from tsgc.files import read_files, write_whole
from tsgc.running.spec_parameter import with_spec
from tsgc.spec import load_spec
from tsgc.spec.yaml_reader import decode, read_yaml, with_plain_spaces

_ENCODINGS = {codecs.BOM_UTF8: "utf-8", codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def own_copies(spec_path: Path, into: Path) -> dict[str, Path]:
    """Copy whichever of the two the spec has none of its own for, and return the copies by their keys."""
    spec, folder = load_spec(spec_path), spec_path.parent / into
    copies, files = {}, {}
    if not spec.notebook:
        copies["notebook"] = folder / "analysis.ipynb"
        notebook = (resources.NOTEBOOKS / "analysis.ipynb").read_bytes()
        files[copies["notebook"]] = with_spec(notebook, relative(spec_path, folder))
    if not spec.has_own_template:
        copies["template"] = folder / "templates" / f"{spec.template}.qmd.j2"
        files |= {
            folder / "templates" / name: content for name, content in read_files(resources.TEMPLATES).items()
        }
    if not copies:
        raise InputError(
            f"{spec_path} already has a notebook and a template of its own, so nothing was copied."
        )
    if path := first_in_the_way(files):
        raise InputError(f"{path} exists, so nothing was copied. Give --into another folder.")
    keys = {key: as_yaml(relative(path, spec_path.parent)) for key, path in copies.items()}
    if spec.template == "paper" and not spec.paper:
        keys["paper"] = "{}"  # With a template of its own, this section is what makes a spec a paper.
    write_whole(
        {path: content for path, content in files.items() if not path.exists()} | _edited(spec_path, keys)
    )
    return copies


def _edited(spec_path: Path, keys: dict[str, str]) -> dict[Path, bytes]:
    """Return the spec with these keys set, and its comments, encoding and line ends as they were."""
    raw = spec_path.read_bytes()
    text = decode(raw, str(spec_path))
    for key, value in keys.items():
        text = _with_key(text, key, value)
    mark = next((mark for mark in _ENCODINGS if raw.startswith(mark)), b"")
    return {spec_path: mark + text.encode(_ENCODINGS.get(mark, "utf-8"))}


def _with_key(text: str, key: str, value: str) -> str:
    wanted = read_yaml(text, "").data | read_yaml(f"{key}: {value}", "").data
    for edited in _edits(text, key, value):
        with suppress(InputError):
            if read_yaml(edited, "").data == wanted:
                return edited
    raise InputError(f"The spec's layout leaves no safe place for '{key}', so nothing was copied.")


def _edits(text: str, key: str, value: str) -> Iterator[str]:
    """Yield the text with a top-level key set: where it stands, or else at the end or at the start."""
    root = yaml.compose(with_plain_spaces(text), Loader=yaml.SafeLoader)
    assert isinstance(root, yaml.MappingNode)  # The spec was validated.
    for name, old in root.value:
        if name.value == key:
            yield f"{text[: name.start_mark.index]}{key}: {value}{text[old.end_mark.index :]}"
    first = root.value[0][0].start_mark
    line_end, indent = "\r\n" if "\r\n" in text else "\n", " " * first.column
    yield f"{text}{'' if text.endswith(line_end) else line_end}{indent}{key}: {value}{line_end}"
    joint = ", " if root.flow_style else line_end + indent
    yield f"{text[: first.index]}{key}: {value}{joint}{text[first.index :]}"
