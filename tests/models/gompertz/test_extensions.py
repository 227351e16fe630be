import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import block_diag
from scipy.signal import lfilter
from scipy.stats import norm

from tests.models.gompertz.series import fixed_effects, kriging, seasonal_cov, trend_cov, wave, waves
from tsgc import InputError, df2ldl, peak_distribution, predictive_paths
from tsgc.data import CountSeries, clean
from tsgc.models import (
    SSModelDynamicGompertz,
    SSModelDynGompertzReinit,
    SSModelLeadingIndicator,
    public_holidays,
)

DATES = pd.date_range("2021-01-01", periods=200)
WEATHER = pd.Series(np.random.default_rng(5).normal(20, 3, 200), DATES, name="temperature")
LEAD_VARIANCES = {"irregular": 0.01, "slope": 1e-4, "lead_irregular": 0.002, "lead_level": 0.001}


def on(*positions):
    return pd.Series(np.isin(np.arange(200), positions), DATES, name="event")


def test_regressors_and_ar1_equal_a_dense_computation():
    total, t, X = wave(50), np.arange(55), pd.concat([WEATHER, on(44, 52)], axis=1)
    variances = {"irregular": 0.01, "slope": 1e-4, "seasonal": 2e-4, "ar1": 0.02, "phi": 0.7}
    res = SSModelDynamicGompertz(total, regressors=X, ar1=True).estimate(variances=variances)
    ar = 0.02 / (1 - 0.7**2) * 0.7 ** np.abs(np.subtract.outer(t, t))
    expected, _, beta, beta_cov = kriging(
        np.append(df2ldl(total), [np.nan] * 5),
        np.hstack([fixed_effects(t, 7), X[:55].to_numpy(float)]),
        0.01 * np.eye(55) + 1e-4 * trend_cov(t) + 2e-4 * seasonal_cov(t, 7) + ar,
    )
    assert_allclose(res.predict_all(5, sea_on=True).y_hat, expected[-5:], atol=1e-8)
    assert_allclose(res.estimates()[-2:].T, [beta[-2:], np.sqrt(beta_cov.diagonal()[-2:])], rtol=1e-6)
    # The event is first seen on day 44, but growth is known long before.
    assert res.get_gy_ci()["fit"][12:].notna().all()


def test_a_coefficient_and_an_autoregression_are_recovered():
    deviations = lfilter([1], [1, -0.7], 0.1 * np.random.default_rng(4).standard_normal(200))
    total = wave(200, level=-5, slope=-0.01, noise=0.02, extra=0.03 * WEATHER.to_numpy() + deviations)
    table = SSModelDynamicGompertz(total, 0, regressors=WEATHER, ar1=True).estimate().estimates()
    for name, truth in ("Coefficient of temperature", 0.03), ("AR(1) coefficient", 0.7):
        assert abs(table.estimate[name] - truth) < 2.5 * table.std_error[name] < truth / 2


def test_growth_does_not_depend_on_a_regressors_unit_or_zero():
    total = wave(extra=0.03 * (WEATHER.to_numpy()[:70] - 20))
    fits = [
        SSModelDynamicGompertz(total, 0.005, regressors=x).estimate()
        for x in (WEATHER, 1e6 * (WEATHER + 273))
    ]
    assert_allclose(*(res.get_gy_ci()[12:] for res in fits), atol=1e-6)
    assert_allclose(*(res.predict_level(7, return_diff=True) for res in fits), rtol=1e-5)


def test_a_regressor_that_is_zero_throughout_the_window_is_left_out_with_a_note():
    res = SSModelDynamicGompertz(wave(), 0.005, regressors=on(72)).estimate()
    assert_allclose(res.predict_level(7), SSModelDynamicGompertz(wave(), 0.005).estimate().predict_level(7))
    assert "'event' does not change" in res.notes[0]


def test_a_regressor_may_first_move_after_a_reinitialisation():
    total = wave(extra=-0.8 * on(50, 60).to_numpy()[:70], noise=0.02)
    regressors = pd.concat([on(50, 60), WEATHER], axis=1)
    res = SSModelDynGompertzReinit(total, 0.5, DATES[25], regressors=regressors).estimate()
    assert res.estimates().estimate["Coefficient of event"] == pytest.approx(-0.8, abs=0.06)
    assert res.earlier.notes
    assert not res.notes


