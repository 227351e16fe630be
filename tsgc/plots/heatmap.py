"""Regions by dates, in a few shades. It is plain SVG, since an overview may have thousands of rows."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import groupby
from typing import Any, NamedTuple

from tsgc.markup import one_line
from tsgc.plots.metadata import Readout, with_readout
from tsgc.wording import numbers

ROWS_PER_PAGE = 60

# Lengths are in points.
_WIDTH, _PAGE_HEIGHT, _SHARES_HEIGHT = 468, 600, 110
_TALLEST_ROW, _WIDEST_COLUMN = 18, 40
_TEXT_SIZE, _CHARACTER, _LINE = 7.5, 4.7, 12
_DATE_ROOM = 40  # between the dates above the columns
_LONGEST_LABEL = 28  # characters


class Shade(NamedTuple):
    name: str
    colour: str


class Cell(NamedTuple):
    shade: Shade
    value: float | str | None
    """For the CSV."""
    words: str
    """For the reader who points at it."""


NO_DATA = Cell(Shade("no data", "#ffffff"), None, "no data")


@dataclass(frozen=True)
class HeatMap:
    """A cell for each region and date. A region's place in `rows` is its place on the page."""

    dates: Sequence[str]
    rows: Sequence[tuple[str, Sequence[Cell]]]
    shades: Sequence[Shade]
    quantity: str
    """What a cell's value is."""
    font: str | None = None

    def pages(self) -> list[bytes]:
        """Return pictures that each fit on a page, and that together name every region."""
        starts = range(0, len(self.rows), ROWS_PER_PAGE)
        return [self._page(self.rows[start : start + ROWS_PER_PAGE]) for start in starts]

    def shares(self) -> bytes:
        """Return one picture of all regions: a column for each date, divided by how many have each shade."""
        grid = _Grid(self, ["100%"], self.rows)
        tallies = [Counter(cells[at].shade for _, cells in self.rows) for at in range(len(self.dates))]
        shades = [*reversed(self.shades), NO_DATA.shade]
        bottom = grid.top + _SHARES_HEIGHT
        for at, tally in enumerate(tallies):
            y: float = bottom
            for shade in filter(tally.get, shades):
                height = _SHARES_HEIGHT * tally[shade] / len(self.rows)
                y -= height
                grid.fill(at, 1, y, height, shade)
        for share in (0, 0.5, 1):
            grid.label(numbers.percent(share), bottom - share * _SHARES_HEIGHT)
        series = [
            _series("Regions", shade.name, [f"{tally[shade]:,}" for tally in tallies], shade.colour)
            for shade in shades
            if any(tally[shade] for tally in tallies)
        ]
        table: list[Any] = [["date", *(shade.name for shade in shades)]]
        table += [
            [date, *(tally[s] for s in shades)] for date, tally in zip(self.dates, tallies, strict=True)
        ]
        return grid.finished(bottom, [(grid.top, bottom, series)], table)

    def _page(self, rows: Sequence[tuple[str, Sequence[Cell]]]) -> bytes:
        grid = _Grid(self, [label for label, _ in self.rows], rows)
        height = min(_TALLEST_ROW, _PAGE_HEIGHT / min(len(self.rows), ROWS_PER_PAGE))
        panels = []
        for place, (label, cells) in enumerate(rows):
            top, column = grid.top + place * height, 0
            for shade, run in groupby(cell.shade for cell in cells):
                length = len(list(run))
                grid.fill(column, length, top, height - 1, shade)
                column += length
            grid.label(label, top + height / 2)
            panels.append(
                (top, top + height, [_series(label, self.quantity, [cell.words for cell in cells])])
            )
        table = [
            ["region", *self.dates],
            *([label, *(cell.value for cell in cells)] for label, cells in rows),
        ]
        return grid.finished(grid.top + len(rows) * height, panels, table)


def _series(heading: str, name: str, texts: list[str], colour: str = "") -> dict[str, Any]:
    return {"axis": heading, "name": name, "colour": colour, "first": 0, "text": texts}


