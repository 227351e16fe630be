"""Timestamps in UTC that stand for local days."""

from contextlib import suppress
from zoneinfo import ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from tsgc.data.reading.dates import UNIX_MILLISECONDS

_STAMP = r"\d{4}[-/]\d\d[-/]\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?"
_UTC = r" ?(?:Z|UTC|GMT|\+00(?::?00)?)"
_UNIX = r"\d{9,13}(?:\.0*)?"
# Midnight here is 22:00 or 23:00 in UTC, when nobody reports.
_NEAR_ZONES = ["Europe/London", "Europe/Paris", "Europe/Athens", "Etc/GMT-1", "Etc/GMT-2"]
# Midnight here is working time elsewhere, so only a change of the clocks gives it away.
_FAR_ZONES = ["Australia/Sydney", "Australia/Adelaide", "Pacific/Auckland", "Asia/Jerusalem", "Africa/Cairo"]
# From this hour in UTC on, it is already the next day somewhere.
_FIRST_MIDNIGHT = pd.Timedelta(hours=10)


def local_days(cells: pd.Index, zone: str | None) -> tuple[pd.Index, list[str]]:
    """Replace times in UTC by their local day, and say so.

    Without a `zone`, that is done only if the times are all midnights of one.
    """
    is_unix = np.asarray(cells.str.fullmatch(_UNIX), bool)
    is_stamp = np.asarray(cells.str.fullmatch(f"{_STAMP}(?:{_UTC})?"), bool)
    are_unix = is_unix.sum() > is_stamp.sum()
    is_timed = is_unix if are_unix else is_stamp
    if not is_timed.any():
        return cells, []
    timed = cells[is_timed]
    # Midnights are at one time of day in UTC, or at two where the clocks change.
    if not (are_unix or zone) and timed.str.slice(11, 16).nunique() > 2:
        return cells, []
    instants = _instants(timed, are_unix)
    if zone:
        remark = f"taken from UTC to the days of {zone}"
    else:
        times = (instants - instants.normalize()).dropna().unique()
        is_utc = are_unix or timed.str.contains(f"{_UTC}$").all()
        if not (0 < len(times) <= 2 and times.max() >= _FIRST_MIDNIGHT and (is_utc or len(times) == 2)):
            return cells, []
        if not (zone := _zone_of_midnights(instants.dropna(), len(times) == 2)):
            remark = "by their day in UTC (if they are local midnights, give time_zone)"
            return cells, [remark] if is_utc else []
        remark = "which are local midnights written in UTC (or give time_zone)"
    days = cells.to_numpy(object, copy=True)
    days[is_timed] = np.where(instants.isna(), timed, instants.tz_convert(zone).strftime("%Y-%m-%d"))
    return pd.Index(days, dtype="str"), [remark]


def _instants(cells: pd.Index, are_unix: bool) -> pd.DatetimeIndex:
    if are_unix:
        numbers = cells.astype(float).to_numpy()
        seconds = np.where(numbers >= UNIX_MILLISECONDS, numbers // 1000, numbers).astype(int)
        return pd.to_datetime(seconds, unit="s", utc=True)
    text = cells.str.replace(f"{_UTC}$", "", regex=True).str.replace("/", "-")
    return pd.to_datetime(text, format="ISO8601", utc=True, errors="coerce")


def _zone_of_midnights(instants: pd.DatetimeIndex, clocks_change: bool) -> str | None:
    for zone in _NEAR_ZONES + _FAR_ZONES if clocks_change else _NEAR_ZONES:
        with suppress(ZoneInfoNotFoundError):
            if instants.tz_convert(zone).tz_localize(None).is_normalized:
                return zone
    return None
