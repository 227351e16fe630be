import datetime

import pandas as pd
import pytest
from babel.dates import format_date

from tests.data.samples import DATES, NEW, days, is_the_sample, lines, plain, said
from tsgc.errors import InputError


def dated(cells, header="date"):
    return lines(f"{header};cases", cells, [NEW[at % 16] for at in range(len(cells))], separator=";")


@pytest.mark.parametrize(
    "pattern",
    [
        *["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%m/%d/%y", "%y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%Y年%m月%d日"],
        *["%d-%b-%y", "%d%b%Y", "%B %d, %Y", "%A, %d %B %Y", "%a %d/%m/%Y", "%Y-%b-%d", "%d. %m. %Y"],
        *["%Y-%m-%dT18:00:00", "%Y-%m-%d 23:30:00.5-05:00", "%m/%d/%Y 12:00:00 AM", "%Y/%m/%d 00:00:00+00"],
        *["%Y-%m-%d*", "%a, %d %b %Y 10:00:00 GMT", "%a %b %d 00:00:00 UTC %Y", '="%Y-%m-%d"'],
    ],
)
def test_spellings_of_a_day(read, pattern):
    assert is_the_sample(read(dated(DATES.strftime(pattern))))


@pytest.mark.parametrize("language", ["es", "pt", "de", "fr", "it", "nl", "pl", "sv", "ru", "tr"])
@pytest.mark.parametrize("pattern", ["d MMM y", "full"])
def test_names_of_months(read, language, pattern):
    dates = pd.date_range("2021-01-05", periods=12, freq="30D")
    series = read(dated([format_date(date, pattern, locale=language) for date in dates]))
    assert list(series.new.index) == list(dates)


def test_excel_day_numbers(read):
    assert is_the_sample(read(dated(range(44247, 44263))))


@pytest.mark.parametrize(
    ("header", "cells", "last_days"),
    [
        ("week", ["2020-W52", "2020-W53", "2021-W01"], ["2020-12-27", "2021-01-03", "2021-01-10"]),
        ("semaine", ["2020-S52", "2020-S53", "2021-S01"], ["2020-12-27", "2021-01-03", "2021-01-10"]),
        ("year_week", ["2021-01", "2021-02"], ["2021-01-10", "2021-01-17"]),
        ("week", ["202052", "202053"], ["2020-12-27", "2021-01-03"]),
        ("period", ["KW 52/2020", "Week 53, 2020"], ["2020-12-27", "2021-01-03"]),
        ("epiweek", ["202052", "202053"], ["2020-12-26", "2021-01-02"]),
        ("week", ["2014-W52", "2014-W53", "2015-W01"], ["2014-12-27", "2015-01-03", "2015-01-10"]),
        ("week", ["2015-W51", "2015-W52", "2016-W01"], ["2015-12-26", "2016-01-02", "2016-01-09"]),
        ("week", ["2021-03-01 to 2021-03-07", "2021-03-08 to 2021-03-14"], ["2021-03-07", "2021-03-14"]),
        ("week", ["22 Feb - 28 Feb 2021", "1 Mar - 7 Mar 2021"], ["2021-02-28", "2021-03-07"]),
        ("period", ["2020-01", "2020-02"], ["2020-01-31", "2020-02-29"]),
        ("period", ["2020M01", "Feb 2020"], ["2020-01-31", "2020-02-29"]),
        ("month", ["Dec-19", "Jan-20", "Feb-20"], ["2019-12-31", "2020-01-31", "2020-02-29"]),
        ("mes", ["enero de 2020", "febrero de 2020"], ["2020-01-31", "2020-02-29"]),
        ("period", ["2020Q4", "Q1 2021", "2021-T2"], ["2020-12-31", "2021-03-31", "2021-06-30"]),
        ("year", ["2019", "2020"], ["2019-12-31", "2020-12-31"]),
        ("year;week", ["2020;53", "2021;1", ";2"], ["2021-01-03", "2021-01-10", "2021-01-17"]),
        ("MMWR Year;MMWR Week", ["2020;53", "2021;1"], ["2021-01-02", "2021-01-09"]),
        ("Meldewoche;Meldejahr", ["53;2020", "1;2021"], ["2021-01-03", "2021-01-10"]),
        ("Año;Mes", ["2020;Diciembre", "2021;Enero"], ["2020-12-31", "2021-01-31"]),
        ("year;quarter", ["2020;Q4", "2021;Q1"], ["2020-12-31", "2021-03-31"]),
        ("year;weekofyear", ["2021;1", "2021;2"], ["2021-01-10", "2021-01-17"]),
        ("Year;Week of year", ["2021;1", "2021;2"], ["2021-01-10", "2021-01-17"]),
        ("REGION TYPE;YEAR;WEEK", ["National;2021;1", "National;2021;2"], ["2021-01-09", "2021-01-16"]),
        ("year;month;date", ["2020;2;1", "2020;2;2"], ["2020-02-01", "2020-02-02"]),
        ("day;month;year", ["1;2;2020", "2;2;2020"], ["2020-02-01", "2020-02-02"]),
        (
            "week_start;week_end",
            ["2021-03-01;2021-03-07", "2021-03-08;2021-03-14"],
            ["2021-03-07", "2021-03-14"],
        ),
        ("published;day", ["2021-04-01;2021-03-01", "2021-04-01;2021-03-02"], ["2021-03-01", "2021-03-02"]),
    ],
)
def test_a_period_is_dated_by_its_last_day(read, header, cells, last_days):
    assert days(read(dated(cells, header), counts="new").new) == last_days


