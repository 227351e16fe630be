"""The last step of the HTML, under either engine: each chart's numbers, and the scripts that a page needs."""

import base64
import html
import json
import re
from pathlib import PurePosixPath
from urllib.parse import quote

from tsgc.plots.metadata import split_readout
from tsgc.rendering.job import RenderJob

_DRAWING = re.compile(r'(<img\b[^<>]*?\ssrc="data:image/svg\+xml;base64,)([A-Za-z0-9+/=]+)("[^<>]*>)')
# A browser makes a document of each SVG picture, which takes it many seconds for a thousand of them.
_MOST_PICTURES = 200
# A drawing of lines and areas alone, which can hold no script or style.
_SKETCH = re.compile(
    r'<svg((?: (?:xmlns|width|height|viewBox)="[^"<>]*")*>'
    r'(?:<poly(?:line|gon)(?: (?:points|fill|stroke)[a-z-]*="[\w#., -]*")*/>)*</svg>)\s*'
)
_ALT = re.compile(r'\salt="([^"]*)"')
# The theme's scripts, each with the markup that calls for it.
_SCRIPTS = {"charts.js": re.compile(r'<span class="chart"'), "tables.js": re.compile(r"<div [^<>]*sortable")}


def finished(job: RenderJob, page: bytes) -> bytes:
    """Return the page with a link to each chart's data, and with the scripts that show it and sort tables."""
    # A long equation scrolls on a phone, so the keyboard must be able to reach it.
    text = page.decode().replace('<math display="block"', '<math tabindex="0" display="block"')
    if (job.theme / "charts.js").is_file():  # The theme in an older archive has none.
        text = _with_chart_data(job, text)
    if text.count("<img") > _MOST_PICTURES:
        text = _DRAWING.sub(_drawn_in_place, text)
    scripts = "".join(
        f"<script>\n{(job.theme / name).read_text('utf-8')}</script>\n"
        for name, markup in _SCRIPTS.items()
        if markup.search(text) and (job.theme / name).is_file()
    )
    body, end, after = text.rpartition("</body>")
    return (body + scripts + end + after if end else text + scripts).encode()


def _drawn_in_place(image: re.Match[str]) -> str:
    sketch = _SKETCH.fullmatch(base64.b64decode(image[2]).decode(errors="replace"))
    alt = _ALT.search(image[1] + image[3])
    return f'<svg role="img" aria-label="{alt[1]}"{sketch[1]}' if sketch and alt else image[0]


def _with_chart_data(job: RenderJob, page: str) -> str:
    names = {drawing: PurePosixPath(path).stem for path, drawing in job.drawings.items()}

    def chart(image: re.Match[str]) -> str:
        whole = base64.b64decode(image[2])
        drawing, readout = split_readout(whole)
        if readout is None:
            return image[0]
        # In an attribute between single quotes, so that JSON's many double quotes can stay as they are.
        panels = json.dumps(readout["panels"], ensure_ascii=False, separators=(",", ":"))
        panels = html.escape(panels, quote=False).replace("'", "&#39;")
        name = html.escape(f"{names.get(whole, 'chart')}.csv")
        # The byte-order mark tells Excel that the text is UTF-8.
        content = quote(readout["csv"].encode("utf-8" if readout["csv"].isascii() else "utf-8-sig"), safe=",")
        return (
            f"<span class=\"chart\" data-panels='{panels}'>"
            f"{image[1]}{base64.b64encode(drawing).decode()}{image[3]}</span>"
            f'<a class="chart-data" download="{name}" aria-label="Data as CSV: {name}" '
            f'href="data:text/csv;charset=utf-8,{content}">Data as CSV</a>'
        )

    return _DRAWING.sub(chart, page)
