"""Simulated seasons, whose peak weeks and heights are known."""

import numpy as np
import pandas as pd
import pytest

import tsgc
from tests.analysis.support import document_of, facts_of, files_of, study_of, write_spec
from tsgc.wording import sentences

HEIGHTS = (900, 1100, 1000, 950, 1050, 4000)


def seasons(end, peak="01-25", heights=HEIGHTS, first=2019):
    dates = pd.date_range(f"{first - 1}-{peak}", end, freq="W-SAT", name="date")[26:]
    mean = 40 + sum(
        height * np.exp(-(((dates - pd.Timestamp(f"{year}-{peak}")).days / 35) ** 2))
        for year, height in enumerate(heights, start=first)
    )
    return pd.Series(np.random.default_rng(1).poisson(mean), dates, name="n")


def test_a_season_that_has_not_begun():
    season = tsgc.analyse(seasons("2023-09-30")).page_one["season"]
    assert (season["name"], season["began"], season["intensity"]) == ("2023–24", None, "baseline")
    assert season["chances"]["low"] >= season["chances"]["very high"]
    assert sentences.season(season).startswith("The 2023–24 season has not begun")


def test_a_season_four_times_the_usual_is_very_high_and_then_over():
    counts = seasons("2024-05-25")
    peak = tsgc.analyse(counts, as_of="2024-01-27").page_one["season"]
    assert peak["intensity"] == "very high"
    assert counts[: peak["began"]].iloc[-2] < peak["thresholds"]["low"] <= counts[peak["began"]]
    assert 400 < peak["thresholds"]["moderate"] < 1000 < peak["thresholds"]["high"] < 2000
    assert "reached very high intensity, and is back at the baseline" in sentences.season(
        tsgc.analyse(counts).page_one["season"]
    )


def test_a_southern_season_lies_within_one_year():
    season = tsgc.analyse(seasons("2023-07-22", "07-20")).season
    assert (season.name, season.used) == ("2023", ["2019", "2020", "2021", "2022"])


def test_a_file_of_weeks_40_to_20_gives_the_same_thresholds():
    whole = seasons("2024-01-06")
    week = whole.index.isocalendar().week
    gapped = tsgc.analyse(whole[(week >= 40) | (week <= 20)]).season
    assert gapped.thresholds == pytest.approx(tsgc.analyse(whole).season.thresholds, rel=0.05)


def test_daily_counts_are_set_against_seasons_by_the_week():
    weekly = seasons("2024-01-06")
    daily = (weekly.reindex(pd.date_range(weekly.index[0], weekly.index[-1])).bfill() / 7).round()
    assert tsgc.analyse(daily).season.thresholds == pytest.approx(
        tsgc.analyse(weekly).season.thresholds, rel=0.05
    )


def test_a_pandemic_season_can_be_left_out(tmp_path):
    counts = seasons("2024-01-06", heights=(900, 30000, 1000, 950, 1050, 1000))
    assert study_of(tmp_path, counts).season.thresholds["high"] > 3000
    season = study_of(tmp_path, counts, season={"leave_out": "2019/20"}).season
    assert "2019–20" not in season.used and season.thresholds["high"] < 2000
    with pytest.raises(
        tsgc.InputError, match=r"season\.leave_out: '2020' names no season. Write it like 2023–24"
    ):
        facts_of(tmp_path, counts, season={"leave_out": "2020"})


def test_the_specs_thresholds_need_no_earlier_season(tmp_path):
    counts = seasons("2024-01-06")["2023-09-01":]
    assert facts_of(tmp_path, counts)["season"] is None
    limits = {"low": 100, "moderate": 500, "high": 2000, "very_high": 9000}
    assert facts_of(tmp_path, counts, season={"thresholds": limits})["season"]["intensity"] == "high"


def test_waves_at_any_time_of_year_make_no_season():
    dates = pd.date_range("2019-01-05", periods=260, freq="W-SAT")
    mean = 500 * np.exp(np.sin(2 * np.pi * np.arange(260) / 33))
    assert tsgc.analyse(pd.Series(np.random.default_rng(1).poisson(mean), dates)).season is None


def test_the_report_shows_the_season(tmp_path):
    spec = write_spec(tmp_path, seasons("2023-12-16"), forecast={"origins": 0})
    results, text = document_of(tmp_path, files_of(spec))
    assert "The 2023–24 season began in the week to" in text.split("page-break")[0]
    assert [row["top_date"][5:7] for row in results["season"]["seasons"][:5]] == ["01"] * 5
    assert pd.read_csv(tmp_path / "tables/seasons.csv").columns[-6:].tolist() == [
        *results["season"]["used"],
        "2023–24",
    ]
