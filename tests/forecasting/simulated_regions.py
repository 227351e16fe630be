"""Simulated regions whose growth has a shared part, with known parameters."""

import numpy as np
import pandas as pd


def regions(sizes, weeks=60, seed=0, season=0.0, shared=0.12, daily=False):
    """Return counts by date and region. Shared growth persists from week to week, and `season` repeats."""
    rng = np.random.default_rng(seed)
    growth, level = 0.0, np.zeros(weeks + 1)
    for week in range(1, weeks + 1):
        growth = 0.7 * growth - 0.08 * level[week - 1] + shared * rng.standard_normal()
        level[week] = level[week - 1] + growth
    level += season * np.exp(4 * (np.cos(2 * np.pi * np.arange(weeks + 1) / 52.18) - 1))
    block = 7 if daily else 1
    level = np.interp(np.arange(weeks * block) / block, np.arange(weeks + 1), level)
    means = np.exp(level)[:, None] * np.array(list(sizes.values())) / block
    dates = pd.date_range("2021-01-02", periods=weeks * block, freq="D" if daily else "7D", name="date")
    return pd.DataFrame(rng.poisson(means).astype(float), dates, pd.Index(list(sizes), name="region"))


def long(wide):
    return wide.rename_axis(columns="region").stack().rename("value").reset_index()
