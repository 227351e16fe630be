"""From a file to series of counts. `regions.Reading` takes a file through these steps:

1. `formats` loads it as a `Table` of text.
2. `rows` finds its dates and selects the wanted `Rows`. Where the file holds revisions, `versioned` reduces
   them to the latest counts.
3. `value_columns` chooses the column of counts, and `numbers` reads it.
4. `drafts` collects each region's values by date, and `descriptions` and `running_totals` tell what they are.
5. `assembly` adds up any parts and puts the values on a calendar, as a `CountSeries`.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data.options import ReadOptions, as_list
from tsgc.data.reading.drafts import draft_counts
from tsgc.data.reading.numbers import parse_numbers
from tsgc.data.reading.regions import Reading, Region, errors_of
from tsgc.data.reading.versioned import latest_rows
from tsgc.data.series import CountSeries
from tsgc.data.sources import locate
from tsgc.errors import InputError
from tsgc.options import validated


def read_series(file: str | Path, *, as_of: Any = None, **options: Any) -> CountSeries:
    """Read one series of counts, as published, from a path or a URL.

    What is not given is inferred where the file settles it. Where it does not, an `InputError` names the
    option that decides.

    Args:
        file: A path or a URL. A relative path is also looked for in the folders of TSGC_DATA.
        as_of: A date. Nothing dated later is used.
        **options: The keys of a spec's `series`: `date`, `value`, `where`, `counts`, `measure` and others.

    Returns:
        The series. Its `notes` say what was inferred and what was left out.

    Example:
        >>> series = tsgc.read_series("cases.csv", where={"region": "North"})  # doctest: +SKIP
        >>> print(series.new, *series.notes, sep="\\n")  # doctest: +SKIP
    """
    settings = read_options(**options)
    if settings.by or len(as_list(settings.value)) > 1:
        raise InputError("read_series reads one series. For several, use tsgc.data.read_regions.")
    ((_, series),) = read_regions(locate(file, beside=Path()), settings, as_of)
    if isinstance(series, InputError):
        raise series
    return series


def read_regions(path: Path, options: ReadOptions, as_of: Any = None) -> Iterator[Region]:
    """Read a file once, and yield the name and the series, or the error, of each region in turn.

    The regions are the values of `by` or the columns in a list of `value`; without either there is one,
    named "". A fault of the whole file is raised at once.
    """
    return iter(Reading(path, options, as_of))


def read_columns(
    path: Path, columns: list[str], options: ReadOptions | None = None, as_of: Any = None
) -> pd.DataFrame:
    """Return columns of numbers as they are, by date, with NaN for blanks. Nothing is added up."""
    options = (options or ReadOptions()).model_copy(update={"value": columns, "by": None, "counts": None})
    with errors_of(path):
        rows = latest_rows(path, options, as_of).rows
        found = {}
        for wanted in columns:
            name = rows.table.column(wanted, "value")
            numbers = parse_numbers(rows.table, name, options.decimal, False, options.missing)
            values = draft_counts(rows, np.arange(len(rows.days)), name, numbers, []).values
            if not isinstance(values, pd.Series):
                label = values.labels.columns[0]
                raise InputError(f"A date has a row for each '{label}'. Choose one with `where`.")
            found[wanted] = values
    frame = pd.DataFrame(found)
    return frame.set_axis(pd.DatetimeIndex(frame.index, name="date").as_unit("us"))


def read_options(**given: Any) -> ReadOptions:
    """Return the options, with an `InputError` for one that is unknown or wrong. None means not given."""
    if isinstance(given.get("where"), dict):
        given["where"] = {name: str(value) for name, value in given["where"].items()}
    return validated(ReadOptions, {key: value for key, value in given.items() if value is not None})
