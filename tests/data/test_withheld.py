"""Counts that are withheld or coded, and parts that stop reporting."""

import numpy as np
import pandas as pd
import pytest

from tests.data.samples import DATES, NEW, lines, plain, said
from tsgc.errors import InputError

TRUE = np.random.default_rng(1).poisson(40 * 0.95 ** np.arange(70))
DAYS = pd.date_range("2024-04-01", periods=70)


def hidden(mark, counts=TRUE):
    return [mark if count < 5 else count for count in counts]


def bounds(series):
    return series.new.tolist(), series.new.add(series.withheld, fill_value=0).tolist()


@pytest.mark.parametrize("mark", ["<5", "< 5", "≤4", "0-4", "*", "Suppressed", -99, "-99.0", -999, -1, -8])
def test_a_withheld_count_lies_between_bounds(read, mark):
    least, most = bounds(read(plain(hidden(mark), DAYS)))
    assert (least, most) == (hidden(0), hidden(4))


def test_bounds_are_kept_through_sums_over_groups_and_weeks(read):
    other = TRUE[::-1] // 2
    text = lines(
        "date,age,cases", [*DAYS.date] * 2, ["0-17"] * 70 + ["18+"] * 70, hidden("<5", [*TRUE, *other])
    )
    expected = [
        np.add(hidden(bound), hidden(bound, other)).reshape(10, 7).sum(axis=1).tolist() for bound in (0, 4)
    ]
    assert list(bounds(read(text, frequency="weekly"))) == expected


def test_the_options_say_what_a_mark_means(read):
    unknown = read(plain(hidden(-99), DAYS), missing=[-99])
    assert (unknown.withheld, unknown.new.dropna().tolist()) == (None, list(TRUE[TRUE >= 5]))
    assert bounds(read(plain([12, "*", 2, 30]), withheld_below=10, counts="new"))[1] == [12, 9, 2, 30]
    assert np.isnan(read(plain([12, 9999, 2]), missing=["9999"], counts="new").new.iloc[1])


def test_a_code_among_large_counts_is_unknown(read):
    series = read(plain([*TRUE[TRUE >= 5][:4], -99, *TRUE[TRUE >= 5][4:]]))
    assert (series.withheld, series.new.isna().sum(), series.new.min()) == (None, 1, 5)


def test_corrections_are_not_codes(read):
    for counts in ([3, 1, -1, 0, 1, -1, 1, 2, -1, 1], [300, -99, 250, -12, 280, -7, 310]):
        assert read(plain(counts), counts="new").new.tolist() == counts


def test_a_level_below_the_limit_of_detection(read):
    assert bounds(read(plain([1.5, "<0.5", 0.75], name="viral load"))) == ([1.5, 0, 0.75], [1.5, 0.5, 0.75])


def test_a_withheld_total_is_taken_in_by_the_next(read):
    series = read(plain([0, "<5", "<5", 7, 12]), counts="cumulative")
    assert (series.new.tolist(), series.withheld) == ([0, 7, 5], None)


LARGE, SMALL = np.array(NEW) + 1000, np.array(NEW[::-1]) // 3 + 500


def stopping(silent, mark):
    """Write two states, of which Iowa has a mark, or no row, on the last dates."""
    iowa = [*SMALL[:-silent], *([mark] * silent if mark is not None else [])]
    dates = [*DATES.date, *DATES.date[: len(iowa)]]
    return lines("date,state,cases", dates, ["Texas"] * 16 + ["Iowa"] * len(iowa), [*LARGE, *iowa])


@pytest.mark.parametrize("mark", ["X", "", None])
@pytest.mark.parametrize("silent", [3, 8])
def test_a_part_that_stops_is_named_and_can_be_left_out(read, mark, silent):
    text, whole = stopping(silent, mark), list((LARGE + SMALL)[:-silent])
    reporting = whole + list(LARGE[-silent:])
    series = read(text)
    # A part is awaited for seven dates.
    assert series.new.tolist() == (whole if silent == 3 else reporting)
    (warning,) = (note.text for note in series.notes if note.warning)
    assert "'Iowa'" in warning
    assert "series.parts to constant" in warning
    assert read(text, parts="reporting").new.tolist() == reporting
    constant = read(text, parts="constant")
    assert constant.new.tolist() == list(LARGE)
    assert "leaves out 'Iowa'" in said(constant)


def test_a_constant_set_needs_a_part_that_reports_throughout(read):
    text = lines("date,state,cases", [*DATES.date[:9], *DATES.date[8:]], "x" * 9 + "y" * 8, [*NEW, 5])
    with pytest.raises(InputError, match="No part has a count on both"):
        read(text, parts="constant")
