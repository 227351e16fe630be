"""What each week of a region's history says of the weeks after it, alone and beside the other regions.

All is on the log scale, so that regions of any size, in any unit, can be learnt from together.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from tsgc.data.arithmetic import lagged, ratio
from tsgc.forecasting.regions.filters import (
    in_other_years,
    or_zero,
    over_regions,
    recent_mean,
    smoothed,
)
from tsgc.forecasting.regions.weekly import Panel

WEEKS_AHEAD = 8
"""The farthest week that the regression forecasts."""
WEEKS_OF_GROWTH = 4
"""The last weeks whose growth is a predictor."""
USUAL_WEEKS = 156
"""A region's usual size is its mean over this many last weeks."""
COUNT_OFFSET, OTHER_OFFSET = 0.01, 0.03
"""The share of the usual size that is added before the logarithm. Counts also get one case."""
FALSE_ZERO = 8
"""A zero is taken for a missing report if the weeks before stood this many times above the offset."""
GROWTH_VARIANCE = 0.03
"""The variance of a week's true growth. Noise as large as this halves the trust in a region's own growth."""
USUAL_BEND = 0.3
"""The mean change of growth from week to week that is assumed until a region has a record."""
SEASON_SMOOTHING = 2.0
"""The weeks over which earlier years are smoothed. What is sharper than that counts as a holiday."""
LARGEST_GROWTH, LARGEST_GAP = 1.2, 3.0
"""No predictor goes beyond these, so that one wild week cannot carry a forecast away."""

Table = dict[str, np.ndarray]


@dataclass(frozen=True, eq=False)
class Signals:
    """Tables of regions by weeks. Those that depend on the horizon have it as a first axis."""

    offset: np.ndarray
    level: np.ndarray
    """ln(total + offset), carried forward over unknown weeks."""
    outcomes: np.ndarray
    """By horizon, the change of level that followed."""
    own: Table

    @classmethod
    def of(cls, panel: Panel) -> Self:
        usual = _usual_size(panel.totals)
        offset = np.where(panel.is_counts, 1 + COUNT_OFFSET * usual, OTHER_OFFSET * usual)
        offset[offset == 0] = 1
        before = np.fmin(lagged(panel.totals, 1), recent_mean(panel.totals, 2))
        totals = np.where((panel.totals == 0) & (before > FALSE_ZERO * offset), np.nan, panel.totals)
        logs = np.log(totals + offset)
        level = np.where(np.isnan(logs), recent_mean(logs, 0.5), logs)
        outcomes = _changes(logs)

        growth = (logs - lagged(level, 1)).clip(-LARGEST_GROWTH, LARGEST_GROWTH)
        latest = np.log(panel.latest + offset)
        poisson = panel.is_counts / (recent_mean(totals, 1) + offset + 1)
        noise = _noise(logs, poisson, panel.is_counts) + or_zero(panel.doubt)
        gaps = {
            "over_usual": level - np.log(usual + offset),
            "over_year": level - recent_mean(logs, 52),
            "over_weeks": level - recent_mean(logs, 6),
            "high": np.maximum(level - np.log(recent_mean(totals, 52) + offset), 0),
            "spent": np.log((recent_mean(totals, 6) + offset) / (recent_mean(totals, 52) + offset)),
            **_other_years(logs, outcomes),
        }
        own = {name: gap.clip(-LARGEST_GAP, LARGEST_GAP) for name, gap in gaps.items()} | {
            "growth": growth,
            "quickening": (latest - lagged(latest, 1)).clip(-LARGEST_GROWTH, LARGEST_GROWTH) - growth,
            "per_head": np.where(panel.is_counts, level - np.log(panel.population), np.nan),
            "poisson": poisson,
            "noise": noise,
            "trust": or_zero(GROWTH_VARIANCE / (GROWTH_VARIANCE + noise)),
            "weight": or_zero(GROWTH_VARIANCE / (GROWTH_VARIANCE + noise)) * np.isfinite(logs),
        }
        return cls(offset, level, outcomes, own)

    def shared(self) -> Table:
        """Return the regions' means by week, in which the less noisy count for more."""
        names = "growth", "quickening", "over_usual", "over_year", "spent", "per_head", "season", "holiday"
        return {name: over_regions(self.own[name], self.own["weight"]) for name in names}


