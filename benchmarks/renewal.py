"""The speed and memory of a renewal fit, in CPU time. Run as `python -m benchmarks.renewal`."""

import sys
import time
from functools import partial

import pandas as pd
from threadpoolctl import threadpool_limits

import tsgc
from benchmarks.gompertz import milliseconds, stock_fit
from benchmarks.processes import peak_megabytes
from tsgc.models.renewal import Distribution

GENERATION = Distribution(distribution="gamma", mean=3.7, sd=3.1, max=14).generation_mass()
REPORTING = Distribution(distribution="lognormal", mean=7.5, sd=2.6, max=23).mass()
PROCESSES = {"default": tsgc.rt_opts(), "exponential smoothing": tsgc.R_estimate_ets()}


def fit(new: pd.Series, process: str = "default") -> pd.DataFrame:
    return tsgc.estimate_rt(new, GENERATION, REPORTING, rt=PROCESSES[process]).quantiles("R")


def new_cases() -> pd.Series:
    new = tsgc.gauteng().squeeze().diff()
    return new.where(new >= 0)


def measure_long_fit(process: str, short_ms: float) -> None:
    """Time the fit here, as the short one was. Its memory is measured in a process of its own."""
    began = time.process_time()
    fit(new_cases().iloc[-600:], process)
    seconds = time.process_time() - began
    memory = peak_megabytes([sys.executable, "-m", "benchmarks.renewal", process])
    ratio = 1000 * seconds / short_ms
    print(f"{process + ', 600 days':42}{seconds:7.1f} s {ratio:7.1f} fits of 60 days, {memory:.0f} MB")


def main() -> None:
    total, new = tsgc.gauteng()["2021-02-01":"2021-04-19"].squeeze(), new_cases()[:"2021-07-25"]
    ms = milliseconds(
        {
            "stock UnobservedComponents fit": partial(stock_fit, total),
            "default, 60 days": partial(fit, new.iloc[-60:]),
            "default, 90 days": partial(fit, new.iloc[-90:]),
            "default, 16 weekly totals": partial(fit, new.resample("W").sum().iloc[-16:]),
            "exponential smoothing, 60 days": partial(fit, new.iloc[-60:], "exponential smoothing"),
        }
    )
    stock = ms["stock UnobservedComponents fit"]
    for name, value in ms.items():
        print(f"{name:42}{value:7.0f} ms {value / stock:6.1f} stock fits", flush=True)
    for process in PROCESSES:
        measure_long_fit(process, ms[f"{process}, 60 days"])


if __name__ == "__main__":
    with threadpool_limits(1):
        fit(new_cases().iloc[-600:], sys.argv[1]) if sys.argv[1:] else main()
