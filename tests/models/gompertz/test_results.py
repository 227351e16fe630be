import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.stattools import breakvar_heteroskedasticity_test

from tests.models.gompertz.series import from_log_growth, totals, wave
from tsgc import InputError
from tsgc.models import SSModelDynamicGompertz


@pytest.fixture(scope="module")
def res():
    return SSModelDynamicGompertz(wave(), 0.005).estimate()


def test_an_exact_curve_is_continued_exactly():
    total = from_log_growth(-2 - 0.04 * np.arange(50))
    res = SSModelDynamicGompertz(total[:40]).estimate("none")
    assert_allclose(res.predict_level(10)["fit"], total[40:], rtol=1e-9)
    assert res.get_growth_y().iloc[-1] == pytest.approx(np.exp(-2 - 0.04 * 39) - 0.04)
    assert res.mape(total) == pytest.approx(0, abs=1e-6)
    assert res.residual_tests().isna().all(axis=None)


def test_the_diffuse_phase_is_missing_when_filtered_but_not_when_smoothed(res):
    assert res.get_gy_ci()["fit"].isna().tolist() == [True] * 9 + [False] * 61
    assert res.predict_all(2, return_all=True)["level_t_t"].isna().sum() == res.residuals.isna().sum() == 9
    assert res.get_growth_y(smoothed=True, return_components=True).notna().all(axis=None)


def test_the_smoothed_band_uses_the_smoothed_variance(res):
    band = res.get_gy_ci(smoothed=True, confidence_level=0.95)
    assert_allclose(band["upper"] - band["fit"], 1.959964 * res.components()["slope_sd"], rtol=1e-6)
    assert res.components()["slope_sd"].iloc[35] < 0.6 * res.components(smoothed=False)["slope_sd"].iloc[35]


def test_the_probability_of_growth_is_the_level_at_which_the_band_touches_zero(res):
    band = res.daily_growth(confidence_level=1 - 2 * res.probability_growing())
    assert band["upper"].iloc[-1] == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(("freq", "days"), [("W", 7), ("ME", 365.25 / 12), ("QS", 365.25 / 4)])
def test_growth_is_per_day_at_any_frequency(freq, days):
    total = totals(np.diff(1e3 * np.exp(0.6 * np.arange(24)), prepend=0), freq=freq)
    res = SSModelDynamicGompertz(total, 0.005).estimate()
    assert res.daily_growth()["fit"].iloc[-1] == pytest.approx(np.expm1(0.6 / days), rel=1e-6)
    assert res.predict_level(3).index.equals(pd.date_range(total.index[-1], periods=4, freq=freq)[1:])
    assert len(res.output.system.states) == {"W": 2, "ME": 13, "QS": 5}[freq]


def test_rt_and_doubling_time(res):
    growth = res.daily_growth().dropna()
    assert_allclose(res.get_rt(4).dropna(), np.exp(4 * growth))
    assert_allclose(res.get_rt(4, linear=True).dropna(), 1 + 4 * growth)
    assert_allclose(res.get_rt([0, 0.5, 0.5]).dropna(), 2 / (np.exp(-growth) + np.exp(-2 * growth)))
    days = res.doubling_time().loc[growth.index]
    assert_allclose(days["fit"], np.log(2) / growth["fit"])
    spans_zero = (growth["lower"] < 0) & (growth["upper"] > 0)
    assert 0 < spans_zero.sum() < len(growth)
    assert days["lower"].isna().equals(spans_zero)
    assert (days["lower"] < days["upper"]).equals(~spans_zero)


def test_holdout_skips_zero_and_unknown_counts(res):
    fit = res.predict_level(4, sea_on=True, return_diff=True)["fit"]
    later = res.Y.iloc[-1] + (fit * [2, 0, 2, np.nan]).cumsum()
    assert res.mape(later) == pytest.approx(50)


def test_residual_tests_match_their_definitions(res):
    values = res.residuals.dropna().to_numpy()
    n, centred = len(values), values - values.mean()
    ljung_box = (
        n
        * (n + 2)
        * sum((centred[k:] @ centred[:-k] / (centred @ centred)) ** 2 / (n - k) for k in range(1, 13))
    )
    expected = ljung_box, stats.jarque_bera(values)[0], (values[-20:] ** 2).sum() / (values[:20] ** 2).sum()
    assert_allclose(res.residual_tests()["statistic"], expected)
    assert np.mean(values**2) == pytest.approx(1)


@pytest.mark.parametrize("length", [17, 18, 19, 70])
def test_residual_tests_agree_with_statsmodels(length):
    res = SSModelDynamicGompertz(wave()[:length], 0.005).estimate()
    values = res.residuals.dropna().to_numpy()
    expected = [
        acorr_ljungbox(values, [len(values) // 5]).iloc[0],
        tuple(jarque_bera(values))[:2],
        tuple(breakvar_heteroskedasticity_test(values))[:2],
    ]
    assert_allclose(res.residual_tests(), expected, rtol=1e-10)


def test_changing_the_table_of_estimates_leaves_the_fit_alone(res):
    table = res.estimates()
    table.iloc[0, 0] = -1
    assert res.estimates().iloc[0, 0] == res.variances.irregular


def test_printed_tables(capsys):
    total = wave()
    odd = pd.Series(np.cos(np.arange(70.0) ** 2), total.index, name="50%_off")
    res = SSModelDynamicGompertz(total, 0.005, regressors=odd).estimate("none")
    res.print_estimation_results()
    table = capsys.readouterr().out
    assert r"\toprule" in table
    assert r"50\%\_off" in table
    assert "Seasonal" not in table
    assert f"log-likelihood {res.loglik:.3f}" in res.summary()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda res: res.predict_level(0), "horizon"),
        (lambda res: res.predict_level(2.5), "horizon"),
        (lambda res: res.get_gy_ci(confidence_level=68), "between 0 and 1"),
        (lambda res: res.get_rt(0), "generation_time"),
        (lambda res: res.holdout(res.Y), "no dates after"),
    ],
)
def test_bad_arguments(res, call, message):
    with pytest.raises(InputError, match=message):
        call(res)
