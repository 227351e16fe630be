"""Do the intervals for counts and for the peak cover at their stated rate, on data simulated from the model?

Run as `python -m benchmarks.calibration [outbreaks for each scenario]`.
The peak is scored where both the fit and the truth have one in sight. Its intervals include both end dates.
"""

import sys
from dataclasses import dataclass

import numpy as np
import pandas as pd

from tsgc.forecasting.paths import predictive_paths
from tsgc.forecasting.peak import SIGHT_DAYS, peak_distribution
from tsgc.models import FilterResults, SSModelDynamicGompertz, SSModelLeadingIndicator

HORIZON = 14
WEEK = np.array([0.15, 0.1, 0.05, 0.05, 0.0, -0.15, -0.2])


@dataclass(frozen=True)
class Scenario:
    """A model to simulate from, and how to fit it."""

    noise: float = 0.1
    q: float = 5e-4
    q_is_known: bool = True
    phi: float | None = None
    lag: int | None = None
    days: int = 60


@dataclass(frozen=True)
class Outbreak:
    """A simulated series with its true states, running on for SIGHT_DAYS after the days to be fitted."""

    total: pd.Series
    lead: pd.Series
    level: np.ndarray
    slope: np.ndarray


SCENARIOS = {
    "q = 0.005, known": Scenario(noise=0.05, q=0.005),
    "q = 0.0005, known": Scenario(),
    "q estimated": Scenario(q_is_known=False),
    "AR(1)": Scenario(phi=0.6),
    "leading indicator": Scenario(lag=7, q_is_known=False),
}


def simulate(scenario: Scenario, rng: np.random.Generator) -> Outbreak:
    """Simulate a wave that peaks near the last fitted day, give or take some weeks."""
    lag = scenario.lag or 0
    size = scenario.days + SIGHT_DAYS + lag
    shocks, noise, lead_noise, drift, ar = scenario.noise * rng.standard_normal((5, size))
    slope = -0.04 + np.sqrt(scenario.q) * shocks.cumsum()
    level = np.log(0.04) + 0.04 * (scenario.days + rng.uniform(-20, 20)) + np.append(0, slope[:-1].cumsum())
    for t in range(1, size):
        ar[t] += (scenario.phi or 0) * ar[t - 1]
    seasonal = np.resize(WEEK, size)

    def totals(log_growth: np.ndarray, start: str | pd.Timestamp) -> pd.Series:
        logarithm = np.minimum(np.logaddexp(0, log_growth).cumsum(), 200)
        return pd.Series(1e3 * np.exp(logarithm), pd.date_range(start, periods=size, name="date"))

    total = totals(level + seasonal + noise + ar * (scenario.phi is not None), "2021-01-01")
    lead_growth = level + 0.3 * drift.cumsum() - seasonal + 0.5 * lead_noise
    return Outbreak(total, totals(lead_growth, total.index[0] - pd.Timedelta(days=lag)), level, slope)


def fit(scenario: Scenario, outbreak: Outbreak) -> FilterResults:
    seen = outbreak.total.iloc[: scenario.days]
    q = scenario.q if scenario.q_is_known else None
    if scenario.lag is not None:
        return SSModelLeadingIndicator(seen, outbreak.lead, scenario.lag, q=q).estimate()
    return SSModelDynamicGompertz(seen, q, ar1=scenario.phi is not None).estimate()


def true_peak(outbreak: Outbreak, days: int) -> int | None:
    """Return the position of the peak, or None if none is in sight on the last fitted day."""
    growth = np.exp(outbreak.level) + outbreak.slope
    if growth[days - 1] <= 0:
        return int(
            (outbreak.level + np.logaddexp(0, np.append(-np.inf, outbreak.level[:-1])).cumsum())[
                :days
            ].argmax()
        )
    turns = np.flatnonzero(growth[days : days + SIGHT_DAYS] <= 0)
    in_sight = turns.size and (turns[0] < HORIZON or outbreak.slope[days - 1] < 0)
    return days + int(turns[0]) if in_sight else None


def trial(scenario: Scenario, seed: int, draws: int = 1000) -> dict[str, float]:
    """Return whether each interval held the truth in one outbreak. The key ends in its stated rate."""
    rng = np.random.default_rng(seed)
    # Outbreaks that explode while being fitted are replaced. What comes later plays no part in that.
    while (outbreak := simulate(scenario, rng)).level[: scenario.days].max() > 1:
        pass
    results = fit(scenario, outbreak)
    paths = predictive_paths(results, HORIZON, seed, draws).paths.to_numpy()
    actual = outbreak.total.diff().to_numpy()[scenario.days :][:HORIZON]
    ranks = {
        "day 1": np.mean(paths[0] < actual[0]),
        "day 14": np.mean(paths[-1] < actual[-1]),
        "14-day total": np.mean(paths.sum(axis=0) < actual.sum()),
    }
    held = {
        f"{name}, {rate}": float(abs(rank - 0.5) <= rate / 200)
        for name, rank in ranks.items()
        for rate in (50, 95)
    }
    position = true_peak(outbreak, scenario.days)
    for rate in (68, 95):
        dates = peak_distribution(results, HORIZON, seed, rate / 100, draws).date
        if dates and position is not None:
            held[f"peak date, {rate}"] = float(dates[1] <= outbreak.total.index[position] <= dates[2])
    return held


def coverage(scenario: Scenario, outbreaks: int) -> pd.DataFrame:
    """Return each interval's stated rate, its measured coverage and that one's standard error, in %."""
    held = pd.DataFrame([trial(scenario, seed) for seed in range(outbreaks)])
    stated = held.columns.str.rpartition(", ").get_level_values(2).astype(float).to_numpy()
    error = np.sqrt(stated * (100 - stated) / held.count())
    return pd.DataFrame({"stated": stated, "measured": 100 * held.mean(), "standard error": error})


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 400
    for title, chosen in SCENARIOS.items():
        print(f"\n{title} ({count} simulated outbreaks)\n{coverage(chosen, count).round(1)}", flush=True)
