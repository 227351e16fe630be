"""Which of an archive's inputs are code that this installation does not have."""

import re

from tsgc.analysis.inputs.attachments import installed_code
from tsgc.files import Files
from tsgc.spec import Spec, parse_spec

# A paper's prose is among them, since the installed code refuses prose that could run code or read a file.
_DATA = re.compile(r"spec\.yml|prose\.md|[\w-]+\.(csv|json|bib|png|jpg|jpeg|svg)")


def foreign_code(inputs: Files) -> list[str]:
    """Name the inputs that are neither the installed ones nor known to be plain data."""
    spec = _spec(inputs)
    ours = installed_code(spec.template)
    foreign = [name for name in inputs if not _DATA.fullmatch(name) and inputs[name] != ours.get(name)]
    if spec.logo and not _DATA.fullmatch(spec.logo):  # It goes into the front matter, beside the filters.
        foreign.append("spec.yml (logo)")
    return foreign


def with_installed_code(inputs: Files) -> Files:
    """Return the inputs with the installed notebook and templates in place of their own."""
    kept = {name: content for name, content in inputs.items() if not name.startswith("templates/")}
    return kept | installed_code(_spec(inputs).template)


def _spec(inputs: Files) -> Spec:
    return parse_spec(inputs.get("spec.yml", b"").decode(errors="replace"), "inputs/spec.yml")
