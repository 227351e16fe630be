"""What `tsgc.nowcast` takes and returns."""

import numpy as np
import pandas as pd
import pytest

import tsgc
from tests.models.nowcast.delayed import START, by_week, delay_mass, on, simulate, wave
from tsgc import InputError
from tsgc.models.nowcast.record import past_nowcasts

REPORTS = simulate(wave(70), seed=1)
TODAY = on(69)


def table(rows):
    frame = pd.DataFrame(rows, columns=["date", "report_date", "count"])
    return frame.assign(date=frame["date"].map(on), report_date=frame["report_date"].map(on))


def test_exact_shares_give_the_closed_form():
    reports = table([(day, day + late, n) for day in range(40) for late, n in enumerate([5000, 3000, 2000])])
    made = tsgc.nowcast(reports, on(39), max_delay=5)
    assert list(made.paths.index) == [on(day) for day in range(35, 40)]
    assert made.delays.to_numpy() == pytest.approx([0.5, 0.8, 1, 1, 1, 1], abs=1e-3)
    assert made.to_frame()["reported"].tolist() == [10000, 10000, 10000, 8000, 5000]
    assert made.to_frame()["expected"].to_numpy() == pytest.approx(10000, rel=0.01)
    assert repr(made) == "<Nowcast as of 2024-02-09: 5 daily dates, 1000 draws, maximum delay 5 days>"


def test_later_reports_and_the_order_of_rows_change_nothing():
    known = REPORTS[REPORTS["report_date"] <= TODAY].sample(frac=1, random_state=1)
    assert tsgc.nowcast(known).paths.equals(tsgc.nowcast(REPORTS, TODAY).paths)
    assert not tsgc.nowcast(known, seed=2).paths.equals(tsgc.nowcast(known).paths)


def test_counts_that_are_never_revised_stay_as_they_are():
    made = tsgc.nowcast(table([(day, day, 100 + day) for day in range(60)]))
    assert made.revised == 0
    assert made.to_frame()[["lower", "upper"]].eq(made.reported[made.paths.index], axis=0).all(axis=None)


def test_a_week_that_is_sometimes_published_late_is_no_revision():
    rows = [(7 * week, 7 * week + 4 + 7 * (week % 3 == 0), 50) for week in range(30)]
    assert tsgc.nowcast(table(rows)).revised == 0


def test_a_given_delay_stands_in_for_versions():
    so_far = table([(day, 9, count) for day, count in enumerate([1000] * 8 + [750, 250])])
    made = tsgc.nowcast(so_far, delay=[0.25, 0.5, 0.25])
    assert (made.versions, made.max_delay) == (0, 2)
    assert made.to_frame()["expected"].to_numpy() == pytest.approx([1000, 1000], rel=0.05)


def test_a_given_delay_counts_from_each_day_of_a_week():
    made = tsgc.nowcast(table([(7 * week, 63, 700) for week in range(10)]), delay=[0.5, 0, 0.5])
    assert made.delays.tolist() == pytest.approx([6 / 7, 1])  # Half of the last two days' cases are to come.


def test_a_larger_area_lends_its_delays():
    area = tsgc.nowcast(REPORTS, TODAY)
    one_version = REPORTS[REPORTS["report_date"] <= TODAY].assign(report_date=TODAY)
    assert tsgc.nowcast(one_version, delay=area).delays.to_numpy() == pytest.approx(area.delays.to_numpy())


def test_monthly_counts():
    months = pd.date_range("2020-01-31", periods=30, freq="ME")
    rows = [
        (month, month + pd.Timedelta(days=late), n) for month in months for late, n in ((10, 600), (41, 400))
    ]
    made = tsgc.nowcast(pd.DataFrame(rows, columns=["date", "report_date", "count"]), "2022-07-11")
    assert made.paths.index[-1] == months[-1]
    assert made.to_frame()["expected"].iloc[-1] == pytest.approx(1000, rel=0.03)


def test_the_maximum_delay_grows_with_the_delays_or_a_note_says_what_is_missed():
    reports = table([(day, day + late, n) for day in range(200) for late, n in ((0, 80), (60, 20))])
    assert tsgc.nowcast(REPORTS, TODAY).max_delay == 42
    assert tsgc.nowcast(by_week(REPORTS), TODAY).max_delay == 70
    assert tsgc.nowcast(reports, on(199)).max_delay == 70
    assert (
        "About 20% of what is reported comes more than 30 days late"
        in tsgc.nowcast(reports, on(199), 30).notes[0]
    )


def test_a_holiday_report_is_known_for_thin():
    reports = table([(day, day + late, 500) for day in range(89) for late in (0, 1, 2)])
    good_friday = reports["report_date"] == on(88)
    reports.loc[good_friday, "count"] = 300
    plain, knowing = (tsgc.nowcast(reports, on(88), 7, country=code).paths.iloc[-3:] for code in (None, "DE"))
    assert plain.sum().median() < 4000
    assert knowing.sum().median() == pytest.approx(4500, rel=0.03)


