"""The default forecaster against the last-week baseline, on more countries and on influenza."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.processes import arguments
from benchmarks.skill_data import covid_cases, flusight, rki_influenza
from benchmarks.skill_tasks import WEEK, Task, ratios, score, show


def country_tasks(daily: pd.DataFrame, every: int) -> Iterator[Task]:
    """Yield each country's Sundays that follow cases within 8 weeks, staggered between countries."""
    sundays = pd.date_range("2020-07-05", daily.index[-1] - 2 * WEEK, freq="W-SUN")
    for number, (_, new) in enumerate(daily.items()):
        weekly = new.rolling(7).sum()
        for sunday in sundays[number % every :: every]:
            if new[:sunday].iloc[-56:].any():
                ends = (sunday + pd.Timedelta(days=6), sunday + pd.Timedelta(days=13))
                yield Task(reporting(new[:sunday]), new[:sunday], ends, tuple(weekly[list(ends)]))


def reporting(new: pd.Series) -> str:
    """Name the habit of reporting in the four weeks before an origin."""
    month = new.iloc[-28:]
    zeros = (month == 0).sum()
    if (month < 0).any():
        return "negative correction"
    if month.sum() < 4 * 20:
        return "under 20 a week"
    return "daily" if zeros <= 1 else "some days missed" if zeros <= 14 else "weekly or irregular batches"


def weekly_tasks(counts: pd.DataFrame, every: int) -> Iterator[Task]:
    """Yield origins for each column of weekly counts, in staggered weeks after the first twelve."""
    for number, (place, new) in enumerate(counts.items()):
        for length in range(12 + number % every, len(new) - 1, every):
            later = new.iloc[length : length + 2]
            if new.iloc[:length].notna().any():
                yield Task(place, new.iloc[:length], tuple(later.index), tuple(later))


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--every", type=int, default=24, help="the weeks between a place's origins")
    options = parser.parse_args()
    folder = options.data / "data"
    scores = score(country_tasks(covid_cases(folder), options.every))
    show("COVID-19 cases in the countries of the JHU file", ratios(scores))
    show("The same, by habit of reporting", ratios(scores, by="place"))
    show("FluSight influenza admissions", ratios(score(weekly_tasks(flusight(folder), options.every))))
    show("RKI influenza cases", ratios(score(weekly_tasks(rki_influenza(folder), options.every))))


if __name__ == "__main__":
    main()
