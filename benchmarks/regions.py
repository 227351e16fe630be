"""Whole reports for many regions, against a papermill run that only imports the libraries.

The regions are the countries with most cases in JHU CSSE's file. Beyond 150, they repeat under new names.
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

from benchmarks.processes import arguments, peak_megabytes, report_command, seconds
from benchmarks.reports import bare_seconds

COUNTRY, PROVINCE = "Country/Region", "Province/State"
BUSY_COUNTRIES = 150
"""So many have enough cases for a full report."""


def countries(folder: Path, count: int) -> pd.DataFrame:
    table = pd.read_csv(folder / "data" / "jhu_confirmed_global.csv")
    busy = table[table[PROVINCE].isna()].nlargest(BUSY_COUNTRIES, "5/3/21")
    rows = busy.iloc[np.arange(count) % BUSY_COUNTRIES].reset_index(drop=True)
    return rows.assign(**{COUNTRY: rows[COUNTRY] + " " + (rows.index + 1).astype(str)})


def command(folder: Path, name: str, rows: pd.DataFrame, *options: str) -> list[str]:
    """Write a spec for some rows of the file, and return the command that runs it."""
    rows.to_csv(folder / f"{name}.csv", index=False)
    series = {"file": f"{name}.csv", "by": COUNTRY, "counts": "cumulative"}
    spec = {"title": "COVID-19", "series": series, "rt": {"generation_time": 4}}
    (folder / f"{name}.yml").write_text(yaml.safe_dump(spec), "utf-8")
    return report_command(folder / f"{name}.yml", folder / name, "--as-of", "2021-05-03", *options)


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--regions", type=int, default=500)
    parser.add_argument("--jobs", default="2")
    parser.add_argument(
        "--memory", action="store_true", help="also measure it, for a tenth and a third as many"
    )
    options = parser.parse_args()
    rows, jobs = countries(options.data, options.regions), ("--jobs", options.jobs)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        bare = min(bare_seconds(folder) for _ in range(3))
        print(f"A bare run: {bare:.1f} s")
        for label, more in (("reports", ()), ("overview", ("--overview-only",))):
            taken = seconds(command(folder, label, rows, *jobs, *more))
            disk = sum(path.stat().st_size for path in (folder / label).rglob("*") if path.is_file())
            each = taken / len(rows) / bare
            print(f"{len(rows)} regions, {label}: {taken:.0f} s, {each:.3f} bare runs each")
            print(f"  on disk: {disk / 1e6:.0f} MB")
        for count in (max(len(rows) // 10, 2), max(len(rows) // 3, 3)) if options.memory else ():
            peak = peak_megabytes(command(folder, f"memory-{count}", rows[:count], *jobs))
            print(f"Peak memory for {count} regions: {peak:.0f} MB")


if __name__ == "__main__":
    main()
