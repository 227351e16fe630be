"""The predictive distribution of a fitted Gompertz model."""

import numpy as np
import pandas as pd

from tsgc.forecasting.distribution import Forecast
from tsgc.models import FilterResults
from tsgc.models.arguments import whole_number
from tsgc.models.gompertz.curves import accumulate
from tsgc.models.gompertz.simulation import draw_future


def predictive_paths(res: FilterResults, horizon: int = 14, seed: int = 1, draws: int = 2000) -> Forecast:
    """Simulate the counts that will be reported, with state, parameter and reporting noise.

    Every value is finite and not negative, and a whole number if the series holds whole numbers.
    """
    rng = np.random.default_rng(whole_number(seed, "seed", least=0))
    future = res.ahead(horizon).system
    log_growth = draw_future(res.output, future, whole_number(draws, "draws"), rng).log_growth
    new = accumulate(res.last_total, res.counts.as_reported(log_growth))
    if res.counts.is_whole:
        # Rounding up with the probability of the fraction keeps the mean, even far below one a day.
        new = np.floor(new + rng.random(new.shape))
    return Forecast(pd.DataFrame(new, future.dates), res.new, {"gompertz": 1.0})
