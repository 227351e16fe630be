from dataclasses import replace

import numpy as np
import pytest

from tests.forecasting.outbreaks import cleaned, steady
from tsgc.forecasting.members.gompertz_filter import level_and_growth
from tsgc.forecasting.members.smoothing import fading_mean
from tsgc.forecasting.recent import prepare
from tsgc.forecasting.tuning import Tuning


@pytest.mark.parametrize("growth", [-0.05, 0, 0.05])
def test_level_and_growth_are_recovered_through_the_weekdays(growth):
    recent = prepare(cleaned(steady(level=50_000, growth=growth)))
    level, weekly_growth = level_and_growth(recent, Tuning())
    assert np.exp(level[-1]) == pytest.approx(50_000, rel=0.03)
    assert weekly_growth[-1] == pytest.approx(7 * growth, abs=0.07)


def test_an_outlier_pulls_less_than_it_would_in_a_plain_filter():
    counts = steady()
    counts.iloc[-1] *= 2
    recent = prepare(cleaned(counts))
    robust, plain = (level_and_growth(recent, Tuning(outlier=limit))[1][-1] for limit in (2, np.inf))
    assert 0 < robust < plain / 2


def test_earlier_estimates_do_not_see_later_counts():
    recent = prepare(cleaned(steady()))
    changed = replace(recent, counts=np.append(recent.counts[:60], 3 * recent.counts[60:]))
    before, after = (np.array(level_and_growth(series, Tuning())) for series in (recent, changed))
    assert after[:, :60] == pytest.approx(before[:, :60])
    assert after[0, -1] > before[0, -1] + 1


def test_fading_mean_is_the_exponentially_weighted_mean():
    new = steady()
    assert fading_mean(new.to_numpy(), 5) == pytest.approx(new.ewm(halflife=5).mean().to_numpy())
