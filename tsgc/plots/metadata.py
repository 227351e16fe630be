"""A figure's numbers travel inside its SVG file, so that any document which shows the figure has them."""

import json
import re
from typing import Any, TypedDict

_EMBEDDED = re.compile(rb'<metadata id="readout">(.*?)</metadata>\n', re.DOTALL)


class Readout(TypedDict):
    """What the HTML says of a figure."""

    panels: list[dict[str, Any]]
    """Each has a `box` (left, top, right and bottom, as shares of the picture), the `x` and the name (`at`)
    of each place that can be pointed at, and its `series`. A series has a `name`, a `colour`, the name of its
    `axis`, and a `text` for each place from the `first` on. A panel without `x` or `at` has the first's."""
    csv: str


def with_readout(svg: bytes, readout: Readout | None) -> bytes:
    if readout is None:
        return svg
    text = json.dumps(readout, separators=(",", ":"))
    safe = re.sub("[<>&]", lambda found: f"\\u{ord(found[0]):04x}", text)
    drawing, end, after = svg.rpartition(b"</svg>")
    return drawing + f'<metadata id="readout">{safe}</metadata>\n'.encode() + end + after


def split_readout(svg: bytes) -> tuple[bytes, Readout | None]:
    """Return the drawing alone, and its readout if it has one."""
    found = _EMBEDDED.search(svg)
    try:
        readout = json.loads(found[1]) if found else None
    except ValueError:
        readout = None
    if not (isinstance(readout, dict) and "panels" in readout and isinstance(readout.get("csv"), str)):
        return svg, None
    return _EMBEDDED.sub(b"", svg), Readout(panels=readout["panels"], csv=readout["csv"])
