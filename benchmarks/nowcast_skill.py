"""Nowcasts of German hospital admissions against the hubs' ensembles, and the verdicts that rest on them.

The data's folder has nowcast/hospital/ and nowcast/respinow/, each with reports.parquet and tasks.parquet.
docs/nowcast.md names their sources.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from tsgc.data import CountSeries

LEVELS = np.array([0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975])
WEEK = pd.Timedelta(days=7)
# The method's constants were chosen on these, and on the national series up to NATIONAL_SPLIT.
CHOSEN_ON = ["DE-BY", "DE-HH", "DE-NI", "DE-SN", "sari:DE/00-04", "sari:DE/15-34", "sari:DE/60-79"]
NATIONAL_SPLIT = pd.Timestamp("2022-02-14")
VERDICT_DAYS = pd.date_range("2021-10-01", "2022-04-11", freq="3D")
REAL_MOVE = 0.1
"""A change from last week to next, in logs, that counts as a rise or a fall."""


def scores(folder: Path, truth: str, max_delay: int) -> pd.DataFrame:
    """Score the total of the seven days that end on each task's date."""
    tasks = pd.read_parquet(folder / "tasks.parquet")
    strata = dict(list(pd.read_parquet(folder / "reports.parquet").groupby("stratum")))
    quantiles = np.empty((len(tasks), len(LEVELS)))
    for (stratum, as_of), rows in tasks.groupby(["stratum", "as_of"]):
        paths = tsgc.nowcast(strata[stratum], as_of, max_delay).paths
        totals = [
            paths.to_numpy()[(paths.index > end - WEEK) & (paths.index <= end)].sum(0) for end in rows.date
        ]
        quantiles[rows.index] = np.quantile(totals, LEVELS, axis=1).T
    final = tasks[[f"truth{truth}"]].to_numpy()
    tasks["wis"] = 2 * (((final < quantiles) - LEVELS) * (quantiles - final)).mean(axis=1)
    tasks["ensemble"] = tasks[f"wis{truth}:ensemble"]
    tasks["cover_95"] = (quantiles[:, 0] <= final[:, 0]) & (final[:, 0] <= quantiles[:, -1])
    tasks["level"] = np.where(tasks.stratum.str.endswith("DE"), "nation", "parts")
    chosen = tasks.stratum.isin(CHOSEN_ON) | ((tasks.stratum == "DE") & (tasks.as_of < NATIONAL_SPLIT))
    sets = pd.concat({"all": tasks, "held out": tasks[~chosen]}, names=["tasks"])
    means = sets.groupby(["level", "tasks"])[["wis", "ensemble", "cover_95"]].mean()
    return pd.DataFrame({"wis/ensemble": means.wis / means.ensemble, "cover_95": means.cover_95})


def verdicts(folder: Path) -> pd.DataFrame:
    """Set page one, from the national series as it stood, against page one from the final counts."""
    reports = pd.read_parquet(folder / "reports.parquet").query("stratum == 'DE'").drop(columns="stratum")
    series = replace(CountSeries.from_new(reports.groupby("date")["count"].sum()), reports=reports)
    in_time = reports[reports.report_date <= reports.date + pd.Timedelta(days=42)]
    final = in_time.groupby("date")["count"].sum()
    weeks, rows = final.rolling(7).sum(), []
    for day in VERDICT_DAYS:
        said, coming = tsgc.analyse(series, day).page_one, weeks[day + WEEK]
        rows.append(
            {
                "verdict": said["verdict"],
                "from_final": tsgc.analyse(final, day).page_one["verdict"],
                "change": np.log(coming / weeks[day]),
                "covered": said["next"]["lower_95"] <= coming <= said["next"]["upper_95"],
            }
        )
    return pd.DataFrame(rows, VERDICT_DAYS)


def print_verdicts(table: pd.DataFrame) -> None:
    wrong_way = -table.verdict.map({"growing": 1, "declining": -1}) * table.change
    print(f"{len(table)} dates, {wrong_way.notna().sum()} with a direction")
    print(f"verdicts against what followed: {(wrong_way > 0).mean():.1%} of the dates")
    print(f"  by more than {REAL_MOVE:.0%}: {(wrong_way > REAL_MOVE).mean():.1%}")
    print(f"equal to the verdict from the final counts: {(table.verdict == table.from_final).mean():.1%}")
    print(f"next week inside its 95% interval: {table.covered.mean():.1%}")
    print(pd.crosstab(table.verdict, table.from_final))


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--only", choices=["scores", "verdicts"])
    options = parser.parse_args()
    folder = options.data / "nowcast"
    if options.only != "verdicts":
        print("Daily admissions", scores(folder / "hospital", "_40d", 40).round(3), sep="\n")
        print("Weekly admissions", scores(folder / "respinow", "", 74).round(3), sep="\n")
    if options.only != "scores":
        print_verdicts(verdicts(folder / "hospital"))


if __name__ == "__main__":
    main()
