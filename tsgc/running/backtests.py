"""The backtest of a whole spec: each of its models in each of its regions."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from tsgc.analysis import Study
from tsgc.analysis.comparison import backtest_models, compare
from tsgc.analysis.inputs import gather
from tsgc.data import csv_text
from tsgc.errors import InputError
from tsgc.files import Files, write_files
from tsgc.forecasting import Backtest
from tsgc.running.runs import OUTPUTS, run_name
from tsgc.running.workers import pool
from tsgc.wording.numbers import percent, plural

_PRINTED = [
    "n",
    "wis",
    "log_wis",
    "mae",
    "mape",
    "bias",
    "cover_50",
    "cover_95",
    "relative_wis",
    "relative_log_wis",
]

Records = dict[str, Backtest]
"""By model."""


@dataclass(frozen=True)
class Scores:
    name: str
    regions: dict[str, Records]
    failures: dict[str, str]

    def text(self) -> str:
        """Return the summary by horizon, and how the first model compares with the others."""
        summary = self._stacked(Backtest.summary)[_PRINTED]
        unit = next(record.unit for records in self.regions.values() for record in records.values())
        lines = [
            summary.to_string(float_format=lambda value: f"{value:.{0 if abs(value) >= 1000 else 2}f}"),
            f"\nHorizons are in {unit}s, and mape in per cent. relative_* divides by the score of",
            f"assuming that each {unit} repeats the last; below 1 is better.",
        ]
        for region, records in self.regions.items():
            lines += [f"{region}: {line}" if region else line for line in _remarks(records)]
        return "\n".join(lines)

    def write(self, folder: Path | None) -> Path:
        folder = folder or OUTPUTS / self.name / "backtest"
        tables = {
            "backtest.csv": self._stacked(lambda record: record.table.set_index("origin")),
            "backtest-summary.csv": self._stacked(Backtest.summary),
        }
        write_files(folder, {name: csv_text(table).encode() for name, table in tables.items()})
        return folder

    def _stacked(self, table_of: Callable[[Backtest], pd.DataFrame]) -> pd.DataFrame:
        tables = {
            (region, model): table_of(record)
            for region, records in self.regions.items()
            for model, record in records.items()
            if len(record.table)
        }
        stacked = pd.concat(tables, names=["region", "model"])
        return stacked.droplevel("region") if "" in self.regions else stacked


def run_backtests(
    spec_path: Path, origins: int, as_of: datetime.date | None, jobs: int, scheduler: str | None
) -> Scores:
    """Share out the regions among the workers or, for a single series, the origins."""
    gathered = replace(gather(spec_path, as_of), origins=origins)
    with pool(jobs, scheduler) as workers:
        if gathered.spec.many:
            done = dict(workers.map(partial(_region, origins=origins), gathered.regions()))
        else:
            done = dict(_region(region, origins, workers.map) for region in gathered.regions())
    failures = {region: outcome for region, outcome in done.items() if isinstance(outcome, str)}
    if len(failures) == len(done):
        raise InputError(f"{spec_path}, {next(iter(failures.values()))}")
    scored = {region: outcome for region, outcome in done.items() if isinstance(outcome, dict)}
    return Scores(run_name(spec_path), scored, failures)


def _region(
    region: tuple[str, Files | InputError], origins: int, map: Callable[..., Any] = map
) -> tuple[str, Records | str]:
    """Return a region's records, or the reason why it has none."""
    name, files = region
    if isinstance(files, InputError):
        return name, str(files)
    try:
        records = backtest_models(Study(files, origins, map))
    except InputError as error:
        return name, str(error)
    if not any(len(record.table) for record in records.values()):
        return (
            name,
            "series: it is too short for a backtest, which needs 3 weeks or periods before the horizon.",
        )
    return name, records


def _remarks(records: Records) -> list[str]:
    remarks = [
        f"{model}: {plural(len(record.left_out), 'origin')} left out. {next(iter(record.left_out.values()))}"
        for model, record in records.items()
        if record.left_out
    ]
    scores = compare(records).dropna(subset="wis")
    for other in scores.index[1:]:
        gain = 1 - scores["wis"].iloc[0] / scores.loc[other, "wis"]
        remarks.append(
            f"On the same {scores['n'].iloc[0]} forecasts, the WIS of '{scores.index[0]}' is "
            f"{percent(abs(gain))} {'lower' if gain >= 0 else 'higher'} than that of '{other}'."
        )
    return remarks
