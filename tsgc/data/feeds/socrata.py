"""Socrata's replies do not say that they are cut, so a full page is the only sign of another.

See https://dev.socrata.com/docs/paging.html.
"""

import re
from urllib.parse import parse_qsl, urlsplit

ADDRESS = re.compile(r"/(?:resource|api/id)/[a-z0-9]{4}-[a-z0-9]{4}(?:\.\w+)?$")
DEFAULT_LIMIT = 1000
LARGEST_LIMIT = 50_000

_QUERY_END = re.compile(r"(?is)(?:\s+limit\s+(?P<limit>\d+))?(?:\s+offset\s+(?P<offset>\d+))?\s*$")


def may_be_cut(url: str, rows: int) -> bool:
    """Tell whether a reply is as long as its address, or else the server, allows."""
    query = _query(url)
    limit = query.get("$limit") or _end_of(query.get("$query", ""))["limit"] or ""
    return rows > 0 and (rows in (DEFAULT_LIMIT, LARGEST_LIMIT) or str(rows) == limit)


def page_parameters(url: str, skipped: int) -> dict[str, str]:
    """Return the parameters of a later page. Without a strict order, pages could repeat or miss rows."""
    query = _query(url)
    if text := query.get("$query"):
        end = _end_of(text)
        text, offset = text[: end.start()], skipped + int(end["offset"] or 0)
        group = re.search(r"(?is)\bgroup\s+by\s+(.+?)(?:\s+having\b|\s+order\s+by\b|$)", text)
        joint = "," if re.search(r"(?i)\border\s+by\b", text) else " ORDER BY"
        return {
            "$query": f"{text}{joint} {group[1] if group else ':id'} LIMIT {LARGEST_LIMIT} OFFSET {offset}"
        }
    order = ",".join(filter(None, [query.get("$order"), query.get("$group") or ":id"]))
    offset = skipped + int(query.get("$offset") or 0)
    return {"$order": order, "$limit": str(LARGEST_LIMIT), "$offset": str(offset)}


def _query(url: str) -> dict[str, str]:
    return dict(parse_qsl(urlsplit(url).query))


def _end_of(text: str) -> re.Match[str]:
    end = _QUERY_END.search(text)
    assert end  # It also matches nothing.
    return end
