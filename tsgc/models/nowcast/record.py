"""How earlier nowcasts fared: each made from what was known then, and set against what is known now."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from tsgc.models.nowcast.estimate import TooFewReports
from tsgc.models.nowcast.results import Nowcast

ORIGINS = 8
SETTLED_SHARE = 0.75
"""An earlier nowcast is judged once this share of what it was waiting for should have come in."""
COLUMNS = ["as_of", "start", "end", "reported", "fit", "lower_95", "lower_50", "upper_50", "upper_95", "now"]
_FIRST_SHARE = 0.001
"""A date counts as published from the delay at which this share of it is in."""
_LEVELS = [0.5, 0.025, 0.25, 0.75, 0.975]


def past_nowcasts(
    present: Nowcast, report_dates: pd.DatetimeIndex, nowcast_on: Callable[[pd.Timestamp], Nowcast]
) -> pd.DataFrame:
    """Return a row for each earlier nowcast of a last week (or longer period), oldest first.

    `reported` is the week's total as it stood then. `now` is that week's total today, with the little that
    today's nowcast still expects.
    """
    block, rows = present.frequency.block, []
    today = present.paths.median(axis=1).reindex(present.reported.index).fillna(present.reported)
    # Some publishers never show the latest dates. Those are no part of a report's last week.
    delays = present.delays[present.delays.gt(_FIRST_SHARE).cummax()]
    first_delay = pd.Timedelta(days=delays.index[0] - present.delays.index[0])
    limit = present.as_of - pd.Timedelta(days=_days_to_settle(delays, block))
    for _ in range(ORIGINS):
        if not (report_dates <= limit).any():
            break
        day = report_dates[report_dates <= limit].max()
        limit = day - pd.Timedelta(days=block * present.frequency.days - present.frequency.days // 2)
        try:
            made = nowcast_on(day)
        except TooFewReports:
            break
        dates = made.reported.index[made.reported.index <= day - first_delay][-block:]
        if len(dates) == block and dates.isin(today.index).all():
            paths = made.paths.reindex(dates).T.fillna(made.reported[dates]).sum(axis=1)
            then, now = made.reported[dates].sum(), today[dates].sum()
            rows.append([day, dates[0], dates[-1], then, *np.quantile(paths, _LEVELS), now])
    return pd.DataFrame(rows[::-1], columns=COLUMNS)


def _days_to_settle(delays: pd.Series, block: int) -> int:
    """Return how long it takes until most of what a last week lacks has been reported."""
    lacking = (1 - delays).abs()
    in_week = lacking[::-1].rolling(block, min_periods=1).sum()[::-1]
    settled = in_week.index[in_week <= (1 - SETTLED_SHARE) * in_week.iloc[0]]
    return max(int(settled[0] - delays.index[0]), 1)