@pytest.mark.parametrize(
    ("regressors", "message"),
    [
        (WEATHER[:73], "'temperature' has no value for 2021-03-15"),
        (WEATHER[3:], "no value for 2021-01-01"),
        (on(*range(0, 200, 7)), "'event' cannot be told apart"),
        (pd.DataFrame({"a": WEATHER, "b": 2 * WEATHER}), "'a' and 'b' cannot be told apart"),
        (pd.concat([WEATHER, WEATHER], axis=1), "same name"),
        (WEATHER.map("{} °C".format), "must hold numbers"),
    ],
)
def test_bad_regressors(regressors, message):
    with pytest.raises(InputError, match=message):
        SSModelDynamicGompertz(wave(), 0.005, regressors=regressors).estimate().predict_level(7)


def test_public_holidays():
    days = public_holidays("ZA", pd.date_range("2021-04-20", "2021-05-03"))
    assert list(days[days > 0].index.strftime("%m-%d")) == ["04-27", "05-01"]
    assert public_holidays("ZA", ["2021-04-24", "2021-05-01", "2021-05-08"]).tolist() == [0, 2, 0]
    for freq in "MS", "ME":
        assert public_holidays("ZA", pd.date_range("2021-01-01", periods=4, freq=freq)).tolist() == [
            1,
            0,
            2,
            3,
        ]
    with pytest.raises(InputError, match="ISO 3166"):
        public_holidays("Atlantis", DATES)
    with pytest.raises(InputError, match="SCT"):
        public_holidays("GB", DATES, "Kent")


@pytest.mark.parametrize(
    ("country", "subdivision"), [("GB", "ENG"), ("gb", "eng"), ("GB", "England"), ("GB-ENG", None)]
)
def test_a_place_is_spelt_the_same_ways_for_the_regressor_and_for_cleaning(country, subdivision):
    dates = pd.date_range("2021-08-01", "2021-08-31")
    days = public_holidays(country, dates, subdivision)
    assert list(days[days > 0].index.day) == [30]
    place = "-".join(filter(None, [country, subdivision]))
    (note,) = clean(replace(CountSeries.from_new(pd.Series(100, dates)), country=place)).notes
    assert "Late Summer Bank Holiday (30 August 2021)" in note.text


