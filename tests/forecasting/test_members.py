import numpy as np
import pytest

from tests.forecasting.outbreaks import cleaned, dated, steady
from tsgc import InputError, forecast
from tsgc.forecasting import MEMBERS
from tsgc.forecasting.members import Member
from tsgc.forecasting.members.turning import run_on
from tsgc.forecasting.tuning import Tuning


def seasons(tops, seed=0):
    """Weekly counts with a wave that tops in each of these weeks."""
    weeks, rng = np.arange(max(tops) + 20), np.random.default_rng(seed)
    means = 40 + sum(3000 * np.exp(-(((weeks - top) / 4) ** 2) / 2) for top in tops)
    return dated(rng.poisson(means * rng.lognormal(0, 0.08, len(weeks))), "7D")


def at_multiple(factor):
    def project(recent, weeks, tuning):
        return np.log(recent.weekly_mean)[:, None] + np.log(factor) * (np.arange(weeks + 1) > 0)

    return project


@pytest.mark.parametrize("added", [1, 3])
def test_any_number_of_members_can_be_added(monkeypatch, added):
    for number in range(added):
        monkeypatch.setitem(MEMBERS, f"double_{number}", Member("twice last week", at_multiple(2), prior=1))
    made = forecast(steady(days=9), 7, draws=200)
    share = sum(weight for name, weight in made.weights.items() if name.startswith("double"))
    assert sum(made.weights.values()) == pytest.approx(1) and share > 0.3
    assert made.paths.sum().median() == pytest.approx(7000 * 2**share, rel=0.1)
    assert forecast(steady(), 7, member="double_0").paths.sum().median() == pytest.approx(14_000, rel=0.05)


def test_growth_fades_geometrically_without_a_pull():
    path = run_on(np.array(1.0), np.array(0.3), np.array(0.0), 5, Tuning(pull=0, fading=0.25))
    assert np.diff(path) == pytest.approx(0.3 * 0.75 ** np.arange(5))


def test_a_higher_wave_turns_sooner():
    tops = run_on(np.array([0.0, 2.5]), np.array([0.3, 0.3]), np.zeros(2), 16, Tuning()).argmax(axis=1)
    assert 0 < tops[1] < tops[0] < 16


def test_earlier_years_count_where_they_have_been_a_guide():
    regular, irregular = seasons([20, 72, 124, 176, 229]), seasons([20, 55, 130, 160, 229])
    shares = [forecast(new[:229], 1, draws=10).weights["earlier_years"] for new in (regular, irregular)]
    assert shares[0] > 0.4 and shares[1] < 0.15
    assert "earlier_years" not in forecast(regular[:50], 1, draws=10).weights


@pytest.mark.parametrize("origin", [219, 228])
def test_earlier_years_foresee_the_onset_and_the_turn(origin):
    new = seasons([20, 72, 124, 176, 229])
    errors = [
        np.abs(np.log(forecast(history, 5, draws=200).paths.iloc[-1].median() / new.iloc[origin + 4]))
        for history in (new[:origin], new[origin - 40 : origin])
    ]
    assert errors[0] < 0.75 * errors[1]


def test_daily_counts_gain_from_earlier_years_too():
    weekly = seasons([20, 72, 124, 176])[:170]
    daily = np.exp(np.interp(np.arange(170 * 7) / 7, np.arange(170), np.log(weekly))).round()
    assert forecast(dated(daily), 7, draws=10).weights["earlier_years"] > 0.3


def test_a_member_that_does_not_suit_the_series_says_so():
    with pytest.raises(InputError, match="earlier years took"):
        forecast(cleaned(steady()), member="earlier_years")
