import numpy as np
import pandas as pd
import pytest

from tsgc import estimate_rt
from tsgc.models.renewal import Distribution
from tsgc.models.renewal.distributions import mean_lag

GENERATION = Distribution(mean=4, sd=2)


def fed_by_imports(local_r=0.6, days=70, seed=1):
    """Simulate local cases that die out by themselves, beside imports that grow 4.5% a day."""
    rng, mass = np.random.default_rng(seed), GENERATION.generation_mass()
    imported, local = rng.poisson(20 * np.exp(0.045 * np.arange(days + 30))), np.zeros(days + 30)
    for day in range(1, len(local)):
        earlier = (local + imported)[:day][::-1][: len(mass) - 1]
        local[day] = rng.poisson(local_r * earlier @ mass[1 : len(earlier) + 1])
    dates = pd.date_range("2024-01-01", periods=days, name="date")
    return pd.DataFrame({"local": local[30:], "imported": imported[30:]}, dates)


def test_imports_infect_but_are_not_infected():
    cases = fed_by_imports()
    fit = estimate_rt(cases["local"], GENERATION, imported=cases["imported"], horizon=0, draws=250)
    assert fit.summary()["median"].iloc[-30:].to_numpy() == pytest.approx(0.6, abs=0.04)


@pytest.mark.parametrize(("mean", "sd"), [(1.5, 1.5), (2, 3), (4, 2), (6, 0)])
def test_a_generation_time_can_keep_its_mean(mean, sd):
    mass = Distribution(mean=mean, sd=sd).generation_mass_with_mean()
    assert mass[0] == 0
    assert mean_lag(mass) == pytest.approx(mean, rel=0.02)


@pytest.mark.parametrize(("mean", "sd"), [(1.5, 1.5), (4, 2), (12, 3)])
def test_the_discount_of_a_gamma_time_has_its_closed_form(mean, sd):
    rates = np.array([-0.1, 0, 0.03, 0.2])
    exact = (1 + rates * sd**2 / mean) ** (mean / sd) ** 2
    assert 1 / Distribution(mean=mean, sd=sd).discount(rates) == pytest.approx(exact, rel=1e-3)
