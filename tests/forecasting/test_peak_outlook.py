import numpy as np
import pandas as pd
import pytest

from tests.forecasting.outbreaks import cleaned, dated, steady
from tsgc import InputError, forecast
from tsgc.forecasting import Forecast, read_peak
from tsgc.forecasting.top_week import top_week, weekly_totals
from tsgc.forecasting.weeks import in_weeks

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore:These values hardly ever fall")


def bell(weeks, top, height=5000, width=4.0):
    return height * np.exp(-(((np.arange(weeks) - top) / width) ** 2) / 2)


def counted(means, seed=0):
    return dated(np.random.default_rng(seed).poisson(means), "7D")


def known_future(past, futures, horizon=16):
    """A weekly forecast whose draws are these curves, without noise."""
    series = dated([*past, *futures[0]], "7D")
    trend = pd.DataFrame(np.column_stack([[*past, *future] for future in futures]), series.index)
    return Forecast(trend[len(past) :][:horizon], series[: len(past)], trend=trend)


@pytest.mark.parametrize(
    ("totals", "expected"),
    [([5, 4, 5, 3, 9], 0), ([5, 4, 3, 6, 5, 5, 5], 3), ([1, 2, 3, 4, 5], 2), (range(20), 9), ([1, 2], 0)],
)
def test_the_top_week_is_the_first_that_three_more_do_not_exceed(totals, expected):
    assert top_week(np.array(totals)) == expected


def test_chances_date_and_height_are_those_of_the_draws():
    past = [10, 20, 40, 80, 100]
    futures = [100 * 1.2 ** (top - np.abs(np.arange(1, 17) - top)) for top in (0, 2, 2, 4, 15)]
    made = known_future(past, futures, horizon=3)
    peak = read_peak(made, confidence=0.9)
    assert peak.top_week["by"] == pytest.approx([0.2, 0.2, 0.6, 0.6, 0.8, 0.8, 0.8, 0.8])
    assert (peak.passed, peak.within_horizon, peak.later, peak.none_in_sight) == pytest.approx(
        (0.2, 0.4, 0.2, 0.2)
    )
    assert peak.within == pytest.approx({"2": 0.6, "4": 0.8, "8": 0.8})
    assert (peak.status, peak.probability) == ("ahead", pytest.approx(0.6))
    assert peak.date == tuple(made.trend.index[[6, 4, 8]])
    assert peak.height == pytest.approx((144, 100, 207.36))
    assert peak.to_dict()["height"]["fit"] == pytest.approx(peak.top_week["count"]["fit"])
    assert peak.to_frame()["by"].iloc[-1] == pytest.approx(0.8)


def test_the_final_size_of_a_geometric_decline_is_its_sum():
    peak = read_peak(known_future([25, 50, 100, 80], [80 * 0.8 ** np.arange(1, 17)] * 3))
    assert peak.to_come[0] == pytest.approx(80 * 0.8 / 0.2)
    assert peak.final_size[0] == pytest.approx(255 + 320)


def test_a_wave_that_is_slowing_has_its_peak_ahead_near_the_true_one():
    new = counted(bell(40, 20) + 20)
    peak = read_peak(forecast(new[:18], 4))
    assert peak.status == "ahead"
    assert peak.date[1] <= new.index[20] <= peak.date[2]
    assert peak.height[1] < 5020 < peak.height[2]


@pytest.mark.parametrize("member", [None, "gompertz"])
def test_a_passed_peak_is_dated(member):
    new = dated(np.random.default_rng(0).poisson(bell(110, 70, 1000, 20) + 1))
    peak = read_peak(forecast(new, 7, member=member, draws=400))
    assert peak.status == "already passed" and peak.passed > 0.9
    assert abs(peak.date[0] - new.index[70]).days <= 4
    assert peak.height[0] == pytest.approx(1000, rel=0.07)
    assert new.sum() < peak.final_size[0] < 1.1 * new.sum()


def test_a_noisy_tail_does_not_unsettle_a_passed_peak():
    peak = read_peak(forecast(counted(np.append(bell(16, 8, 1000, 3) + 80, [110, 70, 100, 75])), 4))
    assert peak.passed > 0.9 > peak.top_week["by"][0]


def test_an_earlier_higher_wave_is_not_this_one():
    new = counted(bell(26, 6, 9000, 3) + bell(26, 29, 1500) + 20)
    rising = read_peak(forecast(new, 4))
    assert rising.status == "ahead" and rising.date[0] > new.index[-1]
    new = counted(bell(26, 6, 9000, 3) + bell(26, 21, 1500, 2.5) + 20)
    assert read_peak(forecast(new, 4)).date[0] == new.index[21]


def test_a_season_that_has_just_resumed_is_too_young():
    new = dated([*bell(33, 15).round() + 25, *[np.nan] * 19, 30, 25], "7D")
    peak = read_peak(forecast(new, 4))
    assert (peak.status, peak.date, peak.final_size) == ("too early to say", None, None)


def test_a_level_series_has_no_wave():
    assert read_peak(forecast(steady(), 7, draws=400)).status == "no clear wave"


def test_only_counts_have_a_final_size():
    peak = read_peak(forecast(cleaned(counted(bell(26, 20)), measure="level"), 4))
    assert peak.height and peak.final_size is None and peak.to_come is None


def test_neither_the_seed_nor_the_horizon_changes_the_reading():
    history = cleaned(counted(bell(17, 20) + 20))
    peaks = [read_peak(forecast(history, horizon, seed)) for seed, horizon in enumerate([1, 4, 4, 30])]
    assert {peak.status for peak in peaks} == {"ahead"}
    assert np.ptp([peak.top_week["by"] for peak in peaks], axis=0).max() < 0.035


def test_weekly_totals_start_with_the_last_week_and_then_follow_the_paths():
    made = forecast(steady(), 7, draws=50)
    totals = weekly_totals(in_weeks(made))
    assert totals.iloc[0].tolist() == [steady()[-7:].sum()] * 50
    assert totals.iloc[1].tolist() == made.paths.sum().tolist()
    assert totals.index.equals(pd.date_range(steady().index[-1], periods=12, freq="7D"))


def test_paths_without_a_trend_must_reach_far_enough():
    made = forecast(steady(), 14, draws=10)
    with pytest.raises(InputError, match="11 weeks ahead"):
        read_peak(Forecast(made.paths, made.history))


def test_a_passed_peak_is_called_only_at_good_odds_and_older_templates_know_its_status():
    dates, days = pd.date_range("2021-01-01", periods=98), np.arange(98)
    wave = pd.Series(np.random.default_rng(1).poisson(3000 * np.exp(-(((days - 70) / 30) ** 2)) + 50), dates)
    peaks = [read_peak(forecast(wave.iloc[:end], 7, draws=400)) for end in range(60, 98, 2)]
    assert {peak.status for peak in peaks} == {"ahead", "not clear", "already passed"}
    for peak in peaks:
        assert (peak.status == "already passed") == (peak.passed >= 0.7)
        assert peak.to_dict()["status"] == ("already passed" if peak.passed >= 0.7 else "ahead")
