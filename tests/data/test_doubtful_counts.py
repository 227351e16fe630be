"""Counts that are not what they seem: holiday dips, incomplete last days, ranges and rolling sums.

All series are simulated.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tsgc.data import CountSeries, clean
from tsgc.data.cleaning.days_off import DayKind, kinds_of
from tsgc.errors import InputError
from tsgc.forecasting.recent import prepare

WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.05, 1, 0.75, 0.6])
CHRISTMAS = {"2024-12-24": 0.6, "2024-12-25": 0.3, "2024-12-26": 0.4, "2024-12-27": 0.8}


def means(end, level=500, growth=0.0, periods=98, step="D"):
    """Expected counts that reach `level` on the date `end`."""
    dates = pd.date_range(end=end, periods=periods, freq=step)
    pattern = WEEKDAYS[dates.day_of_week] if step == "D" else 1
    return pd.Series(level * pattern * np.exp(growth * np.arange(1 - periods, 1)), dates)


def reported(expected, shares=None, seed=1, **fields):
    """Poisson counts, of which only a share is reported on some dates."""
    shares = pd.Series(shares or {}, dtype=float).rename(pd.Timestamp).reindex(expected.index, fill_value=1)
    counts = pd.Series(np.random.default_rng(seed).poisson(expected * shares), expected.index)
    return replace(CountSeries.from_new(counts), **fields)


def warnings_of(result):
    return [note.kind for note in result.notes if note.warning]


def test_waves_that_top_at_christmas_are_not_taken_for_extra_holiday_reports():
    dates = pd.date_range("2022-02-05", "2025-12-20", freq="7D")
    days_from_top = (dates.day_of_year.to_numpy() + 182) % 365 - 180
    waves = pd.Series(100 + 5000 * np.exp(-np.abs(days_from_top) / 12), dates)
    recent = prepare(clean(reported(waves, country="US")))
    factors = np.median(recent.holiday_factors(3, 1000, np.random.default_rng(1)), axis=1)
    assert factors == pytest.approx([1, 1, 1], abs=0.04)


def test_a_holiday_that_is_kept_on_another_day_is_named_once():
    [note] = clean(reported(means("2026-07-08"), country="US")).notes
    assert "around Independence Day (3 to 4 July 2026)" in note.text


def test_the_days_that_a_holiday_drags_with_it():
    # Thanksgiving was on Thursday 28 November 2024.
    kinds = kinds_of(np.datetime64("2024-11-26"), 7, "US")
    names = ["ORDINARY", "BESIDE", "HOLIDAY", "DAY_AFTER", "CATCHING_UP", "CATCHING_UP", "ORDINARY"]
    assert [DayKind(kind).name for kind in kinds] == names


@pytest.mark.parametrize(
    ("country", "date", "is_marked"),
    [
        (None, "2024-12-30", True),
        (None, "2024-03-31", True),
        (None, "2024-11-28", False),
        ("SA", "2024-12-25", False),
        ("GR", "2024-05-06", True),
        ("GB-ENG", "2024-08-26", True),
        ("gb-sct", "2024-08-26", False),
    ],
)
def test_each_country_has_its_own_holidays(country, date, is_marked):
    assert (kinds_of(np.datetime64(date), 1, country)[0] != DayKind.ORDINARY) == is_marked


@pytest.mark.parametrize(("country", "advice"), [("Atlantis", "ISO 3166"), ("GB-Kent", "ENG, NIR, SCT, WLS")])
def test_an_unknown_country_is_explained(country, advice):
    with pytest.raises(InputError, match=advice):
        clean(reported(means("2024-07-15"), country=country))


@pytest.mark.parametrize("country", [None, "GB-ENG"])
def test_a_holiday_dip_keeps_its_counts_and_loses_its_weight(country):
    series = reported(means("2024-12-27", growth=0.02), CHRISTMAS, country=country)
    result = clean(series)
    assert result.new.equals(series.new)
    assert (result.weight["2024-12-24":"2024-12-26"] < 0.2).all()
    assert (result.weight[:"2024-12-22"] > 0.8).all()
    assert (result.share["2024-12-25"] < 0.8) == bool(country)
    assert warnings_of(result) == ["holiday"]
    assert prepare(result).weighted[-4:].sum() == pytest.approx(
        means("2024-12-27", growth=0.02)[-4:].sum(), rel=0.15
    )


def test_counts_that_keep_up_over_a_holiday_are_believed():
    assert (clean(reported(means("2024-12-30", growth=0.05))).weight > 0.8).all()


def test_the_catch_up_after_a_holiday_is_no_rise():
    result = clean(reported(means("2024-04-03"), {"2024-04-01": 0.4, "2024-04-02": 0.6, "2024-04-03": 2}))
    assert (result.weight[-3:] < 0.2).all()


@pytest.mark.parametrize(
    ("end", "warned"), [("2024-12-10", False), ("2024-12-20", True), ("2025-01-20", False)]
)
def test_the_warning_comes_before_and_after_the_holidays(end, warned):
    assert warnings_of(clean(reported(means(end)))) == ["holiday"] * warned


@pytest.mark.parametrize("share", [0.5, 1.0])
def test_a_weekly_series_teaches_its_own_christmas_dip(share):
    expected = means("2024-12-22", 5000, periods=200, step="7D")
    christmases = {date: share for date in expected.index if (date.month, date.day) >= (12, 26)}
    recent = prepare(clean(reported(expected, christmases, country="DE")))
    first, _, _, fourth = np.median(recent.holiday_factors(4, 400, np.random.default_rng(1)), axis=1)
    assert first == pytest.approx(share**0.5, abs=0.12)
    assert fourth == 1


def test_without_a_country_coming_holidays_only_widen():
    factors = prepare(clean(reported(means("2024-12-20")))).holiday_factors(21, 400, np.random.default_rng(1))
    assert np.median(factors, axis=1) == pytest.approx(1, abs=0.01)
    assert np.log(factors[5]).std() > 0.2
    assert (factors[[0, 1, -1]] == 1).all()


def late(expected, mean_delay):
    """The share of each date's cases that is reported by the last, if delays are geometric."""
    ages = np.arange(len(expected))[::-1]
    return dict(zip(expected.index, stats.geom.cdf(ages + 1, 1 / (1 + mean_delay)), strict=True))


