"""What every plot is drawn with: a canvas, its axes and legend, and the usual marks."""

from collections.abc import Sequence
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator

from tsgc.errors import InputError
from tsgc.periods import WEEKLY, Frequency, frequency_of
from tsgc.plots.chart import Chart, show_once, svg
from tsgc.plots.marks import LOG_SCALE, readout
from tsgc.plots.style import BLUE, GREEN, GREY, INK, LINES, ORANGE, PALE, PURPLE, VERMILION, themed
from tsgc.wording import numbers

__all__ = [
    "BLUE", "GREEN", "GREY", "INK", "LINES", "ORANGE", "PALE", "PURPLE", "VERMILION", "WIDTH",
    "band", "bars", "canvas", "count_axis", "date_axis", "dots", "legend", "log_axis", "percent_axis",
    "readout", "svg", "themed",
]  # fmt: skip

WIDTH = 6.5
# Margins in inches. They are fixed because automatic layout draws each figure twice.
_LEFT, _RIGHT, _BOTTOM, _LINE = 0.88, 0.2, 0.45, 0.2
# What fits across a panel of the usual width.
_MOST_TICKS, _LEGEND_CHARACTERS = 9, 82


def canvas(
    height: float,
    rows: int = 1,
    *,
    gap: float = 0.16,
    legend_lines: int = 2,
    title: str | None = None,
    caption: str | None = None,
    ax: Axes | Sequence[Axes] | None = None,
) -> tuple[Figure, list[Axes]]:
    """Return a figure of stacked panels that share their x axis, with room for a legend on top.

    With `ax`, the panels are the caller's own, in the caller's figure. Give one for each panel, or a
    single one to be divided among them.
    """
    legend_height = 0.08 + 0.15 * legend_lines
    if ax is not None:
        panels = _callers_panels(ax, rows, gap)
        if title:
            panels[0].set_title(title, loc="left", weight="bold", pad=72 * legend_height)
        if caption:
            below: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top"}
            panels[-1].annotate(caption, (0, 0), (0, -72 * _BOTTOM), color=GREY, size=8, **below)
        figure = panels[0].figure.figure  # the whole figure, also for a panel of a subfigure
        show_once(figure)
        return figure, panels
    top = legend_height + 1.3 * _LINE * bool(title)
    bottom = _BOTTOM + _LINE * bool(caption)
    figure = Chart(figsize=(WIDTH, height))
    margins = {
        "left": _LEFT / WIDTH,
        "right": 1 - _RIGHT / WIDTH,
        "top": 1 - top / height,
        "bottom": bottom / height,
    }
    axes = figure.subplots(rows, sharex=True, squeeze=False, gridspec_kw=margins | {"hspace": gap})
    if title:
        figure.suptitle(title, x=_LEFT / WIDTH, y=1 - 0.06 / height, ha="left", size=10.5, weight="bold")
    if caption:
        figure.text(_LEFT / WIDTH, 0.06 / height, caption, color=GREY, size=8)
    for panel in axes.flat:
        panel.yaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        panel.yaxis.set_label_coords((0.18 - _LEFT) / (WIDTH - _LEFT - _RIGHT), 0.5)
    return figure, list(axes.flat)


def _callers_panels(ax: Axes | Sequence[Axes], rows: int, gap: float) -> list[Axes]:
    panels = list(np.ravel(np.asarray(ax, dtype=object)))
    if len(panels) not in (1, rows) or not all(isinstance(panel, Axes) for panel in panels):
        wanted = "one matplotlib Axes" + (f", or {rows} for this plot's {rows} panels" if rows > 1 else "")
        raise InputError(f"ax must be {wanted}. Make it with `figure, ax = plt.subplots()`.")
    if len(panels) < rows:
        from mpl_toolkits.axes_grid1 import make_axes_locatable

        divider = make_axes_locatable(panels[0])
        while len(panels) < rows:
            panels[-1].tick_params(labelbottom=False)
            panels.append(divider.append_axes("bottom", "100%", pad=f"{gap:.0%}", sharex=panels[0]))
    return panels


def _room(ax: Axes) -> float:
    """Return a panel's width as a share of the usual one, which a caller's own may not have."""
    return round(ax.bbox.width / ax.figure.dpi / (WIDTH - _LEFT - _RIGHT), 2)


def legend(ax: Axes) -> None:
    """Put the legend above the panel, in as many columns as fit."""
    labels = ax.get_legend_handles_labels()[1]
    if not labels:
        return

    def characters(columns: int) -> int:
        return sum(max(map(len, column)) + 6 for column in np.array_split(labels, columns))

    room = _LEGEND_CHARACTERS * _room(ax)
    ax.legend(
        loc="lower left",
        bbox_to_anchor=(0, 1),
        ncols=max([1, *(columns for columns in range(1, len(labels) + 1) if characters(columns) <= room)]),
        borderaxespad=0.3,
        borderpad=0,
        labelspacing=0.15,
        handlelength=1.7,
        handletextpad=0.5,
        columnspacing=1.3,
    )


