"""The warning that the last counts seem incomplete: what it catches, and its false alarms.

It should catch Germany's COVID-19 admissions as they stood on each day, taken at face value (RKI, CC BY 4.0:
robert-koch-institut/COVID-19-Hospitalisierungen_in_Deutschland at 0cb163b). It should spare real declines
in final data: the same admissions, JHU CSSE's cases (the copy in
KosiMbachuIgwe/Covid-19-Data-Analytics-Project at 7395bf2), Italy's (pcm-dpc/COVID-19 at fc82987) and US
influenza admissions (cdcepi/FluSight-forecast-hub at 9246969).
"""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import tsgc
from benchmarks.processes import arguments
from benchmarks.skill_data import covid_cases, flusight
from tsgc.data import CleanSeries, CountSeries, clean
from tsgc.forecasting import read_direction, read_peak
from tsgc.periods import frequency_of

MOVE = 1.1
"""A week counts as a rise or a fall if it differs from the one before by this factor."""
LEAST_WEEK = 100
HISTORY = 200


def is_warned(history: CleanSeries) -> bool:
    """Whether page one would name the remedies for incomplete counts."""
    return any(note.warning and "series.report_date" in note.text for note in history.notes)


def calls(history: CleanSeries) -> tuple[str, bool]:
    """Return the verdict, and whether the peak is said to have passed."""
    forecast = tsgc.forecast(history, draws=500)
    return read_direction(forecast).verdict, read_peak(forecast, 0.68).status == "already passed"


def at_face_value(reports: pd.DataFrame, step: int) -> pd.DataFrame:
    """Return, for one place and every `step`-th day, what followed and what was said."""
    final = reports.groupby("date")["count"].sum().asfreq("D", fill_value=0)
    weeks, rows = final.rolling(7).sum(), []
    for day in final.index[90:-14:step]:
        known = reports[reports["report_date"] <= day].groupby("date")["count"].sum()
        series = CountSeries.from_new(known.reindex(final[:day].index, fill_value=0))
        history, unwarned = clean(series), clean(series, completed=True)
        (verdict, passed), (plain_verdict, plain_passed) = calls(history), calls(unwarned)
        rows.append(
            {
                "rising": weeks[day + pd.Timedelta(weeks=1)]
                > weeks[day]
                > weeks[day - pd.Timedelta(weeks=1)],
                "warned": is_warned(history),
                "declining": verdict == "declining",
                "peak passed": passed,
                "declining, without the rule": plain_verdict == "declining",
                "peak passed, without the rule": plain_passed,
            }
        )
    return pd.DataFrame(rows)


def real_declines(table: pd.DataFrame, most: int) -> Iterator[pd.Series]:
    """Yield a sample of the columns, each cut where a week had fallen and the next fell further."""
    week = frequency_of(table.index).block
    totals = table.rolling(week).sum()
    before, after = totals.shift(week), totals.shift(-week)
    falling = (before >= LEAST_WEEK) & (totals * MOVE < before) & (after < totals) & (after > 0)
    places = np.argwhere(falling.to_numpy())
    for at, column in np.random.default_rng(1).permutation(places)[:most]:
        yield table.iloc[max(at + 1 - HISTORY, 0) : at + 1, column].dropna().astype(float)


def false_alarms(declines: Iterable[pd.Series]) -> dict[str, float]:
    histories = [clean(CountSeries.from_new(new)) for new in declines]
    alarms = [any(note.kind == "incomplete" for note in history.notes) for history in histories]
    return {"declines": len(alarms), "false alarms": np.mean(alarms)}


def final_tables(data: Path, reports: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Return final counts, with a row for each date and a column for each place."""
    italy = pd.read_csv(data / "italy_dpc_nazionale.csv")
    german = reports.pivot_table("count", "date", "stratum", "sum", fill_value=0, observed=True)
    return {
        "German admissions": german.asfreq("D", fill_value=0),
        "JHU cases": covid_cases(data),
        "Italian cases": italy[["nuovi_positivi"]].set_axis(pd.to_datetime(italy["data"].str[:10])),
        "US influenza, weekly": flusight(data),
    }


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--step", type=int, default=3, help="days between national dates; states get 3 times")
    parser.add_argument("--declines", type=int, default=400, help="the most real declines from each source")
    options = parser.parse_args()
    reports = pd.read_parquet(options.data / "nowcast" / "hospital" / "reports.parquet")

    said = pd.concat(
        at_face_value(rows, options.step if place == "DE" else 3 * options.step + 1).assign(
            places="nation" if place == "DE" else "states"
        )
        for place, rows in reports.groupby("stratum", observed=True)
    ).groupby(["places", "rising"])
    print(said.mean().round(2).assign(dates=said.size()).T.to_string(), end="\n\n")

    tables = final_tables(options.data / "data", reports)
    alarms = {name: false_alarms(real_declines(table, options.declines)) for name, table in tables.items()}
    print(pd.DataFrame(alarms).T.round(3).to_string())


if __name__ == "__main__":
    main()
