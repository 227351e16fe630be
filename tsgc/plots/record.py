"""Earlier forecasts beside what was then reported."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.forecasting import Backtest
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, themed
from tsgc.wording.numbers import plural

_INTERVALS = {"95%": ("q0.025", "q0.975", 0.9, 1), "50%": ("q0.25", "q0.75", 4, 0.6)}
"""Each interval's columns, line width and opacity."""


@themed()
def track_record(record: Backtest, label: str, ax: Axes | None = None) -> Figure:
    """Plot the forecasts made one and two weeks (or periods) earlier beside what was then reported."""
    figure, [ax] = theme.canvas(2.6, ax=ax)
    table = record.table[record.table["horizon"] <= 2]
    step = (table["end"] - table["origin"]).abs().max() / table["horizon"].max()
    for (horizon, rows), colour, marker in zip(table.groupby("horizon"), (BLUE, GREY), "sD", strict=False):
        rows, ahead = rows.set_index("end"), f"{plural(horizon, record.unit)} ahead"
        x = rows.index - step * 0.13 * horizon
        for name, (lower, upper, width, alpha) in _INTERVALS.items():
            lines = ax.vlines(x, rows[lower], rows[upper], color=colour, linewidth=width, alpha=alpha)
            bounds = pd.DataFrame({"lower": rows[lower], "upper": rows[upper]})
            theme.readout(lines, bounds, f"{ahead}, {name} interval")
        medians = ax.plot(x, rows["q0.5"], marker, color=colour, mec=INK, mew=0.5, label=ahead)
        theme.readout(medians, rows["q0.5"])
    observed = table.groupby("end")["observed"].first()
    theme.dots(ax, observed, "Reported")
    ax.margins(x=0.04)
    usual, least = max(observed.max(), table["q0.5"].max()), min(observed.min(), table["q0.5"].min())
    top = max(usual, min(table["q0.975"].max(), 2 * usual))
    theme.count_axis(ax, label, 1.06 * top if top > 0 else 1)
    theme.date_axis(ax, record.frequency.after(observed.index[-1], 2))
    theme.legend(ax)
    if least > 0 and usual > 10 * least:
        theme.log_axis(ax, least / 2, 1.2 * top)
    return figure
