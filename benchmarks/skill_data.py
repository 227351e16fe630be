"""The surveillance files behind the skill benchmarks, each as a table with a column for each place.

docs/forecast-skill.md names the repositories that they come from.
"""

from pathlib import Path

import pandas as pd


def covid_cases(folder: Path) -> pd.DataFrame:
    """Return JHU CSSE's daily cases by country, as published."""
    totals = pd.read_csv(folder / "jhu_confirmed_global.csv").groupby("Country/Region").sum(numeric_only=True)
    totals = totals.drop(columns=["Lat", "Long"]).T
    return totals.set_axis(pd.to_datetime(totals.index, format="%m/%d/%y")).diff().iloc[1:]


def flusight(folder: Path) -> pd.DataFrame:
    """Return weekly influenza admissions in the US and its states."""
    rows = pd.read_csv(folder / "flusight_target_hospital_admissions.csv", parse_dates=["date"])
    return rows.pivot(index="date", columns="location_name", values="value")


def rki_influenza(folder: Path) -> pd.DataFrame:
    """Return weekly influenza cases in Germany and its states."""
    rows = pd.read_csv(folder / "rki_influenza_weekly.tsv", sep="\t").query("Altersgruppe == '00+'")
    rows["date"] = pd.to_datetime(rows["Meldewoche"] + "-7", format="%G-W%V-%u")
    return rows.pivot(index="date", columns="Region", values="Fallzahl").asfreq("7D").fillna(0)
