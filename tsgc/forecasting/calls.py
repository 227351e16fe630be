"""What page one would have said on an earlier date, and whether it came true."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries, too_few
from tsgc.errors import InputError
from tsgc.forecasting.direction import Direction
from tsgc.forecasting.distribution import Forecast
from tsgc.forecasting.peak_outlook import peak_of
from tsgc.forecasting.top_week import CONFIRMING_WEEKS, SIGHT, top_week
from tsgc.forecasting.weeks import in_weeks

_SIGNS = {"growing": 1, "declining": -1}
_SAID = ["last_date", "verdict", "probability_growing", "peak", "peak_date", "peak_within_4"]
_FOLLOWED = ["next_change", "borne_out", "top_date", "top_confirmed"]


def call_of(forecast: Forecast, history: CleanSeries) -> dict[str, Any] | None:
    """Return the verdict and the peak call, or None if page one would have made none.

    Calls on months and quarters are about the trend behind their season, which the next count cannot judge.
    """
    seasonal = history.frequency.months and history.frequency.seasonal_period
    if seasonal or too_few(history.new, history.measure):
        return None
    try:
        weeks = in_weeks(forecast)
        direction, peak = Direction(weeks), peak_of(weeks)
    except InputError:  # A caller's own forecaster may give no trend that reaches far enough.
        return None
    said = (
        direction.verdict,
        direction.probability,
        peak.status,
        peak.date and peak.date[0],
        peak.within["4"],
    )
    return dict(zip(_SAID, (history.new.index[-1], *said), strict=True))


def judged(calls: Mapping[pd.Timestamp, dict[str, Any]], weekly: pd.Series, block: int) -> pd.DataFrame:
    """Set each origin's call beside what followed. `weekly` is the value of the week up to each date.

    `next_change` is that from the call's last week to the next. `top_date` ends the first week from then
    on that none of the next three exceeded; until `top_confirmed`, it is the highest week so far.
    """
    rows = {}
    for origin, call in calls.items():
        weeks = weekly.loc[call["last_date"] :].iloc[::block].iloc[: SIGHT + CONFIRMING_WEEKS + 1]
        weeks = weeks[weeks.notna().cummin()]
        if len(weeks) < 2:
            continue
        change = weeks.iloc[1] / weeks.iloc[0] - 1 if weeks.iloc[0] > 0 else np.nan
        sign = _SIGNS.get(call["verdict"])
        top = int(top_week(weeks.to_numpy()))
        confirmed = top + CONFIRMING_WEEKS < len(weeks)
        followed = (
            change,
            sign and bool(sign * (weeks.iloc[1] - weeks.iloc[0]) > 0),
            weeks.index[top] if confirmed else weeks.iloc[top:].idxmax(),
            confirmed,
        )
        rows[origin] = call | dict(zip(_FOLLOWED, followed, strict=True))
    return pd.DataFrame(list(rows.values()), pd.DatetimeIndex(list(rows), name="origin"), _SAID + _FOLLOWED)
