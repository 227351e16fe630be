import numpy as np
import pandas as pd
import pytest

from tsgc.models.renewal import Distribution, RenewalOptions, fit_renewal
from tsgc.models.renewal.counts import DailyLayout
from tsgc.models.renewal.laplace import approximate, rough_state
from tsgc.models.renewal.model import RenewalModel
from tsgc.models.renewal.sketch import Sketch, suits

GENERATION = Distribution(mean=4, sd=2)


def waves(days):
    """Return simulated counts, and the Rt that made them."""
    mass, true_r = GENERATION.generation_mass(), np.exp(0.2 * np.sin(np.arange(days) / 12))
    infections = np.full(days + len(mass), 300.0)
    for day in range(days):
        infections[day + len(mass)] = true_r[day] * infections[day + 1 : day + len(mass)] @ mass[:0:-1]
    counts = np.random.default_rng(1).negative_binomial(100, 100 / (100 + infections[len(mass) :]))
    return pd.Series(counts, pd.date_range("2024-01-01", periods=days)), true_r


@pytest.mark.parametrize("options", [{}, {"ets": {}}])
def test_the_sketch_gives_the_evidence_of_a_full_climb(options):
    model = RenewalModel(DailyLayout.of(waves(90)[0]), GENERATION, RenewalOptions(**options), 0)
    centre = np.full((1, len(model.free)), 0.5)
    sketch = Sketch(model, model.values(centre), rough_state(model)[None])
    values = model.values(centre + np.random.default_rng(2).normal(0, 0.3, (6, len(model.free))))
    exact = approximate(model, values, np.tile(sketch.state, (6, 1))).log_evidence
    assert np.ptp(exact) > 2
    assert sketch.log_evidence(values) == pytest.approx(exact, abs=0.25)


def test_a_long_fit_recovers_rt():
    (counts, true_r), options = waves(160), RenewalOptions(ets={})
    assert suits(RenewalModel(DailyLayout.of(counts), GENERATION, options, 0))
    fit = fit_renewal(counts, GENERATION, options, horizon=0)
    table = fit.summary()
    assert np.abs(table["median"] - true_r).mean() < 0.03
    assert ((table["lower"] < true_r) & (true_r < table["upper"])).mean() > 0.85
    assert not fit.warnings
