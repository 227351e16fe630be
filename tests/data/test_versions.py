"""Every layout of one simulated outbreak gives the counts that its cases imply, on any day."""

import numpy as np
import pandas as pd
import pytest

from tsgc.data import CountSeries, Reading, ReadOptions, read_series
from tsgc.data.versions import from_snapshots, known_on
from tsgc.errors import InputError

START = pd.Timestamp("2024-03-03")
LONGEST_DELAY = 6


def simulate(periods=30, step=1, mean=12):
    """A row for each case that has been reported by the last date."""
    rng = np.random.default_rng(1)
    onset = np.repeat(np.arange(periods), rng.poisson(mean + np.arange(periods)))
    delay = rng.binomial(LONGEST_DELAY, 0.3, len(onset))
    first = np.unique(onset, return_index=True)[1]
    delay[first] = delay[first + 1] = 0
    cases = pd.DataFrame(
        {
            "onset": START + pd.to_timedelta(onset * step, "D"),
            "reported": START + pd.to_timedelta((onset + delay) * step, "D"),
            "region": np.resize(["North", "South"], len(onset)),
            "delay": delay,
        }
    )
    return cases[onset + delay < periods]


CASES = simulate()
END = CASES["onset"].max()


def truth(cases, day):
    known = cases[cases["reported"] <= day].groupby("onset").size()
    dates = cases["onset"].drop_duplicates()
    return known.reindex(dates[dates <= day], fill_value=0)


def snapshots(cases, *labels):
    days = sorted(set(cases["onset"]))[3:]
    counted = {day: cases[cases["reported"] <= day].groupby(["onset", *labels]).size() for day in days}
    return pd.concat(counted, names=["as_of"]).rename("cases").reset_index().rename(columns={"onset": "date"})


def increments(cases, *labels):
    return cases.groupby(["onset", "reported", *labels]).size().rename("n").reset_index()


def wide(cases, name="d{}", cumulative=False, padded=False):
    grid = pd.crosstab(cases["onset"], cases["delay"]).astype("Int64")
    grid = grid.cumsum(axis="columns") if cumulative else grid
    to_come = np.add.outer(np.arange(len(grid)), grid.columns.to_numpy()) >= len(grid)
    return grid.mask(to_come, 0 if padded else pd.NA).rename(columns=name.format).reset_index()


def by_version(cases):
    table = snapshots(cases).pivot_table("cases", "date", "as_of")
    return table.rename(columns=lambda day: f"{day:%Y-%m-%d}").reset_index()


def only_changes(cases):
    table = snapshots(cases, "region")
    return table[table.groupby(["date", "region"])["cases"].diff() != 0].rename(columns={"as_of": "issue"})


def exports(cases):
    days = sorted(set(cases["onset"]))[3:]
    return pd.concat(
        cases.loc[cases["reported"] <= day, ["onset", "region"]].assign(as_of=day) for day in days
    )


LAYOUTS = {
    "line list": lambda cases: cases[["onset", "reported", "region"]],
    "line list with delays": lambda cases: cases[["onset", "delay"]],
    "line list with other dates": lambda cases: cases[["onset"]].assign(
        dob=START - cases["delay"] * pd.Timedelta(days=999), confirmed=cases["reported"]
    ),
    "line list with ones": lambda cases: cases[["onset", "reported"]].assign(count=1),
    "line lists stacked": exports,
    "long triangle": increments,
    "long triangle in parts": lambda cases: increments(cases, "region"),
    "long triangle by delay": lambda cases: (
        cases.groupby(["onset", "delay"]).size().rename("n").reset_index()
    ),
    "long cumulative triangle": lambda cases: snapshots(cases).rename(columns={"as_of": "report_date"}),
    "wide triangle": lambda cases: wide(cases, "{}"),
    "wide triangle with zeros to come": lambda cases: wide(cases, "delay_{}", padded=True),
    "wide cumulative triangle": lambda cases: wide(cases, "value_{}", cumulative=True),
    "a column a version": by_version,
    "snapshots": snapshots,
    "snapshots in any order": lambda cases: snapshots(cases, "region").sample(frac=1, random_state=1),
    "snapshots under any name": lambda cases: snapshots(cases).rename(columns={"as_of": "pulled"}),
    "snapshots of what changed": only_changes,
}
QUICK = ("line list", "long triangle", "wide triangle", "snapshots")


