"""Page one's chance that a season reaches each level of intensity, against what followed."""

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import data_folder
from benchmarks.skill_data import flusight

WEEKS, SAMPLE = 8, 400


def statements(admissions: pd.DataFrame) -> pd.DataFrame:
    """Ask about random weeks, and keep the chances of the levels that the season had not yet reached."""
    weeks = admissions.iloc[130:-WEEKS].stack().dropna().sample(SAMPLE, random_state=1).index
    rows = []
    for date, state in weeks:
        counts = admissions[state]
        season = tsgc.analyse(counts[:date]).page_one["season"]
        if season and season["chances"]:
            highest_later = counts[date:].iloc[1 : WEEKS + 1].max()
            reached = season["thresholds"].get(season["highest"], 0)
            rows += [
                (level, chance, highest_later >= season["thresholds"][level])
                for level, chance in season["chances"].items()
                if season["thresholds"][level] > reached
            ]
    return pd.DataFrame(rows, columns=["level", "chance", "happened"])


def scores(said: pd.DataFrame) -> pd.Series:
    brier, usual = ((said["chance"] - said["happened"]) ** 2).mean(), np.var(said["happened"])
    means = said[["chance", "happened"]].mean()
    return pd.Series({"n": len(said), **means, "brier": brier, "brier / usual": brier / usual})


def main() -> None:
    said = statements(flusight(data_folder(__doc__)).drop(columns="US"))
    print(said.groupby("level", sort=False).apply(scores).round(3))


if __name__ == "__main__":
    main()
