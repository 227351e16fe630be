"""What page one says, through `tsgc.analyse`, against what happened next.

Direction is scored on random weeks, and the peak on weeks that end two rises of 10%. Each has at least 50
counts, half a year of history and eleven known weeks after it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_data import covid_cases, flusight, rki_influenza
from tsgc.forecasting.top_week import CONFIRMING_WEEKS, SIGHT, top_week

LEAST_COUNT, LEAST_WEEKS = 50, 26
MOVE = 0.1
"""A change of the log count by more than this is a move that the verdict should have called."""
SURE = 0.95


def regular_countries(folder: Path) -> pd.DataFrame:
    """Return the countries that had cases to report in nearly every week up to September 2022."""
    daily = covid_cases(folder).loc["2020-03-01":"2022-10-01"]
    weekly = daily.resample("W-SAT").sum()
    return daily.loc[:, (weekly.ge(100).mean() > 0.7) & (weekly.gt(0).mean() > 0.97)]


SETS: dict[str, Callable[[Path], pd.DataFrame]] = {
    "COVID-19": regular_countries,
    "US influenza": lambda folder: flusight(folder).drop(columns="US"),
    "German influenza": rki_influenza,
}


def outcomes(counts: pd.DataFrame) -> pd.DataFrame:
    """Return a row for each week that can be scored, with what followed it."""
    weekly = counts.resample(f"W-{counts.index[-1]:%a}".upper()).sum(min_count=1).clip(lower=0)
    rows, span = [], SIGHT + CONFIRMING_WEEKS
    for place, series in weekly.items():
        totals = series.to_numpy()
        for at in range(LEAST_WEEKS, len(totals) - span + 1):
            earlier, later = totals[at - 2 : at + 1], totals[at : at + span]
            if totals[at] >= LEAST_COUNT and not np.isnan([*earlier, *later]).any():
                top, rising = int(top_week(later)), (earlier[1:] > 1.1 * earlier[:-1]).all()
                change = np.log1p(later[1]) - np.log1p(later[0])
                rows.append((place, weekly.index[at], change, top, later[top], rising))
    return pd.DataFrame(rows, columns=["place", "date", "change", "top", "height", "rising"])


def said(counts: pd.Series) -> dict[str, Any]:
    """Return page one's figures; none if it has too few data for a trend."""
    page = tsgc.analyse(counts).page_one
    if "daily_growth" not in page:
        return {}
    return {
        "call": {"growing": 1, "declining": -1}.get(page["verdict"], 0),
        "probability": page["probability_growing"],
        "growth": 7 * page["daily_growth"]["fit"],
        "step": page["next"]["fit"] - page["last"]["count"],
        "by": page["peak"]["top_week"]["by"],
        **page["peak"]["top_week"]["count"],
    }


def direction_scores(weeks: pd.DataFrame) -> dict[str, float]:
    called, moved = weeks[weeks["call"] != 0], weeks[weeks["change"].abs() > MOVE]
    sure = weeks[~weeks["probability"].between(1 - SURE, SURE, inclusive="neither")]
    return {
        "verdict against the forecast": (weeks["call"] * weeks["step"] < 0).mean(),
        "Brier score": ((weeks["probability"] - (weeks["change"] > 0)) ** 2).mean(),
        "growth error": (weeks["growth"] - weeks["change"]).abs().mean(),
        "moves called": (moved["call"] * moved["change"] > 0).mean(),
        "calls reversed": (called["call"] * called["change"] < -MOVE).mean(),
        "sure": len(sure),
        "sure and wrong": ((sure["probability"] > 0.5) != (sure["change"] > 0)).sum(),
    }


def peak_scores(weeks: pd.DataFrame) -> dict[str, float]:
    by, topped = np.array(weeks["by"].tolist()), weeks[["top"]].to_numpy() <= np.arange(SIGHT)
    usual, in_sight = topped.mean(axis=0), weeks[topped[:, -1]]
    return {
        "peak score ÷ usual": np.sum((by - topped) ** 2) / np.sum((usual - topped) ** 2),
        "peak miscalibration": np.abs(by.mean(axis=0) - usual).max(),
        "height's 68% cover": in_sight["height"].between(in_sight["lower"], in_sight["upper"]).mean(),
    }


def score(counts: pd.DataFrame, size: int, seed: int = 0) -> dict[str, float]:
    """Score up to `size` weeks of each kind."""
    weeks, scores, answered = outcomes(counts), {}, []
    for some, scorer in ((weeks, direction_scores), (weeks[weeks["rising"]], peak_scores)):
        some = some.sample(min(size, len(some)), random_state=seed, ignore_index=True)
        pages = [
            said(counts.loc[:date, place]) for place, date in zip(some["place"], some["date"], strict=True)
        ]
        answered += map(bool, pages)
        scores |= scorer(some.join(pd.DataFrame(pages)).dropna())
    return {"unanswered": 1 - float(np.mean(answered))} | scores


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--weeks", type=int, default=400, help="how many weeks of each kind to draw")
    options = parser.parse_args()
    scores = {name: score(load(options.data / "data"), options.weeks) for name, load in SETS.items()}
    print(pd.DataFrame(scores).round(3).to_string())


if __name__ == "__main__":
    main()
