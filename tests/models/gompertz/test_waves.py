import numpy as np

from tests.models.gompertz.series import wave, waves
from tsgc.models import SSModelDynGompertzReinit, find_waves


def test_each_later_wave_is_found_between_the_peaks():
    total = waves([20, 110, 200, 290], 300)
    found = find_waves(total, q=0.005)
    assert len(found.waves) == 3
    for one, peak in zip(found.waves, [110, 200, 290], strict=True):
        assert total.index[peak - 60] < one.reinit <= one.signal < total.index[peak - 15]
        assert found.slope["slope"][: one.reinit].iloc[-2] <= 0 < found.slope["slope"][one.reinit]
        above = found.slope["slope"] > found.slope["threshold"]
        assert above[one.reinit :].idxmax() == one.signal
    assert (
        SSModelDynGompertzReinit(total, 0.005, found.reinit_dates).estimate().reinit_dates
        == found.reinit_dates
    )


def test_one_wave_is_not_a_new_wave():
    assert find_waves(wave(120), q=0.005).waves == []


def test_nor_is_one_that_began_with_the_window():
    turn = 0.01 * (np.arange(30) - 6) ** 2
    found = find_waves(wave(30, level=-9, slope=0, extra=turn), q=0.05)
    assert (found.slope["slope"] > found.slope["threshold"]).any()
    assert found.waves == []