def date_axis(ax: Axes, dates: pd.Index, date_format: str | None = None) -> None:
    """Label the x axis of a series with these dates, and name each year once."""
    first, last = (pd.Timestamp(limit).tz_localize(None) for limit in mdates.num2date(ax.get_xlim()))
    frequency = frequency_of(dates)
    most = max(3, round(_MOST_TICKS * _room(ax)))
    if frequency.months:
        ticks = _period_ticks(first, last, frequency, dates[-1], most)
    else:
        ticks = _day_ticks(first, last, most, dates[-1].day_name() if frequency == WEEKLY else "Monday")
    labels, years = [], set()
    for date, label in ticks.items():
        year = "" if date.year in years else str(date.year)
        labels.append(date.strftime(date_format) if date_format else f"{label}\n{year}".strip())
        years.add(date.year)
    ax.set_xticks(mdates.date2num(list(ticks)), labels)


def _day_ticks(first: pd.Timestamp, last: pd.Timestamp, most: int, weekday: str) -> dict[pd.Timestamp, str]:
    """Take the finest of days, weeks, months and years that needs at most so many ticks."""
    week = f"W-{weekday[:3].upper()}"
    for step in ("D", "2D", week, f"2{week}", "MS", "2MS", "QS", "2QS", "YS", "2YS", "5YS", "20YS"):
        dates = pd.date_range(first.ceil("D"), last, freq=step)
        if len(dates) <= most:
            break
    pattern = "" if step.endswith("YS") else "{month}" if step.endswith("S") else "{day} {month}"
    return {date: pattern.format(day=date.day, month=numbers.short_day(date).split()[1]) for date in dates}


def _period_ticks(
    first: pd.Timestamp, last: pd.Timestamp, frequency: Frequency, anchor: pd.Timestamp, most: int
) -> dict[pd.Timestamp, str]:
    """Put ticks on the periods' own dates, or a quarter dated 31 December would stand at the next year."""
    steps = range(
        round((first - anchor).days / frequency.days), round((last - anchor).days / frequency.days) + 1
    )
    dates = [date for step in steps if first <= (date := frequency.shift(anchor, step)) <= last]
    every = next(
        n
        for n in (1, 2, 3, 6, 12, 24, 60, 240, 1200)
        if n % frequency.months == 0 and len(dates) * frequency.months <= n * most
    )
    return {
        date: "" if frequency.months == 12 else numbers.period(date, frequency.unit).split()[0][:3]
        for date in dates
        if (12 * date.year + date.month - 1) % every < frequency.months
    }


def count_axis(ax: Axes, label: str, top: float | None = None) -> None:
    """Start the y axis at zero, and write its numbers out."""
    ax.set_ylim(0, top or max(ax.get_ylim()[1], 1e-3))
    ax.set_ylabel(label)
    ax.yaxis.set_major_formatter(FuncFormatter(_count_label))


def log_axis(ax: Axes, bottom: float, top: float) -> None:
    """Turn a count axis into a logarithmic one."""
    ax.set_ylim(bottom, top)
    ax.set_yscale("log")
    ax.minorticks_off()
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 3) if top < 1000 * bottom else (1,)))
    ax.yaxis.set_major_formatter(FuncFormatter(_count_label))
    ax.yaxis.label.set_text(ax.get_ylabel() + LOG_SCALE)


def _count_label(value: float, _: int) -> str:
    return f"{value / 1e6:g}M" if value >= 1e6 else numbers.count(value) if value >= 1 else f"{value:g}"


def percent_axis(ax: Axes, label: str) -> None:
    """Label the y axis in per cent, with a line at zero."""
    ax.axhline(0, color=INK, linewidth=0.8)
    ax.set_ylabel(label)
    ax.yaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{100 * value:.4g}%".replace("-", "−")))


def band(
    ax: Axes, estimate: pd.DataFrame, label: str | None = None, colour: str = BLUE, alpha: float = 0.2
) -> None:
    """Shade between the columns `lower` and `upper`."""
    ax.fill_between(
        estimate.index, estimate["lower"], estimate["upper"], color=colour, alpha=alpha, lw=0, label=label
    )


def bars(
    ax: Axes, counts: pd.Series, days: float, label: str | None = None, cap: float | None = None, **style: Any
) -> None:
    """Draw a bar for each count, cut off at `cap`. They make one path, which draws far faster than many."""
    known = counts.dropna().clip(0, cap)
    if known.empty:
        return
    half = days * (0.4 if len(counts) <= 200 else 0.5)
    x = mdates.date2num(known.index)[:, None] + half * np.array([-1, -1, 1, 1])
    y = known.to_numpy()[:, None] * np.array([0, 1, 1, 0])
    corners = np.stack([x, y], axis=2)
    outline = Path.make_compound_path_from_polys(corners)
    patch = PathPatch(outline, label=label, **{"facecolor": PALE, "linewidth": 0} | style)
    readout(ax.add_artist(patch), counts.dropna())
    ax.update_datalim(corners.reshape(-1, 2))
    ax.xaxis_date()
    ax.autoscale_view()


def dots(ax: Axes, values: pd.Series, label: str | None = None) -> None:
    """Mark what happened after a forecast was made."""
    if values.notna().any():
        ax.plot(
            values, "o", color=VERMILION, markerfacecolor="white", markeredgewidth=1.1, label=label, zorder=4
        )
