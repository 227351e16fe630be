from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.forecasting.outbreaks import cleaned, dated, steady, waves
from tests.models.gompertz.series import wave
from tsgc import InputError, SSModelDynamicGompertz, forecast, predictive_paths
from tsgc.forecasting import Forecast, read_direction, read_peak

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:These values hardly ever fall")


def direction_of(new, **options):
    return read_direction(forecast(new, 7, draws=400, **options))


def growth_of(new, **options):
    return np.median(direction_of(new, **options).growth)


def exponential(growth, periods, freq="D", last=20_000, noise=0.0, seed=0):
    """Poisson counts whose mean grows by `growth` a period, with that much further noise in their logs."""
    rng = np.random.default_rng(seed)
    logs = growth * np.arange(1 - periods, 1) + rng.normal(0, noise, periods)
    return dated(rng.poisson(last * np.exp(logs)), freq)


def with_growths(weekly_growths):
    """A weekly forecast from 100, with a draw for each of these rates of growth."""
    series = dated([100, 100, 100], "7D")
    return Forecast(pd.DataFrame([100 * np.exp(weekly_growths)], series.index[2:]), series[:2])


@pytest.mark.parametrize(
    ("growths", "verdict", "doubt", "probability"),
    [
        ([-0.1, 0.2, 0.2, 0.3], "growing", None, 0.75),
        ([-0.3, -0.2, -0.2, -0.1], "declining", None, 0),
        ([-0.2, 0.2, 0.3], "unclear", "odds", 2 / 3),
        ([0.01, 0.02, 0.03], "unclear", "level", 1),
    ],
)
def test_the_verdict_follows_from_the_draws(growths, verdict, doubt, probability):
    direction = read_direction(with_growths(growths))
    assert (direction.verdict, direction.doubt) == (verdict, doubt)
    assert direction.probability == pytest.approx(probability)
    assert 7 * direction.growth == pytest.approx(growths)
    assert verdict in repr(direction)


