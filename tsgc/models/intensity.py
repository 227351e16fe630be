"""Thresholds of a season's intensity, by the moving epidemic method (Vega et al., 2013 and 2015)."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

LEVELS = ("low", "moderate", "high", "very high")
BASELINE = "baseline"

LEAST_GAIN = 0.028
"""An epidemic period stops growing when one more week would add less than this share of the season."""
VALUES_USED = 30
"""Each threshold rests on about this many weeks, taken evenly from the earlier seasons."""
EPIDEMIC_QUANTILE = 0.95
INTENSITY_QUANTILES = (0.4, 0.9, 0.975)


def epidemic_period(season: np.ndarray) -> slice:
    """Return the consecutive weeks that make up a season's epidemic. Every week must be known."""
    running = np.append(0, season.cumsum())
    totals = [running[weeks:] - running[:-weeks] for weeks in range(1, len(season) + 1)]
    # What the best stretch of each length holds beyond the best one that is a week shorter.
    gains = np.diff([total.max() for total in totals], prepend=0) / running[-1]
    smoothed = np.convolve(np.pad(gains, 1, "edge"), np.ones(3) / 3, "valid")
    too_small = np.flatnonzero(smoothed < LEAST_GAIN)
    weeks = max(int(too_small[0]), 1) if too_small.size else len(season)
    start = int(totals[weeks - 1].argmax())
    return slice(start, start + weeks)


def thresholds(seasons: Sequence[np.ndarray]) -> dict[str, float] | None:
    """Return the weekly value at which each level starts, or None if the seasons show too little.

    `low` is the epidemic threshold, from the highest weeks before each epidemic. The others come from
    the highest weeks within each epidemic, on the log scale.
    """
    each = max(round(VALUES_USED / len(seasons)), 1)
    before: list[float] = []
    during: list[float] = []
    for season in seasons:
        period = epidemic_period(season)
        before.extend(np.sort(season[: period.start])[-each:])
        during.extend(np.sort(season[period])[-each:])
    logs = np.log([value for value in during if value > 0])
    if len(before) < 2 or len(logs) < 2:
        return None
    score = NormalDist().inv_cdf
    epidemic = np.mean(before) + score(EPIDEMIC_QUANTILE) * np.std(before, ddof=1)
    higher = [np.exp(logs.mean() + score(share) * logs.std(ddof=1)) for share in INTENSITY_QUANTILES]
    return dict(zip(LEVELS, np.maximum.accumulate([epidemic, *higher]).tolist(), strict=True))


def level_of(value: float, limits: dict[str, float]) -> str | None:
    """Return the highest level that a week's value reaches, or None if the value is unknown."""
    if np.isnan(value):
        return None
    return next((level for level in reversed(LEVELS) if value >= limits[level] and value > 0), BASELINE)
