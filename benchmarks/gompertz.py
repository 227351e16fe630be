"""The speed of a Gompertz fit, in CPU time. Run as `python -m benchmarks.gompertz`."""

import time
import warnings
from collections.abc import Callable

import numpy as np
import pandas as pd
from statsmodels.tsa.statespace.structural import UnobservedComponents
from threadpoolctl import threadpool_limits

import tsgc

ROUNDS = 15


def fit_and_forecast(total: pd.Series) -> pd.DataFrame:
    results = tsgc.SSModelDynamicGompertz(total, q=0.005).estimate()
    return results.predict_level(14, sea_on=True, return_diff=True)


def stock_fit(total: pd.Series) -> object:
    model = UnobservedComponents(tsgc.df2ldl(total).to_numpy(), "smooth trend", freq_seasonal=[{"period": 7}])
    with warnings.catch_warnings(action="ignore"):
        return model.fit(disp=False)


def lengthened(total: pd.Series, times: int) -> pd.Series:
    """Return a series whose new counts run forwards and backwards through those of `total`."""
    new = total.diff().to_numpy()[1:]
    counts = np.resize(np.append(new, new[::-1]), times * len(total))
    return pd.Series(total.iloc[0] + counts.cumsum(), pd.date_range(total.index[0], periods=len(counts)))


def milliseconds(tasks: dict[str, Callable[[], object]]) -> dict[str, float]:
    """Return each task's median time. They take turns, so that a busy machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in tasks}
    for _ in range(ROUNDS):
        for name, task in tasks.items():
            start = time.process_time()
            task()
            times[name].append(1000 * (time.process_time() - start))
    return {name: float(np.median(values)) for name, values in times.items()}


def main() -> None:
    total = tsgc.gauteng()["2021-02-01":"2021-04-19"].squeeze()
    long, england = lengthened(total, 10), tsgc.england()
    results = tsgc.SSModelDynamicGompertz(total, q=0.005).estimate()
    leading = england["cum_admissions"], england["cum_cases"], 4, "2021-04-30", "2021-07-24"
    ms = milliseconds(
        {
            "stock UnobservedComponents fit, 78 days": lambda: stock_fit(total),
            "fit and forecast, 78 days": lambda: fit_and_forecast(total),
            "fit and forecast, 780 days": lambda: fit_and_forecast(long),
            "fit with q estimated, 78 days": lambda: tsgc.SSModelDynamicGompertz(total).estimate(),
            "leading-indicator fit, 86 days": lambda: tsgc.SSModelLeadingIndicator(*leading).estimate(),
            "2,000 predictive paths of 14 days": lambda: tsgc.predictive_paths(results, 14),
            "peak distribution": lambda: tsgc.peak_distribution(results),
        }
    )
    for name, value in ms.items():
        print(f"{name:42}{value:7.1f} ms")
    stock, short, tenfold = list(ms.values())[:3]
    print(f"\nfit and forecast / stock fit  {short / stock:6.2f}")
    print(f"780 days / 78 days            {tenfold / short:6.2f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
