"""What has been reported and what is still expected, the delays, and how earlier nowcasts fared."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from tsgc.models.nowcast import Nowcast
from tsgc.periods import DAILY, WEEKLY, Frequency
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, themed

DAYS_SHOWN, PERIODS_SHOWN = 56, 20


@themed()
def plot_nowcast(made: Nowcast, label: str | None = None, ax: Axes | None = None) -> Figure:
    """Plot the last values as reported, with their expected final values and 95% intervals."""
    figure, [panel] = theme.canvas(2.9, ax=ax)
    reported = made.reported.iloc[-(DAYS_SHOWN if made.frequency == DAILY else PERIODS_SHOWN) :]
    final = made.to_frame().loc[reported.index[0] :]
    theme.bars(panel, reported, made.frequency.days, "Reported so far")
    panel.vlines(final.index, final["lower"], final["upper"], color=BLUE, linewidth=0.9, label="95% interval")
    panel.plot(final["expected"], "o", color=BLUE, markersize=3, label="Expected in the end")
    theme.count_axis(panel, label or f"Per {made.frequency.unit}")
    theme.date_axis(panel, reported.index)
    theme.legend(panel)
    return figure


@themed()
def plot_delays(made: Nowcast, ax: Axes | None = None) -> Figure:
    """Plot the share of a final value that has been reported after each delay."""
    figure, [panel] = theme.canvas(2.1, legend_lines=0, ax=ax)
    panel.plot(made.delays, "-" if len(made.delays) > 30 else "o-", color=BLUE, markersize=3)
    panel.axhline(1, color=GREY, linestyle=":", linewidth=1)
    theme.percent_axis(panel, "Share reported")
    panel.set_ylim(0, 1.06 * made.delays.max())
    panel.set_xlim(left=0)
    panel.set_xlabel(
        "Days after the date" if made.frequency == DAILY else f"Days after the {made.frequency.unit}'s date"
    )
    weekly_ticks = made.frequency in (DAILY, WEEKLY) and made.max_delay >= 21
    if weekly_ticks:
        panel.set_xticks(range(0, made.max_delay + 1, 7 * -(-made.max_delay // 70)))
    else:
        panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    return figure


@themed()
def plot_past_nowcasts(
    table: pd.DataFrame, frequency: Frequency, label: str, ax: Axes | None = None
) -> Figure:
    """Plot each earlier nowcast of a last week beside its total as it stood then, and as it stands now."""
    figure, [panel] = theme.canvas(2.5, ax=ax)
    weeks = table.set_index("end")
    days = frequency.block * frequency.days
    theme.bars(panel, weeks["reported"], 0.6 * days, "Reported at the time")
    for level, width, alpha in (("95", 0.9, 1), ("50", 4, 0.6)):
        interval = weeks[[f"lower_{level}", f"upper_{level}"]].set_axis(["lower", "upper"], axis=1)
        lines = panel.vlines(weeks.index, interval["lower"], interval["upper"], BLUE, lw=width, alpha=alpha)
        theme.readout(lines, interval, f"{level}% interval")
    panel.plot(weeks["fit"], "s", color=BLUE, markeredgecolor=INK, markeredgewidth=0.5, label="Nowcast")
    theme.dots(panel, weeks["now"], "As known now")
    panel.margins(x=0.04)
    theme.count_axis(panel, label)
    theme.date_axis(panel, frequency.after(weeks.index[-1], 2))
    theme.legend(panel)
    return figure
