"""The pooled forecaster against the real-time ensembles of three hubs, one to four weeks ahead.

Each hub's folder under seasons/ holds vintages.parquet (location, as_of, date, value), locations.csv (code,
population) and tasks.parquet (location, as_of, target_end_date, season, truth, wis_ensemble,
log_wis_ensemble). docs/hubs.md names the repositories that they are made from.
"""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from tsgc.forecasting import Forecast
from tsgc.forecasting.regions.group import RegionSeries, histories_on, lesson_of, teachers
from tsgc.forecasting.regions.lesson import POOLING
from tsgc.forecasting.regions.table import split_regions
from tsgc.forecasting.scoring import LEVELS, score_quantiles

HUBS = ("flusight", "eu-ili", "eu-covid")
TOTAL = "US"
SHIPPED = "shipped"
VARIANTS = {
    SHIPPED: POOLING,
    "less weight": replace(POOLING, weight=POOLING.weight - 0.25),
    "all the weight": replace(POOLING, weight=1),
    "a stronger prior": replace(POOLING, penalty=4 * POOLING.penalty),
    "a shorter memory": replace(POOLING, memory=POOLING.memory / 2),
    "no earlier seasons": replace(POOLING, views=POOLING.views[:1]),
}
Forecasts = Iterator[tuple[str, str, Forecast]]
"""Each with its variant and its location."""


def shipped(versions: pd.DataFrame, population: pd.Series) -> Forecasts:
    total = TOTAL if (versions["region"] == TOTAL).any() else None
    for location, made in tsgc.forecast_regions(versions, 4, 1, population, total).items():
        yield SHIPPED, location, made


def variants(versions: pd.DataFrame, population: pd.Series) -> Forecasts:
    """Forecast with other constants too. The histories are made once, and fewer paths save time."""
    read = split_regions(versions[versions["region"] != TOTAL], None)
    regions = [
        RegionSeries(str(name), series, population.get(name))
        for name, series in read.items()
        if not isinstance(series, Exception)
    ]
    histories, newest = histories_on(regions, None, 1), max(region.last for region in regions)
    for name, pooling in VARIANTS.items():
        lesson = lesson_of({region: histories[region] for region in teachers(list(histories))}, pooling)
        for region, history in histories.items():
            yield name, region.name, region.forecaster({newest: lesson}, draws=400)(history, 8, 1)


def scored(folder: Path, every: int, validate: bool) -> pd.DataFrame:
    """Return each task with the scores of each variant."""
    asked = pd.read_parquet(folder / "tasks.parquet")
    versions = pd.read_parquet(folder / "vintages.parquet").rename(columns={"location": "region"})
    people = (
        pd.read_csv(folder / "locations.csv", dtype={"code": str}).set_index("code")["population"].dropna()
    )
    rows = [
        (variant, location, as_of, date, quantiles.to_numpy())
        for as_of in np.sort(asked["as_of"].unique())[::every]
        for variant, location, made in (variants if validate else shipped)(
            versions[versions["as_of"] <= as_of], people
        )
        for date, quantiles in made.quantiles(LEVELS).iterrows()
    ]
    tasks = asked.merge(
        pd.DataFrame(rows, columns=["variant", "location", "as_of", "target_end_date", "quantiles"])
    )
    scores = score_quantiles(np.stack(tasks["quantiles"]), tasks["truth"].to_numpy(float))
    return tasks.join(scores[["wis", "log_wis", "cover_50", "cover_95"]]).assign(hub=folder.name)


def ratios(tasks: pd.DataFrame) -> pd.Series:
    mean = tasks[["wis", "wis_ensemble", "log_wis", "log_wis_ensemble", "cover_50", "cover_95"]].mean()
    return pd.Series(
        {
            "wis/ensemble": mean["wis"] / mean["wis_ensemble"],
            "log_wis/ensemble": mean["log_wis"] / mean["log_wis_ensemble"],
            "cover_50": mean["cover_50"],
            "cover_95": mean["cover_95"],
        }
    )


def left_out(tasks: pd.DataFrame, column: str) -> pd.DataFrame:
    """Score each season, or each hub, with the variant that did best on all the others."""
    rows = {}
    for name, own in tasks.groupby(column):
        others = tasks[tasks[column] != name].groupby(["variant", "hub"]).apply(ratios)["log_wis/ensemble"]
        best = others.groupby("variant").mean().idxmin()
        for hub, some in own[own["variant"] == best].groupby("hub"):
            rows[name, hub, best] = ratios(some)
    return pd.DataFrame(rows).T


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--hubs", nargs="+", default=HUBS)
    parser.add_argument("--every", type=int, default=1, help="score every n-th round")
    parser.add_argument("--validate", action="store_true", help="leave out each season, and each hub")
    options = parser.parse_args()
    tasks = pd.concat(
        scored(options.data / "seasons" / hub, options.every, options.validate) for hub in options.hubs
    )
    parts, total = tasks[tasks["location"] != TOTAL], tasks[tasks["location"] == TOTAL]
    tables = [
        parts.groupby(["hub", "variant"]).apply(ratios),
        parts[parts["variant"] == SHIPPED].groupby(["hub", "season"]).apply(ratios),
        *([total.groupby(["hub", "location"]).apply(ratios)] if len(total) else []),
        *(left_out(parts, column) for column in ("season", "hub") if options.validate),
    ]
    print(*(table.round(3).to_string() for table in tables), sep="\n\n")


if __name__ == "__main__":
    main()
