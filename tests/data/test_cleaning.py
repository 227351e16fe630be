import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tsgc.data import CleaningRules, CountSeries, clean, too_few
from tsgc.errors import InputError

NAN = np.nan
ABSENT = None


def dated(values, step="D"):
    """Index values from Monday 2021-03-01, without the dates of ABSENT ones."""
    dates = pd.date_range("2021-03-01", periods=len(values), freq=step)
    return pd.Series({date: value for date, value in zip(dates, values, strict=True) if value is not ABSENT})


def cleaned(values, step="D", **rules):
    return clean(CountSeries.from_new(dated(values, step)), CleaningRules(**rules))


def cleaned_totals(values, **rules):
    return clean(CountSeries.from_cumulative(dated(values)), CleaningRules(**rules))


def listed(result):
    return [(note.kind, f"{note.date:%m-%d}", note.size) for note in result.notes if note.kind != "holiday"]


def assert_counts(result, expected):
    np.testing.assert_array_equal(result.new, expected)


@pytest.mark.parametrize("level", [0.3, 2, 30, 3000])
def test_ordinary_counts_are_left_alone(level):
    weekdays = np.tile([1.3, 1.2, 1.1, 1, 1, 0.8, 0.6], 30)
    counts = np.random.default_rng(2).poisson(level * weekdays * (1.5 + np.sin(np.arange(210) / 15)))
    result = cleaned(counts)
    assert_counts(result, counts)
    assert not result.notes


@pytest.mark.parametrize(
    ("rule", "expected"),
    [("auto", [10, 11, 10]), ("carried", [10, 11, 10]), ("zero", [0, 0, 31]), ("unknown", [NAN] * 3)],
)
def test_a_gap_between_totals(rule, expected):
    result = cleaned_totals([10, 20, ABSENT, ABSENT, 51, 60], absent=rule)
    assert_counts(result, [10, 10, *expected, 9])
    assert result.cumulative.iloc[-1] == 60
    assert [note.kind for note in result.notes] == ["absent"]


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([90, 100, ABSENT, 110, 95], [90, 100, NAN, 110, 95]),
        ([3, 1, ABSENT, ABSENT, 2, 4], [3, 1, 0, 0, 2, 4]),
        ([3, 0, ABSENT, 2, 4], [3, 0, NAN, 2, 4]),
        ([3, 1, NAN, 2, 4], [3, 1, NAN, 2, 4]),
        ([100, *([100] * 4 + [ABSENT, ABSENT, 300]) * 3], [100] * 22),
        ([100, *([100] * 4 + [ABSENT, ABSENT, 100]) * 3], [100, *([100] * 4 + [NAN, NAN, 100]) * 3]),
        ([50, *[ABSENT, ABSENT, 150, ABSENT, ABSENT, ABSENT, 200] * 2], [50] * 15),
        ([50, 50, *([NAN] * 6 + [350]) * 3], [50] * 23),
    ],
    ids=["lone", "zeros omitted", "zeros written", "blank", "caught up", "lost", "twice a week", "weekly"],
)
def test_gaps_between_new_counts(values, expected):
    assert_counts(cleaned(values), expected)


def test_omitted_zeros_run_to_the_end_of_the_file(read):
    rows = [f"2021-03-{day:02},big,{500 + day % 3}" for day in range(1, 11)]
    rows += ["2021-03-01,small,2", "2021-03-03,small,1", "2021-03-01,gone,400", "2021-03-02,gone,380"]
    text = "\n".join(["date,region,cases", *rows])
    assert_counts(clean(read(text, where={"region": "small"}, counts="new")), [2, 0, 1] + [0] * 7)
    assert_counts(clean(read(text, where={"region": "gone"}, counts="new")), [400, 380])


WEEKENDS = [100] * 5 + [0, 0, 300] + [100] * 4 + [0, 0, 300, 100]


def test_batches():
    result = cleaned(WEEKENDS)
    assert_counts(result, [100] * 16)
    assert listed(result) == [("batch", "03-08", 300), ("batch", "03-15", 300)]
    assert result.published.tolist() == WEEKENDS
    assert_counts(cleaned(WEEKENDS, batches="keep"), WEEKENDS)
    assert cleaned(WEEKENDS, batches="unknown").new.isna().sum() == 6


def test_a_trickle_from_small_regions_does_not_hide_a_batch():
    assert_counts(cleaned([1000] * 5 + [4, 2, 2994, 1000]), [1000] * 9)


def test_a_zero_that_is_never_made_up_is_unknown():
    assert_counts(cleaned([100] * 8 + [0, 100, 100]), [100] * 8 + [NAN, 100, 100])


def test_zeros_that_await_the_weekly_report_are_not_a_decline():
    result = cleaned([700, *([0] * 6 + [700]) * 4, 0, 0, 0])
    assert result.new.iloc[1:].tolist() == [100] * 28
    assert listed(result)[-1] == ("unreported", "04-01", 0)


@pytest.mark.parametrize("ending", [[9, 5, 3, 1, 0, 1] + [0] * 5, [100] * 7 + [0] * 21])
def test_a_series_that_died_out_keeps_its_zeros(ending):
    assert_counts(cleaned([20] * 14 + ending), [20] * 14 + ending)


def test_a_correction_is_taken_from_earlier_counts_in_proportion():
    result = cleaned([100, 200, 300, 400, -100, 500])
    assert_counts(result, [90, 180, 270, 360, NAN, 500])
    assert result.cumulative.tolist() == [90, 270, 540, 900, 900, 1400]
    assert listed(result) == [("correction", "03-05", -100)]
    assert_counts(cleaned([100, 200, -100, 500], corrections="ignore"), [100, 200, NAN, 500])


