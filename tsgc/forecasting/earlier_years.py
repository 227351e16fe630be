"""The `earlier_years` member: the course of the series' own earlier years, where they have been a guide."""

import numpy as np

from tsgc.forecasting.guidance import Guidance
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning

YEARS, YEAR = 5, 365.25 / 7
"""How many years are looked at, and the weeks in one."""
CLOSING = 0.35
"""The share of the gap to the earlier years' level that closes in a week."""
WIDEST_GAP = 2.0
"""In logs. A year that stood further from this one is no guide to its level."""
TRIAL_WEEKS = 3
"""The member's record is that of its forecasts this far ahead."""
FULL_SHARE = 0.7
"""Its share if earlier years explained all that recent growth did not."""
UNTRIED_SHARE, UNTRIED_WEEKS = 0.1, 26
"""Its share before it has a record, and how many weeks of record that counts for."""


def earlier_years(recent: Recent, weeks: int, tuning: Tuning) -> Guidance | None:
    """Move as earlier years did from this week of the year, and towards their level.

    Monthly and quarterly series have their season divided out already, so this serves days and weeks.
    """
    if recent.history.frequency.months or len(recent.history.new) < YEAR * recent.week:
        return None
    logs = _log_weekly_means(recent)
    now, years = len(logs) - 1, _earlier(logs, weeks)
    if np.isnan(years[:, now]).all():
        return None
    course = _mean(np.diff(years, axis=1, prepend=np.nan)).cumsum()
    gaps = _mean(years[:, : now + 1] - logs).clip(-WIDEST_GAP, WIDEST_GAP)

    def change(origin: np.ndarray | int, ahead: np.ndarray | int) -> np.ndarray:
        return course[origin + ahead] - course[origin] + gaps[origin] * (1 - (1 - CLOSING) ** ahead)

    origins = np.flatnonzero(~np.isnan(years[:, : len(logs) - TRIAL_WEEKS]).all(axis=0))
    # The rival is the growth of the last two weeks, which runs for little more than one further week.
    own = 0.6 * (logs[origins] - logs[origins - 2])
    share = _share(change(origins, TRIAL_WEEKS) - own, logs[origins + TRIAL_WEEKS] - logs[origins] - own)
    return Guidance(logs[now] + change(now, np.arange(weeks + 1)), share)


def _log_weekly_means(recent: Recent) -> np.ndarray:
    """Return the whole series in weeks that end on its last known date; NaN where a week is unknown."""
    week, values = recent.week, recent.history.new.loc[: recent.dates[-1]].to_numpy() / recent.unit
    days = values[len(values) % week :].reshape(-1, week)
    means = np.where(np.isnan(days).all(axis=1), np.nan, _mean(days.T)) + 0.5 / week
    latest = recent.weekly_mean[-1:]
    return np.log(np.append(means[:-1], latest))


def _earlier(logs: np.ndarray, weeks: int) -> np.ndarray:
    """Return the smoothed logs of one year before each week, of two years before and so on: a row a year."""
    padded = np.pad(logs, 1, constant_values=np.nan)
    neighbours = np.array([padded[:-2], logs, padded[2:]])
    smooth = np.where(np.isnan(neighbours).all(axis=0), np.nan, _mean(neighbours))
    lags = [round(YEAR * back) for back in range(1, YEARS + 1)]
    shifted = [np.pad(smooth, (lag, weeks), constant_values=np.nan) for lag in lags]
    return np.array([year[: len(logs) + weeks] for year in shifted])


def _share(foreseen: np.ndarray, happened: np.ndarray) -> float:
    """Return a share that grows with how much of past surprises the earlier years foresaw."""
    known = ~np.isnan(foreseen + happened)
    foreseen, happened = foreseen[known], happened[known]
    explained = max(foreseen @ happened, 0) ** 2 / (foreseen @ foreseen * (happened @ happened) + 1e-12)
    earned = FULL_SHARE * explained * known.sum()
    return float((earned + UNTRIED_SHARE * UNTRIED_WEEKS) / (known.sum() + UNTRIED_WEEKS))


def _mean(table: np.ndarray) -> np.ndarray:
    """Return the mean of each column's known values, and 0 where it has none."""
    return np.nansum(table, axis=0) / (~np.isnan(table)).sum(axis=0).clip(1)
