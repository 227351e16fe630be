import numpy as np
import pandas as pd
import pytest

from tests.forecasting.outbreaks import dated
from tsgc import InputError
from tsgc.forecasting import Forecast


def three_paths(freq="D", periods=16):
    """Paths that stay at 1, 2 and 4, after a history that adds up to 30."""
    series = dated(np.full(3 + periods, 10), freq)
    return Forecast(pd.DataFrame(np.tile([1.0, 2, 4], (periods, 1)), series.index[3:]), series[:3])


def test_quantiles_have_a_row_a_date_and_a_column_a_level():
    quantiles = three_paths().quantiles([0, 0.5, 1])
    assert quantiles.loc["2021-01-07"].to_dict() == {0: 1, 0.5: 2, 1: 4}


def test_weeks_are_whole_and_dated_by_their_last_day():
    weekly = three_paths().weekly_quantiles([0.5])[0.5]
    assert weekly.to_dict() == {pd.Timestamp("2021-01-13"): 14, pd.Timestamp("2021-01-20"): 14}


def test_weekly_data_are_their_own_weeks():
    assert three_paths("7D", 2).weekly_quantiles([0.5])[0.5].tolist() == [2, 2]


def test_totals_are_summed_along_each_path_before_quantiles_are_taken():
    series = dated([0, 0, 0])
    crossing = Forecast(pd.DataFrame([[0.0, 10], [10, 0]], series.index[1:]), series[:1])
    assert crossing.cumulative_quantiles([0, 1]).iloc[-1].tolist() == [10, 10]


def test_running_totals_start_from_the_history_or_a_given_total():
    assert three_paths().cumulative_quantiles([0.5]).iloc[1, 0] == 34
    assert three_paths().cumulative_quantiles([0.5], start=100).iloc[1, 0] == 104


@pytest.mark.parametrize(("threshold", "periods", "expected"), [(1, 1, 2 / 3), (4, 1, 0), (20, 7, 1 / 3)])
def test_probability_above(threshold, periods, expected):
    assert three_paths().probability_above(threshold, periods) == pytest.approx(expected)


def test_pooled_forecasts_keep_every_draw_beside_its_trend():
    first = three_paths()
    second = Forecast(first.paths * 10, first.history * 2, {"growth": 1.0})
    pooled = Forecast.pooled([first, second])
    assert pooled.paths.iloc[0].tolist() == pooled.trend.iloc[-1].tolist() == [1, 2, 4, 10, 20, 40]
    assert pooled.history.tolist() == [15, 15, 15] and pooled.weights == {"growth": 0.5}
    assert pooled.reordered(np.array([5, 0])).trend.iloc[-1].tolist() == [40, 1]


def test_a_forecast_shows_itself_briefly():
    assert repr(three_paths()) == "<Forecast: daily, 2021-01-07 to 2021-01-22, 3 paths>"
    assert three_paths().to_frame()["median"].tolist() == [2] * 16


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: three_paths().quantiles([95]), "0.95, not 95"),
        (lambda: Forecast.pooled([three_paths(), three_paths(periods=3)]), "same dates"),
        (lambda: three_paths().totals(0), "at least 1"),
        (lambda: three_paths("MS").weekly_quantiles([0.5]), "monthly forecast has no weekly"),
        (lambda: three_paths(periods=3).probability_above(1, 7), "horizon of at least 7"),
    ],
)
def test_bad_requests_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call()
