import datetime

import numpy as np
import pandas as pd
import pytest

from tests.models.renewal.outbreaks import dated
from tsgc.errors import InputError
from tsgc.models.renewal.counts import DailyLayout, breakpoint_dates

nan = np.nan


def test_a_week_is_dated_by_its_last_day():
    counts = DailyLayout.of(dated([7, nan, 21, 28], "7D"))
    assert (counts.dates[0], counts.dates[-1]) == (pd.Timestamp("2023-12-26"), pd.Timestamp("2024-01-22"))
    np.testing.assert_array_equal(counts.daily(), np.repeat([1, nan, 3, 4], 7))


def test_an_absent_date_is_a_missing_count():
    new = dated([1, 2, nan, 4])
    np.testing.assert_array_equal(DailyLayout.of(new.dropna()).daily(), new)


def test_accumulated_counts_cover_the_gap_before_them():
    counts = DailyLayout.of(dated([nan, 9, 2, nan, nan, 12, 5]), accumulate=True)
    np.testing.assert_array_equal(counts.daily(), [nan, nan, 2, 4, 4, 4, 5])


@pytest.mark.parametrize(
    ("new", "message"),
    [
        (dated([3, -2, 4, 5]), "2024-01-02, -2, is negative"),
        (dated([3, np.inf, 4, 5]), "2024-01-02, inf, is above"),
        (dated([3, nan, nan, 5]), "at least 3 counts"),
        (dated([]), "at least 3 counts"),
        (dated([1, 2, 3, 4], "ME"), "monthly"),
        (dated([1, 2, 3, 4]).iloc[::-1], "must rise"),
        (dated([1, 2, 3, 4]).iloc[[0, 1, 1, 2]], "must rise"),
        (dated([1, 2, 3]).astype(str) + " cases", "must be numbers"),
        ([1, 2, 3, 4], "DatetimeIndex"),
    ],
)
def test_bad_counts(new, message):
    with pytest.raises(InputError, match=message):
        DailyLayout.of(new)


@pytest.mark.parametrize(
    "given",
    [
        "2024-01-03",
        [datetime.date(2024, 1, 3)],
        [0, 0, 1, 0],
        np.arange(4) == 2,
        dated([0, nan, 1]),
        dated([0] * 4).index[[2]],
    ],
)
def test_forms_of_breakpoints(given):
    assert breakpoint_dates(given, dated([5] * 4).index).tolist() == [pd.Timestamp("2024-01-03")]


@pytest.mark.parametrize("given", [[0, 1], [0, 2, 0, 0], ["03/01/2024"]])
def test_bad_breakpoints(given):
    with pytest.raises(InputError, match="breakpoints must"):
        breakpoint_dates(given, dated([5] * 4).index)
