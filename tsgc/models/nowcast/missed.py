"""Reports that were missed, or thin as on a holiday. Taken at face value, they would look like a collapse."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from tsgc.models.gompertz.regressors import public_holidays
from tsgc.periods import DAILY, Frequency

SURELY_SOME = 5
"""Where this many cases are expected, none at all means that there was no report."""
UNLIKELY = 7
"""Minus the logarithm of a probability that is too small for chance."""
THIN_SHARE, THIN_LEAST = 0.4, 30
"""A report is thin below this share of its usual size, if that size is at least so many changes."""
THIN_SHARE_ON_HOLIDAY = 0.8


def usable_reports(
    changes: np.ndarray, dates: pd.DatetimeIndex, frequency: Frequency, country: str | None
) -> np.ndarray:
    """Return whether each period had a full report. `changes` has a row a period and a column a date."""
    sizes = np.abs(changes).sum(axis=1)
    thin = _were_thin(sizes, dates, country) if frequency == DAILY else _were_trickles(sizes, changes)
    return _were_made(sizes) & ~thin


def _were_made(sizes: np.ndarray) -> np.ndarray:
    """Tell the periods without a report from those in which, by chance, nothing came in."""
    made = np.flatnonzero(sizes > 0)
    if not made.size:
        return np.ones(len(sizes), bool)
    # With a report in each of k periods, n changes would all fall in the last with a probability of k⁻ⁿ.
    periods = np.diff(made, prepend=-1)
    after_a_pause = sizes[made] * np.log(periods) >= UNLIKELY
    # A silence that still lasts is a pause if the reports before it were large, or came after pauses too.
    goes_on = np.median(sizes[made[-7:]] / periods[-7:]) >= SURELY_SOME
    goes_on |= len(sizes) - made[-1] <= (periods * after_a_pause)[-3:].min()
    paused = np.append(after_a_pause.repeat(periods), np.full(len(sizes) - made[-1] - 1, goes_on))
    return (sizes > 0) | ~paused


def _were_thin(sizes: np.ndarray, dates: pd.DatetimeIndex, country: str | None) -> np.ndarray:
    """Find the daily reports that fell far short of their weekday's last three."""
    padded = np.pad(sizes, (21, 0))
    usual = np.median([padded[:-21], padded[7:-14], padded[14:-7]], axis=0)
    # A fall that the week before already showed is the epidemic's own.
    usual = np.minimum(usual, 1.5 * padded[14:-7])
    thin = (usual >= THIN_LEAST) & (sizes < THIN_SHARE * usual)
    if country:
        holiday = public_holidays(country, dates).to_numpy() > 0
        thin |= holiday & (sizes < THIN_SHARE_ON_HOLIDAY * usual)
    return thin


def _were_trickles(sizes: np.ndarray, changes: np.ndarray) -> np.ndarray:
    """Find the weekly (or rarer) reports that brought no new date, and only a trickle for the old ones."""
    usual = np.median(sliding_window_view(np.pad(sizes[:-1], (5, 0)), 5), axis=1)
    newest = np.where(changes != 0, np.arange(len(sizes)), -1).max(axis=1)
    brought_none = np.diff(np.maximum.accumulate(newest), prepend=-1) == 0
    return brought_none & (usual >= THIN_LEAST) & (sizes < THIN_SHARE * usual)
