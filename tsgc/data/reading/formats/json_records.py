"""JSON files: the list of records in one, wherever it is, as a table."""

import json
from collections.abc import Iterator
from typing import Any

from tsgc.data import limits
from tsgc.data.feeds.envelopes import open_envelope, server_error
from tsgc.data.options import ReadOptions
from tsgc.data.reading.date_forms import is_date
from tsgc.data.reading.table import Table, cell_text, choose_sheet, make_cells
from tsgc.errors import InputError

_DEEPEST = 4


def read_json(text: bytes, options: ReadOptions) -> Table:
    """Read a list of records, alone, one a line or inside an object, or an object of columns."""
    limits.check(len(text), limits.JSON_BYTES, "bytes of JSON")
    try:
        document = _parse(text)
        tables = dict(_tables(document, ""))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid JSON ({error}). Correct it, or download it again.") from error
    _refuse_a_part(document)
    dated = [name for name, records in tables.items() if len(records) > 1 and _has_date(records[0])]
    longest = max(map(len, tables.values()), default=0)
    likely = dated or [name for name, records in tables.items() if len(records) > longest / 10]
    name = choose_sheet(list(tables), options.sheet, "list of records", likely)
    records = [dict(_flatten(record, "", 0)) for record in tables[name]]
    names = list(dict.fromkeys(key for record in records for key in record))
    limits.check(len(names) * len(records), limits.CELLS, "cells")
    table = Table(make_cells(names, [[cell_text(record.get(key)) for record in records] for key in names]))
    if len(tables) > 1:
        table.settled["sheet"] = name
        table.remarks.append(f"The records are in the list '{name}'.")
    return table


def _refuse_a_part(document: Any) -> None:
    """Refuse a feed's reply that says that it is not all of the data, or that it is an error."""
    envelope = open_envelope(document)
    size, total = len(envelope.records), envelope.total or 0
    if not size and (complaint := server_error(document)):
        raise InputError(f"It is a server's error message, '{complaint}', not the data.")
    if envelope.has_more or envelope.has_earlier or total > size > 0:
        share = f": it holds {size:,} of {total:,} records" if total > size else ""
        raise InputError(
            f"It is one page of several{share}. Give the address of the feed's first page, and tsgc follows "
            "its links to the others. If it has none, use the publisher's download of the whole data."
        )


def _has_date(record: dict[str, Any]) -> bool:
    return any(is_date(cell_text(value)) for _, value in _flatten(record, "", 0))


def _parse(text: bytes) -> Any:
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        if error.msg != "Extra data":
            raise
        return [json.loads(line) for line in text.splitlines() if line.strip()]


def _tables(node: Any, path: str) -> Iterator[tuple[str, list[dict[str, Any]]]]:
    """Yield the dotted path and the records of everything in a document that can be a table."""
    if isinstance(node, list) and node:
        if all(isinstance(item, dict) for item in node):
            yield path, node
        elif all(isinstance(item, list) for item in node) and all(isinstance(name, str) for name in node[0]):
            yield path, [dict(zip(node[0], row, strict=True)) for row in node[1:]]
    elif isinstance(node, dict) and node:
        values = list(node.values())
        if isinstance(node.get("columns"), list) and isinstance(node.get("data"), list):
            labels = node.get("index") or range(len(node["data"]))
            labelled = zip(labels, node["data"], strict=True)
            rows = [[label, *row] for label, row in labelled if isinstance(row, list)]
            yield from _tables([["index", *map(str, node["columns"])], *rows], path)
        elif all(isinstance(v, list) and len(v) == len(values[0]) > 0 and _is_flat(v) for v in values):
            yield path, [dict(zip(node, row, strict=True)) for row in zip(*values, strict=True)]
        elif all(isinstance(v, dict) and v and _is_flat(v.values()) for v in values):
            # Of the outer and the inner keys, those that are dates or row numbers name the rows.
            if not all(key.isdecimal() or is_date(key) for key in node):
                keys = dict.fromkeys(key for column in values for key in column)
                node = {key: {name: column.get(key) for name, column in node.items()} for key in keys}
            yield path, [{"index": key} | record for key, record in node.items()]
        elif path.count(".") < _DEEPEST:
            for key, value in node.items():
                yield from _tables(value, f"{path}.{key}".lstrip("."))


def _is_flat(values: Any) -> bool:
    return not any(isinstance(value, dict | list) for value in values)


def _flatten(record: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    for key, value in record.items():
        if isinstance(value, dict) and depth < _DEEPEST:
            yield from _flatten(value, f"{prefix}{key}.", depth + 1)
        elif not isinstance(value, dict | list):
            yield prefix + key, value
