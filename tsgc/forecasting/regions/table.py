"""A long table of regions, dates and values → each region's series."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np
import pandas as pd

from tsgc.data import CountSeries
from tsgc.data.options import Measure
from tsgc.data.versions import from_grid
from tsgc.errors import InputError
from tsgc.periods import Frequency

COLUMNS = ("region", "date", "value")


def split_regions(table: pd.DataFrame, measure: Measure | None) -> dict[Hashable, CountSeries | InputError]:
    """Return each region's latest version with its revisions, or the reason why it has none."""
    rows = _checked(table)
    if measure is None:
        measure = "count" if (rows["value"].dropna() % 1 == 0).all() else "rate"
    elif measure not in get_args(Measure):
        raise InputError(f"There is no measure {measure!r}. Choose from: {', '.join(get_args(Measure))}.")
    regions: dict[Hashable, CountSeries | InputError] = {}
    for name, own in rows.groupby("region", sort=False, observed=True):
        try:
            regions[name] = replace(_series(own), measure=measure)
        except InputError as error:
            regions[name] = error
    return _with_usual_frequency(regions)


def populations_of(population: pd.Series | Mapping[Any, float] | None) -> dict[str, float]:
    """Return the known populations by the regions' names as text."""
    if population is None:
        return {}
    if not isinstance(population, pd.Series | Mapping):
        raise InputError("Give the population as a pandas Series indexed by region, or as a dict.")
    given = pd.Series(population).dropna()
    people = pd.to_numeric(given, errors="coerce").astype(float)
    if (bad := given[~(np.isfinite(people) & (people > 0))]).size:
        raise InputError(f"A population must be a positive number, but '{bad.index[0]}' has {bad.iloc[0]}.")
    if (twice := people.index[people.index.duplicated()]).size:
        raise InputError(f"The population of '{twice[0]}' is given more than once.")
    return {str(name): float(size) for name, size in people.items()}


def _checked(table: pd.DataFrame) -> pd.DataFrame:
    if not isinstance(table, pd.DataFrame):
        raise InputError(
            f"Give a DataFrame with the columns region, date and value, not a {type(table).__name__}."
        )
    if missing := [name for name in COLUMNS if name not in table]:
        found = ", ".join(map(str, table.columns)) or "none"
        raise InputError(f"The table lacks the column '{missing[0]}'. Its columns are: {found}.")
    if table.empty:
        raise InputError("The table has no rows.")
    rows = table[[name for name in (*COLUMNS, "as_of") if name in table]].reset_index(drop=True)
    for name in rows.columns.drop("value"):
        if rows[name].isna().any():
            raise InputError(f"The column '{name}' is empty in row {rows[name].isna().argmax() + 1}.")
        if name != "region":
            rows[name] = _dates(rows[name])
    values = pd.to_numeric(rows["value"], errors="coerce").astype(float)
    if (bad := rows[rows["value"].notna() & ~np.isfinite(values)]).size:
        region, date, value = bad.iloc[0][list(COLUMNS)]
        raise InputError(f"The value for '{region}' on {date:%Y-%m-%d} is not a finite number: {value}.")
    return rows.assign(value=values)


def _dates(column: pd.Series) -> pd.Series:
    problem = f"The column '{column.name}' must hold dates, or text such as 2024-01-31."
    if pd.api.types.is_numeric_dtype(column):
        raise InputError(problem)
    try:
        return pd.to_datetime(column, format="ISO8601").dt.tz_localize(None).dt.normalize()
    except (ValueError, TypeError):
        raise InputError(problem) from None


def _series(rows: pd.DataFrame) -> CountSeries:
    """Return a region's latest version that has any value, from its first value to its last."""
    row, dates = pd.factorize(rows["date"], sort=True)
    column, versions = pd.factorize(rows.get("as_of", np.zeros(len(rows))), sort=True)
    grid, listed = np.full((len(dates), len(versions)), np.nan), np.zeros((len(dates), len(versions)), int)
    grid[row, column] = rows["value"]
    np.add.at(listed, (row, column), 1)
    if (twice := dates[(listed > 1).any(axis=1)]).size:
        raise InputError(f"It has two values for {twice[0]:%Y-%m-%d}.")
    if not (filled := np.flatnonzero(np.isfinite(grid).any(axis=0))).size:
        raise InputError("It has no values.")
    latest = pd.Series(grid[:, filled[-1]], dates)[listed[:, filled[-1]] > 0]
    series = CountSeries.from_new(latest.loc[latest.first_valid_index() : latest.last_valid_index()])
    if len(filled) == 1:
        return series
    known = np.isfinite(grid[:, filled[-1]])
    return replace(
        series, reports=from_grid(pd.DataFrame(grid[known][:, filled], dates[known], versions[filled]))
    )


def _with_usual_frequency(
    regions: dict[Hashable, CountSeries | InputError],
) -> dict[Hashable, CountSeries | InputError]:
    """Give a region with a few scattered dates the frequency of the region that has the most dates."""
    read = [series for series in regions.values() if isinstance(series, CountSeries)]
    if not read:
        return regions
    usual: Frequency = max(read, key=lambda series: len(series.values)).frequency

    def fits(series: CountSeries) -> bool:
        steps = np.diff(series.values.index).astype("timedelta64[D]").astype(int)
        return len(steps) < 3 and (not steps.size or not (steps % usual.days).any())

    return {
        name: replace(series, frequency=usual) if isinstance(series, CountSeries) and fits(series) else series
        for name, series in regions.items()
    }
