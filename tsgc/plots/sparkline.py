"""A chart the size of a table cell. It is plain SVG, since an overview may hold thousands."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby
from typing import Any

WIDTH, HEIGHT, MARGIN = 68, 22, 1.5
COUNTS_COLOUR, FORECAST_COLOUR, AXIS_COLOUR = "#333333", "#0072b2", "#bbbbbb"
BAND_HEADROOM = 2  # A wide band is cut at this multiple of the lines' peak, so that it cannot flatten them.

_Point = tuple[int, float | None]


def sparkline(
    recent: Mapping[str, Sequence[Any]],
    outlook: Mapping[str, Sequence[Any]] | None = None,
    colour: str | None = None,
) -> str:
    """Draw recent counts (`dates`, `counts`) and a forecast (`dates`, `median`, `lower`, `upper`).

    The scale starts at zero. Unknown counts leave a gap.
    """
    colour = colour or FORECAST_COLOUR
    counts = _points(recent, "counts")
    median, lower, upper = (_points(outlook, key) if outlook else [] for key in ("median", "lower", "upper"))
    days = [day for day, _ in counts + median] or [0]
    peak = max((value or 0 for _, value in counts + median), default=0)
    top = min(max([peak, *(value or 0 for _, value in upper)]), BAND_HEADROOM * peak)

    def place(points: Iterable[_Point]) -> str:
        across = (WIDTH - 2 * MARGIN) / (max(days) - min(days) or 1)
        up = (HEIGHT - 2 * MARGIN) / (top if top > 0 else 1)
        return " ".join(
            f"{MARGIN + (day - min(days)) * across:.1f},{HEIGHT - MARGIN - max(min(value, top), 0) * up:.1f}"
            for day, value in points
            if value is not None
        )

    shapes = [_line(place([(min(days), 0), (max(days), 0)]), AXIS_COLOUR, 0.5)]
    if median:
        band = place(upper + lower[::-1])
        shapes.append(f'<polygon points="{band}" fill="{colour}" fill-opacity="0.25"/>')
        shapes.append(_line(place(median), colour, 1))
    for known, points in groupby(counts, key=lambda point: point[1] is not None):
        if known:
            stretch = list(points)
            shapes.append(_line(place(stretch if len(stretch) > 1 else stretch * 2), COUNTS_COLOUR, 0.8))
    size = f'width="{WIDTH}pt" height="{HEIGHT}pt" viewBox="0 0 {WIDTH} {HEIGHT}"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" {size}>{"".join(shapes)}</svg>\n'


def _points(table: Mapping[str, Sequence[Any]], column: str) -> list[_Point]:
    return [
        (datetime.date.fromisoformat(date).toordinal(), None if value is None or math.isnan(value) else value)
        for date, value in zip(table["dates"], table[column], strict=True)
    ]


def _line(points: str, colour: str, width: float) -> str:
    style = f'stroke="{colour}" stroke-width="{width}" stroke-linecap="round" stroke-linejoin="round"'
    return f'<polyline points="{points}" fill="none" {style}/>'
