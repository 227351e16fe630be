"""What a JSON reply says, around its records, about the pages before and after it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

_DEEPEST = 3
_CKAN_DEFAULT_LIMIT = 100
# Keys are compared in lower case, and by their letters alone.
_NEXT = {"next", "nexturl", "nextlink", "nextpage", "nextpageurl", "odatanextlink", "nextrecordsurl"}
_CURSORS = {
    "nextpage",
    "nextcursor",
    "nextpagetoken",
    "hasmore",
    "hasnext",
    "hasnextpage",
    "recordstruncated",
}
_PREVIOUS = {"previous", "prev", "prevpageurl", "previouspage"}
_PAGE_COUNTS = {"totalpages", "pagecount", "lastpage", "pages"}
_RECORD_COUNTS = {
    "totalcount",
    "totalrecords",
    "totalresults",
    "totalitems",
    "nhits",
    "numbermatched",
    "odatacount",
}
# `total` and `count` may as well be cases, unless they stand beside a link or one of these.
_PAGING = {"limit", "offset", "page", "perpage", "pagesize"}


@dataclass(frozen=True)
class Envelope:
    """A reply's records, and the `path` of keys that leads to them. `kind` is ckan, arcgis or plain."""

    kind: str
    path: tuple[str, ...]
    records: list[Any]
    has_more: bool = False
    has_earlier: bool = False
    next_link: str | None = None
    total: int | None = None
    identifier: str | None = None
    """The key of a record's own number, if it has one."""


def open_envelope(document: Any) -> Envelope:
    """Find the records of a JSON document, and whether there are more."""
    if not isinstance(document, dict):
        return Envelope("plain", (), document if isinstance(document, list) else [])
    result = document.get("result")
    if isinstance(result, dict) and isinstance(result.get("records"), list):
        return _ckan(result)
    facts = dict(_facts(document, 0))
    if isinstance(document.get("features"), list) and facts.get("exceededtransferlimit") is True:
        identifier = document.get("objectIdFieldName")
        return Envelope("arcgis", ("features",), document["features"], has_more=True, identifier=identifier)
    path, records = max(_lists(document, ()), key=lambda found: len(found[1]), default=((), []))
    link = next(filter(None, (_link(facts.get(key)) for key in sorted(_NEXT))), None)
    counts = _RECORD_COUNTS | ({"total", "count"} if link or _PAGING & set(facts) else set())
    total = max((facts[key] for key in counts if type(facts.get(key)) is int), default=None)
    has_more = bool(link) or any(facts.get(key) for key in _CURSORS)
    has_earlier = any(_link(facts.get(key)) for key in _PREVIOUS)
    # One of several pages that names no next page is the last, or comes from a feed without links.
    if not has_more and any(type(facts.get(key)) is int and facts[key] > 1 for key in _PAGE_COUNTS):
        has_earlier = True
    return Envelope("plain", path, records, has_more, has_earlier, link, total)


def server_error(document: Any) -> str | None:
    """Return the complaint of a reply that reports an error under status 200, as ArcGIS does."""
    error = document.get("error") if isinstance(document, dict) else None
    if not isinstance(error, dict) or not (error.get("message") or error.get("code")):
        return None
    return " ".join(f"{error.get('code', '')} {error.get('message', '')}".split())[:200]


def _ckan(result: dict[str, Any]) -> Envelope:
    """CKAN gives a `next` link even on the last page, so only its counts tell."""
    records, offset = result["records"], _whole(result.get("offset")) or 0
    total = None if result.get("total_was_estimated") else _whole(result.get("total"))
    if total is not None:
        has_more = offset + len(records) < total
    else:
        is_paged = "_links" in result or "limit" in result
        has_more = is_paged and len(records) >= (_whole(result.get("limit")) or _CKAN_DEFAULT_LIMIT)
    is_cut = bool(result.get("records_truncated"))  # A search by SQL is cut at a limit, and has no pages.
    kind, path = "plain" if is_cut else "ckan", ("result", "records")
    return Envelope(kind, path, records, has_more or is_cut, offset > 0, total=total, identifier="_id")


def _whole(value: Any) -> int | None:
    return int(value) if str(value).isdecimal() else None


def _facts(node: dict[str, Any], depth: int) -> Iterator[tuple[str, Any]]:
    """Yield the keys outside the records, with the links of a list such as `[{rel: next, href: ...}]`."""
    for key, value in node.items():
        name = re.sub("[^a-z]", "", key.lower())
        if name == "links" and isinstance(value, list):
            yield from ((str(link.get("rel")), link) for link in value if isinstance(link, dict))
        elif isinstance(value, dict) and name not in _NEXT | _PREVIOUS:
            yield from _facts(value, depth + 1) if depth < _DEEPEST else ()
        elif name:
            yield name, value


def _link(value: Any) -> str | None:
    link = value.get("href") or value.get("url") if isinstance(value, dict) else value
    return link if isinstance(link, str) and re.match(r"https?://|/|[^\s?]*\?", link) else None


def _lists(node: dict[str, Any], path: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], list[Any]]]:
    for key, value in node.items():
        if isinstance(value, list) and key not in ("links", "fields", "columns"):
            yield (*path, key), value
        elif isinstance(value, dict) and len(path) < _DEEPEST:
            yield from _lists(value, (*path, key))
