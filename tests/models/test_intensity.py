import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tsgc.models.intensity import LEVELS, epidemic_period, level_of, thresholds


def test_the_epidemic_period_is_the_stretch_that_stands_out():
    season = np.ones(33)
    season[12:20] = 50
    period = epidemic_period(season)
    # Smoothing the gains may add the one week beside the stretch.
    assert period.start in (11, 12) and period.stop in (20, 21)


def test_thresholds_have_their_closed_form():
    # Thirty seasons give one value each: the highest before the epidemic, and the highest within it.
    rng = np.random.default_rng(1)
    before, top = rng.uniform(2, 4, 30), rng.lognormal(6, 0.3, 30)
    seasons = [
        np.r_[np.full(12, low), np.full(8, high), np.zeros(13)] for low, high in zip(before, top, strict=True)
    ]
    logs = np.log(top)
    expected = [
        before.mean() + 1.644854 * before.std(ddof=1),
        *np.exp(logs.mean() + np.array([-0.253347, 1.281552, 1.959964]) * logs.std(ddof=1)),
    ]
    assert list(thresholds(seasons).values()) == pytest.approx(expected, rel=1e-5)


@given(st.integers(0, 1000), st.floats(1e-4, 1e4))
def test_thresholds_rise_and_follow_a_change_of_unit(seed, unit):
    rng = np.random.default_rng(seed)
    shape = 1 + 30 * np.exp(-(((np.arange(33) - 16) / 4) ** 2))
    seasons = [shape * rng.lognormal(0, 0.3, 33) for _ in range(4)]
    limits = list(thresholds(seasons).values())
    assert limits == sorted(limits)
    assert list(thresholds([unit * one for one in seasons]).values()) == pytest.approx(
        unit * np.array(limits)
    )


def test_a_level_starts_at_its_threshold():
    limits = dict(zip(LEVELS, [10, 20, 30, 40], strict=True))
    assert [level_of(value, limits) for value in (9, 10, 29, 40, np.nan)] == [
        "baseline",
        "low",
        "moderate",
        "very high",
        None,
    ]
