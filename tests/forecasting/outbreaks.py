"""Simulated series of new counts."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data import CountSeries, clean

WEEKDAYS = np.array([1.3, 1.2, 1.1, 1.0, 1.0, 0.8, 0.6])


def dated(values, freq="D", start="2021-01-04"):
    """Daily series start on a Monday."""
    return pd.Series(values, pd.date_range(start, periods=len(values), freq=freq, name="date"), dtype=float)


def steady(level=1000, days=84, growth=0.0, seed=0):
    """Poisson counts with a weekday pattern, whose mean reaches `level` on the last day."""
    means = level * np.exp(growth * np.arange(1 - days, 1)) * np.resize(WEEKDAYS, days)
    return dated(np.random.default_rng(seed).poisson(means))


def waves(days=140, seed=0):
    """Overdispersed counts whose growth wanders as an epidemic's does."""
    rng = np.random.default_rng(seed)
    growth, level = np.zeros(days), np.zeros(days)
    for day in range(1, days):
        growth[day] = 0.97 * growth[day - 1] - 0.0008 * level[day - 1] + rng.normal(0, 0.009)
        level[day] = level[day - 1] + growth[day]
    return dated(rng.poisson(800 * np.exp(level + rng.normal(0, 0.08, days)) * np.resize(WEEKDAYS, days)))


def reported_on(new, weekdays):
    """Hold cases back until the next of these weekdays (Monday is 0)."""
    totals = new.cumsum().where(new.index.day_of_week.isin(weekdays)).ffill().fillna(0)
    return totals - totals.shift(fill_value=0)


def cleaned(new, **fields):
    """Clean new counts, with any `measure` or `country`."""
    return clean(replace(CountSeries.from_new(new), **fields))