def predictors_of_change(own: Table, shared: Table) -> Table:
    """Return the predictors by name. Each broadcasts to horizons by regions by weeks."""
    shared = {name: values[..., None, :] for name, values in shared.items()}
    trust, apart = own["trust"], own["growth"] - shared["growth"]
    known_years = own["years"] / (own["years"] + 0.5)
    table: dict[str, Any] = {"constant": np.ones(1)}
    for name, lags in (("last", [0]), ("previous", [1]), ("earlier", range(2, WEEKS_OF_GROWTH))):
        common, extra = (
            sum(or_zero(lagged(rate, lag)) for lag in lags) for rate in (shared["growth"], apart)
        )
        # A large region's extra growth tends to go on. A small one's is mostly noise, and is taken back.
        table |= {
            f"shared_{name}": common,
            f"own_{name}": extra * trust,
            f"noisy_{name}": extra * (1 - trust),
        }
    table |= {
        "shared_quickening": shared["quickening"],
        "own_quickening": (own["quickening"] - shared["quickening"]) * trust,
        "shared_over_usual": shared["over_usual"],
        "own_over_usual": own["over_usual"] - shared["over_usual"],
        "shared_over_year": shared["over_year"],
        "over_year": own["over_year"],
        "over_weeks": own["over_weeks"],
        "per_head": (own["per_head"] - shared["per_head"]).clip(-LARGEST_GAP, LARGEST_GAP),
        "shared_holiday": shared["holiday"],
        "crowding": np.maximum(own["over_usual"], 0) ** 2 / 2,
        "shared_spent": shared["spent"],
        "spent": own["spent"],
        "shared_season": shared["season"],
        "own_season": (own["season"] - shared["season"]) * known_years,
        "own_holiday": (own["holiday"] - shared["holiday"]) * known_years,
        "over_season": own["over_season"],
        "newly_over_season": own["newly_over_season"],
    }
    return {name: or_zero(values) for name, values in table.items()}


def predictors_of_error(own: Table, shared: Table) -> np.ndarray:
    """Return what the log size of an error depends on: regions by weeks by predictors."""
    columns = [
        np.ones(1),
        np.log(own["noise"] + GROWTH_VARIANCE / 3),
        np.sqrt(own["poisson"]),
        np.abs(shared["growth"]),
        np.abs(own["growth"] - shared["growth"]),
        own["high"],
    ]
    return or_zero(np.stack(np.broadcast_arrays(*columns), axis=-1))


def _usual_size(totals: np.ndarray) -> np.ndarray:
    """Return each region's mean over the weeks up to its own last value."""
    known = np.isfinite(totals)
    weeks_left = np.maximum.accumulate(known[:, ::-1], axis=1).cumsum(axis=1)[:, ::-1]
    counted = known & (weeks_left <= USUAL_WEEKS)
    return or_zero(ratio((or_zero(totals) * counted).sum(axis=1), counted.sum(axis=1)))[:, None]


def _changes(logs: np.ndarray) -> np.ndarray:
    return np.array([lagged(logs, -weeks) - logs for weeks in range(1, WEEKS_AHEAD + 1)])


def _noise(logs: np.ndarray, poisson: np.ndarray, is_counts: np.ndarray) -> np.ndarray:
    """Return the variance of a week's level about its trend, from how rough the last weeks were."""
    bends = np.abs(logs - 2 * lagged(logs, 1) + lagged(logs, 2)).clip(max=2)
    # A second difference has six times the variance of the noise, and π/2 turns a mean size into a variance.
    rough = recent_mean(bends, 10, USUAL_BEND) ** 2 * np.pi / 2 / 6
    return np.where(is_counts, (rough + poisson) / 2, rough)


def _other_years(logs: np.ndarray, outcomes: np.ndarray) -> Table:
    """Return how the level moved on from this week of other years, and how far above theirs it stands."""
    smooth = smoothed(logs, SEASON_SMOOTHING)
    slow = _changes(smooth)
    season, years = in_other_years(slow)
    holiday, holidays_seen = in_other_years(outcomes - slow)
    above = logs - in_other_years(smooth)[0]
    return {
        "years": years,
        # One year is a weaker guide than several.
        "season": season * years / (years + 0.5),
        "holiday": holiday * holidays_seen / (holidays_seen + 0.5),
        "over_season": above,
        "newly_over_season": above - recent_mean(above, 26),
    }
