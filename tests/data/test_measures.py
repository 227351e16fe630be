"""Rates, percentages, levels and rolling sums, which are not counts of single periods."""

import numpy as np
import pandas as pd
import pytest

from tests.data.samples import DATES, NEW, lines, plain, said
from tsgc.data import CountSeries, Reading, ReadOptions, read_regions
from tsgc.data.reading.rolling import lingering_noise
from tsgc.errors import InputError

WHOLE = np.array(NEW) % 97
DECIMALS, FRACTIONS = WHOLE + 0.25, (WHOLE + 0.25) / 100
WEEKS = pd.date_range("2025-10-04", periods=16, freq="7D")


def warnings(series):
    return [note.text for note in series.notes if note.warning]


@pytest.mark.parametrize(
    ("name", "values", "measure", "per"),
    [
        ("percent_positive", DECIMALS, "percent", None),
        ("% WEIGHTED ILI", FRACTIONS, "percent", None),
        ("positivity rate", DECIMALS, "percent", None),
        ("prop_ed_visits", FRACTIONS, "proportion", None),
        ("proportion", DECIMALS, "percent", None),
        ("cases per 100k", WHOLE, "rate", 100_000),
        ("Fälle pro 100.000", WHOLE, "rate", 100_000),
        ("ILI per 1000", DECIMALS, "rate", 1000),
        ("new_deaths_per_million", FRACTIONS, "rate", 1_000_000),
        ("inc100", WHOLE, "rate", 100_000),
        ("ARE_Konsultationsinzidenz", WHOLE, "rate", None),
        ("tx_incid", DECIMALS, "rate", None),
        ("active_cases", WHOLE, "level", None),
        ("ICU beds occupied", WHOLE, "level", None),
        ("copies per 100 ml", WHOLE, "level", None),
        ("viral_load", DECIMALS, "level", None),
        *[
            (name, WHOLE, "count", None)
            for name in ["TX_cases", "PER", "cases per day", "Current week", "moderate", "MA", "upper 95%"]
        ],
    ],
)
def test_a_name_tells_the_measure(read, name, values, measure, per):
    for series in (
        read(plain(values, name=name), value=name),
        CountSeries.from_new(pd.Series(values, DATES, name=name)),
    ):
        assert (series.measure, series.per, warnings(series)) == (measure, per, [])
        assert any(note.kind == "measure" for note in series.notes) == (measure != "count")


@pytest.mark.parametrize(
    ("name", "values", "measure"),
    [
        ("value", FRACTIONS, "proportion"),
        ("value", DECIMALS, "level"),
        ("cases", DECIMALS, "count"),
        ("incidence", WHOLE, "count"),
        ("percent", DECIMALS + 50, "rate"),
    ],
)
def test_a_doubtful_measure_is_asked_about_and_never_pinned(write, read, name, values, measure):
    reading = Reading(write(plain(values, name=name)), ReadOptions())
    ((_, series),) = reading
    assert (series.measure, reading.settled().measure) == (measure, None)
    assert "series.measure" in warnings(series)[0]
    told = read(plain(values, name=name), measure="rate")
    assert (told.measure, warnings(told)) == ("rate", [])


def test_a_pandas_series_takes_a_measure():
    assert CountSeries.from_new(pd.Series(WHOLE, DATES)).measure == "count"
    assert CountSeries.from_new(pd.Series(DECIMALS, DATES)).measure == "level"
    assert CountSeries.from_new(pd.Series(DECIMALS, DATES), measure="percent").measure == "percent"
    with pytest.raises(InputError, match="a proportion is at most 1"):
        CountSeries.from_new(pd.Series(DECIMALS, DATES), measure="proportion")
    with pytest.raises(InputError, match="no measure 'ratio'"):
        CountSeries.from_new(pd.Series(DECIMALS, DATES), measure="ratio")


def test_percent_signs_in_the_cells(read):
    series = read(plain([f"{value}%" for value in DECIMALS], name="flu"))
    assert (series.measure, series.new.tolist()) == ("percent", list(DECIMALS))


def test_a_row_of_totals_does_not_hide_a_percentage(read):
    assert read(plain(DECIMALS, name="percent") + f"Total,{DECIMALS.sum()}\n").measure == "percent"


def test_the_labels_of_the_rows_tell_the_measure(write, read):
    labels = ["Cases"] * 16 + ["Rate per 100,000"] * 16
    table = pd.DataFrame(
        {"date": [*DATES] * 2, "area": "Mean Creek", "metric": labels, "value": [*WHOLE] * 2}
    )
    text = table.to_csv(index=False)
    series = read(text, where={"metric": labels[-1], "area": "Mean Creek"})
    assert (series.measure, series.per, series.labels) == ("rate", 100_000, (labels[-1],))
    regions = read_regions(write(text), ReadOptions(by="metric"))
    assert [series.measure for _, series in regions] == ["count", "rate"]


def test_regions_of_one_column_share_a_measure(write):
    text = lines(
        "date,state,value",
        [*DATES.date] * 3,
        "a" * 16 + "b" * 16 + "c" * 16,
        [*DECIMALS, *FRACTIONS, *[0] * 16],
    )
    assert {series.measure for _, series in read_regions(write(text), ReadOptions(by="state"))} == {"level"}


@pytest.mark.parametrize("name", ["percent_positive", "rate", "total beds occupied"])
def test_a_measure_that_only_rises_is_no_running_total(read, name):
    rising = WHOLE.cumsum() // 10 + np.arange(16)
    rising = rising / 2 if "beds" not in name else rising
    assert read(plain(rising, WEEKS, name)).new.tolist() == list(rising)


