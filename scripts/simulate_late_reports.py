"""Write params/late-reports.csv: simulated admissions, still rising, whose reports come days late."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy import stats

SEED = 20250804
DAYS, LONGEST = 96, 14
GROWTH_ON_DAY = {0: -0.02, 25: -0.01, 45: 0.03, DAYS: 0.035}
WEEKDAY_EFFECT = np.array([1.12, 1.08, 1.04, 1.02, 1.0, 0.88, 0.86])
MEAN_DELAY, DELAY_SHAPE = 4.5, 2.0


def simulate() -> pd.DataFrame:
    """Return a reporting triangle: a row for each date of admission, and a column for each delay in days."""
    rng = np.random.default_rng(SEED)
    dates = pd.date_range("2025-08-04", periods=DAYS, name="date")
    growth = np.interp(np.arange(DAYS), list(GROWTH_ON_DAY), list(GROWTH_ON_DAY.values()))
    means = 40 * np.exp(growth.cumsum()) * WEEKDAY_EFFECT[dates.day_of_week]
    admissions = rng.negative_binomial(200, 200 / (200 + means))
    # Some weeks are slower than others.
    slowness = np.exp(rng.normal(0, 0.1, DAYS // 7 + 1)).repeat(7)
    triangle = np.zeros((DAYS, LONGEST + 1))
    for day, date in enumerate(dates):
        scale = MEAN_DELAY * slowness[day] / DELAY_SHAPE
        mass = np.diff(stats.gamma.cdf(np.arange(LONGEST + 2), DELAY_SHAPE, scale=scale))
        triangle[day] = rng.multinomial(admissions[day], mass / mass.sum())
        for delay in range(LONGEST):
            if (date.day_of_week + delay) % 7 == 6:  # Sunday's reports wait for Monday.
                triangle[day, delay + 1] += triangle[day, delay]
                triangle[day, delay] = 0
    triangle[np.arange(DAYS)[:, None] + np.arange(LONGEST + 1) >= DAYS] = np.nan  # not yet reported
    return pd.DataFrame(triangle, dates, [f"d{delay}" for delay in range(LONGEST + 1)]).astype("Int64")


if __name__ == "__main__":
    simulate().to_csv(Path(__file__).parents[1] / "params" / "late-reports.csv", lineterminator="\n")
