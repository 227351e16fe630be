"""Regions forecast together against each alone, on final counts: scores, verdicts and peak calls."""

from pathlib import Path

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_data import covid_cases, flusight, rki_influenza
from tsgc.data import ReadOptions, clean, read_regions
from tsgc.forecasting import Forecast, read_direction, read_peak
from tsgc.forecasting.distribution import quantiles_of
from tsgc.forecasting.scoring import LEVELS, score_quantiles
from tsgc.forecasting.top_week import top_week

DRAWS, TOP_WEEKS, LEAST_COUNT, MOVE = 400, 8, 50, 0.1
PROVINCES = ["EC", "FS", "GP", "KZN", "LP", "MP", "NC", "NW", "WC"]
COUNTRIES = [
    "Argentina",
    "Brazil",
    "Chile",
    "Colombia",
    "India",
    "Indonesia",
    "Japan",
    "Malaysia",
    "Poland",
    "Russia",
]


def data_sets(folder: Path) -> dict[str, pd.DataFrame]:
    """Return new counts by date and region."""
    options = ReadOptions(date="date", value=PROVINCES, counts="cumulative")
    provinces = read_regions(folder / "za_provincial_cumulative_confirmed.csv", options)
    world = covid_cases(folder).loc["2020-03-15":"2022-06-01", COUNTRIES]
    german, states = rki_influenza(folder).drop(columns="Deutschland"), flusight(folder).drop(columns="US")
    return {
        "South African provinces, daily": pd.DataFrame({name: clean(own).new for name, own in provinces}),
        "Ten countries, daily": world,
        "Two countries, daily": world[["Chile", "Japan"]],
        "German states, influenza": german["2022-07-01":],
        "Every third US state, influenza": states.iloc[:, ::3],
    }


def judge(made: Forecast, weeks: np.ndarray) -> dict[str, float]:
    """Score one forecast. `weeks` holds the totals of the last three weeks, and of those that followed."""
    scores = score_quantiles(quantiles_of(made.totals(made.frequency.block), LEVELS).to_numpy(), weeks[3:7])
    row = scores[["log_wis", "cover_50", "cover_95"]].mean().to_dict()
    if weeks[2] < LEAST_COUNT:
        return row
    direction, change = read_direction(made), np.log((weeks[3] + 1) / (weeks[2] + 1))
    call = {"growing": 1, "declining": -1}.get(direction.verdict, 0)
    row["brier"] = (direction.probability - (change > 0)) ** 2
    row["moves_called"] = call * change > 0 if abs(change) > MOVE else np.nan
    row["calls_reversed"] = call * change < -MOVE if call else np.nan
    if weeks[2] > 1.1 * weeks[1] > 1.21 * weeks[0]:
        top = top_week(weeks[2:])
        by = np.array(read_peak(made).top_week["by"])
        row["peak_rps"] = ((by - (top <= np.arange(TOP_WEEKS))) ** 2).sum()
    return row


def compare(new: pd.DataFrame, origins: int) -> pd.DataFrame:
    block = 7 if new.index[1] - new.index[0] == pd.Timedelta(days=1) else 1
    totals, rows = new.rolling(block).sum(), []
    for at in np.linspace(12 * block, len(new) - 12 * block, origins).astype(int):
        known = new.iloc[: at + 1].rename_axis(index="date", columns="region")
        together = tsgc.forecast_regions(known.stack().reset_index(name="value"), 4 * block, draws=DRAWS)
        for region, made in together.items():
            weeks = totals[region].to_numpy(float)[at - 2 * block :: block][: TOP_WEEKS + 6]
            if (weeks >= 0).all():
                alone = tsgc.forecast(known[region], 4 * block, draws=DRAWS)
                rows += [
                    {"forecast": "together"} | judge(made, weeks),
                    {"forecast": "alone"} | judge(alone, weeks),
                ]
    return pd.DataFrame(rows).set_index("forecast").astype(float).groupby("forecast").mean()


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--origins", type=int, default=40, help="how many dates to forecast from")
    options = parser.parse_args()
    tables = {name: compare(new, options.origins) for name, new in data_sets(options.data / "data").items()}
    print(pd.concat(tables).round(3).to_string())


if __name__ == "__main__":
    main()
