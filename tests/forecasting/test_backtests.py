import pickle

import numpy as np
import pandas as pd
import pytest

from tests.forecasting.outbreaks import dated, reported_on, steady, waves
from tsgc import (
    InputError,
    SSModelDynamicGompertz,
    SSModelDynGompertzReinit,
    backtest,
    find_waves,
    predictive_paths,
)
from tsgc.data import CleaningRules, CountSeries
from tsgc.forecasting import Forecast


def around(centre, spread):
    """A forecaster whose paths are flat, and evenly spread within centre ± spread."""

    def forecaster(history, horizon, seed):
        dates = history.frequency.after(history.new.index[-1], horizon)
        paths = np.tile(np.linspace(centre - spread, centre + spread, 101), (horizon, 1))
        return Forecast(pd.DataFrame(paths, dates), history.new)

    return forecaster


def gompertz_with_waves(history, horizon, seed):
    dates = [wave.reinit for wave in find_waves(history.cumulative, 0.005).waves]
    model = SSModelDynGompertzReinit if dates else SSModelDynamicGompertz
    options = {"reinit_date": dates} if dates else {}
    return predictive_paths(model(history.cumulative, 0.005, **options).estimate(), horizon, seed, draws=200)


@pytest.mark.parametrize("forecaster", [None, gompertz_with_waves])
@pytest.mark.parametrize("wrap", [lambda new: new, lambda new: CountSeries.from_cumulative(new.cumsum())])
def test_changing_the_future_changes_no_forecast(forecaster, wrap):
    """Cleaning would carry the later batch, dump and correction back to the days before the origin."""
    new = reported_on(waves(), [0, 1, 2, 3, 4])
    origin = new.index[111]
    changed = new.where(new.index <= origin, 5 * new)
    changed.iloc[[114, 117]] = 400_000, -20_000
    rules = CleaningRules(dumps="spread")
    before, after = (
        backtest(wrap(series), forecaster, origins=[origin], rules=rules).table for series in (new, changed)
    )
    forecasts = before.filter(regex=r"^q0|baseline_median").columns
    assert len(before) == 2 and len(forecasts) == 24
    assert after[forecasts].equals(before[forecasts])
    assert (after["observed"] != before["observed"]).all()


def test_origins_end_with_the_last_whole_horizon_and_weeks_are_scored_as_published():
    new = steady()
    table = backtest(new, around(1000, 100), origins=3).table
    assert table["origin"].unique().tolist() == list(new.index[[-29, -22, -15]])
    assert table["horizon"].tolist() == [1, 2] * 3
    last = table.iloc[-1]
    assert (last["start"], last["end"]) == (new.index[-7], new.index[-1])
    assert (last["observed"], last["q0.5"]) == (new[-7:].sum(), 7000)
    assert last["baseline_median"] == new[-21:-14].sum()


def test_totals_published_on_weekdays_only_are_scored():
    totals = steady().cumsum()
    table = backtest(CountSeries.from_cumulative(totals[totals.index.day_of_week < 5]), origins=3).table
    assert len(table) == 6
    assert table["observed"].iloc[-1] == totals.iloc[-3] - totals.iloc[-10]


def test_a_week_whose_total_is_negative_is_not_scored():
    new = steady()
    new.iloc[-3] = -20_000
    assert backtest(new, origins=1).table["horizon"].tolist() == [1]


def test_summary_averages_by_horizon():
    summary = backtest(dated([100, 120] * 6, "7D"), around(115, 20), horizon=2, origins=4).summary()
    assert summary.loc[1, ["n", "mae", "cover_50", "cover_95", "relative_mae"]].tolist() == [
        4,
        10,
        0.5,
        1,
        0.5,
    ]
    assert summary.loc[1, "mape"] == pytest.approx((15 + 500 / 120) / 2)
    assert np.isnan(summary.loc[2, "relative_mae"])


def test_monthly_data_are_scored_by_month():
    result = backtest(dated(np.arange(20, 44), "ME"), horizon=3, origins=2, step=2)
    assert result.unit == "month"
    assert result.table["observed"].tolist() == [39, 40, 41, 41, 42, 43]


def test_the_default_beats_the_baseline_on_waves_without_a_warning():
    result = backtest(waves(days=280), origins=24)
    assert result.relative_wis < 0.8
    assert result.warnings == []


def test_a_forecaster_that_loses_and_under_covers_is_reported():
    lost, too_sure = backtest(steady(), around(1200, 1)).warnings
    assert "worse than assuming that each week repeats the last" in lost
    assert "1 week ahead, the 95% interval held the reported count in none of 8" in too_sure


@pytest.mark.parametrize(("misses", "warned"), [(2, False), (3, True)])
def test_misses_within_chance_are_not_reported(misses, warned):
    new = dated([100] * (12 - misses) + [200] * misses, "7D")
    warnings = backtest(new, around(100, 10), horizon=1).warnings
    assert any("too sure" in warning for warning in warnings) == warned


def test_origins_without_a_forecast_or_an_outcome_are_left_out_with_the_reason():
    def choosy(history, horizon, seed):
        if len(history.new) == 40:
            raise InputError("Not today.")
        return around(1000, 100)(history, horizon, seed)

    new = steady()
    result = backtest(new, choosy, origins=new.index[[5, 39, 50, 80]])
    assert list(result.left_out.values()) == [
        "Too little history.",
        "Not today.",
        "What followed is not known.",
    ]
    assert set(result.table["origin"]) == {new.index[50]}


def test_provisional_counts_are_neither_forecast_from_nor_scored_against():
    new = steady()
    table = backtest(new, around(1000, 100), origins=1, rules=CleaningRules(provisional=3)).table
    assert table["start"].iloc[0] == table["origin"].iloc[0] - pd.Timedelta(days=2)
    assert table["end"].max() <= new.index[-4]


def test_a_short_series_gives_an_empty_record():
    result = backtest(steady(days=20))
    assert result.table.empty and result.summary().empty
    assert result.warnings == [] and np.isnan(result.relative_wis)


def test_the_work_can_be_sent_to_other_processes():
    def through_pickle(function, items):
        return [pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(function))(item))) for item in items]

    assert backtest(steady(), origins=2, map=through_pickle).table.equals(backtest(steady(), origins=2).table)


@pytest.mark.parametrize("options", [{"origins": -1}, {"origins": ["soon"]}, {"step": 0}, {"horizon": 0}])
def test_bad_options_are_explained(options):
    with pytest.raises(InputError, match="must be"):
        backtest(steady(), **options)
