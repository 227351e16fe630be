"""`tsgc.analyse`, and a page one that agrees with itself. All data are simulated."""

import math
import re

import numpy as np
import pandas as pd
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

import tsgc
from tests.analysis.support import dated, document_of, facts_of, files_of, simulated, study_of, write_spec
from tests.models.renewal.test_imports import fed_by_imports
from tsgc.wording import sentences
from tsgc.wording.key_figures import key_figures


def test_a_path_a_dict_and_a_series_give_the_reports_page_one(tmp_path, monkeypatch):
    counts = simulated().rename("cases")
    spec = write_spec(tmp_path, counts, series={"value": "cases"}, forecast={"origins": 0})
    monkeypatch.chdir(tmp_path)
    before = sorted(tmp_path.iterdir())
    pages = [
        tsgc.analyse(source, as_of="2024-03-10").page_one
        for source in (spec, yaml.safe_load(spec.read_text()), counts)
    ]
    assert sorted(tmp_path.iterdir()) == before
    assert pages == [document_of(tmp_path, files_of(spec, "2024-03-10"))[0]["headline"]] * 3


def test_a_region_is_chosen_by_name_or_label(tmp_path):
    table = pd.DataFrame({"N": simulated(), "S": simulated(-0.03, level=5000)})
    spec = write_spec(tmp_path, table, series={"value": ["N", "S"]}, regions={"S": {"label": "South"}})
    assert tsgc.analyse(spec, region="South").page_one["verdict"] == "declining"
    with pytest.raises(tsgc.InputError, match=r"2 regions\. Choose one with `region`: N, S"):
        tsgc.analyse(spec)


@settings(max_examples=10)
@given(st.integers(0, 10_000), st.sampled_from(["D", "W"]))
def test_the_figures_of_page_one_agree(seed, frequency):
    rng = np.random.default_rng(seed)
    growth = rng.normal(0, 0.01 if frequency == "D" else 0.04, 60).cumsum().clip(-0.08, 0.15)
    page = tsgc.analyse(
        dated(rng.poisson(3000 * np.exp(growth.cumsum() + rng.normal(0, 0.1, 60))), frequency)
    ).page_one
    rate, move = 7 * page["daily_growth"]["fit"], math.log(page["next"]["fit"] / page["last"]["count"])
    if abs(rate) > 0.05:
        assert rate * (page["probability_growing"] - 0.5) > 0
        assert rate * move > 0
        assert page["verdict"] != "unclear" or 0.05 < page["probability_growing"] < 0.95
    assert page["peak"]["top_week"]["by"] == sorted(page["peak"]["top_week"]["by"])


@pytest.mark.parametrize(
    ("spec", "member", "words"),
    [
        ({}, "combination", "default forecaster"),
        ({"windows": {"reinit": "auto"}}, "combination", "default forecaster"),
        (
            {"windows": {"reinit": "2024-02-01"}},
            "gompertz",
            "own dynamic Gompertz model, with a new wave from 1 Feb",
        ),
        ({"model": {"ar1": True}}, "gompertz", "own dynamic Gompertz model, with an AR(1) term"),
        (
            {"model": {"ar1": True}, "forecast": {"member": "combination"}},
            "combination",
            "default forecaster",
        ),
    ],
)
def test_page_one_names_its_model(tmp_path, spec, member, words):
    facts = facts_of(tmp_path, simulated(), **spec)
    assert facts["model"]["member"] == member
    assert words in sentences.model(facts)


def test_doubling_in_three_days_is_an_rt_of_four_at_six(tmp_path):
    facts = facts_of(tmp_path, simulated(math.log(2) / 3, 42, 20), rt={"generation_time": 6})
    assert facts["rt"]["fit"] == pytest.approx(4, abs=0.1)
    assert sentences.doubling(facts["daily_growth"])[1] == "3 days"


def test_a_short_generation_time_keeps_its_mean(tmp_path):
    study = study_of(tmp_path, simulated(0.2, 42, 20), rt={"generation_time": {"mean": 1.5, "sd": 1.5}})
    assert study.page_one["rt"]["fit"] == pytest.approx(1 + 0.2 * 1.5, abs=0.015)
    assert study.renewal.summary()["median"].iloc[20] == pytest.approx(1.3, abs=0.04)


@pytest.mark.parametrize("weekly", [False, True])
def test_imported_cases_are_infectors_only(tmp_path, weekly):
    cases = fed_by_imports(days=98).rename(columns={"local": "n"})
    rt = {"generation_time": {"mean": 4, "sd": 2}, "imported": "imported"}
    study = study_of(tmp_path, cases.resample("W").sum() if weekly else cases, rt=rt)
    assert study.page_one["verdict"] == "growing"
    assert study.page_one["rt"]["fit"] == pytest.approx(0.6, abs=0.04)
    assert study.renewal.summary()["median"].iloc[-21] == pytest.approx(0.6, abs=0.05)


def test_page_one_allows_for_a_stated_truncation(tmp_path):
    counts, share = simulated(0.03, 70, 500), np.array([0.2, 0.2, 0.2, 0.2, 0.2])
    final = counts.iloc[-7:].sum()
    counts.iloc[-5:] = (counts.iloc[-5:] * share.cumsum()[::-1]).round()
    facts = facts_of(tmp_path, counts, rt={"generation_time": 4, "truncation": share.tolist()})
    assert facts["verdict"] == "growing"
    assert facts["last"]["published"] == counts.iloc[-7:].sum()
    assert facts["last"]["count"] == pytest.approx(final, rel=0.05)
    assert f"{counts.iloc[-7:].sum():,} reported so far" in key_figures(facts)[0][2]


