"""Imported cases: they infect others here, but were infected elsewhere."""

import numpy as np
import pandas as pd

from tsgc.models.renewal.counts import DailyLayout


def imported_infectiousness(imported: pd.Series, generation: np.ndarray, dates: pd.Index) -> np.ndarray:
    """Return, for each date, the earlier imports weighted by the generation time's mass function.

    Unknown days are interpolated. Before the first count and after the last, imports stay at the mean
    of the nearest week.
    """
    layout = DailyLayout.of(imported)
    counts = pd.Series(layout.daily(), layout.dates).dropna()
    days = (counts.index - counts.index[0]).days.to_numpy()
    infected_on = (dates - counts.index[0]).days.to_numpy()[:, None] - np.arange(len(generation))
    return np.interp(infected_on, days, counts, counts.iloc[:7].mean(), counts.iloc[-7:].mean()) @ generation
