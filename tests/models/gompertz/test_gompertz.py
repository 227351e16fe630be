import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from tests.models.gompertz.series import (
    fixed_effects,
    from_log_growth,
    kriging,
    seasonal_cov,
    trend_cov,
    wave,
    waves,
)
from tsgc import InputError, df2ldl
from tsgc.models import SSModelDynamicGompertz, SSModelDynGompertzReinit

VARIANCES = {"irregular": 0.01, "slope": 1e-4, "seasonal": 2e-4}


def dense_cov(t, period, irregular, slope, seasonal):
    return irregular * np.eye(len(t)) + slope * trend_cov(t) + seasonal * seasonal_cov(t, period)


@pytest.mark.parametrize("period", [2, 4, 7])
def test_forecast_equals_a_dense_computation(period):
    total = wave(40)
    total.iloc[17] = np.nan
    res = SSModelDynamicGompertz(total).estimate(sea_period=period, variances=VARIANCES)
    t, y = np.arange(45), np.append(df2ldl(total), [np.nan] * 5)
    expected = kriging(y, fixed_effects(t, period), dense_cov(t, period, **VARIANCES))[0][-5:]
    prediction = res.predict_all(5, sea_on=True)
    assert_allclose(prediction.y_hat, expected, atol=1e-9)
    assert prediction.P_t_t.shape == (5, period + 1, period + 1)


def test_likelihood_differs_from_the_dense_restricted_one_by_a_constant():
    total, t = wave(40), np.arange(1, 40)
    y, X = df2ldl(total).to_numpy()[1:], fixed_effects(t, 7)

    def gap(variances):
        cov = dense_cov(t, 7, **variances)
        _, _, beta, beta_cov = kriging(y, X, cov)
        errors = y - X @ beta
        misfit = (
            np.linalg.slogdet(cov)[1] - np.linalg.slogdet(beta_cov)[1] + errors @ np.linalg.solve(cov, errors)
        )
        return SSModelDynamicGompertz(total).estimate(variances=variances).loglik + misfit / 2

    assert gap(VARIANCES) == pytest.approx(gap({"irregular": 0.3, "slope": 1e-6, "seasonal": 0.01}), abs=1e-7)


def test_known_variances_are_recovered_within_their_standard_errors():
    rng, t = np.random.default_rng(3), np.arange(400)
    truth = {"irregular": 0.01, "slope": 1e-6, "seasonal": 1e-4}
    log_growth = -7 + np.linalg.cholesky(dense_cov(t, 7, **truth)) @ rng.standard_normal(400)
    table = SSModelDynamicGompertz(from_log_growth(log_growth)).estimate().estimates()
    assert (np.abs(table["estimate"] - [*truth.values(), 1e-4]) < 3 * table["std_error"]).all()
    assert (table["std_error"] < table["estimate"]).all()


def test_standard_error_of_a_lone_scale_has_its_closed_form():
    res = SSModelDynamicGompertz(wave(53), q=0.005).estimate("none")
    estimate, error = res.estimates().loc["Irregular variance"]
    assert error == pytest.approx(estimate * np.sqrt(2 / 50), rel=1e-4)
    assert res.variances.seasonal is None
    assert res.q == pytest.approx(0.005)


@pytest.mark.parametrize(
    "imposed", [{}, {"H": 0.004}, {"Q": [1e-5, 1e-6]}, {"a1": np.zeros(8), "P1": 9 * np.eye(8)}]
)
def test_no_nearby_variances_are_likelier(imposed):
    model = SSModelDynamicGompertz(wave(extra=np.sin(np.arange(70) / 9)))
    res = model.estimate(**imposed)
    prior = imposed if "a1" in imposed else {}
    for name in res.output.source.free:
        for factor in 0.8, 1.25:
            moved = vars(res.variances) | {name: factor * getattr(res.variances, name) + 1e-9}
            assert model.estimate(variances=moved, **prior).loglik < res.loglik + 1e-4


@pytest.mark.parametrize("Q", [[1e-4, 2e-4], [0, 1e-4] + [2e-4] * 6, np.diag([0, 1e-4] + [2e-4] * 6)])
def test_imposed_matrices(Q):
    total = wave()
    output = SSModelDynamicGompertz(total).get_dynamic_gompertz_model(total, Q=Q, H=[[0.01]])
    assert output.parameters == VARIANCES
    assert_allclose(output.Q.diagonal(), [0, 1e-4] + [2e-4] * 6)


def test_a_given_start_is_the_first_state():
    res = SSModelDynamicGompertz(wave(), 0.005).estimate("none", a1=[-2, -0.03], P1=np.diag([0.04, 0.01]))
    first = res.components(smoothed=False).iloc[0]
    assert_allclose(first[["level", "slope", "level_sd", "slope_sd"]], [-2, -0.03, 0.2, 0.1])


def test_get_model_and_update():
    total = wave()
    model = SSModelDynamicGompertz(total)
    output = model.get_model(total, q=0.02)
    assert output.loglik == SSModelDynamicGompertz(total, 0.02).estimate().loglik
    for pars, q in (np.log([0.01, 1e-4, 2e-4]), None), (np.log([0.01, 2e-4]), 0.01):
        assert model.update(pars, output, q).loglik == pytest.approx(
            model.estimate(variances=VARIANCES).loglik
        )
    with pytest.raises(InputError, match="3 log variances"):
        model.update([0], output)


def test_a_one_column_table_with_times_and_a_zone_is_the_same_series():
    total = wave()
    table = total.set_axis((total.index + pd.Timedelta(hours=9)).tz_localize("Asia/Tokyo")).to_frame("cases")
    forecasts = [SSModelDynamicGompertz(Y, 0.005).estimate().predict_level(3) for Y in (total, table)]
    pd.testing.assert_frame_equal(*forecasts)


