"""The CPU time of a nowcast, in stock statsmodels fits."""

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

import tsgc
from benchmarks.gompertz import milliseconds, stock_fit

DAYS, MAX_DELAY = 180, 40


def simulated_reports(days: int) -> pd.DataFrame:
    """Daily waves of several hundred cases, of which some are reported at every delay."""
    day, delay = np.indices((days, MAX_DELAY + 1)).reshape(2, -1)
    means = 100 * np.exp(np.sin(day / 20)) / (1 + delay) ** 1.2
    dates = pd.Timestamp("2020-01-01") + pd.to_timedelta(day, "D")
    reports = pd.DataFrame({"date": dates, "report_date": dates + pd.to_timedelta(delay, "D")})
    return reports.assign(count=np.random.default_rng(1).poisson(means))[day + delay < days]


def main() -> None:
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


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