@pytest.mark.parametrize("mean_delay", [2, 3, 5])
@pytest.mark.parametrize("growth", [-0.02, 0.03])
def test_last_counts_that_fall_away_get_a_warning_and_little_weight(mean_delay, growth):
    expected = means("2024-07-18", growth=growth)
    series = reported(expected, late(expected, mean_delay))
    result = clean(series)
    assert warnings_of(result) == ["incomplete"]
    assert all(key in result.notes[-1].text for key in ("report_date", "version", "nowcast", "provisional"))
    assert result.new.equals(series.new)
    assert result.settled[-7:].isna().all()
    assert (result.weight[:-28] == 1).all()


def test_an_incomplete_last_week_gets_the_warning_too():
    result = clean(reported(means("2024-07-21", periods=30, step="7D"), {"2024-07-21": 0.3}))
    assert warnings_of(result) == ["incomplete"]
    assert result.weight[-2:].round().tolist() == [1, 0]


def test_a_nowcast_silences_that_warning():
    expected = means("2024-07-18")
    series = reported(expected, late(expected, 2))
    reports = pd.DataFrame({"date": expected.index, "report_date": expected.index, "count": series.new})
    for result in (clean(series, completed=True), clean(replace(series, reports=reports))):
        assert not result.notes
        assert (result.weight == 1).all()


@pytest.mark.parametrize("level", [3, 40, 2000])
def test_real_peaks_and_declines_seldom_look_incomplete(level):
    wave = means("2024-09-30", level) * np.exp(-(((np.arange(98) - 60) / 18) ** 2) / 2)
    ends = range(55, 98, 2)
    assert sum("incomplete" in warnings_of(clean(reported(wave[:end], seed=end))) for end in ends) <= 1


def withheld(counts, below=5):
    hidden = counts < below
    return replace(
        CountSeries.from_new(counts.mask(hidden, 0)), withheld=pd.Series(below - 1.0, counts.index[hidden])
    )


@pytest.mark.parametrize("level", [1.5, 3, 6])
def test_withheld_counts_keep_their_bounds_and_their_mean(level):
    counts = reported(means("2024-11-30", level, periods=210)).new
    result = clean(withheld(counts))
    hidden = counts < 5
    assert result.new[hidden].between(0, 4).all()
    assert result.new[~hidden].equals(counts[~hidden])
    assert result.new.mean() == pytest.approx(counts.mean(), abs=0.4)
    assert result.bounds.to_numpy().tolist() == [[0, 4]] * hidden.sum()
    assert result.is_counts


def test_a_withheld_count_among_large_ones_is_no_missed_report():
    counts = reported(means("2024-07-31"), {"2024-07-21": 0}).new
    assert clean(withheld(counts)).new.equals(counts.replace(0, 4))


def rolled(counts, kind="sum", periods=7, measure="count"):
    values = counts.rolling(periods).agg(kind).dropna().round(1)
    return replace(CountSeries.from_new(values), rolling=(kind, periods), measure=measure)


@pytest.mark.parametrize("kind", ["sum", "mean"])
@pytest.mark.parametrize("level", [3, 300])
def test_a_rolling_series_gives_back_its_weeks_and_its_noise(kind, level):
    counts = reported(means("2024-07-31", level, growth=0.01)).new
    result = clean(rolled(counts, kind))
    assert result.new.iloc[-7:].sum() == counts.iloc[-7:].sum()
    assert result.new.iloc[-14:-7].sum() == counts.iloc[-14:-7].sum()
    assert result.new.diff(7).std() == pytest.approx(counts.diff(7).std(), rel=0.15)
    assert result.is_counts


def test_a_rolling_mean_of_a_percentage_stays_a_percentage():
    percent = pd.Series(np.linspace(60, 100, 30), pd.date_range("2024-07-01", periods=30))
    result = clean(rolled(percent, "mean", measure="percent"))
    assert result.new.to_numpy() == pytest.approx(percent[6:].to_numpy(), abs=1)
    assert result.new.max() <= 100


@given(st.lists(st.sampled_from([0, 3, 70, 75, 5000, -9, np.nan]), max_size=40), st.integers(2, 14))
def test_any_rolling_series_gives_whole_counts_that_are_not_negative(values, periods):
    sums = pd.Series([70, *values], pd.date_range("2024-07-01", periods=len(values) + 1), dtype=float)
    new = clean(replace(CountSeries.from_new(sums), rolling=("sum", periods))).published.dropna()
    assert (new >= 0).all() and not (new % 1).any()