class _Grid:
    """One picture as it is drawn: the key and the dates on top, and labels on the left."""

    def __init__(
        self, source: HeatMap, labels: list[str], rows: Sequence[tuple[str, Sequence[Cell]]]
    ) -> None:
        self._source = source
        self._left = 8 + _CHARACTER * min(max(map(len, labels)), _LONGEST_LABEL)
        self._column = min(_WIDEST_COLUMN, (_WIDTH - self._left - 2) / len(source.dates))
        self._shapes: list[str] = []
        has_gaps = any(cell.shade == NO_DATA.shade for _, cells in rows for cell in cells)
        self.top = self._key([*source.shades, *[NO_DATA.shade] * has_gaps]) + 2 * _LINE

    def fill(self, column: int, length: int, top: float, height: float, shade: Shade) -> None:
        if shade != NO_DATA.shade:
            self._box(self._x(column), top, length * self._column, height, f'fill="{shade.colour}"')

    def label(self, text: str, middle: float) -> None:
        shown = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 9]}…{text[-8:]}"
        self._text(shown, self._left - 4, middle + 0.3 * _TEXT_SIZE, "end")

    def finished(self, bottom: float, panels: list[tuple[float, float, Any]], table: list[Any]) -> bytes:
        """Return the SVG, with what to say of each band of it from top to bottom, and with its CSV."""
        dates, height = self._source.dates, bottom + 4
        gaps = "".join(f"M{self._x(at):.1f} {self.top}V{bottom:.1f}" for at in range(1, len(dates)))
        self._shapes.append(f'<path d="{gaps or "M0 0"}" stroke="#ffffff"/>')
        self._dates()
        fonts = ", ".join(f"'{name}'" for name in (self._source.font, "DejaVu Sans", "Verdana") if name)
        svg = (
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH}pt" height="{height:.1f}pt" '
            f'viewBox="0 0 {_WIDTH} {height:.1f}" font-family="{fonts}, sans-serif" font-size="{_TEXT_SIZE}" '
            f'fill="#222222">{"".join(self._shapes)}</svg>\n'
        )
        left, right = (round(self._x(at) / _WIDTH, 4) for at in (0, len(dates)))
        bands = [
            {"box": [left, round(top / height, 4), right, round(end / height, 4)], "series": series}
            for top, end, series in panels
        ]
        bands[0]["x"] = [round(self._x(at + 0.5) / _WIDTH, 4) for at in range(len(dates))]
        bands[0]["at"] = [numbers.short_day(date) for date in dates]
        return with_readout(svg.encode(), Readout(panels=bands, csv=_csv(table)))

    def _key(self, shades: list[Shade]) -> int:
        """Draw the key, on as many lines as it needs, and return where it ends."""
        x, y = self._left, 1
        for shade in shades:
            width = 20 + _CHARACTER * len(shade.name)
            if x + width > _WIDTH:
                x, y = self._left, y + _LINE
            self._box(x, y, 9, 9, f'fill="{shade.colour}" stroke="#999999" stroke-width="0.3"')
            self._text(shade.name, x + 12, y + _TEXT_SIZE)
            x += width
        return y + _LINE

    def _dates(self) -> None:
        """Name the last date and some before it, with each year once."""
        dates, every = self._source.dates, -int(-_DATE_ROOM // self._column)
        years = set()
        for at in range((len(dates) - 1) % every, len(dates), every):
            day, _, year = numbers.short_day(dates[at]).rpartition(" ")
            x = min(self._x(at + 0.5), _WIDTH - _CHARACTER * len(day) / 2)
            self._text(day, x, self.top - 5, "middle")
            self._box(self._x(at + 0.5) - 0.25, self.top - 3, 0.5, 2.5, 'fill="#6b7278"')
            if year not in years:
                self._text(year, x, self.top - 14, "middle")
            years.add(year)

    def _x(self, column: float) -> float:
        return self._left + column * self._column

    def _box(self, x: float, y: float, width: float, height: float, style: str) -> None:
        self._shapes.append(f'<path d="M{x:.1f} {y:.1f}h{width:.1f}v{height:.1f}h-{width:.1f}z" {style}/>')

    def _text(self, text: str, x: float, y: float, anchor: str = "start") -> None:
        self._shapes.append(
            f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}">{escape(one_line(text))}</text>'
        )


def _csv(table: list[list[Any]]) -> str:
    import pandas as pd

    from tsgc.data import csv_text

    return csv_text(pd.DataFrame(table[1:], columns=table[0]), index=False)
