"""Facts that a table gives for each region, such as its population or its code at a hub."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from tsgc.analysis.inputs.reader import SpecReader
from tsgc.data import ReadOptions, file_hash, locate
from tsgc.data.options import as_list, region_name
from tsgc.data.reading.formats import load_table
from tsgc.data.reading.numbers import parse_numbers
from tsgc.data.reading.table import Table
from tsgc.data.reading.versioned import latest_rows
from tsgc.errors import InputError
from tsgc.spec.series import Series


def read_populations(series: Series, regions: Collection[str], reader: SpecReader) -> dict[str, float]:
    """Return the population of each region that has one."""
    if not (source := series.population):
        return {}
    if source.size:
        return {"": source.size}
    with reader.errors_under("series.population"):
        if source.file:
            path = locate(source.file, beside=reader.folder)
            reader.sources[path.name] = file_hash(path)
            table = load_table(path, ReadOptions())
            names = _names_in_lookup(table, as_list(source.by), series, regions)
        else:
            table, names = _rows_of_series(series, reader)
        column = table.column(source.value, "population")
        sizes = pd.Series(parse_numbers(table, column, None if source.file else series.decimal).values, names)
        sizes = sizes[sizes.index.isin(regions)].dropna()
        if sizes.empty:
            raise InputError(f"the column '{column}' has no population for any region. Check their names.")
        if (bad := sizes[~(np.isfinite(sizes) & (sizes > 0))]).size:
            raise InputError(
                f"the population of '{bad.index[0]}' is {bad.iloc[0]:g}. Correct it, or leave it blank."
            )
        return _one_each(sizes, "population")


def read_codes(series: Series, column: str, reader: SpecReader) -> dict[str, str]:
    """Return what a column of the data holds for each region."""
    table, names = _rows_of_series(series, reader)
    cells = pd.Series(table.cells[table.column(column, "locations")].astype(str).to_numpy(), names)
    return _one_each(cells[cells != ""], f"'{column}'")


def _rows_of_series(series: Series, reader: SpecReader) -> tuple[Table, pd.Index]:
    """Return each region's rows for its latest date, with the region of each row."""
    if isinstance(series.value, list):
        raise InputError("the regions are columns, so no one column can hold this. Give it in another way.")
    path = reader.locate(series, "series")
    rows = latest_rows(path, series.read_options, reader.as_of)[0]
    names = _names(rows.table, as_list(series.by))
    days = pd.Series(rows.days)
    latest = (days == days.groupby(names.to_numpy()).transform("max")).to_numpy()
    return Table(rows.table.cells[latest], rows.table.separator), names[latest]


def _names_in_lookup(table: Table, by: list[str], series: Series, regions: Collection[str]) -> pd.Index:
    """Return the region of each row. A single series is the row that its `where` picks, or the only row."""
    wanted = set(series.where.values()) if "" in regions else set(regions)
    if by or (len(as_list(series.by)) > 1 and set(as_list(series.by)) <= set(table.cells)):
        names = _names(table, by or as_list(series.by))
    else:
        names = max(
            (_names(table, [column]) for column in table.cells), key=lambda own: len(wanted & set(own))
        )
    return names.where(~names.isin(wanted) & (len(names) > 1), "") if "" in regions else names


def _names(table: Table, by: list[str]) -> pd.Index:
    """Name each row's region as the reader of the data does."""
    if not by:
        return pd.Index([""] * len(table.cells))
    codes, labels = pd.MultiIndex.from_frame(
        table.cells[[table.column(name, "by") for name in by]]
    ).factorize()
    return pd.Index([region_name(label) for label in labels])[codes]


def _one_each(values: pd.Series, what: str) -> dict:
    distinct = values.groupby(level=0).unique()
    if (several := distinct[distinct.map(len) > 1]).size:
        first, second = several.iloc[0][:2]
        subject = f"'{several.index[0]}'" if several.index[0] else "the series"
        raise InputError(f"{subject} has more than one {what}: {first} and {second}. It must have one.")
    return {region: found.tolist()[0] for region, found in distinct.items()}
