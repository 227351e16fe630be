"""Weeks that are dated by their start, in UTC, by a season, in any language or with a slip."""

import numpy as np
import pandas as pd
import pytest
from epiweeks import Week

from tests.data.samples import NEW, days, lines, plain, said
from tsgc.data import Reading, ReadOptions, read_series
from tsgc.errors import InputError

MONDAYS = pd.date_range("2023-10-02", periods=16, freq="7D")
SUNDAYS = MONDAYS + pd.Timedelta(days=6)
ISO = MONDAYS.isocalendar()


def dates_of(series):
    return list(series.new.index)


@pytest.mark.parametrize(
    ("header", "columns"),
    [
        *[
            (name, [MONDAYS.date])
            for name in ("week_start", "WeekCommencing", "ISO_SDATE", "week of", "week")
        ],
        ("date", [MONDAYS.strftime("w/c %d %b %Y")]),
        ("date,year,week", [MONDAYS.date, ISO.year, ISO.week]),
        ("sdate,iso_year,iso_week", [(MONDAYS - pd.Timedelta(days=1)).date, ISO.year, ISO.week]),
        ("date,yearweek", [MONDAYS.date, MONDAYS.strftime("%G-W%V")]),
        ("date,week_end", [MONDAYS.date, SUNDAYS.date]),
        ("date,year,week", [SUNDAYS.date, ISO.year, ISO.week]),
        ("week_ending", [SUNDAYS.date]),
        ("date", [SUNDAYS.date]),
        ("WeekEnding", [(SUNDAYS - pd.Timestamp("1899-12-30")).days]),
        ("week_start,week_end", [(days - pd.Timestamp("1899-12-30")).days for days in (MONDAYS, SUNDAYS)]),
    ],
)
def test_a_week_is_dated_by_its_last_day(write, header, columns):
    path = write(lines(f"{header},cases", *columns, NEW))
    reading = Reading(path, ReadOptions())
    ((_, series),) = reading
    assert dates_of(series) == list(SUNDAYS)
    assert dates_of(read_series(path, **reading.settled().model_dump())) == list(SUNDAYS)


def test_sundays_start_the_mmwr_weeks_beside_them(read):
    weeks = [Week(2023, 40) + at for at in range(16)]
    rows = [f"{week.startdate()},{week.year},{week.week}" for week in weeks]
    assert days(read(lines("date,year,week,cases", rows, NEW)).new) == [str(week.enddate()) for week in weeks]


def test_an_assumed_end_is_stated_and_can_be_changed(read):
    assert "taken to be the last day of its week" in said(read(plain(NEW, MONDAYS)))
    assert dates_of(read(plain(NEW, MONDAYS), week_date="start")) == list(SUNDAYS)
    assert dates_of(read(lines("week_start,n", MONDAYS.date, NEW), week_date="end")) == list(MONDAYS)
    with pytest.raises(InputError, match="not days a week apart"):
        read(plain(), week_date="start")


def test_a_week_that_has_only_begun_is_after_the_as_of_date(read):
    series = read(lines("week_start,cases", MONDAYS.date, NEW), as_of=MONDAYS[-1])
    assert dates_of(series) == list(SUNDAYS[:-1])


def test_daily_dates_under_the_name_start_stay(read):
    assert days(read(plain().replace("date", "start_date")).new)[0] == "2021-02-20"


def test_counts_of_the_size_of_day_numbers_are_not_dates(read):
    assert read(plain(np.add(NEW, 40000), name="cases_to_date"), counts="new").new.iloc[0] == 40812


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Berlin", "Europe/Helsinki", "Australia/Sydney"])
@pytest.mark.parametrize("form", ["%Y-%m-%dT%H:%M:%SZ", "%Y/%m/%d %H:%M:%S+00", "%Y-%m-%d %H:%M:%S", "unix"])
def test_local_midnights_written_in_utc(read, zone, form):
    local = pd.date_range("2024-03-26", periods=16)
    utc = local.tz_localize(zone).tz_convert("UTC")
    cells = utc.as_unit("ms").astype(int) if form == "unix" else utc.strftime(form)
    assert dates_of(read(lines("date,cases", cells, NEW))) == list(local)


def test_another_zone_is_asked_for(read):
    local = pd.date_range("2024-03-26", periods=16)
    text = lines("date,cases", local.tz_localize("Asia/Taipei").tz_convert("UTC"), NEW)
    assert "give time_zone" in said(read(text))
    assert dates_of(read(text, time_zone="Asia/Taipei")) == list(local)
    with pytest.raises(InputError, match="not a time zone"):
        read(text, time_zone="Taiwan time")


def test_an_afternoon_report_keeps_its_day_across_a_clock_change(read):
    local = pd.date_range("2024-03-26 16:00", periods=16)
    text = lines("date,cases", local.tz_localize("Europe/Rome").tz_convert("UTC"), NEW)
    assert dates_of(read(text)) == list(local.normalize())


