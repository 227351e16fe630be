"""`forecast_regions`: from a table of many regions to a forecast of each."""

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from tsgc.data import CleanSeries
from tsgc.data.options import Measure
from tsgc.errors import InputError, did_you_mean
from tsgc.forecasting.distribution import WEEKS_AHEAD, WEEKS_BACK, Forecast
from tsgc.forecasting.regions.forecaster import DRAWS
from tsgc.forecasting.regions.group import RegionSeries, lesson_of, teachers
from tsgc.forecasting.regions.table import populations_of, split_regions
from tsgc.forecasting.regions.totals import Summand, added_up, is_current
from tsgc.models.arguments import whole_number

MOST_NUMBERS, FEWEST_DRAWS = 10**8, 200
"""Very many regions get fewer paths each, so that all of them together take about 1 GB."""
_MOST_NAMED = 10


def forecast_regions(
    table: pd.DataFrame,
    horizon: int = 4,
    seed: int = 1,
    population: pd.Series | Mapping[Any, float] | None = None,
    total: Hashable | None = None,
    *,
    measure: Measure | None = None,
    draws: int | None = None,
) -> dict[Any, Forecast]:
    """Forecast many regions together, so that each gains from the others and from earlier seasons.

    Each region's own forecast is blended with a regression over all regions and past weeks, which is
    fitted to this table alone. Where the table has versions, the last values are first nowcast.

    Args:
        table: The columns `region`, `date` and `value` (new counts, not running totals). If it holds
            several published versions, `as_of` dates each one, and a region's series is its latest.
        horizon: The number of periods to forecast, after each region's own last date.
        seed: The same seed gives the same paths.
        population: By region. It helps with counts, and a total of rates needs it.
        total: The region that is the sum of the others. Its paths are the sum of theirs, draw by draw.
        measure: count, rate, percent, proportion or level. Default: count if all values are whole, else rate.
        draws: The number of paths. Default: 2,000, or fewer if they would take over 1 GB in all.

    Returns:
        Each region's forecast, by its name.

    Warns:
        UserWarning: If regions are left out because their data are unusable. It gives the reasons.

    Example:
        >>> parts = {"North": new, "South": new // 3}
        >>> table = pd.concat(parts, names=["region", "date"]).reset_index(name="value")
        >>> tsgc.forecast_regions(table, horizon=14)["South"].weekly_quantiles([0.05, 0.5, 0.95])
    """
    horizon, seed = whole_number(horizon, "horizon"), whole_number(seed, "seed", least=0)
    read, people = split_regions(table, measure), populations_of(population)
    if total is not None and total not in read:
        raise InputError(f"The total, {total!r}, is not a region.{did_you_mean(str(total), map(str, read))}")
    regions, histories, failures = {}, {}, {}
    for name, series in read.items():
        try:
            if isinstance(series, InputError):
                raise series
            region = RegionSeries(str(name), series, people.get(str(name)))
            histories[region], regions[name] = region.history(None, seed), region
        except Exception as error:  # Whatever fails one region must not fail the rest.
            failures[name] = error

    taught = teachers([region for name, region in regions.items() if name != total])
    newest = max((region.last for region in regions.values()), default=pd.Timestamp.min)
    lessons = {newest: lesson_of({region: histories[region] for region in taught})}
    draws = _affordable(list(histories.values()), horizon) if draws is None else whole_number(draws, "draws")
    made = {}
    for name, region in regions.items():
        history = histories[region]
        summed = total in regions and is_current(history, histories[regions[total]])
        start = max(region.last, regions[total].last) if summed else region.last
        until = history.frequency.shift(start, horizon)
        periods = round((until - history.new.index[-1]).days / history.frequency.days)
        try:
            made[name] = region.forecaster(lessons, draws)(history, periods, seed)
        except Exception as error:
            failures[name] = error

    if total in made:
        parts = [
            _summand(histories[regions[name]], regions[name], made[name]) for name in made if name != total
        ]
        made[total] = added_up(histories[regions[total]], made[total], parts, seed)
    _tell_of(failures, any_left=bool(made))
    return {name: _after(regions[name], made[name], horizon) for name in made}


def _affordable(histories: list[CleanSeries], horizon: int) -> int:
    rows = sum((WEEKS_BACK + WEEKS_AHEAD) * history.frequency.block + horizon for history in histories)
    return int(np.clip(MOST_NUMBERS // max(rows, 1), FEWEST_DRAWS, DRAWS))


def _summand(history: CleanSeries, region: RegionSeries, made: Forecast) -> Summand:
    return Summand(history, region.population, lambda *_: made)


def _after(region: RegionSeries, made: Forecast, horizon: int) -> Forecast:
    """Keep the horizon after the region's last date. Cleaning may have started the paths a little earlier."""
    late, history = made.paths.index <= region.last, made.history
    if late.any():
        history = pd.concat([history, region.series.new.reindex(made.paths.index[late])])
    return replace(made, paths=made.paths[~late].iloc[:horizon], history=history)


def _tell_of(failures: dict[Hashable, Exception], any_left: bool) -> None:
    if not failures:
        return
    reasons = [f"'{name}': {error}" for name, error in failures.items()]
    more = [f"And {len(reasons) - _MOST_NAMED} more."] if len(reasons) > _MOST_NAMED else []
    listed = " ".join([*reasons[:_MOST_NAMED], *more])
    if not any_left:
        raise InputError(f"No region can be forecast. {listed}")
    warnings.warn(f"Some regions have no forecast. {listed}", stacklevel=3)
