"""The usual chart of each kind of result: what its `.plot()` draws."""

from functools import singledispatch
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from tsgc.data import CleanSeries, CountSeries, clean
from tsgc.errors import InputError
from tsgc.forecasting import Backtest, Forecast
from tsgc.forecasting.direction import Direction
from tsgc.forecasting.peak_outlook import PeakOutlook
from tsgc.models import FilterResults
from tsgc.models.nowcast import Nowcast
from tsgc.models.renewal import RtResults
from tsgc.plots import theme
from tsgc.plots.forecasts import fan_chart, whole_series
from tsgc.plots.gompertz import plot_new_cases
from tsgc.plots.nowcast import plot_nowcast
from tsgc.plots.rates import growth_and_rt
from tsgc.plots.record import track_record
from tsgc.plots.theme import BLUE, themed


@singledispatch
def plot_result(result: Any, ax: Axes | None) -> Figure:
    raise InputError(f"There is no plot of a {type(result).__name__}. Plot its `to_frame()` instead.")


def _label(measure: str, unit: str) -> str:
    return f"Count per {unit}" if measure == "count" else measure.capitalize()


@plot_result.register
@themed()
def _as_published(series: CountSeries, ax: Axes | None) -> Figure:
    figure, [ax] = theme.canvas(2.4, legend_lines=0, ax=ax)
    theme.bars(ax, series.new, series.frequency.days, series.name, facecolor=BLUE)
    theme.count_axis(ax, _label(series.measure, series.frequency.unit))
    theme.date_axis(ax, series.frequency.after(series.new.index[-1], 2))
    return figure


@plot_result.register
def _as_cleaned(series: CleanSeries, ax: Axes | None) -> Figure:
    return whole_series(series, [], _label(series.measure, series.frequency.unit), ax)


@plot_result.register
def _nowcast(made: Nowcast, ax: Axes | None) -> Figure:
    return plot_nowcast(made, ax=ax)


@plot_result.register
def _fit(res: FilterResults, ax: Axes | None, **options: Any) -> Figure:
    return plot_new_cases(res, ax=ax, **options)


@plot_result.register
def _forecast(forecast: Forecast, ax: Axes | None) -> Figure:
    history = clean(CountSeries(forecast.history, False, forecast.frequency, measure=forecast.measure))
    return fan_chart(history, forecast, None, _label(forecast.measure, forecast.frequency.unit), ax=ax)


@plot_result.register
def _direction(direction: Direction, ax: Axes | None) -> Figure:
    return growth_and_rt(direction.to_frame(), None, None, "day", "68%", ax=ax)


@plot_result.register
@themed()
def _peak(peak: PeakOutlook, ax: Axes | None) -> Figure:
    figure, [ax] = theme.canvas(2.2, legend_lines=0, ax=ax)
    ax.bar(range(len(peak.chances)), peak.chances, color=BLUE)
    ax.set_xlabel("Weeks (or longer periods) ahead; 0 is the last one observed, or earlier")
    theme.percent_axis(ax, "Chance of the peak")
    return figure


@plot_result.register
def _rt(fit: RtResults, ax: Axes | None) -> Figure:
    table: pd.DataFrame = fit.summary().rename(columns={"median": "fit"}).query("status != 'forecast'")
    return growth_and_rt(None, None, table, "day", "90%", ax=ax)


@plot_result.register
def _record(record: Backtest, ax: Axes | None) -> Figure:
    if record.table.empty:
        raise InputError("The backtest scored no forecast, so there is nothing to plot. See its `left_out`.")
    return track_record(record, f"Per {record.unit}", ax)
