"""Counts, and predictive distributions of them."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.data import CleanSeries
from tsgc.forecasting import Forecast
from tsgc.forecasting.distribution import named_quantiles
from tsgc.periods import DAILY
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, ORANGE, VERMILION, themed


@themed()
def fan_chart(
    history: CleanSeries,
    forecast: Forecast,
    later: pd.Series | None,
    label: str,
    threshold: float | None = None,
    ax: Axes | None = None,
) -> Figure:
    """Plot the recent counts, the forecast's median and intervals, and what was reported afterwards."""
    figure, [ax] = theme.canvas(3.0, ax=ax)
    later = history.new.iloc[:0] if later is None else later
    highest = max(_draw_recent(ax, history), _highest(later), threshold or 0)
    fan = _stretched(forecast.quantiles([0.025, 0.25, 0.5, 0.75, 0.975]), history.frequency.days)
    ax.plot(fan[0.5], color=BLUE, label="Forecast")
    ax.fill_between(fan.index, fan[0.25], fan[0.75], color=BLUE, alpha=0.35, lw=0, label="50% interval")
    ax.fill_between(fan.index, fan[0.025], fan[0.975], color=BLUE, alpha=0.13, lw=0, label="95% interval")
    # A far upper tail may leave the frame, where it would flatten everything else.
    highest = max(highest, min(fan[0.975].max(), 2 * max(highest, fan[0.5].max())))
    theme.dots(ax, later, "Reported later")
    if threshold:
        ax.axhline(threshold, color=VERMILION, linestyle=":", linewidth=1.3, label="Threshold")
    _finish(ax, history, label, highest)
    return figure


@themed()
def compared_forecasts(
    history: CleanSeries, forecasts: Mapping[str, Forecast], later: pd.Series, label: str
) -> Figure:
    """Plot each model's median, with its 50% interval."""
    figure, [ax] = theme.canvas(2.9, legend_lines=3)
    highest = max(_draw_recent(ax, history, weeks=4, average=False), _highest(later))
    for at, (name, forecast) in enumerate(forecasts.items()):
        colour, style = theme.LINES[at % len(theme.LINES)]
        fan = _stretched(forecast.quantiles([0.25, 0.5, 0.75]), history.frequency.days)
        # A label that starts with _ would be left out of the legend.
        ax.plot(fan[0.5], color=colour, linestyle=style, label=name.replace("_", " _", name.startswith("_")))
        ax.fill_between(fan.index, fan[0.25], fan[0.75], color=colour, alpha=0.12, lw=0)
        highest = max(highest, fan[0.75].max())
    theme.dots(ax, later, "Reported later")
    _finish(ax, history, label, highest)
    return figure


@themed()
def whole_series(
    series: CleanSeries,
    windows: Sequence[tuple[pd.Timestamp, pd.Timestamp]],
    label: str,
    ax: Axes | None = None,
) -> Figure:
    """Plot every count as it was used, the windows fitted, and where the published count differs."""
    figure, [ax] = theme.canvas(2.1, ax=ax)
    half = pd.Timedelta(days=series.frequency.days / 2)
    fitted = pd.Series(False, series.new.index)
    for start, end in windows:
        fitted.loc[start:end] = True
    theme.bars(ax, series.new.mask(fitted), series.frequency.days, "As used")
    theme.bars(ax, series.new.where(fitted), series.frequency.days, "In a Gompertz window", facecolor=BLUE)
    left_out = series.published[series.new.reindex(series.published.index).isna()].dropna()
    highest = series.new.fillna(0).max()
    if len(left_out):
        marks = ax.plot(left_out.clip(0, highest), "x", color=VERMILION, clip_on=False, label="Left out")
        theme.readout(marks, left_out)
    ax.set_xlim(series.published.index[0] - half, series.published.index[-1] + half)
    _finish(ax, series, label, highest)
    return figure


def _draw_recent(ax: Axes, history: CleanSeries, weeks: int = 8, average: bool = True) -> float:
    """Draw the last weeks of daily data, or three times as many longer periods. Return the highest count."""
    daily, days = history.frequency == DAILY, history.frequency.days
    published = history.published.iloc[-weeks * (7 if daily else 3) :]
    # Skip the time before the first count, and any earlier wave that would flatten the forecast.
    latest = history.new.iloc[-(21 if daily else 8) :]
    skipped = history.new.index[(history.new > 5 * latest.max()) | (history.cumulative == 0)]
    published = published[published.index > skipped[-1]] if len(skipped) else published
    used = history.new.reindex(published.index)
    highest = used.fillna(0).max()
    if history.draws is not None:
        highest = max(highest, _draw_still_expected(ax, history, history.draws, used))
        used = used.mask(used.index.isin(history.draws.index), published.clip(upper=used))
    changed = not np.allclose(used.fillna(published), published, rtol=0.05, equal_nan=True)
    theme.bars(ax, used, days, "Reported, adjusted" if changed else "Reported")
    outline = {"facecolor": "none", "edgecolor": GREY, "linewidth": 0.6, "linestyle": ":"}
    theme.bars(ax, published[used.isna()], days, "Left out", cap=1.05 * highest, **outline)
    if daily and average and len(published) >= 14:
        smooth = history.new.rolling(7, center=True).mean()
        ax.plot(smooth.reindex(published.index), color=INK, linewidth=1.2, label="7-day average")
    return highest


def _draw_still_expected(ax: Axes, history: CleanSeries, draws: pd.DataFrame, used: pd.Series) -> float:
    """Draw the expected final counts, which the reported ones then cover in part. Return the highest."""
    expected = used[used.index.isin(draws.index) & (used > history.published.reindex(used.index))]
    theme.bars(ax, expected, history.frequency.days, "Still expected (95% line)", facecolor=ORANGE, alpha=0.6)
    bounds = named_quantiles(draws.loc[expected.index], {"lower": 0.025, "upper": 0.975})
    theme.readout(ax.patches[-1:] if len(expected) else [], expected, "Expected in the end")
    lines = ax.vlines(bounds.index, bounds["lower"], bounds["upper"], color=ORANGE, linewidth=0.9, zorder=3)
    theme.readout(lines, bounds, "Expected in the end, 95% interval")
    return _highest(bounds["upper"])


def _highest(values: pd.Series) -> float:
    return values.max() if values.notna().any() else 0


def _stretched(fan: pd.DataFrame, days: float) -> pd.DataFrame:
    """Give a forecast of one period the width of a bar, so that it shows."""
    if len(fan) > 1:
        return fan
    return fan.iloc[[0, 0]].set_axis(fan.index[0] + pd.to_timedelta([-0.4 * days, 0.4 * days], "D"))


def _finish(ax: Axes, series: CleanSeries, label: str, highest: float) -> None:
    theme.count_axis(ax, label, 1.06 * highest if highest > 0 else 1)
    theme.date_axis(ax, series.new.index)
    theme.legend(ax)
