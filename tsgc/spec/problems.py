"""Validation errors → one message that gives the file, line, key and remedy of each."""

from pydantic import BaseModel, ValidationError

from tsgc.errors import InputError
from tsgc.options import Place, key_name, problems
from tsgc.spec.yaml_reader import Document


def explain(error: ValidationError, document: Document, root: type[BaseModel]) -> InputError:
    """Return the error to show for a document that failed validation."""
    found = problems(error, document.data, root, in_spec=True)
    return InputError("\n".join(f"{_where(place, document)}: {problem}" for place, problem in found.items()))


def _where(place: Place, document: Document) -> str:
    if not place:
        return document.name
    line = document.lines.get(place)
    return f"{document.name}{f', line {line}' if line else ''}, {key_name(place)}"