def test_a_young_season_gets_a_report_without_rt_or_peak(tmp_path):
    dates = pd.date_range("2022-10-08", "2024-10-12", freq="W-SAT", name="date")
    week = dates.isocalendar().week
    counts = pd.Series(60 + 900 * np.exp(-((((week + 12) % 52 - 16) / 5) ** 2)), dates, name="n").round()
    spec = write_spec(
        tmp_path, counts[(week >= 40) | (week <= 20)], rt={"generation_time": {"mean": 3, "sd": 1.5}}
    )
    results, text = document_of(tmp_path, files_of(spec))
    assert "this season has counts for only 2 weeks" in results["glance"]["sentence"]
    assert not re.search(r"\bRt\b|Peak|already passed", text)


def test_an_adjusted_week_shows_the_published_count_too(tmp_path):
    counts = simulated(0)
    counts.iloc[-3] = 5000
    facts = facts_of(tmp_path, counts, cleaning={"dumps": "exclude"})
    assert facts["last"]["count"] == pytest.approx(1400, rel=0.1)
    assert f"{counts.iloc[-7:].sum():,} as published" in key_figures(facts)[0][2]


def test_a_percentage_is_worded_as_one_and_stays_under_100(tmp_path):
    weeks = np.arange(30)
    positive = dated((85 / (1 + np.exp(-0.4 * (weeks - 27.5))) + 2).round(1), "W")
    spec = write_spec(tmp_path, positive, series={"measure": "percent"}, forecast={"origins": 2})
    results, text = document_of(tmp_path, files_of(spec))
    assert results["glance"]["sentence"].startswith("The percentage is")
    assert not re.search(r"[Cc]ases", text)
    for name in ("forecast", "window-1-trend-forecast"):
        assert pd.read_csv(tmp_path / f"tables/{name}.csv", index_col=0).max(axis=None) <= 100
    assert results["headline"]["peak"]["final_size"] is None


def test_a_daily_level_is_averaged_over_the_week_in_any_unit(tmp_path):
    beds = simulated(0.02, level=300)
    pages = [
        facts_of(tmp_path, beds * unit, series={"measure": "level", "name": "beds in use"})
        for unit in (1, 1e-5)
    ]
    assert pages[0]["last"]["count"] == pytest.approx(beds.iloc[-7:].mean())
    assert sentences.verdict(pages[0]) == sentences.verdict(pages[1])
    assert sentences.verdict(pages[0]).startswith("Beds in use are")
    assert pages[1]["next"]["fit"] == pytest.approx(1e-5 * pages[0]["next"]["fit"])


def test_earlier_verdicts_and_peak_calls_are_set_against_what_followed():
    days = np.arange(140)
    counts = dated(np.random.default_rng(1).poisson(200 + 5000 * np.exp(-(((days - 80) / 25) ** 2))))
    calls = tsgc.backtest(counts, origins=["2024-02-25", "2024-04-14"]).calls
    weekly = counts.resample("W").sum()
    assert calls["verdict"].tolist() == ["growing", "declining"]
    assert calls["borne_out"].all() and calls["top_confirmed"].all()
    assert calls["next_change"].iloc[0] == pytest.approx(weekly["2024-03-03"] / weekly["2024-02-25"] - 1)
    assert calls["top_date"].tolist() == [weekly.idxmax(), pd.Timestamp("2024-04-14")]
    assert calls["probability_growing"].iloc[0] == pytest.approx(
        tsgc.analyse(counts, "2024-02-25").page_one["probability_growing"], abs=0.02
    )


def test_a_notebook_from_the_first_release_still_makes_a_report(tmp_path):
    from tsgc.analysis import Study, sections, write_sections
    from tsgc.files import write_files
    from tsgc.rendering.document import write_qmd

    write_files(tmp_path / "inputs", files_of(write_spec(tmp_path, simulated(), forecast={"origins": 1})))
    study = Study.open(tmp_path)
    found = sections.page_one(study) | {"previous": sections.since_last_report(study)}
    found |= {
        name: getattr(sections, name)(study)
        for name in ("outlook", "growth", "record", "comparison", "data", "windows")
    }
    write_sections(tmp_path, found)
    assert study.windows[0].fit.results is study.headline.fit.results
    assert (
        study.peak.passed + study.peak.within_horizon + study.peak.later + study.peak.none_in_sight
        == pytest.approx(1)
    )
    assert "Cases are" in write_qmd(tmp_path).read_text("utf-8")


def test_a_region_with_too_few_counts_for_a_verdict_still_gets_a_forecast(tmp_path):
    rng, mean = np.random.default_rng(1), 500 * np.exp(np.sin(np.arange(80) / 6))
    table = pd.DataFrame(
        {f"r{at}": dated(rng.poisson(mean * size), "W") for at, size in enumerate([1, 2, 3, 0.004])}
    )
    spec = write_spec(tmp_path, table, series={"value": list(table)}, forecast={"origins": 0})
    page = tsgc.analyse(spec, region="r3").page_one
    assert page["verdict"] == "too few data"
    assert page["next"]["lower_95"] <= 0.004 * mean[-1] <= page["next"]["upper_95"] < 20
    assert key_figures(page)[1][0].startswith("Forecast")
