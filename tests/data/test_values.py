import numpy as np
import pandas as pd
import pytest

from tests.data.samples import DATES, NEW, days, is_the_sample, lines, plain, said
from tsgc.data import read_columns
from tsgc.errors import InputError


def valued(cells):
    return lines("date;n", DATES[: len(cells)].date, cells, separator=";")


@pytest.mark.parametrize("marks", [",.", ".,", " ,", "\u00a0,", "\u202f.", "'."])
@pytest.mark.parametrize("decimals", [0, 2])
def test_separators(read, marks, decimals):
    swap = str.maketrans(",.", marks)
    assert is_the_sample(read(valued([f"{value:,.{decimals}f}".translate(swap) for value in NEW])))


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1,5", "2,250"], [1.5, 2.25]),
        (["0.750", "1.250"], [0.75, 1.25]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["12,34,567", "5"], [1234567, 5]),
        (["1.2E+03", "+4", "−3", "7*", "8 [a]", "'9", '="10"'], [1200, 4, -3, 7, 8, 9, 10]),
        (["4", "NA", "n/a", "-", "", "#N/A", "..", "0"], [4, *[np.nan] * 6, 0]),
        (["14", "<5", "*", "1-4", "6", "<5"], [14, 0, np.nan, 1, 6, 0]),
        (["１２", "7²"], [12, 7]),
        (["4", "-999", "-999", "6"], [4, np.nan, np.nan, 6]),
    ],
)
def test_cells(read, cells, values):
    np.testing.assert_array_equal(read(valued(cells), counts="new").new, values)


def test_a_mark_that_may_be_either_needs_the_option(read):
    text = valued(["1.234", "2.345", "1.987"])
    with pytest.raises(InputError, match=r"'1\.234'.*--decimal"):
        read(text, counts="new")
    assert read(text, counts="new", decimal="comma").new.iloc[0] == 1234
    assert read(text, counts="new", decimal="point").new.iloc[0] == 1.234


def test_one_typing_slip_does_not_turn_thousands_into_decimals(read):
    cells = ["1,23", *(f"{value:,}" for value in range(1200, 1230))]
    with pytest.raises(InputError, match="--decimal"):
        read(
            lines("date;n", pd.date_range("2021-01-01", periods=31).date, cells, separator=";"), counts="new"
        )


def test_another_column_settles_the_mark(read):
    text = "date;cases;rate\n2021-01-01;1.234;0,5\n2021-01-02;2.345;0,9\n"
    assert read(text, counts="new").new.tolist() == [1234, 2345]


@pytest.mark.parametrize("cell", ["12%", "about 5", "1,2,3", "inf", "1e400", "(5)", "1 2"])
def test_other_text_is_refused(read, cell):
    with pytest.raises(InputError, match=r"Row 3 has .* which is not a count"):
        read(valued(["3", cell, "4", "5"]), counts="new")


def test_zero_unknown_and_not_yet_reported_stay_apart(read):
    series = read(valued(["", "5", "0", "NA", "7", "", ""]), counts="new")
    np.testing.assert_array_equal(series.new, [5, 0, np.nan, 7])
    assert series.cumulative.tolist() == [5, 5, 5, 12]
    assert days(series.new)[0] == "2021-02-21"
    assert "no count yet for the last 2 dates" in said(series)


def test_a_large_opening_total_is_not_a_day_of_cases(read):
    assert np.isnan(read(plain([5000, 5010, 5025, 5031]), counts="cumulative").new.iloc[0])
    assert read(plain([9, 19, 34, 40]), counts="cumulative").new.iloc[0] == 9


def test_the_only_column_of_counts_is_found(read):
    text = lines(
        "id,date,fips,lat,population,cases,rate per 100k",
        *(range(16), DATES.date, ["06"] * 16, [36.1] * 16, [39000] * 16, NEW, np.divide(NEW, 7)),
    )
    assert is_the_sample(read(text))


def test_counts_beside_their_running_total_are_one_series(read):
    assert is_the_sample(read(lines("date,a,b", DATES.date, NEW, np.cumsum(NEW))))


