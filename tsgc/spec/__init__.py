"""YAML → validated, frozen objects."""

from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

from tsgc.errors import InputError
from tsgc.options import problems
from tsgc.spec.root import Spec
from tsgc.spec.yaml_reader import MAX_BYTES, Document, as_document, decode, read_yaml, with_plain_spaces

__all__ = ["Spec", "dump_spec", "load_spec", "parse_spec", "spec_from"]


def load_spec(path: Path) -> Spec:
    """Read and validate a spec file."""
    if not path.is_file():
        raise InputError(
            f"{path}: there is no such spec. Check the path, or write one with `tsgc init FILE`."
        )
    if path.stat().st_size > MAX_BYTES:
        raise InputError(f"{path}: a spec may have at most {MAX_BYTES:,} bytes. Is this a data file?")
    return parse_spec(decode(path.read_bytes(), str(path)), str(path))


@lru_cache(maxsize=8)  # A run parses its spec several times, and a Spec cannot be changed.
def parse_spec(text: str, name: str = "spec.yml") -> Spec:
    """Validate the text of a spec; `name` stands for it in messages."""
    return _validated(read_yaml(text, name))


def spec_from(keys: Mapping[str, Any]) -> Spec:
    """Validate a spec that is given as a dict, with the same rules and messages as for a file."""
    return _validated(as_document(keys, "spec"))


def _validated(document: Document) -> Spec:
    if not isinstance(document.data, dict):
        raise InputError(
            f"{document.name}: this is not a spec, which has keys such as 'title' and 'series'. "
            "To write one for a data file, run `tsgc init FILE`."
        )
    try:
        return Spec.model_validate(document.data)
    except ValidationError as error:
        found = problems(error, document.data, Spec, in_spec=True)
    raise InputError("\n".join(f"{document.where(place)}: {problem}" for place, problem in found.items()))


def dump_spec(spec: Spec) -> str:
    """Return the spec as YAML with every default written out, so that later defaults cannot change it."""
    data = spec.model_dump(mode="json")
    readable = yaml.safe_dump(data, sort_keys=False, allow_unicode=True)
    # PyYAML writes U+0085 and no-break spaces as they are, and some would be read back as plain spaces.
    is_exact = "\x85" not in readable and with_plain_spaces(readable) == readable
    return readable if is_exact else yaml.safe_dump(data, sort_keys=False)
