"""Page one, on simulated series with the faults that reporting leaves in real ones."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tsgc
from tests.data.test_cleaning import winters
from tests.data.test_doubtful_counts import CHRISTMAS, late, means, reported, rolled, withheld
from tsgc.analysis.page_one import data_warnings

EASTER = {"2025-04-18": 0.5, "2025-04-19": 0.7, "2025-04-20": 0.6, "2025-04-21": 0.4}


def from_spec(folder, new, **keys):
    """Analyse counts through a file and a spec."""
    new.rename("cases").rename_axis("date").to_csv(folder / "data.csv")
    series = {"file": str(folder / "data.csv"), "counts": "new", "simulated": True}
    spec = {"title": "Test", "series": series, "rt": {"generation_time": {"mean": 4, "sd": 2}}}
    return tsgc.analyse(spec | keys, as_of=new.index[-1].date())


def warns(study, words):
    return any(words in warning for warning in data_warnings(study))


def covers(estimate, value):
    return estimate["lower_95"] <= value <= estimate["upper_95"]


@pytest.mark.parametrize("dip", [CHRISTMAS, EASTER], ids=["Christmas", "Easter"])
@pytest.mark.parametrize(
    "keys",
    [{}, {"country": "GB-ENG"}, {"model": {"holidays": {"country": "GB", "subdivision": "ENG"}}}],
    ids=["no country", "country", "Gompertz"],
)
def test_a_holiday_dip_is_no_decline(tmp_path, dip, keys):
    expected = means(pd.Timestamp(max(dip)) + pd.Timedelta(weeks=1), 600, growth=0.02, periods=125)
    new = reported(expected[:-7], dip).new
    study = from_spec(tmp_path, new, **keys)
    page = study.page_one
    assert page["last"]["count"] == new.iloc[-7:].sum()
    assert page["probability_growing"] > 0.5
    assert page["rt"]["fit"] == pytest.approx(1.08, abs=0.07)
    assert page["peak"]["status"] != "already passed"
    assert covers(page["next"], expected[-7:].sum())
    assert warns(study, "Reports often dip")


def test_the_gompertz_fit_sees_no_surge_just_after_the_holidays(tmp_path):
    new = reported(means("2025-01-12", growth=0.02), CHRISTMAS | {"2024-12-31": 0.7, "2025-01-01": 0.4}).new
    page = from_spec(tmp_path, new, model={"holidays": {"country": "GB"}}).page_one
    assert page["growth"]["fit"] == pytest.approx(0.02, abs=0.006)


@pytest.mark.parametrize("weeks", [1, 2])
def test_a_weekly_christmas_dip_is_no_decline(weeks):
    expected = means(["2024-12-29", "2025-01-05"][weeks - 1], 3000, growth=0.14, periods=24, step="7D")
    page = tsgc.analyse(reported(expected, {"2024-12-29": 0.6, "2025-01-05": 0.75})).page_one
    assert page["probability_growing"] > 0.5
    assert page["peak"]["status"] != "already passed"


@pytest.mark.parametrize("country", [None, "US"])
@pytest.mark.parametrize("step", ["D", "7D"])
def test_a_real_turn_at_new_year_is_seen(country, step):
    dates = pd.date_range("2024-09-07", "2025-01-11", freq=step)
    weeks = (dates - pd.Timestamp("2024-12-26")).days / 7
    wave = pd.Series(3000 / np.cosh(weeks / 1.5) ** 0.6, dates)
    assert tsgc.analyse(reported(wave, country=country)).page_one["verdict"] == "declining"


@pytest.mark.parametrize("totals", [1, 2])
def test_weekly_totals_after_daily_counts_are_no_surge(tmp_path, totals):
    expected = means("2024-08-04", 400, growth=-0.03, periods=119)
    new = reported(expected[:-7]).new
    weeks = new[-7 * totals :].resample("W").sum()
    study = from_spec(tmp_path, pd.concat([new[: -7 * totals], weeks]))
    assert study.page_one["verdict"] == "declining"
    assert study.page_one["last"]["count"] == weeks.iloc[-1]
    assert study.page_one["next"]["fit"] == pytest.approx(expected[-7:].sum(), rel=0.2)
    assert warns(study, "One report covers")


def test_a_young_season_has_too_few_data_for_rt_or_a_peak(tmp_path):
    page = from_spec(tmp_path, winters(25)).page_one
    assert page["verdict"] == "too few data"
    assert "only 2 weeks" in page["too_few"]
    assert not page.get("rt") and not page.get("peak")


def test_a_season_of_nine_weeks_is_read_on_its_own(tmp_path):
    page = from_spec(tmp_path, winters(25, last="2024-12-01")).page_one
    assert page["verdict"] == "growing"
    assert page["peak"]["status"] != "already passed"


@pytest.mark.parametrize("mean_delay", [2, 4])
def test_incomplete_last_counts_carry_no_decline(mean_delay):
    expected = means("2024-07-18", growth=0.02)
    series = reported(expected, late(expected, mean_delay))
    study = tsgc.analyse(series)
    assert study.page_one["verdict"] != "declining"
    assert study.page_one["peak"]["status"] != "already passed"
    assert warns(study, "series.report_date")


def test_withheld_counts_give_the_forecast_of_the_full_ones():
    new = reported(means("2024-06-30", 3.5, growth=-0.035, periods=84)).new
    full, page = tsgc.analyse(new).page_one, tsgc.analyse(withheld(new)).page_one
    assert page["probability_growing"] < 0.3
    assert page["next"]["fit"] == pytest.approx(full["next"]["fit"], rel=0.25)
    assert page["last"]["published"] < page["last"]["count"] < page["last"]["published_at_most"]


@pytest.mark.parametrize("kind", ["sum", "mean"])
def test_a_rolling_series_gives_the_page_of_its_days(kind):
    new = reported(means("2024-06-30", 240, growth=0.01)).new
    full, page = tsgc.analyse(new).page_one, tsgc.analyse(rolled(new, kind)).page_one
    assert page["last"]["count"] == new[-7:].sum()
    for key in ("fit", "lower_95", "upper_95"):
        assert page["next"][key] == pytest.approx(full["next"][key], rel=0.06)


def test_a_change_of_unit_changes_no_verdict():
    series = reported(means("2024-07-18", 40, growth=0.03), {"2024-07-09": 0}, measure="rate")
    one, other = (tsgc.analyse(replace(series, values=series.values * unit)).page_one for unit in (1, 1e-4))
    assert one["verdict"] == other["verdict"] == "growing"
    assert other["next"]["fit"] == pytest.approx(1e-4 * one["next"]["fit"], rel=1e-3)
