"""The regions' last weeks → a heat map, on the most telling scale that they have in common."""

import datetime
import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from statistics import median
from typing import Any

from tsgc.plots.heatmap import NO_DATA, Cell, HeatMap, Shade
from tsgc.wording import numbers

Glance = Mapping[str, Any]

PER = 100_000  # people, in a rate
_MOST_COLUMNS = 26
# Lighter to darker, so that the order survives grey print and colour blindness.
_COLOURS = ("#efece4", "#fcd992", "#f39c4f", "#cf4a2a", "#6e1228")
_LEVELS = ("baseline", "low", "moderate", "high", "very high")
_INTENSITY = {name: Shade(name, colour) for name, colour in zip(_LEVELS, _COLOURS, strict=True)}
_NO_THRESHOLDS = Shade("no thresholds", "#b9c4cc")
_SHARES_OF_PEAK = (0.2, 0.4, 0.6, 0.8)
# The darkest shade starts near here, so that one extreme region cannot leave the others blank.
_TOP_QUANTILE = 0.9
_COMPARABLE = {"rate", "percent", "proportion"}  # Measures that do not grow with a region's size.


def rate(glance: Glance, count: float | None) -> float | None:
    """Return a count per 100,000 people, if it is a count and the population is known."""
    population = glance.get("population")
    if count is None or not population or glance.get("measure", "count") != "count":
        return None
    return PER * count / population


def weeks_map(glances: Mapping[str, Glance], font: str | None) -> tuple[HeatMap, str] | None:
    """Return the heat map of some regions, given by their names, and what its colours mean."""
    known = [glance for glance in glances.values() if (glance.get("weeks") or {}).get("dates")]
    if not known:
        return None
    dates, column_of = _columns([glance["weeks"]["dates"] for glance in known])
    shades, shade_of, meaning = _scale(known)
    rows = []
    for region, glance in glances.items():
        cells, weeks = [NO_DATA] * len(dates), glance.get("weeks") or {}
        for at, (date, value) in enumerate(zip(weeks.get("dates", ()), weeks.get("values", ()), strict=True)):
            if value is not None and (column := column_of(date)) is not None:
                shade, words = shade_of(glance, at), numbers.significant(value)
                per_head = rate(glance, value)
                words += "" if per_head is None else f" ({numbers.significant(per_head)} per 100,000)"
                words += f", {shade.name}" if shade.name in _LEVELS else ""
                words += "" if date == dates[column] else f", to {numbers.short_day(date)}"
                cells[column] = Cell(shade, value, words)
        rows.append((glance.get("label") or region, cells))
    used = {cell.shade for _, cells in rows for cell in cells}
    shades = [shade for shade in shades if shade != _NO_THRESHOLDS or shade in used]
    return HeatMap(dates, rows, shades, known[0].get("quantity") or "Value", font), meaning


def _columns(calendars: list[Sequence[str]]) -> tuple[list[str], Callable[[str], int | None]]:
    """Return the columns' dates, and the column of any date. Regions' weeks need not end on the same day."""
    days = {date: datetime.date.fromisoformat(date).toordinal() for dates in calendars for date in dates}
    longest = max(calendars, key=len)
    step = median([days[b] - days[a] for a, b in pairwise(longest)] or [7])
    step = step if step < 28 else 365.25 / round(365.25 / step)  # Months and quarters vary in length.
    anchor = days[Counter(dates[-1] for dates in calendars).most_common(1)[0][0]]
    place = {date: round((day - anchor) / step) for date, day in days.items()}
    last = max(place.values())
    first = max(min(place.values()), last - _MOST_COLUMNS + 1)
    by_use = Counter(date for dates in calendars for date in dates).most_common()
    usual = {place[date]: date for date, _ in reversed(by_use)}
    dates = [
        usual.get(at) or datetime.date.fromordinal(anchor + round(at * step)).isoformat()
        for at in range(first, last + 1)
    ]
    return dates, lambda date: place[date] - first if place[date] >= first else None


def _scale(glances: list[Glance]) -> tuple[list[Shade], Callable[[Glance, int], Shade], str]:
    """Return the shades, the shade of a region's week, and a sentence that explains them."""

    def intensity(glance: Glance, at: int) -> Shade:
        levels = glance["weeks"].get("intensity")
        return _INTENSITY.get(levels[at] if levels else "", _NO_THRESHOLDS)

    def as_given(glance: Glance, value: float) -> float:
        return value

    def per_head(glance: Glance, value: float) -> float:
        return rate(glance, value) or 0

    def share_of_peak(glance: Glance, value: float) -> float:
        peak = max(filter(None, glance["weeks"]["values"]), default=0)
        return value / peak if peak > 0 else 0

    if 2 * sum(any(glance["weeks"].get("intensity") or ()) for glance in glances) > len(glances):
        meaning = "Colour is the intensity, by each region's own thresholds."
        return [*_INTENSITY.values(), _NO_THRESHOLDS], intensity, meaning
    if all(rate(glance, 1) for glance in glances):
        scaled, meaning = per_head, "Colour is the count per 100,000 people, on one scale for all regions."
    elif all(glance.get("measure") in _COMPARABLE for glance in glances):
        scaled, meaning = as_given, "Colour is the value, on one scale for all regions."
    else:
        scaled = share_of_peak
        meaning = (
            "Colour is the share of each region's own highest value here, so it compares times, not places."
        )

    write: Callable[[float], str] = numbers.percent
    breaks: Sequence[float] = _SHARES_OF_PEAK
    if scaled is not share_of_peak:
        values = [scaled(g, value) for g in glances for value in g["weeks"]["values"] if value is not None]
        write, breaks = numbers.significant, _round_breaks(values)
    between = (f"{write(low)} to {write(high)}" for low, high in pairwise(breaks))
    names = [f"under {write(breaks[0])}", *between, f"{write(breaks[-1])} or more"]
    shades = list(map(Shade, names, _COLOURS))
    return shades, lambda g, at: shades[bisect_right(breaks, scaled(g, g["weeks"]["values"][at]))], meaning


def _round_breaks(values: list[float]) -> list[float]:
    """Divide the values from zero to near their top into equal classes, with round ends."""
    positive = sorted(value for value in values if value > 0) or [1]
    width = positive[int(_TOP_QUANTILE * (len(positive) - 1))] / (len(_COLOURS) - 1)
    power = 10.0 ** math.floor(math.log10(width))
    step = min((power * first for first in (1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)), key=lambda s: abs(s - width))
    return [float(f"{step * at:.3g}") for at in range(1, len(_COLOURS))]