@pytest.mark.parametrize(("days", "freq"), [(1, "D"), (7, "7D")])
@pytest.mark.parametrize("growth", [np.log(2) / 3, 0.2, 0.1])
def test_fast_growth_is_read_exactly(growth, days, freq):
    assert growth_of(exponential(growth * days, 35 // days, freq)) == pytest.approx(
        growth, rel=0.01 if days == 1 else 0.03
    )


def test_fast_growth_after_a_quiet_time_is_read_exactly():
    new = dated([*exponential(0, 60, last=30), *exponential(0.2, 30, last=30 * np.exp(6))])
    assert growth_of(new) == pytest.approx(0.2, rel=0.02)


@pytest.mark.parametrize(("days", "freq", "noise"), [(1, "D", 0.1), (7, "7D", 0.04)])
@pytest.mark.parametrize("growth", [0.02, -0.03])
def test_steady_growth_and_decline_are_read_at_their_size(growth, days, freq, noise):
    direction = direction_of(exponential(growth * days, 112 // days, freq, 500 * days, noise))
    assert direction.verdict == ("growing" if growth > 0 else "declining")
    assert direction.to_frame()["fit"].iloc[-1] == pytest.approx(growth, rel=0.1)
    assert direction.to_frame()["fit"].iloc[-84 // days :].mean() == pytest.approx(growth, rel=0.1)


def test_a_season_is_not_taken_for_growth():
    sales = np.tile([1, 0.7, 0.9, 2.5], 6) * 0.9 ** np.arange(24) * 33.3
    made = forecast(dated(sales, "QE"), 1)
    assert made.paths.iloc[0].median() < sales[-1] / 2
    assert np.median(read_direction(made).growth) * 365.25 / 4 == pytest.approx(np.log(0.9), rel=0.15)


@pytest.mark.parametrize(("step", "growth"), [(2.5, np.log(0.85)), (1, 0)])
def test_one_low_quarter_hides_a_decline_only_where_no_season_lies_between(step, growth):
    trend = dated(1000 * 0.85 ** np.arange(9), "QE")
    calendar = pd.Series([1] * 8 + [step], trend.index)
    history = trend.iloc[:-1] * ([1] * 7 + [0.8])  # Next quarter's trend lies above this last count.
    made = Forecast((trend * calendar).iloc[-1:].to_frame(), history, {}, trend.to_frame(), calendar=calendar)
    assert read_direction(made).growth * 365.25 / 4 == pytest.approx([growth], abs=1e-9)


@pytest.mark.parametrize(("periods", "freq", "level", "noise"), [(84, "D", 4, 0), (30, "7D", 500, 0.15)])
def test_noise_in_a_level_series_is_not_called(periods, freq, level, noise):
    verdicts = [direction_of(exponential(0, periods, freq, level, noise, seed)).verdict for seed in range(12)]
    assert verdicts.count("unclear") >= 11


@pytest.mark.parametrize("country", [None, "GB-ENG"])
def test_a_dip_over_christmas_is_no_decline(country):
    new = exponential(0.02, 118, last=550, noise=0.08)
    new.index = pd.date_range(end="2024-12-27", periods=118, name="date")
    new.iloc[-4:] = (new.iloc[-4:] * [0.6, 0.25, 0.4, 0.8]).round()
    made = forecast(cleaned(new, country=country), 7)
    assert np.median(read_direction(made).growth) == pytest.approx(0.02, rel=0.15)
    assert made.trend.loc["2024-12-25"].median() == pytest.approx(528, rel=0.1)
    assert read_peak(made).passed < 0.1


def test_a_steady_forecast_widens_after_weeks_in_doubt():
    history = cleaned(exponential(0, 20, "7D", last=3000))
    doubted = replace(history, doubt=pd.Series(0.3, history.new.index[-2:]))
    sure, unsure = (forecast(series, 1).paths.iloc[0].quantile(0.975) for series in (history, doubted))
    assert sure < 3300 and unsure > 4000


def test_coming_holidays_lower_the_counts_and_not_the_trend():
    new = exponential(0.01, 118, last=1000, noise=0.03)
    new.index = pd.date_range(end="2024-12-21", periods=118, name="date")
    made = forecast(cleaned(new, country="GB-ENG"), 7)
    assert made.paths.loc["2024-12-25"].median() < 0.85 * made.trend.loc["2024-12-25"].median()
    assert np.median(read_direction(made).growth) == pytest.approx(0.01, rel=0.15)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from([0.3, 0.7, 1.4, 3]), st.sampled_from([None, "gompertz"]))
def test_growth_never_points_against_next_week(seed, jolt, member):
    new = waves(seed=seed).resample("7D").sum()
    new.iloc[-1] = round(new.iloc[-1] * jolt)
    made = forecast(cleaned(new), 1, member=member, draws=201)
    direction = read_direction(made)
    growth, change = (
        7 * np.median(direction.growth),
        np.log(made.paths.iloc[0].median() / direction.last_week),
    )
    assert growth * change >= -1e-9 and abs(growth) <= 2 * abs(change) + 1e-9
    assert growth * (direction.probability - 0.5) >= -1e-9


def test_unknown_days_of_the_last_week_are_filled_from_the_trend():
    new = steady()
    new.iloc[-4:-2] = np.nan
    assert direction_of(new).last_week == pytest.approx(7000, rel=0.03)


@pytest.mark.parametrize("measure", ["rate", "level"])
def test_a_change_of_unit_changes_nothing(measure):
    small, large = (direction_of(cleaned(waves() * unit, measure=measure)) for unit in (1e-5, 1000))
    assert small.growth == pytest.approx(large.growth, abs=1e-6)


def test_a_gompertz_fit_gives_the_exact_log_growth():
    total = exponential(np.log(2) / 3, 35).cumsum()
    made = predictive_paths(SSModelDynamicGompertz(total, 0.005).estimate(), 7, draws=400)
    assert np.median(read_direction(made).growth) == pytest.approx(np.log(2) / 3, rel=0.05)


def test_the_seed_hardly_moves_the_probability():
    history = cleaned(waves(seed=2))
    probabilities = [read_direction(forecast(history, 7, seed)).probability for seed in range(5)]
    assert 0.02 < probabilities[0] < 0.98 and np.ptp(probabilities) < 0.015


def test_a_horizon_under_a_week_is_explained():
    made = predictive_paths(SSModelDynamicGompertz(wave(), 0.005).estimate(), 7, draws=10)
    with pytest.raises(InputError, match="horizon of a whole week"):
        read_direction(replace(made, paths=made.paths[:3]))
