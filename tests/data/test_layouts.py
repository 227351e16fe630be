from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.data.samples import DATES, NEW, days, is_the_sample, lines, plain, said
from tsgc.data import ReadOptions, read_regions, read_series
from tsgc.errors import InputError

A, B, C = np.array(NEW), np.array(NEW[::-1]) // 3, np.arange(16) % 5


def long(column, parts):
    frames = [
        pd.DataFrame({"date": DATES[: len(n)], column: label, "cases": n}) for label, n in parts.items()
    ]
    return pd.concat(frames).to_csv(index=False)


@pytest.mark.parametrize("column", ["province", "Age group", "sexe", "Municipality_code"])
def test_parts_are_summed(read, column):
    series = read(long(column, {"1": A, "2": B, "3": C}))
    assert series.new.tolist() == list(A + B + C)
    assert f"added up over '{column}' (3 parts)" in said(series)


@pytest.mark.parametrize(
    ("column", "parts", "reason"),
    [
        ("region", {"North": A, "All regions": A + B}, "'All regions' may be a total"),
        ("region", {"North": A, "South": B, "Utopia": A + B + C}, "'Utopia' may be a total"),
        ("region", {"North": A, "South": B, "": A + B}, "'' may be a total"),
        ("region", {"N": A, "S": B, "Mainland": A + B, "Isle": A[::-1] // 2}, "'Mainland' may be a total"),
        ("region", {"N": A, "S": B, "Utopia": (A + B)[:7]}, "'Utopia' may be a total"),
        ("age", {"0-17": A, "5-11": B}, "overlap"),
        ("indicator", {"x": A, "y": B}, "different measures"),
        ("area", {"cases": A, "deaths": B}, "different measures"),
        ("pathogen", {"flu": A, "RSV": B}, "different measures"),
    ],
)
def test_totals_and_measures_are_not_summed(read, column, parts, reason):
    with pytest.raises(InputError, match=f"'{column}' tells apart.*{reason}.*--where"):
        read(long(column, parts))


def test_a_label_that_could_hold_the_others_is_pointed_out(read):
    text = long("region", {"Utopia": 2 * A + 3 * B, "North": A, "South": B})
    assert "'Utopia' is as large as all the others together" in said(read(text))
    assert "as large as" not in said(read(text, sum_over=["region"]))
    assert "as large as" not in said(read(long("region", {"North": A, "South": B})))


def test_a_total_is_found_among_two_kinds_of_parts(read):
    parts = {"North": A, "South": B, "Utopia": A + B}
    rows = [
        f"{date.date()},{sex},{region},{size * count}"
        for sex, size in (("F", 2), ("M", 3))
        for region, counts in parts.items()
        for date, count in zip(DATES, counts, strict=True)
    ]
    with pytest.raises(InputError, match="'Utopia' may be a total"):
        read(lines("date,sex,region,cases", rows))


def test_rates_are_not_summed(read):
    with pytest.raises(InputError, match="may be rates"):
        read(long("region", {"North": A / 8, "South": B / 8}))


def test_years_as_columns_beside_months(read):
    series = read(lines("month,2019,2020", range(1, 13), NEW[:12], [*NEW[12:], *[""] * 8]))
    assert series.new.tolist() == NEW
    assert days(series.new)[-1] == "2020-04-30"


def test_sum_over_vouches_for_parts(read):
    assert read(long("strain", {"H1": A, "H3": B}), sum_over=["strain"]).new.tolist() == list(A + B)


def test_two_reports_on_a_day_are_summed_on_request_only(read):
    text = "time,n\n2021-03-01 08:00,3\n2021-03-01 20:00,4\n2021-03-02 08:00,5\n2021-03-02 20:00,1\n"
    with pytest.raises(InputError, match="'time' tells apart"):
        read(text, counts="new")
    assert read(text, counts="new", sum_over=["time"]).new.tolist() == [7, 6]


def test_a_repeated_row_counts_once_and_a_conflicting_one_is_refused(read):
    series = read(plain() + "2021-02-21,1204\n")
    assert is_the_sample(series)
    assert "exact repeats: 1 row" in said(series)
    with pytest.raises(InputError, match="Rows 3 and 18 are both for 2021-02-21"):
        read(plain() + "2021-02-21,1205\n")


def test_a_part_that_skips_a_report_makes_no_fall(read):
    text = long("state", {"x": A.cumsum(), "y": B.cumsum()}).replace(f"2021-02-25,y,{B[:6].sum()}\n", "")
    series = read(text)
    assert series.new.min() >= 0
    assert series.cumulative.iloc[-1] == A.sum() + B.sum()


@pytest.mark.parametrize("counts", ["new", "cumulative"])
def test_a_last_date_that_lacks_a_large_part_is_not_yet_reported(read, counts):
    parts = {"x": A[:-1], "y": B} if counts == "new" else {"x": A.cumsum()[:-1], "y": B.cumsum()}
    assert read(long("state", parts), counts=counts).new.tolist() == list(A + B)[:-1]


def test_filters(read):
    text = long("code", {"06": A, "6": B, "NA": C})
    assert is_the_sample(read(text, where={"CODE": "06"}))
    assert read(text, where={"code": "NA"}, counts="new").new.tolist() == list(C)
    assert is_the_sample(read(long("code", {"6": A, "7": B}), where={"code": "06"}))
    with pytest.raises(InputError, match=r"No row has 'Nroth' in 'region'\. Did you mean 'North'"):
        read(long("region", {"North": A}), where={"region": "Nroth"})


def test_dates_as_columns_with_a_total_column_and_a_footnote(read):
    table = pd.DataFrame([A, B], ["North", "South"], DATES.strftime("%d/%m/%Y")).rename_axis("region")
    text = "Cases\n" + table.assign(Total=table.sum(axis=1)).to_csv() + "Source: made up\n"
    assert is_the_sample(read(text, where={"region": "North"}))
    assert read(text).new.tolist() == list(A + B)


LINE_LIST = lines(
    "id,name,age,onset,district",
    range(1, 17),
    ["Secret"] * 16,
    range(30, 46),
    ["2021-03-01", "2021-03-04", "2021-03-01", *[""] * 10, "2021-03-02", "2021-03-09", "2021-03-04"],
    ["East"] * 14 + ["West"] * 2,
)


def test_a_line_list(read):
    series = read(LINE_LIST + "Source: a register\n", counts="rows", where={"district": "East"})
    assert series.new.tolist() == [2, 1, 0, 1, 0, 0, 0, 0, 0]
    assert days(series.new)[-1] == "2021-03-09"
    assert "10 rows without a date were left out" in said(series)
    assert not any(b"Secret" in content for content in series.to_files("series").values())


@pytest.mark.parametrize("age", ["age", "weight"])
def test_a_line_list_is_never_summed_by_accident(read, age):
    with pytest.raises(InputError, match=r"--counts.*rows"):
        read(LINE_LIST.replace("age", age))


def test_one_bad_region_leaves_the_others(write):
    path = write(long("region", {"South": [*B[:-1], "oops"], "North": A, "Tiny": [2]}))
    regions = dict(read_regions(path, ReadOptions(by="region")))
    assert list(regions) == ["North", "South", "Tiny"]
    assert is_the_sample(regions["North"])
    assert "'oops'" in str(regions["South"])
    assert not regions["Tiny"].is_cumulative


def test_a_file_of_one_row_has_one_region(write):
    path = write("date,region,cases\n2021-03-01,North,4\n")
    ((name, series),) = read_regions(path, ReadOptions(by="region", counts="new"))
    assert (name, series.new.tolist()) == ("North", [4])


def test_wrong_options_are_input_errors(read):
    with pytest.raises(InputError, match="Did you mean 'value'"):
        read(plain(), valeu="cases")
    with pytest.raises(InputError, match="counts: should be 'cumulative'"):
        read(plain(), counts="total")
    with pytest.raises(InputError, match="no data up to 2020-01-01"):
        read(plain(), as_of="2020-01-01")


def test_as_of_ignores_whatever_comes_later(read):
    later = "2021-03-08,Total,1.5\n2021-03-08,x,oops\n2021-03-09,x,<5\n2061-01-01,x,1\n"
    early = long("state", {"x": A, "y": B})
    series = read(early + later, as_of="2021-03-07")
    assert replace(series, cut_from=None).to_files("s") == read(early).to_files("s")


LABELS = {
    "D": ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d %b %Y", "%Y-%m-%dT17:00:00"],
    "W-SUN": ["%G-W%V", "%Y-%m-%d"],
    "ME": ["%Y-%m", "%B %Y", "%d.%m.%Y"],
}


def laid_out(table, layout):
    """Return a table of dates by regions in another layout, and the options that pick region 'a'."""
    if layout == "regions as columns":
        return table.reset_index(), {"value": "a"}
    if layout == "dates as columns":
        return table.T.rename_axis("region").reset_index(), {"where": {"region": "a"}}
    rows = table.reset_index().melt("date", var_name="region", value_name="n")
    if layout == "line list":
        rows = rows.loc[rows.index.repeat(rows.pop("n"))]
    return rows, {"where": {"region": "a"}}


@settings(max_examples=40)
@given(
    seed=st.integers(0, 10**6),
    step=st.sampled_from(list(LABELS)),
    layout=st.sampled_from(["long", "regions as columns", "dates as columns", "line list"]),
    form=st.sampled_from([",", ";", "\t", "xlsx", "json", "parquet"]),
    cumulative=st.booleans(),
)
def test_random_series_read_back_from_every_layout(tmp_path_factory, seed, step, layout, form, cumulative):
    random = np.random.default_rng(seed)
    start = pd.Timestamp("2014-01-01") + pd.Timedelta(days=random.integers(3000))
    dates = pd.date_range(start, periods=random.integers(20, 50), freq=step)
    is_list = layout == "line list"
    new = 1 + random.poisson(random.gamma(2, 1 if is_list else 3000, (len(dates), 2)))
    labels = pd.Index(dates.strftime(str(random.choice(LABELS[step]))), name="date")
    table = pd.DataFrame(new.cumsum(axis=0) if cumulative and not is_list else new, labels, ["a", "b"])
    rows, options = laid_out(table, layout)
    rows, path = rows.sample(frac=1, random_state=seed), tmp_path_factory.mktemp("layouts") / "file.xlsx"
    if form == "xlsx":
        rows.to_excel(path, index=False)
    elif form == "json":
        rows.to_json(path, orient="records")
    elif form == "parquet":
        rows.to_parquet(path, index=False)
    else:
        rows.to_csv(path, sep=form, index=False, encoding=random.choice(["utf-8", "utf-8-sig", "utf-16"]))

    series = read_series(path, counts="rows" if is_list else None, **options)

    assert list(series.cumulative.index) == list(dates)
    assert series.cumulative.tolist() == list(new[:, 0].cumsum())


ONSETS = list(np.repeat(DATES.strftime("%Y-%m-%d"), 5))


@pytest.mark.parametrize(
    "slips", [["2202-05-01"], ["1900-01-01"], ["0021-03-01"], ["1900-01-01", "1931-02-02", "1970-01-01"]]
)
def test_stray_dates_in_a_line_list_are_left_out_and_counted(read, slips):
    series = read(lines("id,onset", range(80 + len(slips)), slips + ONSETS), counts="rows")
    assert series.new.to_dict() == dict.fromkeys(DATES, 5)
    assert [note.size for note in series.notes if note.warning] == [len(slips)]
    assert f"such as {slips[0]}" in said(series)


def test_outbreaks_years_apart_are_both_kept(read):
    onsets = ONSETS + [onset.replace("2021", "2014") for onset in ONSETS]
    assert read(lines("id,onset", range(160), onsets), counts="rows").new.sum() == 160


def test_a_last_date_months_after_the_others_is_kept_with_a_warning(read):
    series = read(lines("id,onset", range(81), [*ONSETS, "2022-03-07"]), counts="rows")
    assert series.new.sum() == 81
    assert "7 March 2022, comes 365 days after" in said(series)


@pytest.mark.parametrize("counts", ["new", "cumulative"])
def test_a_label_in_another_case_is_the_same_label(write, read, counts):
    north, south = (A, B) if counts == "new" else (A.cumsum(), B.cumsum())
    text = long("region", {"North": north, "South": south}).replace("03-07,North", "03-07,NORTH")
    chosen = read(text, where={"region": "North"})
    assert is_the_sample(chosen)
    assert "'NORTH' count as 'North'" in said(chosen)
    assert read(text).cumulative.tolist() == list((A + B).cumsum())
    regions = dict(read_regions(write(text), ReadOptions(by="region")))
    assert list(regions) == ["North", "South"]
    assert is_the_sample(regions["North"])


def test_two_places_that_differ_by_an_accent_stay_apart(write, read):
    text = long("municipality", {"Ipira": A, "Ipirá": B})
    assert is_the_sample(read(text, where={"municipality": "Ipira"}))
    assert len(list(read_regions(write(text), ReadOptions(by="municipality")))) == 2


def test_a_line_list_is_filtered_in_any_case(read):
    text = lines("onset,district", ONSETS, ["East", "east"] * 40)
    assert read(text, counts="rows", where={"district": "East"}).new.sum() == 80
