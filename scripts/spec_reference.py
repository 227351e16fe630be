"""Write docs/spec.md and docs/spec.schema.json from the spec's classes. A test fails if they are stale."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tsgc.spec import Spec, yaml_reader

DOCS = Path(__file__).parents[1] / "docs"
INTRODUCTION = f"""\
# Spec reference

<!-- Written by `make reference` from the classes in tsgc/spec. Edit those, not this page. -->

A spec is a YAML file. `tsgc init FILE` writes one, and `params/` has examples.

```yaml
title: Cases in the north
series:
  file: cases.csv
```

- Values are read as text and then as what their key expects, so `NO` and `06` stay as typed, and a date
  means the same with or without quotes. A list of one may be written as its item.
- An unknown or repeated key is an error. Files are looked for beside the spec.
- A spec may have {yaml_reader.MAX_BYTES:,} bytes, {yaml_reader.MAX_DEPTH} levels of nesting, and
  {yaml_reader.MAX_VALUES:,} values once aliases are expanded.
- For completion and checks in an editor that uses yaml-language-server, start the spec with
  `# yaml-language-server: $schema=PATH`, where PATH leads to [spec.schema.json](spec.schema.json).
"""
TYPES = {"string": "text", "integer": "whole number", "boolean": "`true`, `false`", "object": "mapping"}
TITLES = {"Distribution": "Time distribution", "Prior": "Prior"}
"""Groups of keys that stand in many places."""

Schema = dict[str, Any]


def schema() -> Schema:
    return {"$schema": "https://json-schema.org/draft/2020-12/schema"} | Spec.model_json_schema()


class Reference:
    """Gives each group of keys one section, named after the first place where it occurs."""

    def __init__(self, root: Schema) -> None:
        self.groups = root["$defs"]
        self.places: dict[str, str] = {}
        self.meanings: set[str] = set()  # A group's section does not repeat what its key's row said.
        self.shared = self.groups["Series"]["properties"]
        self.lines = [INTRODUCTION, *self._section("", root)]

    def _section(self, place: str, group: Schema) -> Iterator[str]:
        known = set(self.places)
        keys, required = group["properties"], group.get("required", ())
        yield f"## {_shown(place) or 'Top level'}\n"
        description = _one_line(group.get("description", ""))
        if description not in self.meanings:
            yield f"{description}\n"
        if place != "series" and "sheet" in keys:
            keys = {key: field for key, field in keys.items() if field != self.shared.get(key)}
            yield "It also takes the keys with which [`series`](#series) finds and reads its file.\n"
        yield "| Key | Value | Default | Meaning |\n|---|---|---|---|"
        for key, field in sorted(keys.items(), key=lambda item: item[0] not in required):
            value = ", ".join(dict.fromkeys(self._forms(field, f"{place}.{key}".lstrip("."))))
            default = "required" if key in required else _default(field)
            self.meanings.add(meaning := self._meaning(field))
            yield f"| `{key}` | {value} | {default} | {meaning} |"
        yield ""
        for name in [name for name in self.places if name not in known]:
            yield from self._section(self.places[name], self.groups[name])

    def _meaning(self, field: Schema) -> str:
        """Return a key's own description, or else the first sentence of its group's."""
        group = re.search(r"defs/(\w+)", json.dumps(field))
        borrowed = self.groups[group[1]]["description"].split(". ")[0].rstrip(".") + "." if group else ""
        return _one_line(field.get("description", borrowed))

    def _forms(self, field: Schema, place: str) -> Iterator[str]:
        if "$ref" in field:
            name = field["$ref"].split("/")[-1]
            first = self.places.setdefault(name, TITLES.get(name, place))
            yield f"[{_shown(first)}](#{first.lower().replace('.', '').replace(' ', '-')})"
        elif len(forms := field.get("anyOf", [])) == 2 and forms[0].get("items") == forms[1]:
            yield f"list of {', '.join(self._forms(forms[1], place))}"
        elif forms:
            for form in forms:
                yield from self._forms(form, place)
        elif "enum" in field or "const" in field:
            yield from (f"`{word}`" for word in field.get("enum") or [field["const"]])
        elif field["type"] == "array":
            yield f"list of {' or '.join(self._forms(field['items'], place))}"
        elif isinstance(item := field.get("additionalProperties"), dict):
            yield f"mapping to {' or '.join(self._forms(item, f'{place}.NAME'))}"
        elif field["type"] != "null":
            yield field.get("format") or TYPES.get(field["type"], field["type"])


def _shown(place: str) -> str:
    return place if place in ("", *TITLES.values()) else f"`{place}`"


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _default(field: Schema) -> str:
    default = field.get("default")
    if isinstance(default, dict):
        is_group = any(isinstance(value, dict) for value in default.values()) or "mean" not in default
        default = None if is_group else {key: value for key, value in default.items() if value is not None}
    return "" if default in (None, []) else f"`{json.dumps(default).replace(chr(34), '')}`"


def pages() -> dict[Path, str]:
    return {
        DOCS / "spec.md": "\n".join(Reference(schema()).lines),
        DOCS / "spec.schema.json": json.dumps(schema(), indent=1, ensure_ascii=False) + "\n",
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8")
