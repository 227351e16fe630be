"""The speed of a nowcast, and of a report with one. Run as `python -m benchmarks.nowcast`."""

import argparse
import tempfile
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsgc
from benchmarks.gompertz import milliseconds, stock_fit
from benchmarks.processes import ROOT, report_command, seconds
from benchmarks.reports import bare_seconds

DAYS, MAX_DELAY = 180, 40


def simulated_reports(days: int) -> pd.DataFrame:
    """Daily waves of several hundred cases, of which some are reported at every delay."""
    day, delay = np.indices((days, MAX_DELAY + 1)).reshape(2, -1)
    means = 100 * np.exp(np.sin(day / 20)) / (1 + delay) ** 1.2
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(day, "D")
    reports = pd.DataFrame({"date": dates, "report_date": dates + pd.to_timedelta(delay, "D")})
    return reports.assign(count=np.random.default_rng(1).poisson(means))[day + delay < days]


def time_nowcasts() -> None:
    total = tsgc.gauteng()["2021-02-01":"2021-04-19"].squeeze()
    short, long = simulated_reports(DAYS), simulated_reports(10 * DAYS)
    stock, once, tenfold = milliseconds(
        {
            "stock": lambda: stock_fit(total),
            "short": lambda: tsgc.nowcast(short, max_delay=MAX_DELAY),
            "long": lambda: tsgc.nowcast(long, max_delay=MAX_DELAY),
        }
    ).values()
    print(f"A nowcast of {DAYS} days: {once:.0f} ms, {once / stock:.2f} times a stock fit of {stock:.0f} ms")
    print(f"Ten times the history: {tenfold / once:.2f} times as long")


def time_report(spec: Path, repeats: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        pairs = [
            (bare_seconds(folder), seconds(report_command(spec, folder / str(repeat))))
            for repeat in range(repeats)
        ]
    bare, whole = map(median, zip(*pairs, strict=True))
    print(f"The report of {spec.name}: {whole:.1f} s, {whole / bare:.2f} times a bare run of {bare:.1f} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--spec", type=Path, default=ROOT / "params" / "late-reports.yml")
    parser.add_argument("--repeats", type=int, default=3, help="of the report; 0 leaves it out")
    options = parser.parse_args()
    with threadpool_limits(1):
        time_nowcasts()
    if options.repeats:
        time_report(options.spec.resolve(), options.repeats)


if __name__ == "__main__":
    main()
