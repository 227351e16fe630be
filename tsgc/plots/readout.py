"""The numbers behind a figure, in words for the HTML to show on hover, and as CSV."""

from collections import defaultdict
from collections.abc import Callable
from datetime import tzinfo
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, PercentFormatter

from tsgc.data import csv_text
from tsgc.plots.marks import Mark, marks_of, quantity
from tsgc.plots.metadata import Readout
from tsgc.wording import numbers

_COLUMNS = ["x", "axis", "series", "value", "lower", "upper"]
_DIGITS = 8
_SAME_X = 6  # Decimals. For dates, that is a tenth of a second.


def readout_of(figure: Figure) -> Readout | None:
    """Return the readout of a figure that has been drawn, if it shows any series."""
    stacks: list[dict[Axes, list[Mark]]] = []
    for ax in figure.axes:
        if _shows_numbers(ax) and (marks := marks_of(ax)):
            stack = next((stack for stack in stacks if _are_stacked(ax, next(iter(stack)))), None)
            if stack is None:
                stacks.append(stack := {})
            stack[ax] = marks
    if not stacks:
        return None
    panels, rows = zip(*(_read(stack, figure) for stack in stacks), strict=True)
    table = pd.DataFrame([row for part in rows for row in part], columns=_COLUMNS)
    if all(_has_dates(next(iter(stack))) for stack in stacks):
        table = table.rename(columns={"x": "date"})
    return {"panels": list(panels), "csv": csv_text(table, index=False, digits=_DIGITS)}


def _shows_numbers(ax: Axes) -> bool:
    """A y axis of names or dates has a converter."""
    return ax.name == "rectilinear" and ax.get_visible() and ax.yaxis.get_converter() is None


def _are_stacked(first: Axes, second: Axes) -> bool:
    """Panels with the same x axis, one above the other, are read together."""
    return first.get_xlim() == second.get_xlim() and np.allclose(first.bbox.intervalx, second.bbox.intervalx)


def _read(stack: dict[Axes, list[Mark]], figure: Figure) -> tuple[dict[str, Any], list[tuple[Any, ...]]]:
    """Return a stack of panels as the page's script wants it, and its rows of the CSV."""
    last = list(stack)[-1]
    stops = np.unique(np.concatenate([mark.x.round(_SAME_X) for marks in stack.values() for mark in marks]))
    keys, words = _name_stops(last, stops)
    series, rows = [], []
    for ax, marks in stack.items():
        axis, write = quantity(ax), _writer(ax)
        for mark in marks:
            texts = defaultdict(list)
            places = np.searchsorted(stops, mark.x.round(_SAME_X)).tolist()
            for at, values in zip(places, mark.values.tolist(), strict=True):
                texts[at].append(" to ".join(map(write, values)))
                cells = ("", *values) if mark.is_interval else (*values, "", "")
                rows.append((keys[at], axis, mark.name, *cells))
            series.append(
                {
                    "axis": axis,
                    "name": mark.name,
                    "colour": mark.colour,
                    "first": min(texts),
                    "text": ["; ".join(texts[at]) for at in range(min(texts), max(texts) + 1)],
                }
            )
    corners = np.concatenate([ax.bbox.get_points() for ax in stack]) / figure.bbox.size
    (left, bottom), (right, top) = corners.min(axis=0), corners.max(axis=0)
    across = last.transData.transform([(x, last.get_ylim()[1]) for x in stops])[:, 0] / figure.bbox.width
    box = np.round([left, 1 - top, right, 1 - bottom], 4).tolist()
    return {"box": box, "x": across.round(4).tolist(), "at": words, "series": series}, rows


def _name_stops(ax: Axes, stops: np.ndarray) -> tuple[list[Any], list[str]]:
    """Return each place on the x axis for the CSV, and in words."""
    if _has_dates(ax):
        dates = _dates(ax, stops)
        days = list(dates.strftime("%Y-%m-%d" if (dates == dates.normalize()).all() else "%Y-%m-%d %H:%M"))
        return days, [numbers.short_day(day) + day[10:] for day in days]
    labels = (" ".join(label.get_text().split()) for label in ax.get_xticklabels())
    ticks = dict(zip(np.round(ax.get_xticks(), _SAME_X), labels, strict=False))
    named = ax.get_xscale() == "linear" and all(ticks.get(x) for x in stops)
    words = [ticks[x] if named else f"{x:.{_DIGITS}g}" for x in stops]
    title = " ".join(ax.get_xlabel().split())
    return words if named else stops.tolist(), [f"{title}: {word}" if title else word for word in words]


def _has_dates(ax: Axes) -> bool:
    return any(word in type(ax.xaxis.get_converter()).__name__ for word in ("Date", "Period"))


def _dates(ax: Axes, stops: np.ndarray) -> pd.DatetimeIndex:
    if frequency := getattr(ax, "freq", None):  # pandas' own plots count periods, and not days.
        periods = pd.PeriodIndex.from_ordinals(stops.round().astype(int), freq=frequency)
        return periods.to_timestamp() if periods.freqstr[0] in "hms" else periods.end_time.normalize()
    dates = pd.DatetimeIndex(pd.Timestamp(mdates.get_epoch()) + pd.to_timedelta(stops, "D")).round("s")
    zone = ax.xaxis.get_units()
    return dates.tz_localize("UTC").tz_convert(zone).tz_localize(None) if isinstance(zone, tzinfo) else dates


def _writer(ax: Axes) -> Callable[[float], str]:
    """Return how to write a panel's values: in per cent if its axis is, and else as plain numbers."""
    formatter = ax.yaxis.get_major_formatter()
    one = str(formatter(1, 0)) if isinstance(formatter, FuncFormatter | PercentFormatter) else ""
    digits = one.removesuffix("%").strip()
    if one.endswith("%") and digits.replace(".", "", 1).isdecimal() and float(digits):
        return lambda value: f"{numbers.significant(value * float(digits))}%"
    return numbers.significant
