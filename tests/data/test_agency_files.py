"""Real files, as their agencies published them."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tsgc.data import CleaningRules, ReadOptions, clean, read_regions, read_series
from tsgc.errors import InputError

ZA, JHU, RKI = (
    "za_provincial_cumulative_confirmed.csv",
    "jhu_confirmed_global.csv",
    "rki_influenza_weekly.tsv",
)


@pytest.fixture
def data(shared):
    return shared / "data"


def found(result, kind):
    return {f"{note.date:%Y-%m-%d}": note.size for note in result.notes if note.kind == kind}


def test_scotland_as_totals_as_new_counts_and_as_weeks(data):
    path = data / "ukhsa_scotland_cases.csv"
    totals, new = (clean(read_series(path, value=f"{kind}CasesBySpecimenDate")) for kind in ("cum", "new"))
    assert totals.new.equals(new.new)
    assert totals.cumulative.equals(new.cumulative)
    weekly = read_series(path, value="newCasesBySpecimenDate", frequency="weekly")
    assert weekly.new.tolist() == new.new.resample("W-SUN").sum().iloc[1:-1].tolist()


@pytest.mark.parametrize("as_of", ["2021-11-23", "2021-11-24", "2021-12-01"])
def test_gautengs_spike_is_flagged_and_the_real_rise_is_not(data, as_of):
    series = read_series(data / ZA, value="GP", as_of=as_of)
    assert found(clean(series), "dump") == {"2021-11-23": 8099}
    without = clean(series, CleaningRules(exclude=["2021-11-23"])).new["2021-11-01":]
    assert without.dropna().equals(series.new["2021-11-01":].drop("2021-11-23"))


def test_corrections_are_listed_and_the_total_is_kept(data):
    france = read_series(data / JHU, where={"Country/Region": "France", "Province/State": ""})
    italy = read_series(data / "italy_dpc_nazionale.csv", value="totale_casi")
    assert found(clean(france), "correction")["2021-05-20"] == -349116
    assert found(clean(italy), "correction") == {"2020-06-19": -148}
    assert all(clean(s).cumulative.iloc[-1] == s.cumulative.iloc[-1] for s in (france, italy))
    assert found(read_series(data / JHU, where={"Country/Region": "France"}), "part_fell") == {
        "2021-05-20": -349116
    }


@pytest.mark.slow
def test_every_row_of_jhu_from_one_read(data):
    table = pd.read_csv(data / JHU)
    names = table[["Country/Region", "Province/State"]].apply(lambda row: ", ".join(row.dropna()), axis=1)
    regions = dict(read_regions(data / JHU, ReadOptions(by=["Country/Region", "Province/State"])))
    assert len(regions) == 289
    np.testing.assert_array_equal([regions[name].cumulative for name in names], table.iloc[:, 4:])


@pytest.mark.slow
def test_every_country_of_jhu_is_the_sum_of_its_provinces(data):
    sums = (
        pd.read_csv(data / JHU)
        .drop(columns=["Province/State", "Lat", "Long"])
        .groupby("Country/Region")
        .sum()
    )
    regions = dict(read_regions(data / JHU, ReadOptions(by="Country/Region")))
    np.testing.assert_array_equal([regions[name].cumulative for name in sums.index], sums)


@pytest.mark.parametrize(
    ("file", "options", "column"),
    [
        (RKI, {"where": {"Region": "Bremen"}}, "Altersgruppe"),
        (RKI, {"where": {"Altersgruppe": "00+"}}, "Region"),
        ("flusight_target_hospital_admissions.csv", {}, "location"),
    ],
)
def test_totals_beside_parts_are_refused(data, file, options, column):
    with pytest.raises(InputError, match=f"'{column}' tells apart"):
        read_series(data / file, **options)


def test_bremens_omitted_weeks_are_zeros(data):
    series = read_series(data / RKI, where={"Region": "Bremen", "Altersgruppe": "00+"})
    new = clean(series).new
    assert (len(series.new), len(new), (new == 0).sum(), new.sum()) == (196, 338, 142, series.new.sum())


def test_irregular_reports_are_never_consecutive_days(data):
    series = read_series(data / "ebola_2014_country_timeseries.csv", value="Cases_Guinea")
    result = clean(series)
    assert (len(result.new), result.cumulative.iloc[-1]) == (290, 2776)


@pytest.mark.parametrize(
    ("file", "column", "dates", "options"),
    [
        (ZA, "date", {"dayfirst": True}, {"value": "WC"}),
        ("flusight_target_hospital_admissions.csv", "date", {}, {"where": {"location": "25"}}),
        ("ebola_2014_country_timeseries.csv", "Date", {}, {"value": "Cases_Guinea"}),
        (
            "ebola_sierraleone_linelist.csv",
            "Date of symptom onset ",
            {"format": "%d-%b-%y"},
            {"date": "date of symptom onset", "counts": "rows", "where": {"District": "Kailahun"}},
        ),
    ],
)
def test_as_of_equals_a_copy_cut_at_that_date(data, tmp_path, file, column, dates, options):
    table = pd.read_csv(data / file, dtype=str, keep_default_na=False)
    days = pd.to_datetime(table[column], **dates)
    for as_of in days.quantile([0.3, 0.8]).dt.normalize():
        table[days <= as_of].to_csv(tmp_path / file, index=False)
        full, cut = read_series(data / file, as_of=as_of, **options), read_series(tmp_path / file, **options)
        assert full.cut_from == days.max()
        assert replace(full, cut_from=None).to_files("series") == cut.to_files("series")


def test_the_reference_windows_are_left_alone(data):
    for file, column in [("gauteng", "cum_cases"), ("england", "cum_cases"), ("england", "cum_admissions")]:
        series = read_series(data / f"{file}.rda", value=column)
        assert clean(series).cumulative.equals(series.cumulative)
        assert {note.kind for note in clean(series).notes} <= {"holiday"}
