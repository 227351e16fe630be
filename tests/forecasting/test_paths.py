import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from benchmarks.calibration import SCENARIOS, coverage
from tests.models.gompertz.series import totals, wave
from tsgc import (
    InputError,
    SSModelDynamicGompertz,
    SSModelDynGompertzReinit,
    SSModelLeadingIndicator,
    df2ldl,
    predictive_paths,
)
from tsgc.forecasting import read_peak


def test_a_straight_trend_gives_the_regression_prediction_interval():
    total = wave(10, noise=0.2)
    res = SSModelDynamicGompertz(total, q=0).estimate("none")
    X, y, x = np.vander(np.arange(1, 10), 2), df2ldl(total)[1:], np.array([10, 1])
    beta, (squares,), *_ = np.linalg.lstsq(X, y)
    student = stats.t(7, x @ beta, np.sqrt(squares / 7 * (1 + x @ np.linalg.solve(X.T @ X, x))))
    drawn = np.log(predictive_paths(res, 1, draws=40_000).paths.iloc[0] / total.iloc[-1])
    assert stats.kstest(drawn, student.cdf).statistic < 0.008


def test_an_estimated_q_widens_the_interval():
    model = SSModelDynamicGompertz(wave(30))
    estimated = model.estimate()
    bands = [
        predictive_paths(res, 14).quantiles([0.05, 0.95]).iloc[-1].to_numpy()
        for res in (estimated, model.estimate(variances=estimated.variances))
    ]
    assert np.ptp(bands[0]) > 1.1 * np.ptp(bands[1])


def test_the_seed_alone_decides_the_paths():
    res = SSModelDynamicGompertz(wave(), 0.005).estimate()
    first, other, again = (predictive_paths(res, 5, seed, draws=7).paths for seed in (1, 2, 1))
    assert first.shape == (5, 7)
    assert first.equals(again)
    assert not first.equals(other)


@pytest.mark.parametrize("kind", ["plain", "ar1", "reinit", "young reinit", "regressor", "lead"])
def test_the_trend_of_any_fit_follows_its_smoother_and_its_paths(kind):
    total = wave(70)
    # It ends with the horizon, long before the trend does.
    regressor = pd.DataFrame(
        {"x": np.arange(77) % 11 == 0}, pd.date_range(total.index[0], periods=77), dtype=float
    )
    options = {
        "ar1": {"ar1": True},
        "reinit": {"reinit_date": total.index[40]},
        "young reinit": {"reinit_date": total.index[-5]},
        "regressor": {"regressors": regressor},
    }
    if kind == "lead":
        res = SSModelLeadingIndicator(total, wave(75).shift(-5, freq="D"), 5, q=0.005).estimate()
    else:
        model = SSModelDynGompertzReinit if "reinit" in kind else SSModelDynamicGompertz
        res = model(total, 0.005, **options.get(kind, {})).estimate()
    made = predictive_paths(res, 7, draws=400)
    assert made.trend.index[-1] == total.index[-1] + pd.Timedelta(weeks=16)
    assert made.trend[: total.index[-1]][-5:].sum().median() == pytest.approx(
        total.diff()[-5:].sum(), rel=0.2
    )
    assert (made.paths.sum() / made.trend.loc[made.paths.index].sum()).median() == pytest.approx(1, abs=0.1)
    assert read_peak(made).final_size[0] >= res.last_total


def test_an_explosive_slope_stays_finite():
    res = SSModelDynamicGompertz(wave(30, level=-9, slope=0.3, noise=0.5), 1).estimate()
    assert np.isfinite(predictive_paths(res, 1000, draws=50).paths.cumsum()).all(axis=None)
    assert np.isfinite(res.predict_level(1000)).all(axis=None)


@given(st.lists(st.sampled_from([0, 0, 1, 2, 30, 10**6]), min_size=30, max_size=50))
def test_any_counts_give_whole_finite_paths(new):
    total = totals([*new, *range(1, 13)], before=5)
    paths = predictive_paths(SSModelDynamicGompertz(total, 0.005).estimate(), 60, draws=20).paths.to_numpy()
    assert np.isfinite(paths).all()
    assert (paths >= 0).all()
    assert (paths == paths.round()).all()


@pytest.mark.parametrize("options", [{"horizon": 0}, {"draws": 0}, {"seed": -1}])
def test_bad_arguments(options):
    with pytest.raises(InputError, match="whole number"):
        predictive_paths(SSModelDynamicGompertz(wave(), 0.005).estimate(), **options)


@pytest.mark.slow
def test_counts_and_peak_dates_are_covered_at_the_stated_rates():
    table = coverage(SCENARIOS["q = 0.0005, known"], 120)
    assert ((table["measured"] - table["stated"]).abs() < 3 * table["standard error"]).all(), table
