"""The CPU time of `tsgc.forecast_regions`, in stock statsmodels fits."""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsgc
from benchmarks.gompertz import stock_fit
from benchmarks.processes import arguments

ROUND = "2026-01-14"
"""A FluSight round with two seasons of earlier versions, so that every state is nowcast."""


def cpu_seconds(task: Callable[[], object], repeats: int = 1) -> float:
    times = []
    for _ in range(repeats):
        start = time.process_time()
        task()
        times.append(time.process_time() - start)
    return float(np.median(times))


def tenfold(table: pd.DataFrame) -> pd.DataFrame:
    """Return ten copies of each region, under names of their own."""
    return pd.concat(table.assign(region=table["region"] + f" {copy}") for copy in range(10))


def main() -> None:
    versions = pd.read_parquet(
        arguments(__doc__).parse_args().data / "seasons" / "flusight" / "vintages.parquet"
    )
    versions = versions[versions["as_of"] <= ROUND].rename(columns={"location": "region"})
    latest = versions[versions["as_of"] == versions["as_of"].max()].drop(columns="as_of")
    many, total = tenfold(latest), tsgc.gauteng()["2021-02-01":"2021-04-19"].squeeze()
    tsgc.forecast_regions(latest[latest["region"] < "04"])  # Loads the libraries.

    stock = cpu_seconds(lambda: stock_fit(total), repeats=15)
    revised = cpu_seconds(lambda: tsgc.forecast_regions(versions, total="US"))
    few = cpu_seconds(lambda: tsgc.forecast_regions(latest), repeats=3)
    more = cpu_seconds(lambda: tsgc.forecast_regions(many))
    print(f"A stock fit: {1000 * stock:.0f} ms")
    print(f"53 regions with versions and a total: {revised / stock:.0f} stock fits")
    print(f"53 regions, one version: {few / stock:.0f} stock fits")
    print(f"530 regions: {more / few:.1f} times as much")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
