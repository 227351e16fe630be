import math

import numpy as np
import pandas as pd
import pytest

from tests.analysis.support import dated, facts_of, simulated, study_of
from tsgc.analysis.page_one import data_warnings
from tsgc.wording import sentences


@pytest.mark.parametrize(("growth", "verdict"), [(0.04, "growing"), (-0.03, "declining"), (0, "unclear")])
def test_the_verdict_and_rates_match_the_simulation(tmp_path, growth, verdict):
    counts = simulated(growth, level=5000)
    facts = facts_of(tmp_path, counts, rt={"generation_time": 5})
    assert facts["verdict"] == verdict
    assert facts["growth"]["fit"] == pytest.approx(growth, abs=0.005)
    assert facts["rt"]["fit"] == pytest.approx(math.exp(5 * growth), abs=0.03)
    assert facts["last"]["count"] == counts.iloc[-7:].sum()
    assert facts["next"]["fit"] == pytest.approx(counts.iloc[-7:].sum() * math.exp(7 * growth), rel=0.12)


@pytest.mark.parametrize(("growth", "verdict"), [(0.02, "growing"), (-0.03, "declining")])
def test_a_plain_trend_in_a_short_file_is_called(tmp_path, growth, verdict):
    assert facts_of(tmp_path, simulated(growth, days=70, level=400))["verdict"] == verdict


@pytest.mark.parametrize("days", [35, 60])
def test_a_level_series_is_not_called_a_decline(tmp_path, days):
    assert facts_of(tmp_path, simulated(0, days, level=1000))["verdict"] == "unclear"


def test_weekly_totals_give_growth_per_day_and_the_same_rt(tmp_path):
    weekly = simulated(0.02, days=182, level=500).resample("W").sum()
    facts = facts_of(tmp_path, weekly, rt={"generation_time": 5})
    assert (facts["period"], facts["growth_unit"]) == ("week", "day")
    assert facts["rt"]["fit"] == pytest.approx(math.exp(0.1), abs=0.02)


def test_provisional_days_do_not_make_a_decline(tmp_path):
    counts = dated([1000] * 60 + [800, 500, 150])
    facts = facts_of(tmp_path, counts, cleaning={"provisional": 3})
    assert facts["verdict"] == "unclear"
    assert pd.Timestamp(facts["next"]["start"]) == counts.index[-1] + pd.Timedelta(days=1)
    assert facts["next"]["fit"] == pytest.approx(7000, rel=0.05)


@pytest.mark.parametrize(
    "counts",
    [[0] * 60, [3, 9, 20, 31, 55], [0, 1, 0, 0, 2, 0, 1] * 12, [*range(90, 0, -2), *[0] * 30]],
    ids=["zeros", "five rows", "a handful", "died out"],
)
def test_too_few_data_give_no_trend(tmp_path, counts):
    facts = facts_of(tmp_path, dated(counts), rt={"generation_time": 4})
    assert "too few data" in sentences.verdict(facts)
    assert not facts.keys() & {"growth", "rt", "next"}


def test_old_data_say_their_age_and_keep_their_dates(tmp_path):
    facts = facts_of(tmp_path, simulated(days=60), as_of="2024-04-09")
    assert sentences.verdict(facts).startswith(
        "Data too old: the last count of cases is for 29 February 2024, 40 days"
    )
    assert facts["next"]["start"] == "2024-03-01"
    assert facts_of(tmp_path, simulated(days=60), as_of="2024-04-09", max_age=40)["verdict"] == "growing"


def test_a_young_wave_is_not_called_a_decline(tmp_path):
    rates = np.r_[[-0.03] * 70, [0.05] * 12]
    noise = np.random.default_rng(1).normal(0, 0.1, len(rates))
    counts = dated((5000 * np.exp(rates.cumsum() + noise)).round())
    study = study_of(tmp_path, counts, windows={"reinit": "2024-03-11"})
    assert study.headline.fit.results.probability_growing() < 0.25
    assert study.headline.fit.current.probability_growing() > 0.75


def test_one_spike_does_not_make_a_rise(tmp_path):
    counts = simulated(-0.02, level=3000)
    counts.iloc[-1] *= 12
    assert facts_of(tmp_path, counts)["verdict"] != "growing"


def test_only_recent_problems_reach_page_one(tmp_path):
    counts = simulated(0, days=75)
    counts.iloc[[20, -5]] = -900
    [warning] = data_warnings(study_of(tmp_path, counts))
    assert "fell by 900 on 11 March 2024" in warning


def real(tmp_path, shared, file, as_of=None, cleaning=None, **series):
    series = {"file": str(shared / "data" / file), "counts": None, **series}
    return study_of(tmp_path, dated([]), as_of, series=series, cleaning=cleaning)


def test_gautengs_spike_is_flagged_and_can_be_left_out(tmp_path, shared):
    def study(as_of, **cleaning):
        return real(tmp_path, shared, "za_provincial_cumulative_confirmed.csv", as_of, cleaning, value="GP")

    def growth(study):
        return study.headline.fit.current.daily_growth()["fit"].iloc[-1]

    assert "8,099 on 23 November 2021" in " ".join(data_warnings(study("2021-11-24")))
    assert growth(study("2021-11-24", exclude=["2021-11-23"])) < growth(study("2021-11-24")) - 0.03
    assert growth(study("2021-12-01", exclude=["2021-11-23"])) > 0.15


def test_scotland_fits_the_same_from_totals_and_from_new_counts(tmp_path, shared):
    new, totals = (
        real(tmp_path, shared, "ukhsa_scotland_cases.csv", value=f"{kind}CasesBySpecimenDate")
        for kind in ("new", "cum")
    )
    assert new.headline.fit.results.variances == totals.headline.fit.results.variances
    assert new.forecast.paths.equals(totals.forecast.paths)
