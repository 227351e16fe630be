"""The cost of reading large files and of cleaning a series, on simulated counts.

Run as `python -m benchmarks.reading`. Times are CPU seconds, the best of several runs.
"""

import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from tsgc.data import CountSeries, ReadOptions, clean, read_regions, read_series

DAYS = pd.date_range("2020-03-01", periods=1000)


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def costs(*works, repeats=7):
    """Return the best time of each. They take turns, so that a busy spell slows them all alike."""
    return np.min([[seconds(work) for work in works] for _ in range(repeats)], axis=0)


def simulate(regions):
    """Return new counts, a row for each day and a column for each region."""
    random = np.random.default_rng(1)
    waves = 1.1 + np.sin(np.arange(len(DAYS))[:, None] / 40 + random.uniform(0, 6, regions))
    names = [f"Region {number:04}" for number in range(regions)]
    return pd.DataFrame(random.poisson(waves * random.lognormal(4, 1, regions)), DAYS, names)


def long_file(folder, kind, counts):
    """Compare with pandas on two million rows, for one region and for the sum of all."""
    path = folder / "long.csv"
    counts.rename_axis(index="date", columns="region").stack().rename("cases").to_csv(path)
    baseline, one, every = costs(
        lambda: pd.read_csv(path),
        lambda: read_series(path, where={"region": "Region 0007"}),
        lambda: read_series(path),
    )
    size = path.stat().st_size / 1e6
    print(f"{counts.size:,} rows of {kind}, {size:.0f} MB: pandas.read_csv takes {baseline:.2f} s")
    for label, taken in {"one region": one, "the sum of all regions": every}.items():
        print(f"  {label}: {taken:.2f} s, {taken / baseline:.2f} times as long")


def wide_file(folder, regions):
    path = folder / "wide.csv"
    simulate(regions).cumsum().T.rename_axis("region").to_csv(path)
    taken = seconds(lambda: sum(1 for _ in read_regions(path, ReadOptions(by="region"))))
    print(f"Every one of {regions:,} regions, with 1,000 dates as columns: {taken:.1f} s")


def cleaning():
    """Clean 1,000 days whose weekends are reported on Mondays."""
    totals = simulate(1).iloc[:, 0].cumsum()
    for label, values in {"plain": totals, "batched": totals.where(DAYS.day_of_week < 5).ffill()}.items():
        (taken,) = costs(partial(clean, CountSeries.from_cumulative(values)), repeats=3)
        print(f"Cleaning 1,000 {label} days: {1000 * taken:.1f} ms")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        long_file(Path(name), "new counts", simulate(2000))
        long_file(Path(name), "running totals", simulate(2000).cumsum())
        wide_file(Path(name), 289)
        wide_file(Path(name), 3000)
    cleaning()