@pytest.fixture
def saved(tmp_path):
    def save(table, name="data.csv"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        table.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return save


def assert_counts(series, expected):
    assert series.values.to_dict() == expected.to_dict()


def warnings(series):
    return " ".join(note.text for note in series.notes if note.warning)


@pytest.mark.parametrize("step", [1, pytest.param(7, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    "layout", [pytest.param(name, marks=[] if name in QUICK else pytest.mark.slow) for name in LAYOUTS]
)
def test_each_layout_gives_the_counts_as_they_stood(saved, layout, step):
    cases = simulate(step=step)
    path, day = saved(LAYOUTS[layout](cases)), START + pd.Timedelta(days=20 * step)
    series = read_series(path)
    assert_counts(series, truth(cases, cases["onset"].max()))
    assert_counts(series, series.reports.groupby("date")["count"].sum())
    assert_counts(known_on(series, day), truth(cases, day))
    assert not warnings(series)
    if step == 1:
        earlier = read_series(path, as_of=day)
        assert_counts(earlier, truth(cases, day))
        assert earlier.reports["report_date"].max() == day


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
def test_the_settled_options_read_the_same(saved, layout):
    path = saved(LAYOUTS[layout](CASES))
    reading = Reading(path, ReadOptions())
    ((_, inferred),) = reading
    ((_, told),) = Reading(path, reading.settled())
    assert reading.settled().version or reading.settled().report_date
    pd.testing.assert_frame_equal(told.reports, inferred.reports)


@pytest.mark.parametrize("layout", ["line list", "long triangle in parts", "snapshots in any order"])
def test_each_region_has_its_own_reports(saved, layout):
    regions = dict(Reading(saved(LAYOUTS[layout](CASES)), ReadOptions(by="region")))
    day = END - pd.Timedelta(days=5)
    assert list(regions) == ["North", "South"]
    for name, series in regions.items():
        expected = truth(CASES[CASES["region"] == name], day)
        known = known_on(series, day).values
        assert known[known > 0].to_dict() == expected[expected > 0].to_dict()


@pytest.mark.parametrize(
    "name",
    [
        "cases_{:%Y-%m-%d}.csv",
        *(pytest.param(name, marks=pytest.mark.slow) for name in ("{:%Y%m%d}.csv", "export {:%d.%m.%Y}.csv")),
    ],
)
def test_a_folder_of_dated_files(saved, name):
    for day, table in snapshots(CASES).groupby("as_of"):
        folder = saved(table.drop(columns="as_of"), f"weekly/{name.format(day)}").parent
    (folder / "README.txt").write_text("Notes")
    series, day = read_series(folder), END - pd.Timedelta(days=4)
    assert_counts(series, truth(CASES, END))
    assert_counts(known_on(series, day), truth(CASES, day))
    assert_counts(read_series(folder, as_of=day), truth(CASES, day))
    assert any("'README.txt'" in note.text for note in series.notes)


def test_a_folder_of_each_days_new_cases_is_added_up(saved):
    for day, table in CASES.groupby("reported"):
        folder = saved(table[["onset", "region"]], f"batches/{day:%Y-%m-%d}.csv").parent
    assert_counts(read_series(folder), truth(CASES, END))


@pytest.mark.parametrize(
    "options", [{}, {"report_date": "reported"}, {"report_date": "none", "date": "onset", "counts": "rows"}]
)
def test_the_cases_of_repeated_exports_count_once(saved, options):
    for day in pd.date_range(end=END, periods=4, freq="3D"):
        path = saved(
            CASES.loc[CASES["reported"] <= day, ["onset", "reported"]], f"exports/{day:%Y-%m-%d}.csv"
        )
    assert_counts(read_series(path.parent, **options), truth(CASES, END))


def test_a_folder_of_triangles_gives_the_newest(saved):
    for periods in (28, 29, 30):
        cases = CASES[CASES["reported"] < START + pd.Timedelta(days=periods)]
        path = saved(wide(cases), f"triangles/2024-05-{periods}.csv")
    assert_counts(read_series(path.parent), truth(CASES, END))


def test_weeks_of_report_that_are_named_by_their_first_day(saved):
    cases, to_monday = simulate(step=7), pd.Timedelta(days=6)
    table = pd.DataFrame(
        {"onset_week": cases["onset"] - to_monday, "report_week": cases["reported"] - to_monday}
    )
    day = START + pd.Timedelta(days=72)
    assert_counts(read_series(saved(table), as_of=day), truth(cases, day))


def test_cases_without_their_own_date_are_noted(saved):
    cases = CASES[["onset", "reported"]].astype(str).reset_index(drop=True)
    cases.loc[[5, 50], "onset"] = ""
    assert "2 rows without a date" in warnings(read_series(saved(cases)))


def test_snapshots_of_running_totals(saved):
    table = snapshots(CASES)
    table["cum_cases"] = table.groupby("as_of")["cases"].cumsum()
    series, day = read_series(saved(table.drop(columns="cases"))), END - pd.Timedelta(days=4)
    assert_counts(known_on(series, day), truth(CASES, day).cumsum())
    assert series.reports.groupby("date")["count"].sum().to_dict() == truth(CASES, END).to_dict()


def test_snapshots_of_the_last_weeks_keep_the_older_dates(saved):
    table = snapshots(CASES)
    recent = table[table["as_of"] - table["date"] <= pd.Timedelta(days=LONGEST_DELAY)]
    assert_counts(read_series(saved(recent)), truth(CASES, END))


def test_a_line_list_by_week(saved):
    series = read_series(saved(CASES[["onset", "reported"]]), frequency="weekly")
    day = pd.Timestamp("2024-03-19")
    assert_counts(known_on(series, day), truth(CASES, day).resample("W").sum().iloc[1:-1])
    assert (series.reports["report_date"] >= series.reports["date"]).all()


def test_days_without_a_case_so_far_are_zero_but_a_straggler_adds_none(saved):
    late = CASES.loc[(CASES["onset"] < END) | (CASES["delay"] > 0), ["onset", "reported"]]
    assert read_series(saved(late)).values.iloc[-1:].to_dict() == {END: 0}
    late.iloc[0, 1] = END + pd.Timedelta(days=200)
    assert read_series(saved(late)).values.index[-1] < END


def test_faulty_report_dates_are_counted_and_noted(saved):
    cases = CASES[["onset", "reported"]].astype(str).reset_index(drop=True)
    cases.loc[[5, 50, 90], "reported"] = ["", "soon", "2204-03-09"]
    cases.loc[[200, 210], "reported"] = "2024-03-01"
    cases.loc[len(cases)] = ["2024-05-01", "2024-03-20"]
    series = read_series(saved(cases))
    assert_counts(series, truth(CASES, END))
    for said in ("can be read: 3 rows", "before their own date: 2 rows", "last report: 1 row"):
        assert said in warnings(series)


def test_overlapping_exports_are_counted_once(saved):
    for table in (snapshots(CASES), increments(CASES)):
        series = read_series(saved(pd.concat([table, table.tail(40)])))
        assert_counts(series, truth(CASES, END))
        assert "40 rows" in warnings(series)


def test_a_version_that_goes_back_is_noted(saved):
    table = snapshots(CASES)
    stale = table[table["as_of"] == START + pd.Timedelta(days=9)].assign(as_of=START + pd.Timedelta(days=15))
    series = read_series(saved(pd.concat([table[table["as_of"] != stale["as_of"].iloc[0]], stale])))
    assert "1 version with 10 rows" in warnings(series)


def test_one_version_is_too_little_history(saved):
    table = snapshots(CASES)
    series = read_series(saved(table[table["as_of"] == END]), version="as_of")
    assert "Too little history" in warnings(series)
    assert "30 rows" in warnings(series)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (snapshots(CASES), {"report_date": "as_of"}, "repeats the counts before it. Give --version"),
        (increments(CASES), {"version": "reported"}, "only what it adds. Give --report-date"),
        (CASES[["onset", "reported"]], {"version": "reported"}, "only what it adds"),
        (increments(CASES), {"date": "reported", "report_date": "onset"}, "not swapped"),
        (increments(CASES), {"report_date": "region"}, "no column 'region'"),
        (increments(CASES, "region"), {"report_date": "region"}, "no date that can be read"),
        (pd.concat([snapshots(CASES), snapshots(CASES).tail(2).assign(cases=999)]), {}, "overlap in 2 rows"),
        (snapshots(CASES), {"as_of": START}, "the first report is of 2024-03-06"),
        (CASES[["onset", "reported"]].assign(weight=70), {}, "If each is one case"),
        (CASES[["onset", "reported"]].assign(admitted=CASES["reported"]), {}, "'onset', 'admitted'"),
        (
            snapshots(CASES).assign(as_of=lambda rows: rows["as_of"].dt.day_of_year),
            {"version": "as_of"},
            "not delays",
        ),
        (wide(CASES), {"report_date": "x*"}, "matches no run of columns"),
    ],
)
def test_clear_errors(saved, table, options, message):
    with pytest.raises(InputError, match=message):
        read_series(saved(table), **options)


def test_snapshots_are_not_summed_even_if_asked(saved):
    assert_counts(read_series(saved(snapshots(CASES)), sum_over=["as_of"]), truth(CASES, END))


def test_files_that_only_look_versioned(saved):
    edited = CASES[["onset"]].assign(last_updated=CASES["reported"])
    final = truth(CASES, END).rename("cases").reset_index()
    for series in (
        read_series(saved(edited), date="onset", counts="rows"),
        read_series(saved(CASES[["onset", "reported"]]), date="onset", counts="rows", report_date="none"),
        read_series(saved(final.assign(published=final["onset"] + pd.Timedelta(days=2))), date="onset"),
    ):
        assert series.reports is None
        assert_counts(series, truth(CASES, END))


def test_from_snapshots_and_back():
    days = pd.date_range(START + pd.Timedelta(days=3), END)
    reports = from_snapshots({day: truth(CASES, day) for day in days})
    series = CountSeries(truth(CASES, END).astype(float), False, None, reports=reports)
    for day in days:
        assert_counts(known_on(series, day), truth(CASES, day))
    assert_counts(known_on(series, START), truth(CASES, days[0]).iloc[:1])


@pytest.mark.slow
def test_real_files(shared):
    folder = shared / "nowcast" / "files"
    stacked = pd.read_csv(folder / "germany-snapshots.csv", parse_dates=["date"])
    stood = stacked[stacked["as_of"] == "2021-10-15"].set_index("date")["hospitalisations"]
    assert_counts(read_series(folder / "germany-snapshots.csv", as_of="2021-10-15"), stood)
    sari = read_series(folder / "sari-wide-triangle.csv", where={"age_group": "00+"})
    assert sari.values["2023-01-01"] == 26_853
    assert known_on(sari, "2023-01-10").values.tolist() == [21_296 + 3_148, 17_263]
    mpox = read_series(folder / "mpox-line-list.RData", date="onset_date")
    assert mpox.values.sum() == mpox.reports["count"].sum() == 3_323 - 812
    assert "812 rows without a date" in warnings(mpox)
    assert "'onset_report_date'" in " ".join(map(str, mpox.notes))


@pytest.mark.parametrize("key", ["report_date", "version"])
@pytest.mark.parametrize("reported", ["2021-01-05", ""])
def test_chosen_rows_without_any_date_are_refused(read, key, reported):
    text = f"region,date,reported,count\nNorth,2021-01-01,2021-01-02,4\nSouth,,{reported},3\n"
    with pytest.raises(InputError, match="None of the chosen rows has a date"):
        read(text, where={"region": "South"}, **{key: "reported"})
