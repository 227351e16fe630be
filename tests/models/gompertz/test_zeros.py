import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tests.models.gompertz.series import totals
from tsgc.data import CleaningRules, CountSeries, clean
from tsgc.models import SSModelDynamicGompertz
from tsgc.models.gompertz.zeros import treat_zeros
from tsgc.periods import DAILY

DAYS = np.arange(63)
THOUSANDS = np.random.default_rng(1).poisson(2000 * np.exp(0.02 * DAYS)).astype(float)


def fit(total, **options):
    return SSModelDynamicGompertz(total, 0.005, **options).estimate()


def next_week(res):
    return res.predict_level(7, sea_on=True, return_diff=True)["fit"]


def assert_undisturbed(res, late=0):
    assert res.daily_growth()["fit"].iloc[-1] == pytest.approx(0.02, abs=0.005)
    assert next_week(res).sum() == pytest.approx(7 * 2000 * np.exp(0.02 * (66 - late)), rel=0.03)


@pytest.mark.parametrize("at", [5, 30, 61, 62])
@pytest.mark.parametrize("caught_up", [False, True])
def test_a_lone_zero_among_thousands_leaves_the_trend_alone(at, caught_up):
    new = THOUSANDS.copy()
    new[at + 1 : at + 2] += caught_up * new[at]
    new[at] = 0
    res = fit(totals(new, 1e5))
    assert_undisturbed(res)
    assert f"missed reports and left out: {res.Y.index[at]:%Y-%m-%d}" in res.notes[0]


@pytest.mark.parametrize("reported", [[0, 1, 2, 3, 4], [6]])
def test_days_that_never_have_a_report_are_forecast_to_have_none(reported):
    total = totals(THOUSANDS, 1e5).where(np.isin(DAYS % 7, reported)).ffill().bfill()
    res = fit(total)
    assert_undisturbed(res, late=6 - reported[-1])
    assert np.flatnonzero(next_week(res)).tolist() == reported


def test_a_weekday_that_is_always_unknown_is_forecast_like_the_trend():
    total = totals(THOUSANDS, 1e5)
    assert_undisturbed(fit(total, new=total.diff().mask(DAYS % 7 == 3)))


@pytest.mark.parametrize("last", [3, 50])
def test_a_series_that_has_died_out_is_not_forecast_from_its_last_count(last):
    new = np.random.default_rng(2).poisson(np.geomspace(200, last, 50))
    res = fit(totals(np.append(new, np.zeros(21)), 1000))
    assert next_week(res).sum() < 0.5
    assert "taken as real" in res.notes[0]


def test_zeros_among_small_counts_lower_the_forecast():
    total = totals(np.resize([2, 0, 0, 1, 0], 70), 100)
    assert (
        next_week(fit(total)).sum() < 0.8 * next_week(fit(total, new=total.diff().replace(0, np.nan))).sum()
    )


def test_a_fall_is_left_out_with_a_note_and_a_warning():
    new = THOUSANDS.copy()
    new[40] = -1234
    with pytest.warns(UserWarning, match="fell by 1,234 on 2021-02-10"):
        res = fit(totals(new, 1e5))
    assert "fell by 1,234" in res.notes[0]
    assert_undisturbed(res)


def test_leading_zeros_change_nothing():
    padded = totals(np.append(np.zeros(800), THOUSANDS))
    assert_allclose(next_week(fit(padded)), next_week(fit(padded[800:])))


def test_unknown_totals_at_either_end_and_inside():
    total = totals(THOUSANDS, 1e5)
    total.iloc[[0, 1, 30, -2, -1]] = np.nan
    res = fit(total)
    assert_undisturbed(res)
    assert res.last_total == pytest.approx(1e5 + THOUSANDS.sum(), rel=0.002)


def test_a_cleaned_series_is_not_repaired_again():
    new = THOUSANDS.copy()
    new[30:32] = 0, new[30] + new[31]
    total = totals(new, 1e5)
    history = clean(CountSeries.from_cumulative(total), CleaningRules(batches="keep"))
    assert np.isnan(fit(total).counts.usable[31])
    assert fit(total, new=history).counts.usable[31] == new[31]


def test_last_counts_that_seem_incomplete_get_no_weight():
    history = clean(
        CountSeries.from_cumulative(totals((THOUSANDS * (1 - 0.75 * 0.6 ** DAYS[::-1])).round(), 1e5))
    )
    assert fit(history.cumulative).daily_growth()["fit"].iloc[-1] < 0
    res = fit(history.cumulative, new=history)
    assert res.daily_growth()["fit"].iloc[-1] == pytest.approx(0.02, abs=0.005)
    assert "last doubtful counts are left out" in res.notes[-1]


@given(st.lists(st.sampled_from([0, 0, 0, 1, 7, 0.25, 900, -5, np.nan]), min_size=1, max_size=60))
def test_what_is_fitted_is_positive_and_no_larger_than_reported(new):
    new = np.array(new, dtype=float)
    usable, closed = treat_zeros(new, DAILY)
    fitted = ~np.isnan(usable)
    assert (usable[fitted] > 0).all()
    assert (usable[fitted] <= np.maximum(new[fitted], 0.5)).all()
    assert (new[fitted] >= 0).all()
    assert (new[closed] == 0).all()
