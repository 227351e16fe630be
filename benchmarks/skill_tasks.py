"""Forecasting tasks in the hubs' style, and their scores, for the skill benchmarks.

A task is a series as it stood, and the totals that were then published for two coming weeks.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

import tsgc
from tsgc.data import CountSeries, clean
from tsgc.forecasting import Forecast
from tsgc.forecasting.baseline import baseline_quantiles
from tsgc.forecasting.record import scored_table
from tsgc.forecasting.scoring import LEVELS
from tsgc.periods import frequency_of

WEEK = pd.Timedelta(weeks=1)
Forecaster = Callable[[pd.Series, int], Forecast]


@dataclass(frozen=True)
class Task:
    place: str
    new: pd.Series
    ends: tuple[pd.Timestamp, pd.Timestamp]
    observed: tuple[float, float]


@cache
def hub_scores(folder: Path) -> pd.DataFrame:
    """The European hub's tasks, with the scores of its ensemble, its baseline and EpiNow2."""
    scores = pd.read_csv(folder / "tasks.csv", parse_dates=["forecast_date"])
    end = scores["forecast_date"] + pd.to_timedelta(7 * scores["horizon"] - 2, unit="D")
    return scores.rename(columns={"location": "place"}).assign(end=end)


def hub_tasks(folder: Path) -> list[Task]:
    """Read a folder's tasks.csv, and its vintages.parquet (location, forecast_date, date, value)."""
    observed = hub_scores(folder).set_index(["place", "forecast_date", "horizon"])["observed"].to_dict()
    vintages = pd.read_parquet(folder / "vintages.parquet")
    return [
        Task(
            place,
            rows.set_index("date")["value"].sort_index().astype(float),
            (monday + pd.Timedelta(days=5), monday + pd.Timedelta(days=12)),
            tuple(observed.get((place, monday, horizon), np.nan) for horizon in (1, 2)),
        )
        for (place, monday), rows in vintages.groupby(["location", "forecast_date"])
    ]


def after_cleaning(new: pd.Series, horizon: int) -> Forecast:
    """Forecast as a report does: from the cleaned counts, which may end before the published ones."""
    cleaned = clean(CountSeries.from_new(new))
    return tsgc.forecast(cleaned, horizon + len(new) - len(cleaned.new))


def score(tasks: Iterable[Task], forecaster: Forecaster = tsgc.forecast) -> pd.DataFrame:
    """Return a row for each task and horizon whose outcome is known and not negative."""
    rows, model, baseline = [], [], []
    for task in tasks:
        frequency = frequency_of(task.new.index)
        made = forecaster(task.new, round((task.ends[1] - task.new.index[-1]).days / frequency.days))
        past = task.new[: task.ends[0] - WEEK].rolling(frequency.block).sum().clip(lower=0)
        yardstick = baseline_quantiles(past.to_numpy()[:: -frequency.block][::-1], 2)
        for horizon, end, observed in zip((1, 2), task.ends, task.observed, strict=True):
            if observed >= 0:
                week = slice(end - pd.Timedelta(days=6), end)
                totals = made.paths.loc[week].to_numpy().sum(axis=0) + made.history[week].clip(lower=0).sum()
                rows.append((task.place, task.new.index[-1], horizon, end, float(observed)))
                model.append(np.quantile(totals, LEVELS))
                baseline.append(yardstick[horizon - 1])
    table = pd.DataFrame(rows, columns=["place", "origin", "horizon", "end", "observed"])
    return scored_table(table, np.array(model), np.array(baseline))


def ratios(scores: pd.DataFrame, hub: Path | None = None, by: str | list[str] = "horizon") -> pd.DataFrame:
    """Return coverage, and mean scores as ratios to the baseline's or to those of a hub's ensemble."""
    if hub:
        scores = scores.merge(hub_scores(hub).drop(columns="observed"), on=["place", "horizon", "end"])
    rival, column = ("ensemble", "{}_ensemble") if hub else ("baseline", "baseline_{}")
    groups = scores.groupby(by)
    means = groups.mean(numeric_only=True)
    relative = {f"{name}/{rival}": means[name] / means[column.format(name)] for name in ("log_wis", "wis")}
    return pd.DataFrame({"n": groups.size(), **relative, **means[["cover_50", "cover_95"]]})


def show(title: str, table: pd.DataFrame) -> None:
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)
