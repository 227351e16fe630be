"""Simulated outbreaks and small models for the tests."""

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from tsgc.models.renewal import Distribution, RenewalOptions
from tsgc.models.renewal.counts import DailyLayout
from tsgc.models.renewal.model import RenewalModel

GENERATION = np.array([0, 0.2, 0.4, 0.3, 0.1])
DELAY = np.array([0.1, 0.4, 0.3, 0.2])


def dated(values, freq="D"):
    """The first date is a Monday."""
    return pd.Series(values, pd.date_range("2024-01-01", periods=len(values), freq=freq), dtype=float)


def growth_at(R):
    return brentq(lambda rate: R * GENERATION @ np.exp(-rate * np.arange(5)) - 1, -5, 5, xtol=1e-14)


def renew(R, first=200.0):
    """Five seeding days of steady growth, then a day for each R."""
    infections = list(first * np.exp(growth_at(R[0]) * np.arange(-5, 0)))
    for today in R:
        infections.append(today * sum(GENERATION[lag] * infections[-lag] for lag in range(1, 5)))
    return np.array(infections)


def expected_counts(R, first=200.0):
    return np.convolve(renew(R, first), DELAY)[5 : 5 + len(R)]


def outbreak(R, first=200.0, dispersion=0.1, seed=0):
    rng = np.random.default_rng(seed)
    return dated(rng.poisson(expected_counts(R, first) * rng.gamma(dispersion**-2, dispersion**2, len(R))))


def model_of(new, horizon=4, generation_time=GENERATION, **options):
    options = RenewalOptions(**{"delay": DELAY} | options)
    return RenewalModel(
        DailyLayout.of(new, options.accumulate),
        Distribution.model_validate(generation_time),
        options,
        horizon,
    )


def prior_draw(model, days, seed=0, cases=2):
    """Return hyperparameters and states, drawn a little nearer the centre than the prior would."""
    rng = np.random.default_rng(seed)
    values = model.values(rng.normal(0, 0.5, (cases, len(model.free))))
    design = model.design(values, days)
    return values, design.states(rng.normal(0.2, 0.3, (cases, design.matrix.shape[2])))
