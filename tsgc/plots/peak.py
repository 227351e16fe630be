"""The peak of a wave: where the weeks are heading, and the chance that each is the top one."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.forecasting.distribution import quantiles_of
from tsgc.periods import Frequency
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, themed

_PAST_WEEKS, _NEAR_WEEKS = 10, 3
_MOST_RISE = 3


@themed()
def peak_chances(
    past: pd.Series,
    ahead: pd.DataFrame,
    chances: list[float],
    frequency: Frequency,
    label: str,
    ax: Axes | None = None,
) -> Figure:
    """Plot weekly values and their draws, above the chance that the wave tops in each week.

    `ahead` and `chances` both start with the last week observed.
    """
    figure, (values, odds) = theme.canvas(3.3, rows=2, gap=0.3, legend_lines=1, ax=ax)
    days, unit = frequency.block * frequency.days, frequency.block_unit
    past = past.iloc[-_PAST_WEEKS:]
    fan = quantiles_of(ahead.iloc[: len(chances)], [0.1, 0.25, 0.5, 0.75, 0.9])
    theme.bars(values, past, days, "Past")
    values.plot(fan[0.5], color=BLUE, label="Forecast")
    values.fill_between(fan.index, fan[0.25], fan[0.75], color=BLUE, alpha=0.35, lw=0, label="50% interval")
    values.fill_between(fan.index, fan[0.1], fan[0.9], color=BLUE, alpha=0.13, lw=0, label="80% interval")
    # A median that soars may leave the frame, where it would flatten the past and the next weeks.
    highest = max(past.max(), min(fan[0.5].max(), _MOST_RISE * fan[0.5].iloc[:_NEAR_WEEKS].max()))
    theme.count_axis(values, label, 1.06 * max(highest, min(fan[0.9].max(), 2.2 * highest)))

    name = f"Chance that the {unit} is the top one (the first bar includes earlier {unit}s)"
    theme.bars(odds, pd.Series(chances, fan.index), days, name, facecolor=BLUE)
    theme.percent_axis(odds, "Chance")
    odds.set_ylim(bottom=0)
    for panel in (values, odds):
        panel.locator_params(axis="y", nbins=4)
        theme.legend(panel)
    theme.date_axis(odds, fan.index)
    return figure
