"""The weekly totals that will be reported, beyond any horizon, and the week in which they top."""

import numpy as np
import pandas as pd

from tsgc.errors import InputError
from tsgc.forecasting.bounds import from_odds, to_odds
from tsgc.forecasting.weeks import Weeks

SIGHT = 8
"""A top week up to this many weeks ahead is in sight."""
CONFIRMING_WEEKS = 3
"""The top week is the first that none of this many later weeks exceeds."""


def top_week(totals: np.ndarray) -> np.ndarray:
    """Return the first week that none of the next three exceeds, for one series or each column of draws.

    Week 0 is the first row. If the totals confirm no week up to week 8, the result is the first week that
    they leave open: 9 for twelve weeks or more.
    """
    judged = max(min(len(totals) - CONFIRMING_WEEKS, SIGHT + 1), 0)
    tops = [totals[k] >= totals[k + 1 : k + 1 + CONFIRMING_WEEKS].max(axis=0) for k in range(judged)]
    return np.argmax([*tops, np.ones(totals.shape[1:], bool)], axis=0)


def weekly_totals(weeks: Weeks) -> pd.DataFrame:
    """Return the totals of the last week and of the next eleven: a row a week's end, a column a draw."""
    totals = reported_totals(weeks)
    return pd.DataFrame(totals, weeks.dates[weeks.past - 1 :: weeks.length][: len(totals)])


def reported_totals(weeks: Weeks) -> np.ndarray:
    """Return totals from week 0 on, free of holidays and season, as week × draw.

    The paths may end sooner, so each later week strays from its trend as week 1 does in some other draw.
    """
    forecast, ahead = weeks.forecast, weeks.totals[weeks.now + 1 :][: SIGHT + CONFIRMING_WEEKS]
    if len(ahead) < SIGHT + CONFIRMING_WEEKS:
        needed = f"{SIGHT + CONFIRMING_WEEKS} {forecast.frequency.block_unit}s"
        raise InputError(f"Reading a peak needs a trend, or else paths, that reach {needed} ahead.")
    length, measure, whole = weeks.length, forecast.measure, forecast.is_whole
    offset = 1 if whole else 0  # Keeps the ratio of a small count to its trend moderate.
    trend = to_odds(ahead / length, measure) * length + offset
    noise = (to_odds(weeks.coming / length, measure) * length + offset) / trend[0]
    # A stride that never pairs a draw with its mirror image, half the draws away.
    stride = len(noise) // (2 * len(trend) + 1) + 1
    noises = np.array([np.roll(noise, week * stride) for week in range(len(trend))])
    reported = from_odds((trend * noises - offset).clip(min=0) / length, measure) * length
    return np.vstack([np.full(len(noise), weeks.last), reported.round() if whole else reported])
