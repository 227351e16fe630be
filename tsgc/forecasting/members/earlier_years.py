"""The `earlier_years` member: the course of the series' own earlier years, where they have been a guide."""

import numpy as np

from tsgc.forecasting.members.guidance import Guidance
from tsgc.forecasting.members.whole_past import TRIAL_WEEKS, known_mean, log_weekly_means, surprises
from tsgc.forecasting.recent import Recent
from tsgc.forecasting.tuning import Tuning

YEARS, YEAR = 5, 365.25 / 7
"""How many years are looked at, and the weeks in one."""
CLOSING = 0.35
"""The share of the gap to the earlier years' level that closes in a week."""
WIDEST_GAP = 2.0
"""In logs. A year that stood further from this one is no guide to its level."""
FULL_SHARE = 0.7
"""The member's share of the forecast, if earlier years explain all that recent growth does not."""
UNTRIED_SHARE, UNTRIED_WEEKS = 0.1, 26
"""Its share before it has a record, and how many weeks of record that counts for."""


def guidance(recent: Recent, weeks: int, tuning: Tuning) -> Guidance | None:
    """Move as earlier years did from this week of the year, and towards their level.

    Monthly and quarterly series have their season divided out already, so this serves days and weeks.
    """
    if recent.history.frequency.months or len(recent.history.new) < YEAR * recent.week:
        return None
    logs = log_weekly_means(recent)
    now, years = len(logs) - 1, _earlier(logs, weeks)
    if np.isnan(years[:, now]).all():
        return None
    course = known_mean(np.diff(years, axis=1, prepend=np.nan)).cumsum()
    gaps = known_mean(years[:, : now + 1] - logs).clip(-WIDEST_GAP, WIDEST_GAP)

    def change(origin: np.ndarray | int, ahead: np.ndarray | int) -> np.ndarray:
        return course[origin + ahead] - course[origin] + gaps[origin] * (1 - (1 - CLOSING) ** ahead)

    origins = np.flatnonzero(~np.isnan(years[:, : len(logs) - TRIAL_WEEKS]).all(axis=0))
    surprise = surprises(logs)[origins]
    missed = logs[origins + TRIAL_WEEKS] - logs[origins] - change(origins, TRIAL_WEEKS)
    share = _share(surprise - missed, surprise)
    return Guidance(logs[now] + change(now, np.arange(weeks + 1)), share)


def _earlier(logs: np.ndarray, weeks: int) -> np.ndarray:
    """Return the smoothed logs of one year before each week, of two years before and so on: a row a year."""
    padded = np.pad(logs, 1, constant_values=np.nan)
    neighbours = np.array([padded[:-2], logs, padded[2:]])
    smooth = np.where(np.isnan(neighbours).all(axis=0), np.nan, known_mean(neighbours))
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