def test_results_survive_pickling_and_later_changes_to_the_input():
    total = wave()
    res = SSModelDynamicGompertz(total, 0.005).estimate()
    expected = res.predict_level(3)
    total.iloc[-1] = 0
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(res)).predict_level(3), expected)
    assert res.Y.iloc[-1] > 0


def test_importing_the_models_loads_neither_statsmodels_nor_scipy():
    code = "import sys, tsgc.models; sys.exit('statsmodels' in sys.modules or 'scipy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


@pytest.mark.parametrize(
    ("Y", "q", "options", "message"),
    [
        (wave(5), 0.005, {}, "Too few observations"),
        (wave(5), 0.005, {"sea_type": "none"}, "Too few observations"),
        (wave(0), 0.005, {}, "no values"),
        (wave() * 0, 0.005, {}, "Too few observations"),
        (wave().diff(), 0.005, {}, "not a cumulative count"),
        (df2ldl(wave()), 0.005, {}, "negative"),
        (wave().to_numpy(), 0.005, {}, "pandas Series"),
        (wave().reset_index(drop=True), 0.005, {}, "DatetimeIndex"),
        (wave().drop("2021-01-09"), 0.005, {}, "even steps"),
        (pd.concat([wave(), wave()], axis=1), 0.005, {}, "Pass one"),
        (wave() * np.inf, 0.005, {}, "infinite"),
        (wave(), -1, {}, "q must be"),
        (wave(), None, {"sea_type": "trigonometrc"}, "Did you mean 'trigonometric'"),
        (wave(), None, {"sea_period": 1}, "sea_period"),
        (wave(), None, {"a1": np.zeros(8)}, "both a1 and P1"),
        (wave(), None, {"a1": [0, 0], "P1": np.eye(2)}, "8 entries"),
        (wave(), None, {"a1": np.zeros(8), "P1": -np.eye(8)}, "covariance"),
        (wave(), None, {"Q": np.eye(8)}, "Q must be"),
        (wave(), None, {"H": -1}, "zero or more"),
        (wave(), None, {"variances": {"slop": 1}}, "Did you mean 'slope'"),
    ],
)
def test_bad_input(Y, q, options, message):
    with pytest.raises(InputError, match=message):
        SSModelDynamicGompertz(Y, q).estimate(**options)


class TestReinitialisation:
    total = waves([20, 110, 200], 210)

    def fit(self, dates, **options):
        return SSModelDynGompertzReinit(self.total, 0.005, dates, **options).estimate()

    def test_the_new_wave_starts_from_the_earlier_prediction(self):
        res, r = self.fit("2021-03-07"), pd.Timestamp("2021-03-07")
        before = SSModelDynamicGompertz(self.total[:r], 0.005).estimate()
        prior, ahead = res.output.system.prior, before.predict_all(1)
        shift = np.log(self.total[r] / self.total.diff()[r])
        assert_allclose(prior.mean, [ahead.level_t_t.iloc[0] + shift, 0, *ahead.a_t_t.iloc[0, 2:]])
        assert_allclose(prior.cov[:2], np.hstack([ahead.P_t_t[0, :2, :2], np.zeros((2, 6))]))
        assert res.variances == before.variances
        assert res.log_growth.index[0] == r + pd.Timedelta(days=1)
        assert res.Y.equals(self.total)

    def test_several_dates_equal_one_after_another(self):
        both = self.fit(["2021-06-05", "2021-03-07"])
        stepwise = self.fit("2021-06-05", original_results=self.fit("2021-03-07"))
        assert (
            both.reinit_dates == stepwise.reinit_dates == list(pd.to_datetime(["2021-03-07", "2021-06-05"]))
        )
        assert both.earlier.reinit_dates == both.reinit_dates[:1]
        assert_allclose(both.predict_level(7), stepwise.predict_level(7))
        assert both.last_total == self.total.diff()["2021-06-05":].sum()

    def test_original_results_are_looked_up_by_date(self):
        original = SSModelDynamicGompertz(self.total["2021-01-15":"2021-03-07"], 0.005).estimate()
        same_start = SSModelDynGompertzReinit(self.total["2021-01-15":], 0.005, "2021-03-07").estimate()
        assert_allclose(
            self.fit("2021-03-07", original_results=original).predict_level(7), same_start.predict_level(7)
        )
        with pytest.raises(InputError, match="must include"):
            self.fit("2021-03-20", original_results=original)
        with pytest.raises(InputError, match="same seasonal"):
            SSModelDynGompertzReinit(self.total, 0.005, "2021-03-07", original).estimate("none")

    def test_without_presample_information_it_is_a_plain_fit_of_the_restarted_total(self):
        restarted = self.total["2021-06-05":] - self.total["2021-06-04"]
        plain = SSModelDynamicGompertz(restarted, 0.005).estimate()
        assert_allclose(
            self.fit("2021-06-05", use_presample_info=False).predict_level(7), plain.predict_level(7)
        )

    def test_a_date_without_new_counts_moves_to_the_next_with_some(self):
        total = self.total.copy()
        total["2021-03-07"] = total["2021-03-06"]
        res = SSModelDynGompertzReinit(total, 0.005, "2021-03-07").estimate()
        assert res.reinit_dates == [pd.Timestamp("2021-03-08")]
        assert any("moves from 2021-03-07" in note for note in res.notes)

    @pytest.mark.parametrize(
        ("date", "message"),
        [(None, "must be a date"), ([], "empty"), ("2022-01-01", "not inside"), ("2021-01-04", "Too few")],
    )
    def test_bad_dates(self, date, message):
        with pytest.raises(InputError, match=message):
            self.fit(date)
