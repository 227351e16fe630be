"""What a series' longer past says: its usual level, and how often it has taken a forecaster by surprise."""

import numpy as np

from tsgc.forecasting.recent import Recent

TRIAL_WEEKS = 3
"""A surprise is the error of a simple guess at the log count this many weeks ahead."""
TRIAL_GROWTH = 1.2
"""The guess is that the growth of the last two weeks runs for this many weeks more."""
USUAL_SURPRISE, USUAL_WEEKS = 0.55, 8
"""The mean size of a surprise in an epidemic, in logs, and how many weeks of record it counts for."""
LARGEST_SURPRISE, LARGEST_VOLATILITY = 1.5, 1.15


def usual_level(recent: Recent) -> np.ndarray:
    """Return the log of the mean count over the year up to each period."""
    year = max(round(365 / recent.history.frequency.days), 4)
    values, window = recent.history.new.to_numpy(), np.ones(year)
    end = np.flatnonzero(~np.isnan(values))[-1] + 1
    sums, sizes = (np.convolve(each, window)[:end] for each in (np.nan_to_num(values), ~np.isnan(values)))
    return np.log((sums / sizes.clip(1))[-len(recent.counts) :] / recent.unit + 0.5 / recent.week)


def volatility(recent: Recent) -> float:
    """Return the size of the last 52 weeks' surprises, as a multiple of an epidemic's usual ones."""
    sizes = np.abs(surprises(log_weekly_means(recent))[-52:])
    sizes = sizes[~np.isnan(sizes)].clip(max=LARGEST_SURPRISE)
    mean = (sizes.sum() + USUAL_WEEKS * USUAL_SURPRISE) / (len(sizes) + USUAL_WEEKS)
    return float(min(mean / USUAL_SURPRISE, LARGEST_VOLATILITY))


def surprises(logs: np.ndarray) -> np.ndarray:
    """Return by how much each week's simple guess missed, for the weeks whose outcome is in."""
    origins = max(len(logs) - TRIAL_WEEKS, 0)
    growth = (logs - np.append([np.nan, np.nan], logs)[: len(logs)]) / 2
    return logs[TRIAL_WEEKS:] - (logs + TRIAL_GROWTH * growth)[:origins]


def log_weekly_means(recent: Recent) -> np.ndarray:
    """Return the whole series in weeks that end on its last known date; NaN where a week is unknown.

    Longer periods are taken from the recent past alone, as that is free of their season.
    """
    if recent.history.frequency.months:
        return np.log(recent.weekly_mean)
    week, values = recent.week, recent.history.new.loc[: recent.dates[-1]].to_numpy() / recent.unit
    days = values[len(values) % week :].reshape(-1, week)
    means = np.where(np.isnan(days).all(axis=1), np.nan, known_mean(days.T)) + 0.5 / week
    return np.log(np.append(means[:-1], recent.weekly_mean[-1]))


def known_mean(table: np.ndarray) -> np.ndarray:
    """Return the mean of each column's known values, and 0 where it has none."""
    return np.nansum(table, axis=0) / (~np.isnan(table)).sum(axis=0).clip(1)