@pytest.mark.parametrize("slip", [0, 50400])
def test_a_mistyped_total_changes_no_other_day(slip):
    result = cleaned_totals([5000, 5100, 5200, 5300, slip, 5500, 5600])
    assert_counts(result, [NAN, 100, 100, 100, NAN, NAN, 100])
    assert result.cumulative.iloc[-1] == 5600


def test_a_total_that_starts_afresh_keeps_the_earlier_counts():
    assert_counts(cleaned_totals([100, 200, 300, 400, 70, 170]), [100, 100, 100, 100, NAN, 100])


SPIKE = [100] * 28 + [3000, 110, 90]


def test_dumps():
    flagged = cleaned(SPIKE)
    assert_counts(flagged, SPIKE)
    assert listed(flagged) == [("dump", "03-29", 3000)]
    assert flagged.notes[0].warning
    assert_counts(cleaned(SPIKE, dumps="exclude"), [100] * 28 + [NAN, 110, 90])
    assert_counts(cleaned(SPIKE, dumps="spread"), [200] * 29 + [110, 90])
    assert not listed(cleaned(SPIKE, dumps="keep"))
    assert not listed(cleaned([100] * 28 + [3000, 2800, 3500]))


@pytest.mark.parametrize("step", ["D", "W"])
def test_a_steep_rise_is_no_dump_but_a_jump_on_top_of_it_is(step):
    assert not cleaned([30] * 20 + [100, 330, 1100, 3500], step).notes
    assert [note.kind for note in cleaned([30] * 20 + [40, 55, 900], step).notes] == ["dump"]


@pytest.mark.parametrize("level", [1, 3, 6])
def test_zeros_among_small_scattered_counts_are_true(level):
    counts = np.random.default_rng(4).negative_binomial(2, 2 / (2 + level), 400)
    assert (counts == 0).sum() > 10
    assert_counts(cleaned(counts), counts)


def test_one_stated_zero_does_not_make_all_omitted_ones_unknown():
    assert_counts(cleaned([2, 1, ABSENT, 3] * 5 + [0]), [2, 1, 0, 3] * 5 + [0])


def test_excluded_dates_stay_in_the_total():
    result = cleaned(
        SPIKE, exclude=["2020-01-01", "2021-03-29", {"start": "2021-03-02", "end": "2021-03-03"}]
    )
    assert_counts(result, [100, NAN, NAN] + [100] * 25 + [NAN, 110, 90])
    assert listed(result) == [("excluded", "03-03", 200), ("excluded", "03-29", 3000)]
    assert result.cumulative.iloc[-1] == sum(SPIKE)


def test_days_name_the_weeks_that_hold_them():
    result = cleaned([50, 60, 70, 80, 90], "7D", exclude=["2021-03-04"], provisional=3)
    assert_counts(result, [50, NAN, 70, 80])


def test_provisional_days():
    values = [1000] * 30 + [800, 500, 150]
    result = cleaned(values, provisional=3)
    assert_counts(result, [1000] * 30)
    assert listed(result) == [("provisional", "04-02", 1450)]
    assert result.published.tolist() == values
    assert listed(cleaned(values)) == [("incomplete", "04-02", 150)]
    with pytest.raises(InputError, match="leaves no data"):
        cleaned(values, provisional=33)


@settings(max_examples=80)
@given(
    values=st.lists(st.sampled_from([0, 0, 1, 7, 40, 45, 50, 900, -3, -60, NAN, ABSENT]), max_size=50),
    step=st.sampled_from(["D", "7D", "MS", "ME"]),
    totals=st.booleans(),
    absent=st.sampled_from(["auto", "zero", "unknown", "carried"]),
    dumps=st.sampled_from(["flag", "exclude", "spread"]),
)
def test_no_case_is_invented(values, step, totals, absent, dumps):
    new = dated([1000, 1000, 1000, *[40] * 8, *values], step).astype(float)
    series = CountSeries.from_cumulative(new.cumsum()) if totals else CountSeries.from_new(new)
    result = clean(series, CleaningRules(absent=absent, dumps=dumps))
    assert (result.new.dropna() >= 0).all()
    assert not (result.new.dropna() % 1).any()
    assert result.cumulative.is_monotonic_increasing
    assert list(result.new.index) == list(pd.date_range(new.index[0], periods=len(result.new), freq=step))
    # Only a trickle that awaits its report may be missing from the total.
    waiting = sum(note.size for note in result.notes if note.kind == "unreported")
    assert result.cumulative.iloc[-1] + waiting == series.cumulative.iloc[-1]


@pytest.mark.parametrize(
    ("values", "step", "reason"),
    [
        ([0] * 60, "D", "Every count is zero"),
        ([100] * 5, "D", "only 5 days"),
        ([0, 1, 0, 2, 0, 1, 1] * 9, "D", "add up to only 10"),
        ([50] * 30 + [0] * 14, "D", "all zero"),
        ([30] * 10 + [NAN] * 4, "7D", "unknown"),
        ([4, 6, 3, 5] * 4, "7D", "add up to only 8"),
        ([3, 4, 2, 5] * 9, "D", None),
        ([0.4, 1.2, 2.5, 0.9] * 3, "QE", None),
    ],
)
def test_too_few(values, step, reason):
    found = too_few(dated(values, step))
    assert reason in found if reason else found is None
