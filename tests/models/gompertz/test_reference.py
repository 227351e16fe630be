"""Agreement with the R package, on values that it computed."""

import json

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import tsgc
from tsgc.data import ReadOptions, read_columns

CASES = [
    "england_alpha_local_optimum",
    "england_autumn",
    "gauteng_april",
    "gauteng_april_free_q",
    "gauteng_april_no_season",
    "gauteng_even_period",
    "gauteng_first_wave",
    "gauteng_june",
    "gauteng_june_reinit",
    "gauteng_june_reinit_scratch",
]


def reference(shared, name):
    return json.loads((shared / "reference" / f"{name}.json").read_text())


def columns(shared, file, *names):
    return read_columns(shared / "data" / file, list(names), ReadOptions())


def fit(shared, settings, **imposed):
    total = columns(shared, settings["data"], settings["column"])[settings["start"] : settings["end"]]
    model = tsgc.SSModelDynamicGompertz(total, settings["q"])
    if settings["reinit_date"]:
        model = tsgc.SSModelDynGompertzReinit(
            total, settings["q"], settings["reinit_date"], use_presample_info=settings["use_presample_info"]
        )
    return model.estimate(settings["sea_type"], settings["sea_period"], **imposed)


@pytest.mark.parametrize("name", CASES)
def test_states_and_forecasts_at_the_same_variances(shared, name):
    case = reference(shared, f"gompertz/{name}")
    res = fit(shared, case["settings"], variances=case["variances"])
    level, diffuse = case["settings"]["confidence_level"], case["diffuse_steps"]

    assert res.loglik == pytest.approx(case["loglik"], abs=1e-8)
    assert list(res.log_growth.index.strftime("%Y-%m-%d")) == case["dates"]
    assert_allclose(res.log_growth, np.array(case["log_growth"], dtype=float), atol=1e-12)
    for kind, first in ("filtered", diffuse), ("smoothed", 0):
        ours = res.components(smoothed=kind == "smoothed")
        ours = ours.assign(level_var=ours.level_sd**2, slope_var=ours.slope_sd**2)[list(case[kind])]
        assert_allclose(ours[first:], pd.DataFrame(case[kind])[first:], atol=1e-8)
    growth = res.get_gy_ci(confidence_level=level)
    assert_allclose(growth[diffuse:], pd.DataFrame(case["gy_filtered"])[diffuse:], atol=1e-8)
    assert growth[:diffuse].isna().all(axis=None)
    forms = {"new_seasonal": (True, True), "new_trend": (False, True), "cumulative_seasonal": (True, False)}
    for key, form in forms.items():
        assert_allclose(res.predict_level(14, level, *form), pd.DataFrame(case["forecast"][key]), rtol=1e-8)
    if case["peak_periods"] is not None:
        assert (
            tsgc.forecast_peak(res) == tsgc.forecast_peak(res.output) == pytest.approx(case["peak_periods"])
        )


@pytest.mark.parametrize("name", CASES)
def test_estimates_give_the_same_forecast_or_a_higher_likelihood(shared, name):
    case = reference(shared, f"gompertz/{name}")
    res = fit(shared, case["settings"])
    if name in ("england_alpha_local_optimum", "gauteng_june_reinit_scratch"):
        assert res.loglik > case["loglik"] + 1.4
    else:
        forecast = res.predict_level(14, sea_on=True, return_diff=True)
        assert_allclose(forecast["fit"], case["forecast"]["new_seasonal"]["fit"], rtol=2e-3)


@pytest.mark.parametrize(
    ("name", "published"),
    [("gauteng_april", [13.9, 26.6]), ("gauteng_june", [15.2, 41.9]), ("gauteng_june_reinit", [9.5, 20.2])],
)
def test_published_errors(shared, name, published):
    res = fit(shared, reference(shared, f"gompertz/{name}")["settings"])
    total = columns(shared, "gauteng.rda", "cum_cases")
    assert [round(res.mape(total, days), 1) for days in (7, 14)] == published


