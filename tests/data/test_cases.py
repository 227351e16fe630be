"""Small invented files that mislead a reader, and today's agency files against values from pandas."""

import json

import pytest

from tests.data.samples import days, said
from tsgc.data import read_series
from tsgc.errors import InputError

NORTH = {"where": {"region": "North"}}


@pytest.fixture
def case(shared):
    return lambda name, **options: read_series(next((shared / "cases" / name).glob("*.?sv")), **options)


@pytest.mark.parametrize(
    ("name", "options", "frequency", "periods", "last", "value", "measure"),
    [
        ("big5-year-week", {}, "weekly", 24, "2025-06-15", 1125, "count"),
        ("denominator-picked", {"value": "Inzidenz"}, "weekly", 24, "2026-03-15", 1125, "rate"),
        ("label-case", NORTH, "weekly", 14, "2026-01-03", 3609, "count"),
        ("percent-over-100", {"counts": "new"}, "weekly", 20, "2024-12-28", 54.5, "percent"),
        ("rate-as-cases", {}, "weekly", 24, "2026-03-14", 0.0281, "proportion"),
        ("rising-weekly-refused", NORTH, "weekly", 14, "2026-01-03", 3609, "count"),
        ("season-beside-week", {}, "weekly", 48, "2026-03-15", 1125, "rate"),
        ("states-stop-reporting", {"parts": "constant"}, "weekly", 24, "2025-06-15", 2474, "count"),
        ("utc-midnights", {"counts": "new"}, "daily", 22, "2024-04-10", 53, "count"),
        ("week-start-as-end", {"value": "INF_ALL"}, "weekly", 24, "2026-03-15", 1125, "count"),
        ("weekly-read-as-daily", {}, "weekly", 24, "2026-03-21", 1125, "count"),
    ],
)
def test_a_case_is_read_right(case, name, options, frequency, periods, last, value, measure):
    series = case(name, **options)
    assert (series.frequency.name, len(series.new), series.measure) == (frequency, periods, measure)
    assert (days(series.new)[-1], series.new.iloc[-1]) == (last, value)


@pytest.mark.parametrize(
    ("name", "column"), [("denominator-picked", "Inzidenz"), ("tx-is-a-rate", "TX_cases")]
)
def test_the_right_column_is_offered(case, name, column):
    with pytest.raises(InputError, match=f"--value.*'{column}'"):
        case(name)
    assert not any(note.warning for note in case(name, value=column).notes)


def test_what_a_case_hides_is_found(case):
    assert case("rolling-sum", counts="new").rolling == ("sum", 7)
    assert case("suppressed-counts").to_frame()[["new", "at_most"]].iloc[-7:].max(axis=1).sum() == 31
    coded = case("suppressed-minus-99")
    assert (coded.new["2024-04-20"], coded.withheld.tolist()) == (43, [4] * 13)
    assert "'Alaska'" in said(case("states-stop-reporting"))


# The real choices in the files whose entry has no options.
CHOICES = {
    "cdc_nchs_mortality.csv": {"value": "num_influenza_deaths", "weeks": "mmwr"},
    "taiwan_dengue_weekly.csv": {"weeks": "mmwr", "sum_over": ["是否為境外移入"]},
    "epiet_campy.dta": {"counts": "rows"},
}
MEASURES = {
    "cdc_nssp_ed_prop.csv": "proportion",
    "erviss_ILIARIRates.csv": "rate",
    "rki_grippeweb.tsv": "rate",
}


@pytest.mark.slow
def test_todays_agency_files_meet_their_checks(shared):
    for entry in json.loads((shared / "agencies/files.json").read_text("utf-8")):
        name, check = entry["name"], entry["check"]
        series = read_series(shared / "agencies" / name, **CHOICES.get(name, entry["options"]))
        # The check of the line list counts only the days with a case.
        new = series.new[series.new > 0] if name == "epiet_campy.dta" else series.new
        assert (days(new)[0], days(new)[-1], len(new)) == (check["first"], check["last"], check["periods"]), (
            name
        )
        assert (new.sum(), new[check["date"]]) == pytest.approx((check["total"], check["value"])), name
        assert series.measure == MEASURES.get(name, "count"), name


@pytest.mark.slow
def test_older_agency_files_meet_their_checks(shared):
    for entry in json.loads((shared / "agencies/covid_files.json").read_text("utf-8")):
        check, options = entry["check"], {"where": {}}
        for flag, value in zip(check["arguments"][::2], check["arguments"][1::2], strict=True):
            if flag == "--where":
                options["where"].update([value.split("=")])
            else:
                options[flag.removeprefix("--")] = value
        series = read_series(shared / "agencies" / entry["file"], **options)
        assert (series.cumulative[check["date"]], series.measure) == (check["cumulative"], "count")
        assert series.rolling is None
