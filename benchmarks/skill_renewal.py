"""Would the renewal model help as a member of the default forecaster?

On every eighth of the European hub's forecasts, its weekly quantiles are averaged with the default's on
the log scale.
"""

import time
from collections.abc import Callable

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_tasks import Forecaster, Task, hub_tasks, ratios, score, show
from tsgc.data import CountSeries, clean
from tsgc.forecasting import Forecast
from tsgc.forecasting.scoring import LEVELS, score_quantiles

GENERATION_TIME = {"distribution": "gamma", "mean": 4, "sd": 2}
QUANTILES = [f"q{level:g}" for level in LEVELS]
DAYS = 60


def renewal(process: Callable[[], object]) -> Forecaster:
    def forecaster(new: pd.Series, horizon: int) -> Forecast:
        cleaned = clean(CountSeries.from_new(new)).new
        ahead = horizon + len(new) - len(cleaned)
        fit = tsgc.estimate_rt(cleaned.iloc[-DAYS:], GENERATION_TIME, rt=process(), horizon=ahead)
        return Forecast(fit.draws("reported_cases").iloc[-ahead:], cleaned)

    return forecaster


def timed(tasks: list[Task], forecaster: Forecaster) -> tuple[pd.DataFrame, float]:
    began = time.process_time()
    return score(tasks, forecaster), (time.process_time() - began) / len(tasks)


def blend(default: pd.DataFrame, member: pd.DataFrame, weight: float) -> pd.DataFrame:
    logs = (1 - weight) * np.log1p(default[QUANTILES]) + weight * np.log1p(member[QUANTILES])
    return default.assign(**score_quantiles(np.expm1(logs.to_numpy()), default["observed"].to_numpy()))


def main() -> None:
    hub = arguments(__doc__).parse_args().data / "hub"
    tasks = hub_tasks(hub)[::8]
    default, seconds = timed(tasks, tsgc.forecast)
    print(f"Default: {seconds:.3f} s of CPU a forecast")
    for name, process in {"rt_opts()": tsgc.rt_opts, "R_estimate_ets()": tsgc.R_estimate_ets}.items():
        member, seconds = timed(tasks, renewal(process))
        blends = {weight: ratios(blend(default, member, weight), hub) for weight in (0, 0.1, 0.25, 1)}
        show(f"Renewal with {name}: {seconds:.3f} s a forecast", pd.concat(blends, names=["weight"]))


if __name__ == "__main__":
    main()