def test_written_files(shared, tmp_path):
    case = reference(shared, "gompertz/gauteng_april")
    tsgc.write_results(fit(shared, case["settings"], variances=case["variances"]), tmp_path, 14, 0.68)
    expected = sorted((shared / "reference/gompertz/write_results").iterdir())
    assert sorted(file.name for file in tmp_path.iterdir()) == [file.name for file in expected]
    for file in expected:
        first = 0 if "forecast" in file.name else case["diffuse_steps"]
        pd.testing.assert_frame_equal(
            pd.read_csv(tmp_path / file.name)[first:], pd.read_csv(file)[first:], rtol=1e-8
        )


@pytest.mark.parametrize("name", ["gauteng_weather", "plus500_monthly", "wii_quarterly"])
def test_regressors_and_other_frequencies(shared, name):
    case = reference(shared, f"extensions/{name}")
    settings = case["settings"]
    # R dates a month or a quarter by its first day.
    end = pd.Period(settings["end"], {7: "D", 12: "M", 4: "Q"}[settings["sea_period"]]).end_time
    total = columns(shared, settings["data"], settings["column"])[settings["start"] : end]
    weather = settings["regressors"] and columns(shared, settings["regressor_data"], *settings["regressors"])
    model = tsgc.SSModelDynamicGompertz(total, settings["q"], regressors=weather)

    imposed, estimated = model.estimate(variances=case["variances"]), model.estimate()
    state = imposed.predict_all(1, return_all=True).a_t_t.iloc[-2]
    for key, value in case["last_filtered_state"].items():
        assert state[key.replace("xreg", "beta_")] == pytest.approx(value, abs=1e-8)
    # R stops short of the maximum on the monthly series.
    stops_short = name == "plus500_monthly"
    assert estimated.loglik >= imposed.loglik + 0.001 * stops_short
    for res, tolerance in (imposed, 1e-8), (estimated, 0.03 if stops_short else 2e-3):
        forecast = res.predict_level(settings["n_ahead"], sea_on=True, return_diff=True)
        assert_allclose(forecast["fit"], case["forecast"]["new_seasonal"], rtol=tolerance)


def test_leading_indicator(shared):
    case = reference(shared, "extensions/england_admissions_from_cases")
    england = columns(shared, "england.rda", "cum_admissions", "cum_cases")
    model = tsgc.SSModelLeadingIndicator(
        england.cum_admissions, england.cum_cases, 4, "2021-04-30", "2021-07-24"
    )
    noise, shocks = case["irregular_variances"], case["state_variances"]
    res = model.estimate(
        variances={
            "irregular": noise["target"],
            "lead_irregular": noise["lead"],
            "slope": shocks["slope"],
            "lead_level": shocks["level.LDLlead"],
        }
    )
    assert res.loglik == pytest.approx(case["loglik"], abs=1e-8)
    # The reference forecast is rounded to two decimals.
    forecast = res.predict_level(7, sea_on=True, return_diff=True)
    assert_allclose(forecast["fit"], case["forecast"]["new_seasonal"], atol=0.005)
    assert model.estimate().loglik > case["loglik"]


def test_gauteng_third_wave_is_found(shared):
    total = columns(shared, "gauteng.rda", "cum_cases")["2021-02-01":"2021-06-25"]
    (wave,) = tsgc.find_waves(total, q=0.005).waves
    assert (wave.signal, wave.reinit) == (pd.Timestamp("2021-05-01"), pd.Timestamp("2021-04-21"))


def test_scotland_by_week_grows_as_it_does_by_day(shared):
    table = pd.read_csv(shared / "data/ukhsa_scotland_cases.csv", parse_dates=["date"], index_col="date")
    total = table["cumCasesBySpecimenDate"].sort_index()["2020-10-04":"2021-11-28"]
    daily = tsgc.SSModelDynamicGompertz(total, q=0.005).estimate()
    weekly = tsgc.SSModelDynamicGompertz(total[::7]).estimate()
    growth = weekly.daily_growth(smoothed=True)["fit"] - daily.daily_growth(smoothed=True)["fit"]
    rt = weekly.get_rt(4, smoothed=True)["fit"] - daily.get_rt(4, smoothed=True)["fit"]
    assert growth.abs().mean() < 0.01
    assert rt.abs().mean() < 0.04
