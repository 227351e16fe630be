"""A submission's rows: the hub's periods and quantiles, read from a forecast's paths."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from tsgc.data import CountSeries
from tsgc.errors import InputError, did_you_mean
from tsgc.forecasting.distribution import Forecast, quantiles_of
from tsgc.forecasting.hubs.tasks import HubTask
from tsgc.periods import DAILY, MONTHLY, WEEKLY, Frequency

STEPS = {"day": DAILY, "week": WEEKLY, "month": MONTHLY}
HORIZON_ZERO = {0: 0, 3: -10}
"""tasks.json does not say how horizons are counted. By the days from the end of a week to the round's date,
this gives the days from that date to the end of horizon 0: as FluSight counts, and as RespiCast does."""
LATEST_PERIODS = 4
"""A series is left out if it ends more than this many weeks (or months) before the round's first horizon."""

Quantiles = dict[str, list[float]]
"""By the last day of each period, a value for each of the hub's levels."""


@dataclass(frozen=True)
class Submission:
    """What a forecast must give for one round. It is all that a region needs to know of the hub."""

    horizons: dict[str, int]
    """By the last day of the period."""
    required: list[int]
    """The horizons that must be given even if they have been reported."""
    levels: list[float]
    time_unit: str
    whole: bool

    @classmethod
    def of(cls, task: HubTask, horizon_zero: int | None = None) -> Self:
        if task.time_unit not in STEPS:
            raise InputError(f"the hub's time unit, '{task.time_unit}', is not one of {', '.join(STEPS)}.")
        days = _usual_horizon_zero(task) if horizon_zero is None else horizon_zero
        zero, step = pd.Timestamp(task.origin + datetime.timedelta(days=days)), STEPS[task.time_unit]
        ends = {f"{step.shift(zero, ahead):%Y-%m-%d}": ahead for ahead in sorted(task.allowed["horizon"])}
        if column := task.end_column:
            ends = {end: ahead for end, ahead in ends.items() if end in task.allowed[column]}
        if not ends:
            raise InputError(f"no horizon of round {task.round_id} ends on one of the hub's {column} values.")
        whole = task.integers or task.units == "count"
        return cls(ends, task.required.get("horizon", []), task.levels, task.time_unit, whole)

    @property
    def ends(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(list(self.horizons))

    def check_calendar(self, series: CountSeries) -> None:
        """Refuse a series whose periods cannot be made into the hub's."""
        step, last, end = STEPS[self.time_unit], series.values.index[-1], self.ends[-1]
        if series.frequency != step and (series.frequency, step) != (DAILY, WEEKLY):
            raise InputError(
                f"the hub wants a value a {step.unit}, but the data are {series.frequency.name}."
            )
        if series.frequency.shift(last, self.periods_after(last, series.frequency)) != end:
            raise InputError(
                f"the hub's {step.unit}s end on days like {end:%A %Y-%m-%d}, but those of the data end on "
                f"{last:%A %Y-%m-%d}. Check series.weeks and series.week_date."
            )

    def is_in_reach(self, last: pd.Timestamp) -> bool:
        """Tell whether data that end on this date are recent enough to forecast the round from."""
        step = MONTHLY if self.time_unit == "month" else WEEKLY
        return step.shift(last, LATEST_PERIODS) >= self.ends[0]

    def periods_after(self, last: pd.Timestamp, frequency: Frequency) -> int:
        """Return the horizon that takes a forecast from this date to the hub's farthest."""
        return round((self.ends[-1] - last).days / frequency.days)

    def quantiles(self, forecast: Forecast, published_until: pd.Timestamp) -> Quantiles:
        """Return the quantiles of each period that is not yet reported in full, or that the hub requires."""
        wanted = [
            end
            for end, ahead in zip(self.ends, self.horizons.values(), strict=True)
            if end > published_until or ahead in self.required
        ]
        length = forecast.frequency.block if self.time_unit == "week" else 1
        totals = [_total(forecast, pd.date_range(end=end, periods=length)) for end in wanted]
        if not totals:
            return {}
        table = quantiles_of(pd.DataFrame(totals), self.levels).to_numpy().round(0 if self.whole else 8)
        return {f"{end:%Y-%m-%d}": row.tolist() for end, row in zip(wanted, table, strict=True)}

    def table(
        self, task: HubTask, fixed: Mapping[str, Any], by_location: Mapping[str, Quantiles]
    ) -> pd.DataFrame:
        """Return the file's rows. `fixed` holds the task columns that are the same in all of them."""
        rows = [
            {**fixed, "location": location, "horizon": self.horizons[end], task.end_column or "": end}
            | {
                "output_type": "quantile",
                "output_type_id": level,
                "value": int(value) if self.whole else value,
            }
            for location, quantiles in sorted(by_location.items())
            for end, values in quantiles.items()
            for level, value in zip(self.levels, values, strict=True)
        ]
        return pd.DataFrame(rows, columns=[*task.allowed, "output_type", "output_type_id", "value"])


def fixed_columns(task: HubTask, given: Mapping[str, str]) -> dict[str, Any]:
    """Return the value of each task column but those for the location and the horizon."""
    fixed: dict[str, Any] = dict(task.target_keys)
    others = [name for name in task.allowed if name not in ("location", "horizon", task.end_column, *fixed)]
    if unknown := [name for name in given if name not in others]:
        raise InputError(f"task_ids cannot set the column '{unknown[0]}'.{did_you_mean(unknown[0], others)}")
    for name in others:
        values = {str(value): value for value in task.allowed[name]}
        chosen = given.get(name, next(iter(values)) if len(values) == 1 else None)
        if values and chosen not in values:
            raise InputError(
                f"the hub has a column '{name}'. Give it under task_ids, as one of: {', '.join(values)}."
            )
        fixed[name] = values.get(chosen or "")
    return fixed


def check_measure(task: HubTask, series: CountSeries) -> None:
    """Refuse a series that plainly measures something else than the target does."""
    units = task.units.casefold()
    wanted = {"count": units == "count", "rate": " per " in units, "proportion": units == "proportion"}
    measure = next((name for name, is_wanted in wanted.items() if is_wanted), series.measure)
    if series.measure not in (measure, "level"):
        raise InputError(
            f"the target's unit is '{task.units}', but the series is read as a {series.measure}. "
            "Choose another series.value or target, or correct series.measure."
        )


def _usual_horizon_zero(task: HubTask) -> int:
    if task.time_unit != "week" or not task.end_column:
        return 0
    days = (task.origin - datetime.date.fromisoformat(task.allowed[task.end_column][0])).days % 7
    if days not in HORIZON_ZERO:
        raise InputError(
            "tasks.json does not say which week is horizon 0. Look it up in the hub's instructions, and give "
            f"horizon_zero: the days from the round's {task.origin_column} to that week's last day."
        )
    return HORIZON_ZERO[days]


def _total(forecast: Forecast, dates: pd.DatetimeIndex) -> np.ndarray:
    """Return draws of the sum of some periods, or of their mean if the values are not amounts a period."""
    coming = forecast.paths.loc[dates[dates >= forecast.paths.index[0]]].to_numpy().sum(axis=0)
    past = dates[dates < forecast.paths.index[0]]
    usual = forecast.trend.reindex(past).median(axis=1)
    total = coming + forecast.history.reindex(past).fillna(usual).sum(skipna=False)
    return total if forecast.measure in ("count", "rate") else total / len(dates)
