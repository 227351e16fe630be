"""YAML → plain data in which every scalar but null is text, so that `NO` and `06` survive."""

import codecs
import datetime
import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import yaml
from pydantic import BaseModel

from tsgc.errors import InputError
from tsgc.options import Place, key_name

MAX_BYTES = 2_000_000
MAX_DEPTH = 20
MAX_VALUES = 200_000  # with aliases expanded

# Text that is pasted from a web page or a word processor has no-break spaces where YAML needs plain ones.
_NO_BREAK = re.compile("[\xa0\u2007\u202f]")
_LINE_START = re.compile(r"(?:\s|-(?=\s))*(?:\w[\w.-]*\s*:\s+)?")
_QUOTED = r"""(?P<quoted>(?<!\w)(?:"(?:[^"\\]|\\.)*"|'[^']*'))"""
_GAPS = re.compile(rf"{_QUOTED}|(?<!\s)\s+(?=#|$)")
_GAPS_IN_BRACKETS = re.compile(rf"{_QUOTED}|(?<!\s)\s+(?=[#:,\]}}]|$)|(?<=[:,\[{{])\s+")


@dataclass
class Document:
    """The data of a YAML file, and the line of each key and item."""

    name: str
    data: Any = None
    lines: dict[Place, int] = field(default_factory=dict)

    def error(self, line: int, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}")

    def where(self, place: Place) -> str:
        """Return the file, line and key of a place, as far as they are known."""
        if not place:
            return self.name
        line = self.lines.get(place)
        return f"{self.name}{f', line {line}' if line else ''}, {key_name(place)}"


def decode(raw: bytes, name: str) -> str:
    """Return the text of a spec saved as UTF-8, or as UTF-16 with a byte-order mark."""
    utf16 = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return raw.decode("utf-16" if utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{name}, line {line}: the text is not UTF-8. Save the spec as UTF-8.") from None


def read_yaml(text: str, name: str) -> Document:
    """Parse one YAML document within the limits on nesting and aliases."""
    document, text = Document(name), with_plain_spaces(text)
    try:
        _check_nesting(text, document)
        root = yaml.compose(text, Loader=yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        problem = " ".join(filter(None, [error.context, error.problem]))
        spaces = " The spec has no-break spaces: replace them with plain ones." if "\xa0" in text else ""
        raise document.error(
            error.problem_mark.line + 1 if error.problem_mark else 1,
            f"this is not valid YAML ({problem}). Indent with spaces, and put text that holds "
            f"a colon, a # or a bracket in single quotes.{spaces}",
        ) from None
    except yaml.reader.ReaderError as error:
        raise document.error(
            text.count("\n", 0, error.position) + 1,
            "there is a control character here. Remove it, and save the spec as UTF-8.",
        ) from None
    document.data = None if root is None else _plain(root, (), document)
    return document


def with_plain_spaces(text: str) -> str:
    """Replace the no-break spaces that lay a spec out, one for one. Those within a value's text stay."""
    if not _NO_BREAK.search(text):
        return text

    def plain(gap: re.Match[str]) -> str:
        return gap[0] if gap.lastgroup == "quoted" else _NO_BREAK.sub(" ", gap[0])

    def mend(line: str) -> str:
        start = _LINE_START.match(line)
        assert start  # It also matches nothing.
        value = line[start.end() :]
        return plain(start) + (_GAPS_IN_BRACKETS if value.startswith(("{", "[")) else _GAPS).sub(plain, value)

    return "\n".join(map(mend, text.split("\n")))


def as_document(data: Any, name: str) -> Document:
    """Return Python data as if it had been read from YAML, so that both are validated alike."""

    def plain(value: Any, depth: int) -> Any:
        if depth > MAX_DEPTH:
            raise InputError(f"{name}: the spec is nested more than {MAX_DEPTH} levels deep. Flatten it.")
        if value is None or isinstance(value, str | BaseModel):
            return value
        if isinstance(value, Mapping):
            return {str(key): plain(item, depth + 1) for key, item in value.items()}
        if isinstance(value, Iterable):
            return [plain(item, depth + 1) for item in value]
        if isinstance(value, datetime.date):
            return value.isoformat().removesuffix("T00:00:00")
        return os.fspath(value) if isinstance(value, os.PathLike) else str(value)

    return Document(name, plain(data, 0))


def _check_nesting(text: str, document: Document) -> None:
    """Refuse deep nesting before the recursive composer meets it."""
    depth = 0
    for event in yaml.parse(text, Loader=yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
        _check_depth(depth, getattr(event.start_mark, "line", 0) + 1, document)


def _check_depth(depth: int, line: int, document: Document) -> None:
    if depth > MAX_DEPTH:
        raise document.error(line, f"the spec is nested more than {MAX_DEPTH} levels deep. Flatten it.")


def _plain(node: yaml.Node, place: Place, document: Document) -> Any:
    line = node.start_mark.line + 1
    document.lines.setdefault(place, line)
    _check_depth(len(place), line, document)
    if len(document.lines) > MAX_VALUES:
        raise document.error(line, f"aliases expand to more than {MAX_VALUES:,} values. Use fewer of them.")
    if isinstance(node, yaml.SequenceNode):
        return [_plain(item, (*place, at), document) for at, item in enumerate(node.value)]
    if isinstance(node, yaml.MappingNode):
        return _mapping(node, place, document)
    return None if node.tag.endswith(":null") else node.value


def _mapping(node: yaml.MappingNode, place: Place, document: Document) -> dict[str, Any]:
    own: dict[str, Any] = {}
    for key, value in node.value:
        line = key.start_mark.line + 1
        if not isinstance(key, yaml.ScalarNode):
            raise document.error(line, "a key must be plain text. Put text that starts with { in quotes.")
        if key.value in own:
            raise document.error(line, f"the key '{key.value}' is given twice. Keep one.")
        document.lines[(*place, key.value)] = line
        own[key.value] = _plain(value, (*place, key.value), document)
    merged = own.pop("<<") if any(key.tag.endswith(":merge") for key, _ in node.value) else []
    for base in merged if isinstance(merged, list) else [merged]:
        if not isinstance(base, dict):
            raise document.error(node.start_mark.line + 1, "'<<' must name a group of keys.")
        own = base | own
    return own