class TestLeadingIndicator:
    target, lead = wave(80), wave(80, level=-1.5, seed=1)

    def model(self, lead=lead, lag=3, start=DATES[10], end=DATES[49]):
        return SSModelLeadingIndicator(self.target, lead, lag, start, end)

    def test_forecast_and_paths_equal_a_dense_computation(self):
        target = self.target.copy()
        target.iloc[30] = np.nan
        res = SSModelLeadingIndicator(target, self.lead, 3, DATES[10], DATES[49]).estimate(
            variances=LEAD_VARIANCES
        )
        t, unknown = np.arange(45), np.full(5, np.nan)
        y = np.concatenate([df2ldl(target)[10:50], unknown, df2ldl(self.lead)[7:50], unknown[:2]])
        effects = fixed_effects(t, 7)
        X = np.column_stack([np.tile(t, 2), block_diag(*[np.delete(effects, 1, axis=1)] * 2)])
        own = block_diag(0.01 * np.eye(45), 0.002 * np.eye(45) + 0.001 * np.minimum.outer(t, t))
        mean, cov, _, _ = kriging(y, X, own + 1e-4 * np.tile(trend_cov(t), (2, 2)))
        assert_allclose(res.predict_all(5, sea_on=True).y_hat, mean[2:7], atol=1e-8)

        new = predictive_paths(res, 5, draws=20_000).paths.to_numpy()
        log_growth = np.log(new / (res.last_total + new.cumsum(axis=0) - new))
        assert_allclose(log_growth.mean(axis=1), mean[2:7], atol=0.005)
        assert_allclose(np.cov(log_growth), cov[2:7, 2:7], atol=0.001)

    def test_the_smoothed_trend_uses_the_leads_latest_counts(self):
        res = self.model().estimate(variances=LEAD_VARIANCES)
        t, unknown = np.arange(43), np.full(43, np.nan)
        y = np.concatenate([df2ldl(self.target)[10:50], unknown[:3], df2ldl(self.lead)[7:50], unknown])
        # The third stretch is the bare level: no seasonal and no noise.
        effects = fixed_effects(t, 7)
        own_effects = block_diag(effects[:, 2:], np.delete(effects, 1, axis=1), np.empty((43, 0)))
        X = np.column_stack([np.tile(effects[:, :2], (3, 1)), own_effects])
        own = block_diag(
            0.01 * np.eye(43), 0.002 * np.eye(43) + 0.001 * np.minimum.outer(t, t), 0 * np.eye(43)
        )
        mean, cov, _, _ = kriging(y, X, own + 1e-4 * np.tile(trend_cov(t), (3, 3)))
        level, step = mean[3:], np.eye(46)[43] - np.eye(46)[42]
        assert_allclose(res.components()["level"], level[:40], atol=1e-8)
        assert_allclose(res.last_trend, [level[39], step @ mean], atol=1e-8)
        growth = np.exp(level[39]) + step @ mean
        assert res.probability_growing() == pytest.approx(norm.cdf(growth / np.sqrt(step @ cov @ step)))

    def test_nothing_after_the_end_is_used(self):
        changed = self.lead.where(self.lead.index <= DATES[49], 0)
        fits = [self.model(lead).estimate(variances=LEAD_VARIANCES) for lead in (self.lead, changed)]
        pd.testing.assert_frame_equal(*(res.predict_level(7) for res in fits))

    def test_it_sees_a_turn_that_the_target_has_yet_to_show(self):
        bend = -0.15 * np.maximum(np.arange(77) - 66, 0) + 0.5 * np.sin(np.arange(77) / 6)
        target, lead = wave(77, extra=bend), wave(77, extra=bend, seed=1).shift(-7, freq="D")
        helped = SSModelLeadingIndicator(target, lead, 7, end=DATES[66]).estimate()
        alone = SSModelDynamicGompertz(target[:67]).estimate()
        assert helped.mape(target, 7) < alone.mape(target, 7) / 2

    def test_reinitialising_restarts_both_totals(self):
        model = SSModelLeadingIndicator(self.target, self.lead, 3, end=DATES[60], reinit_date=DATES[30])
        res = model.estimate(variances=LEAD_VARIANCES)
        system, before = res.output.system, res.earlier.output.predicted.mean[-1]
        for equation, (total, r) in enumerate([(self.target, 30), (self.lead, 27)]):
            restarted = total[r:] - total.iloc[r - 1]
            assert_allclose(system.observed[:, equation], df2ldl(restarted)[1:31])
            shift = system.design[0, equation] @ (system.prior.mean - before)
            assert shift == pytest.approx(np.log(total.iloc[r] / restarted.iloc[0]))

    @pytest.mark.parametrize(
        ("options", "message"),
        [
            ({"lag": -1}, "lag must be"),
            ({"lag": 50}, "Shorten the lag"),
            ({"lead": lead[::7]}, "must be daily"),
            ({"lead": lead[:12]}, "leading series has"),
            ({"end": "2022-01-01"}, "within the target's dates"),
        ],
    )
    def test_bad_input(self, options, message):
        with pytest.raises(InputError, match=message):
            self.model(**options).estimate()


@pytest.mark.parametrize(("lead", "reinit", "extras"), list(itertools.product([False, True], repeat=3)))
def test_every_combination_forecasts(lead, reinit, extras):
    total = waves([15, 100], 110)
    seen, options = total[:90], {"q": 0.05} | ({"regressors": WEATHER, "ar1": True} if extras else {})
    options |= {"reinit_date": DATES[55]} if reinit else {}
    if lead:
        model = SSModelLeadingIndicator(seen, waves([10, 95], 90, seed=1), 5, **options)
    else:
        model = (SSModelDynGompertzReinit if reinit else SSModelDynamicGompertz)(seen, **options)
    res = model.estimate(variances={"phi": 0.3})
    lower, upper = predictive_paths(res, 7, draws=200).weekly_quantiles([0.005, 0.995]).iloc[0]
    assert upper / 5 < lower < total.iloc[96] - total.iloc[89] < upper
    assert peak_distribution(res, draws=10).passed < 0.5