def test_several_columns_of_counts_need_the_option(read):
    text = lines("date,cases,deaths", DATES.date, NEW, range(16))
    with pytest.raises(InputError, match=r"--value.*'cases', 'deaths'"):
        read(text)
    with pytest.raises(InputError, match="Did you mean 'cases'"):
        read(text, value="csaes")


WAVE = np.round(1000 * np.exp(-(((np.arange(70) - 60) / 20) ** 2)))
NOISY = np.random.default_rng(1).poisson(30 * 1.04 ** np.arange(60))


@pytest.mark.parametrize(
    ("name", "values", "is_cumulative"),
    [
        ("cases", NOISY, False),
        ("cases", NOISY.cumsum(), True),
        ("cases", 5000 + np.cumsum(NEW[:10] * 2), True),
        ("cases", WAVE, False),
        ("cases", WAVE.cumsum(), True),
        ("cases", np.where(np.arange(60) == 30, 0, NOISY.cumsum()), True),
        ("cases", NOISY.cumsum() - 300 * (np.arange(60) > 40), True),
        ("cases", [0] * 5 + [1] * 20 + [3] * 9, True),
        ("cases", [1000] * 40 + [800, 500, 150], False),
        ("cases", [0] * 9, False),
        ("new_cases", [1, 2, 4, 7, 12], False),
        ("cumCases", [1, 2, 4, 7, 12], True),
        ("total", NOISY, False),
    ],
)
def test_totals_are_told_from_new_counts(read, name, values, is_cumulative):
    assert read(plain(values, name=name)).is_cumulative == is_cumulative


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cases", [1, 2, 4, 7, 12]),
        ("cases", [50] * 30),
        ("cases", np.round(100 * 1.1 ** np.arange(30))),
        ("cases", np.round(100 * 1.02 ** np.arange(90))),
        ("cases", np.random.default_rng(1).poisson(5000 * 1.08 ** np.arange(30))),
        ("cases", [161, 181, 221, 241, 287, 304, 373, 394, 530, 656, 615, 667, 880, 1224, 1081]),
        ("daily figures", NOISY.cumsum()),
        ("cases", np.tile(NOISY.cumsum(), 2)),
        ("cumulative", NOISY),
        ("total_positive", np.round(5000 + 900 * np.sin(np.arange(90) / 9))),
    ],
    ids=[
        "short",
        "flat",
        "exponential",
        "slow",
        "noisy",
        "brief surge",
        "daily",
        "restarting",
        "misnamed",
        "prevalence",
    ],
)
def test_values_that_could_be_either_need_the_option(read, name, values):
    with pytest.raises(InputError, match="--counts"):
        read(plain(values, name=name))


def test_regressors_are_read_as_they_are(write):
    path = write("date,temp,rain\n2021-01-02,-1.250,\n2021-01-01,3.125,FALSE\n2021-01-03,2.000,4\n")
    expected = pd.DataFrame(
        {"rain": [0, np.nan], "TEMP": [3.125, -1.25]}, pd.date_range("2021-01-01", periods=2)
    )
    found = read_columns(path, ["rain", "TEMP"], as_of="2021-01-02")
    pd.testing.assert_frame_equal(found, expected.rename_axis("date"), check_freq=False)


def test_counts_under_the_name_of_a_label_are_not_passed_over(read):
    with pytest.raises(InputError, match=r"--value.*'death', 'onset'"):
        read(lines("date,onset,death", DATES.date, NEW, NEW[::-1]))
    assert read(lines("date,hospital,cases", DATES.date, [7] * 16, NEW)).name == "cases"


def test_counts_beside_their_running_total_are_one_series_in_a_long_table(read):
    totals = list(np.cumsum(NEW))
    text = lines("date,state,cases,cumulative", [*DATES.date] * 2, "x" * 16 + "y" * 16, NEW * 2, totals * 2)
    assert read(text).cumulative.tolist() == [2 * total for total in totals]
