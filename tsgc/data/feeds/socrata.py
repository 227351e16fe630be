"""Socrata's replies do not say that they are cut, so a full page is the only sign of another.

See https://dev.socrata.com/docs/paging.html.
"""

import re
from urllib.parse import parse_qsl, urlsplit

ADDRESS = re.compile(r"/(?:resource|api/id)/[a-z0-9]{4}-[a-z0-9]{4}(?:\.\w+)?$")
DEFAULT_LIMIT = 1000
LARGEST_LIMIT = 50_000

_QUERY_END = re.compile(r"(?is)(?:\s+limit\s+(\d+))?(?:\s+offset\s+(\d+))?\s*$")


def may_be_cut(url: str, rows: int) -> bool:
    """Tell whether a reply is as long as its address, or else the server, allows."""
    query = parameters_of(url)
    limit = query.get("$limit") or _split_query(query.get("$query", ""))[1]
    return rows > 0 and (rows in (DEFAULT_LIMIT, LARGEST_LIMIT) or str(rows) == limit)


def page_parameters(url: str, skipped: int) -> dict[str, str]:
    """Return the parameters of a later page. Without a strict order, pages could repeat or miss rows."""
    query = parameters_of(url)
    if text := query.get("$query"):
        text, _, own_offset = _split_query(text)
        group = re.search(r"(?is)\bgroup\s+by\s+(.+?)(?:\s+having\b|\s+order\s+by\b|$)", text)
        joint = "," if re.search(r"(?i)\border\s+by\b", text) else " ORDER BY"
        order, offset = group[1] if group else ":id", skipped + int(own_offset or 0)
        return {"$query": f"{text}{joint} {order} LIMIT {LARGEST_LIMIT} OFFSET {offset}"}
    order = ",".join(filter(None, [query.get("$order"), query.get("$group") or ":id"]))
    offset = skipped + int(query.get("$offset") or 0)
    return {"$order": order, "$limit": str(LARGEST_LIMIT), "$offset": str(offset)}


def parameters_of(url: str) -> dict[str, str]:
    """Return the parameters in an address's query."""
    return dict(parse_qsl(urlsplit(url).query))


def _split_query(text: str) -> list[str]:
    """Split a SoQL query into its body, its limit and its offset. The last two may be None."""
    return _QUERY_END.split(text, maxsplit=1)[:3]
