"""The current season against earlier ones."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREEN, GREY, INK, ORANGE, PALE, PURPLE, VERMILION, themed

_NAMED = ((GREEN, "--"), (PURPLE, "-."), (ORANGE, ":"))
"""The styles of the latest earlier seasons. Older ones share one pale line."""
_LEAST_GAP = 0.055
"""A level is named only if its band is at least this share of the panel's height."""


@themed()
def seasons_compared(
    seasons: Mapping[str, pd.Series],
    thresholds: Mapping[str, float],
    forecast: pd.DataFrame | None,
    label: str,
    ax: Axes | None = None,
) -> Figure:
    """Plot seasons on the dates of the current one, which is last, over the bands of intensity."""
    figure, [ax] = theme.canvas(3.2, ax=ax)
    *earlier, current = seasons
    older = earlier[: -len(_NAMED)]
    for name in older:
        shared = f"{older[0]} to {older[-1]}" if len(older) > 1 else name
        line = ax.plot(seasons[name], color=PALE, linewidth=1, label=shared if name == older[0] else None)
        theme.readout(line, seasons[name], name)
    for name, (colour, style) in zip(earlier[len(older) :], _NAMED, strict=False):
        ax.plot(seasons[name], color=colour, linestyle=style, linewidth=1.2, label=name)
    ax.plot(seasons[current], color=INK, linewidth=2, marker="o", markersize=2.5, label=current)
    highest = max(values.fillna(0).max() for values in seasons.values() if len(values))
    if forecast is not None:
        ax.plot(forecast["fit"], color=BLUE, marker="o", markersize=2.5, label="Forecast")
        theme.band(
            ax, forecast[["lower_50", "upper_50"]].set_axis(["lower", "upper"], axis=1), "50% interval"
        )
        highest = max(highest, forecast["fit"].max())
    top = 1.08 * max(highest, min(max(thresholds.values()), 1.5 * highest))
    _draw_levels(ax, thresholds, top)
    theme.count_axis(ax, label, top)
    theme.date_axis(ax, seasons[current].index)
    theme.legend(ax)
    return figure


def _draw_levels(ax: Axes, thresholds: Mapping[str, float], top: float) -> None:
    starts = list(thresholds.values())
    for rank, (level, start, end) in enumerate(zip(thresholds, starts, [*starts[1:], top], strict=True)):
        end = min(end, top)
        if start >= end:
            continue
        ax.axhspan(start, end, color=VERMILION, alpha=0.03 + 0.035 * rank, linewidth=0, zorder=0)
        if end - start >= _LEAST_GAP * top:
            middle, across = (start + end) / 2, ax.get_yaxis_transform()
            ax.text(
                0.995,
                middle,
                level.capitalize(),
                color=GREY,
                size=8,
                transform=across,
                ha="right",
                va="center",
            )
    ax.grid(False)