@pytest.mark.parametrize("shift", [-6, -4, -1, 3, 4, 6])
@pytest.mark.parametrize("length", [6, 16])
def test_one_odd_date_does_not_make_weeks_days(read, shift, length):
    dates = SUNDAYS.where(np.arange(16) != 3, SUNDAYS[3] + pd.Timedelta(days=shift))
    series = read(plain(NEW[:length], dates[:length]), counts="new")
    assert (dates_of(series), series.frequency.name) == (list(SUNDAYS[:length]), "weekly")
    assert f"{dates[3].day} {dates[3]:%B %Y}" in said(series)


def test_one_odd_date_in_a_weekly_line_list_is_named(read):
    text = lines("id,reported", range(33), [*SUNDAYS.date, *SUNDAYS.date, "2023-11-01"])
    with pytest.raises(InputError, match="not those for 2023-11-01"):
        read(text, counts="rows")
    assert read(text, counts="rows", frequency="weekly").new["2023-11-05"] == 3


def test_one_odd_date_does_not_make_months_days(read):
    firsts = pd.date_range("2021-01-01", periods=16, freq="MS")
    series = read(plain(NEW, firsts.where(firsts != firsts[4], pd.Timestamp("2021-05-17"))))
    assert (dates_of(series), series.frequency.name) == (list(firsts), "monthly")


def test_a_change_of_reporting_day_stays_weekly(read):
    dates = [*SUNDAYS[:9], *(SUNDAYS[9:] + pd.Timedelta(days=3))]
    assert dates_of(read(plain(NEW, dates))) == list(SUNDAYS)


def test_an_extra_report_within_a_week(read):
    dates = SUNDAYS[:15].insert(4, SUNDAYS[3] + pd.Timedelta(days=3))
    with pytest.raises(InputError, match="one more for 2023-11-01"):
        read(plain(NEW, dates))
    totals = read(plain(np.cumsum(NEW), dates))
    assert (dates_of(totals), totals.new.iloc[4]) == (list(SUNDAYS[:15]), NEW[4] + NEW[5])


def seasons(first, last, start, kept=range(54)):
    """Return a table of ISO weeks by season, indexed by their Sundays."""
    table = pd.date_range(first, last, freq="W-SUN").isocalendar()
    table = table[table.week.isin(kept)]
    year = table.year - (table.week < start)
    counts = np.resize(NEW, len(table))
    return pd.DataFrame({"season": [f"{y}/{y % 100 + 1}" for y in year], "week": table.week, "cases": counts})


@pytest.mark.parametrize(
    "table",
    [
        seasons("2019-10-06", "2022-10-02", 40),
        seasons("2019-10-06", "2022-10-02", 40).iloc[::-1],
        seasons("2019-07-07", "2022-01-30", 27).sort_values(["season", "week"]),
        seasons("2019-10-06", "2022-01-30", 40, [*range(21), *range(40, 54)]).sample(frac=1, random_state=1),
        seasons("2021-10-10", "2021-12-19", 40),
    ],
    ids=["whole seasons", "newest first", "sorted by number", "winters only", "one autumn"],
)
def test_a_season_and_a_week_make_a_date(read, table):
    assert read(table.to_csv(index=False)).new.to_dict() == table.cases.to_dict()


def test_a_season_with_an_open_start_needs_the_option(read):
    table = seasons("2021-10-10", "2023-10-01", 40).sort_values(["season", "week"])
    with pytest.raises(InputError, match="--season-start"):
        read(table.to_csv(index=False))
    assert read(table.to_csv(index=False), season_start=40).new.to_dict() == table.cases.to_dict()


def test_a_season_and_a_month_make_a_date(read):
    months = pd.date_range("2020-07-31", periods=16, freq="ME")
    text = lines("Saison,Monat,n", ["2020-2021"] * 12 + ["2021-2022"] * 4, months.strftime("%b"), NEW)
    assert dates_of(read(text)) == list(months)


def test_a_season_beside_a_dated_week_is_passed_over(read):
    table = seasons("2019-10-06", "2022-01-30", 40)
    table["week"] = table.index.strftime("%G-W%V")
    assert dates_of(read(table.to_csv(index=False))) == list(table.index)


@pytest.mark.parametrize("names", ["發病年份,發病週別", "연도,주차", "Год,Неделя", "mwaka,wiki", "ปี,สัปดาห์"])
def test_a_year_and_a_week_in_any_language(read, names):
    text = lines(f"{names},n", ISO.year, ISO.week, NEW)
    assert dates_of(read(text)) == dates_of(read(text, date=names.split(",")[::-1])) == list(SUNDAYS)


def test_unnamed_small_numbers_may_be_months(read):
    text = lines("mwaka,mwezi,n", [2021] * 12, range(1, 13), NEW[:12])
    with pytest.raises(InputError, match="weeks, months or quarters"):
        read(text, date=["mwaka", "mwezi"])
    assert days(read(text, date=["mwaka", "mwezi"], frequency="monthly").new)[-1] == "2021-12-31"


def test_a_week_53_that_no_system_has_joins_the_next_week(read):
    text = lines("year,week,cases", [2021, 2021, 2022, 2022], [52, 53, 1, 2], [5, 2, 4, 3])
    assert read(text, weeks="iso", counts="new").new.tolist() == [5, 6, 3]
    with pytest.raises(InputError, match="'2025W53', which is not a date with weeks iso"):
        read(text.replace("2021", "2025").replace("2022", "2026"), weeks="iso", counts="new")
