"""Forecasts in the hubverse's quantile format, with the task columns that FluSight uses."""

import datetime
import io

import numpy as np
import pandas as pd

from tsgc.data import csv_text
from tsgc.errors import InputError
from tsgc.forecasting.distribution import Forecast, Levels, quantiles_of
from tsgc.forecasting.scoring import LEVELS
from tsgc.models.arguments import as_date
from tsgc.periods import DAILY, WEEKLY

SATURDAY = 5


def hubverse_table(
    forecast: Forecast,
    *,
    location: str,
    target: str,
    reference_date: datetime.date | str | None = None,
    levels: Levels = LEVELS,
) -> pd.DataFrame:
    """Return one row for each period ahead and quantile level.

    Daily forecasts become totals of Sunday-to-Saturday weeks; other forecasts keep their own dates.
    Horizon 0 is the period dated `reference_date`, by default the first that is not yet fully observed.
    Quantiles of whole counts are whole.
    """
    if not isinstance(location, str):
        raise InputError(f"Give the location as text, such as '06', not as {location!r}.")
    quantiles = quantiles_of(_totals(forecast), np.unique(levels))
    ends, per_date = pd.DatetimeIndex(quantiles.index), quantiles.shape[1]
    reference = ends[0] if reference_date is None else as_date(reference_date, "reference_date")
    return pd.DataFrame(
        {
            "reference_date": reference.date(),
            "target": target,
            "horizon": _horizons(forecast, ends, reference).repeat(per_date),
            "target_end_date": ends.date.repeat(per_date),
            "location": location,
            "output_type": "quantile",
            "output_type_id": np.tile(quantiles.columns, len(ends)),
            "value": quantiles.to_numpy().ravel().round(0 if forecast.is_whole else 6),
        }
    )


def first_open_date(forecast: Forecast, today: pd.Timestamp) -> datetime.date:
    """Return the end of the first period that is neither observed nor over, however late the data are."""
    step, first = WEEKLY if forecast.frequency == DAILY else forecast.frequency, _totals(forecast).index[0]
    periods = 0
    while step.shift(first, periods) < today:
        periods += 1
    return step.shift(first, periods).date()


def hubverse_files(table: pd.DataFrame) -> dict[str, bytes]:
    """Return the table as the content of a ".csv" and of a ".parquet" file."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    day, text, number = pa.date32(), pa.string(), pa.float64()
    types = {"reference_date": day, "target_end_date": day, "horizon": pa.int32()}
    types |= {"output_type_id": number, "value": number}
    columns = {name: pa.array(table[name].tolist(), types.get(name, text)) for name in table.columns}
    parquet = io.BytesIO()
    pq.write_table(pa.table(columns), parquet)
    return {".csv": csv_text(table).encode(), ".parquet": parquet.getvalue()}


def _totals(forecast: Forecast) -> pd.DataFrame:
    return _saturday_totals(forecast) if forecast.frequency == DAILY else forecast.paths


def _saturday_totals(forecast: Forecast) -> pd.DataFrame:
    """Sum the paths by week. The first week includes its days that have passed.

    An unknown one among those counts as the mean of the last seven known.
    """
    first = forecast.paths.index[0]
    reported_days = (first.day_of_week - SATURDAY - 1) % 7
    saturdays = forecast.paths.index[6 - reported_days :: 7]
    if saturdays.empty:
        raise InputError(
            "The hubverse format holds whole weeks, and this forecast ends before its first Saturday. "
            f"Use a horizon of at least {7 - reported_days} days."
        )
    past = forecast.history.clip(lower=0)
    reported = past[first - pd.Timedelta(days=reported_days) :].fillna(past.dropna().iloc[-7:].mean()).sum()
    running = forecast.paths.cumsum().loc[saturdays] + reported
    return running - running.shift(fill_value=0)


def _horizons(forecast: Forecast, ends: pd.DatetimeIndex, reference: pd.Timestamp) -> np.ndarray:
    """Count the periods from the reference date to each target date."""
    step = WEEKLY if forecast.frequency == DAILY else forecast.frequency
    first = round((ends[0] - reference).days / step.days)
    if step.shift(reference, first) != ends[0]:
        raise InputError(
            f"The reference date must lie a whole number of {step.unit}s from the first target date, "
            f"{ends[0]:%A %Y-%m-%d}, but is {reference:%A %Y-%m-%d}."
        )
    return first + np.arange(len(ends), dtype="int32")