def test_iso_weeks_agree_with_the_standard_library(read):
    sundays = [datetime.date(1999, 1, 3) + datetime.timedelta(weeks=week) for week in range(1500)]
    series = read(dated([f"{sunday:%G-W%V}" for sunday in sundays]))
    assert list(series.new.index.date) == sundays


def test_an_assumed_week_system_is_stated_and_can_be_changed(read):
    text = dated(["2021;9", "2021;10"], "year;week")
    assert "taken to be ISO" in said(read(text, counts="new"))
    assert days(read(text, counts="new", weeks="mmwr").new) == ["2021-03-06", "2021-03-13"]


def test_one_late_cell_settles_the_order(read):
    dates = pd.date_range("2021-03-01", periods=13)
    for pattern in ("%d/%m/%Y", "%m/%d/%Y"):
        assert list(read(dated(dates.strftime(pattern))).new.index) == list(dates)


def test_even_steps_settle_the_order(read):
    months = pd.date_range("2020-01-01", periods=16, freq="MS")
    series = read(dated(months.strftime("%d/%m/%Y")))
    assert (list(series.new.index), series.frequency.name) == (list(months), "monthly")


def test_an_open_order_needs_the_option(read):
    text = dated(pd.date_range("2021-03-01", periods=12).strftime("%d/%m/%Y"))
    with pytest.raises(InputError, match=r"'01/03/2021'.*--date-order.*dmy.*mdy"):
        read(text)
    assert days(read(text, date_order="mdy").new)[:2] == ["2021-01-03", "2021-02-03"]


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (["2021-02-27", "2021-02-28", "2021-02-30"], "Row 4 has '2021-02-30', which is not a date"),
        (["13/02/2021", "14/02/2021", "02/15/2021"], "Row 4 has '02/15/2021'"),
        (["2021-W51", "2021-W52", "2021-W53"], "Neither ISO nor MMWR weeks have a '2021-W53'"),
        (["2021-01-30", "2021-01-31", "2021-W05"], "mixes periods"),
        (["2018-19", "2019-20", "2020-21"], "seasons"),
        (["Mar-20", "Mar-21", "Mar-22"], "no year"),
        (["27/02/2021", "28/02/2021", "2021-01-03", "2021-02-03", "2021-12-03"], "swapped"),
        (
            [*pd.date_range("2021-01-01", periods=30).astype(str), "2012-01-31"],
            "'2012-01-31' lies years away",
        ),
    ],
)
def test_doubtful_dates_are_refused(read, cells, message):
    with pytest.raises(InputError, match=message):
        read(dated(cells), counts="new")


def test_different_columns_of_dates_need_the_option(read):
    text = lines("onset,report,cases", DATES.date, (DATES + pd.Timedelta(days=2)).date, NEW)
    with pytest.raises(InputError, match=r"--date.*'onset', 'report'"):
        read(text)
    assert is_the_sample(read(text, date=" ONSET "))


def test_a_count_without_a_date_is_accounted_for(read):
    series = read(plain() + ",7\nunknown,5\n")
    assert is_the_sample(series)
    assert [(note.size, note.warning) for note in series.notes if note.kind == "left_out"] == [(12, True)]


def test_a_holiday_does_not_make_weekly_reports_daily(read):
    mondays = pd.date_range("2021-03-01", periods=16, freq="7D")
    series = read(plain(NEW, mondays.where(mondays != "2021-04-05", pd.Timestamp("2021-04-06"))))
    assert (list(series.new.index), series.frequency.name) == (list(mondays), "weekly")
    assert "moved" in said(series)


def test_a_part_of_a_week_at_the_end_is_left_out(read):
    sundays = pd.date_range("2021-03-07", periods=16, freq="7D")
    series = read(plain([*NEW, 300], [*sundays, sundays[-1] + pd.Timedelta(days=2)]))
    assert (series.new.tolist(), series.frequency.name, series.notes[-1].size) == (NEW, "weekly", 300)


def test_days_add_up_to_whole_weeks(read):
    series = read(plain([*NEW, 55]), frequency="weekly")
    assert series.new.to_dict() == {DATES[8]: sum(NEW[2:9]), DATES[15]: sum(NEW[9:])}
    assert [note.size for note in series.notes if note.kind == "left_out"] == [sum(NEW[:2]), 55]
    totals = read(plain(pd.Series([*NEW, 55]).cumsum()), frequency="weekly")
    assert totals.new.tolist() == [sum(NEW[:2]), *series.new]


def test_weeks_cannot_be_made_days_or_months(read):
    with pytest.raises(InputError, match="cannot be made monthly"):
        read(dated(["2021-W01", "2021-W02"]), counts="new", frequency="monthly")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("header", "cells", "message"),
    [
        ("date,Datum", ["01/02/21", "03/02/21"], "can be read in more than one way"),
        ("start,end", ["2021-13-01", "2021-13-02"], "None of '2021-13-01', '2021-13-02' is a date"),
    ],
)
def test_two_columns_of_dates_of_which_neither_can_be_read(read, header, cells, message):
    with pytest.raises(InputError, match=message):
        read(lines(f"{header},cases", cells, cells, [5, 7]), counts="new")
