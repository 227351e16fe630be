"""Regressors: the user's own, and public holidays ready-made."""

from typing import Any

import pandas as pd

from tsgc.data.cleaning.days_off import public_holidays_in
from tsgc.errors import InputError
from tsgc.models.arguments import dated_numbers
from tsgc.periods import frequency_of


def regressor_columns(regressors: Any) -> dict[str, pd.Series]:
    """Return the checked columns of a DataFrame, of a mapping of Series, or of one Series, by name."""
    if regressors is None:
        return {}
    if isinstance(regressors, pd.Series):
        regressors = {"x" if regressors.name is None else regressors.name: regressors}
    if not isinstance(regressors, pd.DataFrame | dict):
        raise InputError("regressors must be a pandas DataFrame or Series with dates as its index.")
    columns = {
        str(name): dated_numbers(column, f"The regressor '{name}'").rename(str(name))
        for name, column in regressors.items()
    }
    if len(columns) < len(regressors.keys()):
        raise InputError("Two regressors have the same name. Rename one.")
    return columns


def public_holidays(country: str, dates: Any, subdivision: str | None = None) -> pd.Series:
    """Return the number of public holidays in each period: for daily dates, 1 on a holiday and else 0.

    Args:
        country: An ISO 3166 code, such as "GB".
        dates: Evenly spaced dates, which should include those to be forecast. A longer period ends on its
            date, but a month or quarter dated the 1st starts on it.
        subdivision: The code of a part of the country, such as "SCT".

    Returns:
        A regressor named "public holiday", on those dates.

    Example:
        >>> tsgc.models.public_holidays("ZA", pd.date_range("2021-04-26", periods=3)).tolist()
        [0.0, 1.0, 0.0]
    """
    index = pd.DatetimeIndex(dates, name="date").tz_localize(None).normalize()
    if index.empty:
        raise InputError("public_holidays needs at least one date.")
    frequency = frequency_of(index)
    if frequency.months and index.is_month_start.all():
        edges = index.append(frequency.after(index[-1], 1))
    else:
        edges = index.insert(0, frequency.shift(index[0], -1)) + pd.Timedelta(days=1)
    place = f"{country}-{subdivision}" if subdivision else country
    years = range(edges[0].year, edges[-1].year + 1)
    days = sorted(day for year in years for day in public_holidays_in(place, year))
    passed = pd.DatetimeIndex(days).searchsorted(edges)
    return pd.Series(passed[1:] - passed[:-1], index, dtype=float, name="public holiday")