def test_a_weekly_report_with_only_a_stray_correction_counts_as_missed():
    rows = [(7 * week, 7 * (week + late), n) for week in range(20) for late, n in enumerate([800, 200])]
    reports = table([*(row for row in rows if row[1] <= 7 * 19), (70, 7 * 20, -3)])
    assert tsgc.nowcast(reports).to_frame()["expected"].iloc[-2:].tolist() == pytest.approx(
        [1000, 1000], rel=0.05
    )


def test_past_nowcasts_use_only_what_was_known():
    days = pd.DatetimeIndex(REPORTS["report_date"].unique())
    record = past_nowcasts(tsgc.nowcast(REPORTS, TODAY), days, lambda day: tsgc.nowcast(REPORTS, day))
    last = record.iloc[-1]
    week = REPORTS[REPORTS["date"].between(last["start"], last["end"])]
    assert last["reported"] == week.loc[week["report_date"] <= last["as_of"], "count"].sum()
    assert last["now"] == pytest.approx(week["count"].sum(), rel=0.03)
    assert record["as_of"].diff().dropna().eq(pd.Timedelta(days=7)).all()


def spoilt(column, value, rows=3):
    reports = REPORTS.astype({column: object})
    reports.loc[100 : 99 + rows, column] = value
    return reports


@pytest.mark.parametrize(
    ("reports", "note"),
    [
        (
            spoilt("report_date", START),
            "had a report date before the date, and counted as reported on the date",
        ),
        (spoilt("report_date", None), "had no report date, and counted as reported after the median delay"),
        (spoilt("date", None), "had no date and had to be left out"),
        (spoilt("count", None), "had no count and had to be left out"),
    ],
)
def test_a_doubtful_row_gets_a_note_with_numbers(reports, note):
    made = tsgc.nowcast(reports, on(120), max_delay=90)
    assert made.notes[0].startswith("3 rows")
    assert note in made.notes[0]
    assert made.reported.sum() == reports.dropna(subset=["date", "count"])["count"].sum()


@pytest.mark.parametrize(
    ("reports", "options", "message"),
    [
        (REPORTS["count"], {}, "must be a pandas DataFrame"),
        (REPORTS.drop(columns="count"), {}, "0 columns named 'count'"),
        (REPORTS.iloc[:0], {}, "None of the 0 rows"),
        (spoilt("date", "03/01/2024"), {}, "in 3 rows, such as '03/01/2024'"),
        (spoilt("count", "few"), {}, "in 3 rows, such as 'few'"),
        (spoilt("count", np.inf), {}, "finite numbers"),
        (REPORTS.set_axis(["report_date", "date", "count"], axis=1), {}, "Are the two swapped"),
        (REPORTS, {"as_of": "2023-01-01"}, "the first report is from 1 January 2024"),
        (REPORTS, {"as_of": on(1)}, "there had been 2 reports"),
        (REPORTS, {"as_of": "2030-01-01"}, "no date in the"),
        (REPORTS, {"max_delay": 0}, "max_delay must be a whole number"),
        (by_week(REPORTS), {"max_delay": 6}, "Raise max_delay to at least 11"),
        (REPORTS, {"delay": [0.2, 0.2]}, "must sum to 1"),
        (REPORTS, {"measure": "ratio"}, "measure must be one of"),
    ],
)
def test_bad_input_gets_a_clear_error(reports, options, message):
    with pytest.raises(InputError, match=message):
        tsgc.nowcast(reports, **options)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4))
def test_any_table_gives_finite_paths_or_an_error(seed):
    rng = np.random.default_rng(seed)
    made = 0
    for _ in range(20):
        step, rows = rng.choice([1, 7]), rng.choice([3, 20, 300])
        dates = step * rng.integers(0, rng.choice([3, 15, 200]), rows)
        late = rng.geometric(rng.choice([0.03, 0.3, 1]), rows) - 1 + rng.choice([0, 0, 5])
        counts = rng.integers(rng.choice([-5, 0, 1]), 10, rows) * rng.choice([1e-4, 1, 1, 1e9])
        try:
            result = tsgc.nowcast(
                table(zip(dates, dates + late, counts, strict=True)),
                on(dates.max() + rng.choice([0, 3, 60])),
                rng.choice([None, 1, 10, 40]),
                delay=[None, delay_mass()][rng.integers(2)],
                draws=20,
            )
        except InputError:
            continue
        made += 1
        assert np.isfinite(result.paths).all(axis=None)
        assert result.paths.ge(0).all(axis=None)
        assert np.isfinite(result.delays).all()
    assert made >= 5


def test_old_dates_that_are_filled_in_are_no_late_reports():
    # A series starts with one week, and two later versions add the weeks before it. Nothing is revised.
    first_seen = {**dict.fromkeys(range(8), 14), **dict.fromkeys(range(8, 12), 13), 12: 12, 13: 13, 14: 14}
    reports = table([(7 * week, 7 * seen + 3, 300) for week, seen in first_seen.items()])
    assert tsgc.nowcast(reports).paths.median(axis=1).to_numpy() == pytest.approx(300, rel=0.05)
