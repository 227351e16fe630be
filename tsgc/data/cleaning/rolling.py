"""From rolling sums or means back to the values of single periods."""

from dataclasses import replace

import numpy as np
import pandas as pd

from tsgc.data.arithmetic import is_whole, share_out
from tsgc.data.notes import Note
from tsgc.data.options import LIMITS
from tsgc.data.series import CountSeries
from tsgc.data.spacing import calendar

_SLACKS = (1e-6, 1e-3, 1e-2, 0.1, 1.0)
"""The weights of smoothness against matching the sums, tried in turn. Rounded or revised sums need more."""
_NEGATIVE_SHARE = 0.01
"""The tightest fit is taken whose negative values add up to no more than this share of the total."""


def unrolled(series: CountSeries) -> tuple[CountSeries, list[Note]]:
    """Return the series of single periods behind a rolling one, and a note. Any other is returned as it is.

    Consecutive sums of k periods differ by y_t − y_{t−k}. That fixes the counts, with their own noise,
    but for a pattern that repeats every k periods. The smoothest counts that fit are taken, and then
    scaled so that the last k periods, the k before, and so on, add up to exactly what was published.
    """
    if series.rolling is None or series.rolling[1] < 2:
        return series, []
    (kind, periods), rows = series.rolling, series.new.index
    dates = calendar(rows, series.frequency, rows[-1])
    values = series.new.reindex(dates).to_numpy()
    if series.withheld is not None:
        values = values + series.withheld.reindex(dates, fill_value=0).to_numpy() // 2
    sums = np.where(values >= 0, values, np.nan) * (periods if kind == "mean" else 1)
    if not (sums > 0).any():
        return series, []
    whole = series.measure == "count" and (kind == "mean" or is_whole(sums))
    singles = _matched(_smoothest(sums, periods), sums.round() if whole else sums, periods, whole)
    singles = singles.clip(max=LIMITS.get(series.measure, np.inf))
    # A period is unknown if no published sum covers it, or if it follows the last one.
    covered = np.convolve(~np.isnan(sums), np.ones(periods))[periods - 1 :] > 0
    unit = series.frequency.unit
    text = (
        f"Each published value is the {kind} of {periods} {unit}s. The value of each {unit} was worked out "
        f"from them, so that no {unit} counts twice."
    )
    recovered = pd.Series(np.where(covered, singles[periods - 1 :], np.nan), dates)
    single = replace(series, values=recovered, is_cumulative=False, rolling=None, withheld=None)
    return single, [Note("rolling", text)]


def _smoothest(sums: np.ndarray, periods: int) -> np.ndarray:
    """Return the values that match the sums with the smallest steps, from `periods` − 1 before the first."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    known, size = np.flatnonzero(~np.isnan(sums)), len(sums) + periods - 1
    scale = sums[known].mean() / periods
    level = np.interp(np.arange(size), known + (periods - 1) / 2, sums[known] / periods / scale) + 0.01
    adding = sparse.diags([1.0] * periods, range(periods), (len(sums), size), "csr")[known]
    steps = sparse.diags([-1.0, 1.0], [0, 1], (size - 1, size))
    # The variance of a count grows with its level, so quiet times show the repeating pattern best.
    roughness = steps.T @ sparse.diags(1 / level[1:]) @ steps
    weighted = adding.T @ sparse.diags(1 / level[known + periods // 2])
    for slack in _SLACKS:
        singles = spsolve((weighted @ adding + slack * roughness).tocsc(), weighted @ sums[known])
        if -singles.clip(max=0).sum() <= _NEGATIVE_SHARE * singles.sum():
            break
    return singles.clip(min=0)


def _matched(singles: np.ndarray, sums: np.ndarray, periods: int, whole: bool) -> np.ndarray:
    """Scale blocks of periods, counted back from the last published sum, to their own sums."""
    matched = singles.copy()
    for at in range(np.flatnonzero(~np.isnan(sums))[-1], -1, -periods):
        block = singles[at : at + periods]
        total = block.sum() if np.isnan(sums[at]) else sums[at]
        matched[at : at + periods] = share_out(total, block if block.any() else np.ones(periods), whole)
    return matched.round() if whole else matched
