"""The five figures of a Gompertz fit that R's tsgc has. Each returns a matplotlib figure."""

from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.errors import InputError
from tsgc.models import FilterResults, SSModelBase
from tsgc.models.arguments import as_date, dated_numbers
from tsgc.plots import theme
from tsgc.plots.theme import BLUE, GREY, INK, VERMILION, themed
from tsgc.wording.numbers import percent


@themed()
def plot_new_cases(
    res: FilterResults,
    n_ahead: int = 14,
    confidence_level: float = 0.68,
    date_format: str | None = None,
    title: str | None = None,
    plt_start_date: Any = None,
    series_name: str = "cases",
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot new counts, their forecast with and without the seasonal, and the trend band.

    Args:
        res: A Gompertz fit, from a model's `estimate()`.
        n_ahead: The number of periods to forecast.
        confidence_level: The level of the band.
        date_format: A format such as `%d %b` for the dates.
        title: A title above the plot.
        plt_start_date: The first date to show.
        series_name: What is counted, for the labels.
        ax: Your own axes to draw on.

    Returns:
        The matplotlib figure.

    Example:
        >>> tsgc.plot_new_cases(res, n_ahead=14)
    """
    _check_fit(res, "plot_new_cases")
    figure, [ax] = theme.canvas(2.4, title=title, ax=ax)
    theme.bars(ax, _since(res.new, plt_start_date), res.frequency.days, "Counts")
    _draw_trend_forecast(ax, res, n_ahead, confidence_level)
    _finish_counts(ax, res, series_name, date_format)
    return figure


@themed()
def plot_holdout(
    res: FilterResults,
    Y_eval: Any,
    confidence_level: float = 0.68,
    date_format: str | None = None,
    series_name: str | None = None,
    title: str | None = None,
    caption: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the forecast against the later counts in the cumulative series `Y_eval`, with its MAPE.

    Args:
        res: A Gompertz fit, from a model's `estimate()`.
        Y_eval: Running totals that reach past the fit.
        confidence_level: The level of the band.
        date_format: A format such as `%d %b` for the dates.
        series_name: What is counted, for the labels.
        title: A title above the plot.
        caption: Small print below the plot.
        ax: Your own axes to draw on.

    Returns:
        The matplotlib figure.

    Example:
        >>> tsgc.plot_holdout(tsgc.SSModelDynamicGompertz(totals.iloc[:-14], q=0.005).estimate(), totals)
    """
    _check_fit(res, "plot_holdout")
    actual, error = res.holdout(Y_eval)["actual"], res.mape(Y_eval)
    figure, [ax] = theme.canvas(2.4, title=title, caption=caption, ax=ax)
    _draw_trend_forecast(ax, res, len(actual), confidence_level)
    label = "Reported" if pd.isna(error) else f"Reported (MAPE {percent(error / 100, 1)})"
    theme.dots(ax, actual, label)
    _finish_counts(ax, res, series_name or "cases", date_format)
    return figure


@themed()
def plot_forecast(
    res: FilterResults,
    y_eval: Any = None,
    n_ahead: int = 14,
    plt_start_date: Any = None,
    title: str | None = None,
    caption: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the log growth rate ln g, its filtered level and forecast, and later values `y_eval` of it.

    Args:
        res: A Gompertz fit, from a model's `estimate()`.
        y_eval: Later values of ln g, as from `df2ldl`.
        n_ahead: The number of periods to forecast.
        plt_start_date: The first date to show.
        title: A title above the plot.
        caption: Small print below the plot.
        ax: Your own axes to draw on.

    Returns:
        The matplotlib figure.

    Example:
        >>> tsgc.plot_forecast(res, n_ahead=14)
    """
    _check_fit(res, "plot_forecast")
    figure, [ax] = theme.canvas(2.2, title=title, caption=caption, ax=ax)
    end = res.log_growth.index[-1]
    level = _since(res.predict_all(n_ahead, return_all=True).y_hat, plt_start_date)
    ax.plot(_since(res.log_growth, plt_start_date), ".", color=GREY, markersize=4, label="Observed")
    ax.plot(level.loc[:end], color=BLUE, label="Filtered level")
    ax.plot(level.loc[end:], "--", color=VERMILION, label="Forecast")
    if y_eval is not None:
        later = dated_numbers(y_eval, "y_eval")
        theme.dots(ax, later[(later.index > end) & (later.index <= level.index[-1])], "Observed later")
    ax.set_ylabel("Log growth rate, ln g")
    theme.date_axis(ax, res.Y.index)
    theme.legend(ax)
    return figure


@themed()
def plot_gy_ci(
    res: FilterResults,
    plt_start_date: Any = None,
    smoothed: bool = False,
    title: str | None = None,
    series_name: str | None = None,
    pad_right: int | None = None,
    confidence_level: float = 0.68,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the growth rate of new counts with its band.

    Args:
        res: A Gompertz fit, from a model's `estimate()`.
        plt_start_date: The first date to show.
        smoothed: Use all the data for each date, and not only those up to it.
        title: A title above the plot.
        series_name: What is counted, for the labels.
        pad_right: The number of periods to leave blank on the right.
        confidence_level: The level of the band.
        ax: Your own axes to draw on.

    Returns:
        The matplotlib figure.

    Example:
        >>> tsgc.plot_gy_ci(res, smoothed=True)
    """
    _check_fit(res, "plot_gy_ci")
    figure, [ax] = theme.canvas(2.4, title=title, ax=ax)
    growth = _since(res.get_gy_ci(smoothed, confidence_level), plt_start_date)
    ax.plot(growth["fit"], color=BLUE, label=f"Growth of {series_name or 'new cases'}")
    theme.band(ax, growth, f"{percent(confidence_level)} interval")
    if pad_right:
        ax.set_xlim(right=res.frequency.shift(growth.index[-1], pad_right))
    _finish_growth(ax, res)
    return figure


@themed()
def plot_gy_components(
    res: FilterResults,
    plt_start_date: Any = None,
    smoothed: bool = False,
    title: str | None = None,
    *,
    ax: Axes | None = None,
) -> Figure:
    """Plot the growth of new counts and the two parts that it is the sum of: g and the slope γ.

    Args:
        res: A Gompertz fit, from a model's `estimate()`.
        plt_start_date: The first date to show.
        smoothed: Use all the data for each date, and not only those up to it.
        title: A title above the plot.
        ax: Your own axes to draw on.

    Returns:
        The matplotlib figure.

    Example:
        >>> tsgc.plot_gy_components(res)
    """
    _check_fit(res, "plot_gy_components")
    figure, [ax] = theme.canvas(2.4, title=title, ax=ax)
    parts = _since(res.get_growth_y(smoothed, return_components=True), plt_start_date)
    labels = {"g_y": "Growth of new counts", "g": "Growth of the total, g", "gamma": "Slope, γ"}
    for (name, label), (colour, style) in zip(labels.items(), theme.LINES, strict=False):
        ax.plot(parts[name], color=colour, linestyle=style, label=label)
    _finish_growth(ax, res)
    return figure


def _check_fit(res: object, plot: str) -> None:
    if isinstance(res, FilterResults):
        return
    if isinstance(res, SSModelBase):
        remedy = "Fit it first, with `model.estimate()`."
    elif hasattr(res, "plot"):
        remedy = "Use its own `.plot()`, or pass what a model's `estimate()` returns."
    else:
        remedy = "Pass what a model's `estimate()` returns."
    raise InputError(f"{plot} needs a Gompertz fit (FilterResults), but got a {type(res).__name__}. {remedy}")


def _since(table: Any, start: Any) -> Any:
    return table if start is None else table.loc[as_date(start, "plt_start_date") :]


def _draw_trend_forecast(ax: Axes, res: FilterResults, n_ahead: int, confidence_level: float) -> None:
    trend = res.predict_level(n_ahead, confidence_level, return_diff=True)
    seasonal = res.predict_level(n_ahead, confidence_level, sea_on=True, return_diff=True)["fit"]
    marker = "." if n_ahead == 1 else ""
    ax.plot(trend["fit"], "--", marker=marker, color=BLUE, label="Trend")
    theme.band(ax, trend, f"{percent(confidence_level)} trend band")
    if not seasonal.equals(trend["fit"]):
        ax.plot(seasonal, marker=marker, color=INK, linewidth=1, label="With seasonal")


def _finish_counts(ax: Axes, res: FilterResults, series_name: str, date_format: str | None) -> None:
    theme.count_axis(ax, f"New {series_name} per {res.frequency.unit}")
    theme.date_axis(ax, res.Y.index, date_format)
    theme.legend(ax)


def _finish_growth(ax: Axes, res: FilterResults) -> None:
    theme.percent_axis(ax, f"Growth per {res.frequency.unit}")
    theme.date_axis(ax, res.Y.index)
    theme.legend(ax)
