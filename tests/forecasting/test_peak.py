import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.models.gompertz.series import wave, waves
from tsgc import SSModelDynamicGompertz, peak_distribution
from tsgc.models.gompertz.simulation import draw_future, draw_past_levels


def peak_of(total, q=1e-4):
    return peak_distribution(SSModelDynamicGompertz(total, q).estimate(), confidence_level=0.95, draws=400)


@pytest.mark.parametrize(("days", "kind"), [(30, "later"), (50, "within_horizon"), (90, "passed")])
def test_the_peak_of_a_known_curve(days, kind):
    total = wave(600, level=-1, slope=-0.04, noise=0.01)
    mean = total.diff().rolling(7, center=True).mean()
    peak = peak_of(total[:days], q=0)
    assert getattr(peak, kind) > 0.99
    assert abs((peak.date[0] - mean.idxmax()).days) <= 1
    assert peak.height[0] == pytest.approx(mean.max(), rel=0.05)
    assert peak.final_size[0] == pytest.approx(total.iloc[-1], rel=0.05)


def test_an_uncertain_peak_has_ordered_intervals_and_probabilities_that_sum_to_one():
    res = SSModelDynamicGompertz(wave(50, noise=0.1), 0.005).estimate()
    peak = peak_distribution(res)
    assert peak.passed + peak.within_horizon + peak.later + peak.none_in_sight == pytest.approx(1)
    assert peak.passed == pytest.approx(1 - res.probability_growing(), abs=0.06)
    for median, lower, upper in peak.date, peak.height, peak.final_size:
        assert lower < median < upper
    assert peak.final_size[1] > res.Y.iloc[-1]
    assert peak == peak_distribution(res)


def test_accelerating_growth_has_no_peak_in_sight():
    peak = peak_of(wave(level=-8, slope=0.06), q=0.005)
    assert peak.none_in_sight > 0.95
    assert peak.date is peak.height is peak.final_size is None


def test_a_peak_before_the_window_has_no_date():
    peak = peak_of(wave(level=-6, slope=-0.05))
    assert peak.passed == 1
    assert peak.date is None
    assert peak.final_size is not None


def test_a_passed_peak_is_that_of_the_last_wave():
    total = waves([20, 22, 110], 130)
    assert abs((peak_of(total, q=0.05).date[0] - total.index[110]).days) <= 3


def test_drawn_past_levels_have_the_smoothers_moments():
    res = SSModelDynamicGompertz(wave(40)).estimate(
        variances={"irregular": 0.01, "slope": 1e-4, "seasonal": 1e-4}
    )
    rng = np.random.default_rng(0)
    drawn = draw_future(res.output, res.ahead(1).system, 5000, rng)
    levels = draw_past_levels(res.output, drawn, np.ones(5000, dtype=bool), 0, rng)
    assert_allclose(levels.mean(axis=1), res.components()["level"], atol=0.005)
    assert_allclose(levels.std(axis=1), res.components()["level_sd"], rtol=0.05)