def test_a_rate_may_be_cumulative_if_it_says_so(read):
    for name in ("CUMULATIVE RATE", "total_cases_per_million"):
        series = read(plain(DECIMALS.cumsum(), WEEKS, name))
        assert (series.measure, series.new.tolist()[1:]) == ("rate", list(DECIMALS[1:]))


def test_totals_with_decimals_stay_counts(read):
    series = read(plain(DECIMALS.cumsum(), name="wii"), counts="cumulative")
    assert (series.measure, warnings(series)) == ("count", [])


def test_only_counts_and_stocks_add_up_over_places(read):
    def table(name, column="region"):
        return lines(f"date,{column},{name}", [*DATES.date] * 2, "x" * 16 + "y" * 16, [*WHOLE, *WHOLE[::-1]])

    for name in ("Inzidenz", "percent", "viral load"):
        for options in ({}, {"sum_over": ["region"]}):
            with pytest.raises(InputError, match=r"does not add up.*'x', 'y'"):
                read(table(name), **options)
    assert read(table("beds")).new.tolist() == list(WHOLE + WHOLE[::-1])
    assert read(table("rate", "strain"), sum_over=["strain"]).new.tolist() == list(WHOLE + WHOLE[::-1])


def test_a_level_is_averaged_over_a_week(read):
    series = read(plain(NEW, name="beds"), frequency="weekly")
    assert series.new.tolist() == pytest.approx([np.mean(NEW[2:9]), np.mean(NEW[9:])])


@pytest.mark.parametrize(
    ("names", "chosen"),
    [
        ("Meldungen,Inzidenz", None),
        ("Anzahl,Inzidenz", None),
        ("n,rate", None),
        ("total_deaths,percent_flu", None),
        ("cases,rate", "cases"),
    ],
)
def test_a_denominator_is_not_taken_for_the_cases(read, names, chosen):
    text = lines(f"date,{names}", DATES.date, 12000 + WHOLE[::-1], DECIMALS)
    if chosen:
        assert read(text).name == chosen
    else:
        with pytest.raises(InputError, match="--value.*'{}', '{}'".format(*names.split(","))):
            read(text)


def test_a_count_that_its_rate_follows_is_chosen(read):
    assert read(lines("date,value,weekly_rate", DATES.date, NEW, np.divide(NEW, 7))).name == "value"


def daily_counts(seed, days=97):
    random = np.random.default_rng(seed)
    wave = np.exp(np.sin(np.arange(days) / random.uniform(20, 40) + random.uniform(0, 6)))
    weekdays = np.exp(random.normal(0, 0.2 * (seed % 2), 7))[np.arange(days) % 7]
    counts = random.poisson(10 ** random.uniform(1, 3) * wave * weekdays)
    return pd.Series(counts, pd.date_range("2024-04-01", periods=days))


def test_rolling_sums_are_told_from_counts_by_their_noise():
    found = {"counts": [], "sums": []}
    for counts in map(daily_counts, range(100, 140)):
        found["counts"].append(lingering_noise(counts.iloc[13:], []))
        found["sums"].append(lingering_noise(counts.rolling(7).sum().iloc[13:], []))
    assert set(found["counts"]) == {None}
    assert found["sums"].count(("sum", 7)) >= 35
    assert found["sums"].count(None) <= 1


@pytest.mark.parametrize(("kind", "window"), [("sum", 7), ("mean", 7), ("sum", 14)])
def test_an_unnamed_window_is_found_with_a_warning(read, kind, window):
    values = daily_counts(2).rolling(window).agg(kind).iloc[13:].round(2)
    text = plain(values, values.index, "value")
    assert (read(text).rolling, read(text).measure) == ((kind, window), "count")
    assert "series.rolling" in warnings(read(text))[0]
    told = read(text, rolling=kind, rolling_periods=window)
    assert (told.rolling, told.measure, warnings(told)) == ((kind, window), "count", [])
    assert read(text, rolling="none").rolling is None


@pytest.mark.parametrize(
    ("name", "dates", "rolling"),
    [
        ("cases_7day_avg", DATES, ("mean", 7)),
        ("newCasesRollingSum", DATES, ("sum", 7)),
        ("cases in the last 14 days", DATES, ("sum", 14)),
        ("Faelle_ma4", DATES, ("mean", 4)),
        ("cases 3-week moving average", WEEKS, ("mean", 3)),
        ("cases in the last 7 days", WEEKS, None),
        ("newDeaths28DaysByDeathDate", DATES, None),
    ],
)
def test_a_name_tells_the_window(read, name, dates, rolling):
    assert read(plain(NEW, dates, name), value=name).rolling == rolling


@pytest.mark.parametrize("kind", ["sum", "mean"])
def test_weeks_are_taken_exactly_from_a_rolling_week(read, kind):
    counts = daily_counts(3)
    values = counts.rolling(7).agg(kind).dropna().round(2)
    series = read(plain(values, values.index), rolling=kind, frequency="weekly")
    assert (series.new.tolist(), series.rolling) == (counts.resample("W").sum().iloc[:-1].tolist(), None)
    with pytest.raises(InputError, match="does not give whole months"):
        read(plain(values, values.index), rolling=kind, frequency="monthly")


def test_an_unnamed_level_gets_a_warning(read):
    admitted = np.random.default_rng(3).poisson(150 + 100 * np.sin(np.arange(200) / 30))
    in_beds = np.convolve(admitted, 0.9 ** np.arange(40), "valid").round()
    assert "as smoothly as" in warnings(read(plain(in_beds, name="patients")))[0]
    assert "as smoothly as" not in said(read(plain(admitted, name="patients")))
