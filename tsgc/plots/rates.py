"""Growth and the reproduction number through time."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, VERMILION, themed


@themed()
def growth_and_rt(
    growth: pd.DataFrame | None,
    rt: pd.DataFrame | None,
    renewal: pd.DataFrame | None,
    unit: str,
    interval: str,
    restarts: Sequence[pd.Timestamp] = (),
    ax: Axes | None = None,
) -> Figure:
    """Plot growth and, below it, Rt by either method. `renewal` marks partial data in its `status`."""
    with_rt = rt is not None or renewal is not None
    rows = (growth is not None) + with_rt
    figure, axes = theme.canvas(1.1 + 1.1 * rows, rows, gap=0.3, ax=ax)
    if growth is not None:
        axes[0].plot(growth["fit"], color=BLUE, label="Growth")
        theme.band(axes[0], growth, f"{interval} interval")
        theme.percent_axis(axes[0], f"Growth per {unit}")
    for at, date in enumerate(restarts):
        axes[0].axvline(date, color=GREY, linestyle=":", linewidth=1, label=None if at else "New wave")
    if with_rt:
        _draw_rt(axes[-1], rt, renewal)
    for panel in axes:
        theme.legend(panel)
    theme.date_axis(axes[-1], next(table for table in (growth, rt, renewal) if table is not None).index)
    return figure


def _draw_rt(ax: Axes, rt: pd.DataFrame | None, renewal: pd.DataFrame | None) -> None:
    ax.axhline(1, color=INK, linewidth=0.8)
    ax.set_ylabel("Rt")
    if rt is not None:
        ax.plot(rt["fit"], color=BLUE, label="From growth")
        theme.band(ax, rt)
    if renewal is not None:
        complete = int((renewal["status"] == "estimate").sum())
        firm, partial = renewal.iloc[:complete], renewal.iloc[max(complete - 1, 0) :]
        ax.plot(firm["fit"], "--", color=VERMILION, label="Renewal equation")
        ax.plot(partial["fit"], ":", color=VERMILION, label="Renewal, on partial data")
        theme.band(ax, firm, colour=VERMILION, alpha=0.28)
        theme.band(ax, partial, colour=VERMILION, alpha=0.12)
