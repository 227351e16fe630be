from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tsgc.data import CleaningRules, CountSeries, clean, too_few
from tsgc.errors import InputError
from tsgc.forecasting.recent import prepare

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


def test_a_small_report_after_a_gap_is_counted_once():
    totals = np.cumsum([30] * 20 + [0, 0, 1, 0, 149] + [30] * 5).tolist()
    totals[20:22] = ABSENT, ABSENT
    result = cleaned_totals(totals)
    assert result.cumulative.iloc[-1] == totals[-1] == 900
    assert result.new.iloc[20:23].tolist() == [0, 1, 0]
    assert listed(result) == [("absent", "03-23", 1), ("dump", "03-25", 149)]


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


def test_a_fall_of_most_of_the_total_leaves_the_level_alone():
    assert_counts(cleaned([1000] * 20 + [-12_000, 1000]), [1000] * 20 + [NAN, 1000])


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


def test_the_marks_say_which_days_shared_a_report():
    result = cleaned([100] * 5 + [0, 0, 300, 100, 0])
    assert result.reported.tolist() == [True] * 5 + [False, False, True, True, False]
    assert result.span.tolist() == [1] * 5 + [3] * 3 + [1]
    assert result.to_frame()["published"].tolist() == [100] * 5 + [0, 0, 300, 100, 0]
    assert repr(result) == "<CleanSeries: daily, 2021-03-01 to 2021-03-09, 2 notes>"


def test_a_partial_report_is_joined_to_the_one_that_makes_up_for_it():
    values = [1000] * 15 + [100, 1900, 1000]
    assert_counts(cleaned(values), [1000] * 18)
    assert listed(cleaned(values)) == [("batch", "03-17", 2000)]
    assert_counts(cleaned(values, batches="keep"), values)


def test_a_weekday_that_is_always_low_is_no_partial_report():
    values = [1400, 1000, 1000, 1000, 1000, 600, 100] * 3
    result = cleaned(values)
    assert_counts(result, values)
    assert not result.notes


def test_a_partial_last_report_is_awaited_and_names_the_remedy():
    result = cleaned([1000] * 18 + [50, 60])
    assert_counts(result, [1000] * 18)
    assert [(note.kind, note.warning) for note in result.notes] == [("unreported", True)]
    assert "cleaning.provisional" in result.notes[0].text


@pytest.mark.parametrize(("rule", "weighs"), [("keep", True), ("flag", False)])
def test_a_last_spike_is_never_rewritten(rule, weighs):
    result = cleaned([100] * 20 + [900], dumps=rule)
    recent = prepare(result)
    assert result.new.iloc[-1] == recent.counts[-1] == 900
    assert (recent.weight[-1] == 1) == weighs
    assert recent.weighted[-1] == pytest.approx(900 if weighs else 100, rel=0.02)


def test_a_total_that_starts_afresh_each_season_keeps_every_season():
    season = list(range(100, 900, 100))
    assert_counts(cleaned_totals(season * 4), [100] * 8 + [NAN, *[100] * 7] * 3)


@pytest.mark.parametrize("level", [30, 800])
@pytest.mark.parametrize("totals", [1, 2, 4])
def test_daily_counts_that_become_weekly_totals(level, totals):
    daily = np.random.default_rng(totals).poisson(level, 70 + 7 * totals)
    weeks = daily[70:].reshape(-1, 7).sum(axis=1)
    result = cleaned([*daily[:70], *(value for week in weeks for value in [ABSENT] * 6 + [week])])
    assert result.new.iloc[70:].to_numpy() == pytest.approx(np.repeat(weeks / 7, 7), abs=1)
    assert [note.warning for note in result.notes if note.kind == "absent"] == [True] + [False] * (totals - 1)


def test_a_few_gaps_among_small_counts_are_no_habit():
    values = [0, 1, 0, 0, 2, 0, 1, 0, ABSENT, 0, ABSENT, ABSENT, 0, ABSENT, 0, 1]
    assert_counts(cleaned(values), [NAN if value is ABSENT else value for value in values])


def test_weekly_totals_that_become_daily_counts():
    result = cleaned([700, *([ABSENT] * 6 + [700]) * 3, *[100] * 10])
    assert_counts(result, [NAN] + [100] * 31)


def test_a_missing_week_in_a_steep_rise_is_not_made_up_by_the_next():
    values = [20, 41, 79, 160, 330, ABSENT, 1250, 2600]
    assert_counts(cleaned(values, "7D"), [*values[:5], NAN, 1250, 2600])


def test_a_last_report_that_may_cover_its_gap_gets_less_weight_and_a_warning():
    result = cleaned([100, 150, 90, 140, 95, 130, ABSENT, 230], "7D")
    assert result.new.iloc[-1] == 230
    assert result.weight.iloc[-1] < 0.2
    assert any(note.warning and "cleaning.absent" in note.text for note in result.notes)


def winters(scale, weeks=(40, 20), last="2024-10-13"):
    """Weekly counts that peak in each winter, with no rows for the weeks out of season."""
    dates = pd.date_range("2022-06-05", last, freq="7D")
    week = dates.isocalendar().week.to_numpy(int)
    counts = np.random.default_rng(3).poisson(scale * (1 + 50 * np.exp(-(((week + 23) % 52 - 26) ** 2) / 40)))
    return pd.Series(counts + 1.0, dates)[(week >= weeks[0]) | (week <= weeks[1])]


@pytest.mark.parametrize("scale", [0.5, 25])
@pytest.mark.parametrize("weeks", [(40, 20), (37, 14)])
@pytest.mark.parametrize("cumulative", [False, True])
def test_the_summer_between_seasons_is_neither_zeros_nor_a_batch(scale, weeks, cumulative):
    new = winters(scale, weeks)
    result = clean(CountSeries.from_cumulative(new.cumsum()) if cumulative else CountSeries.from_new(new))
    assert result.new.drop(new.index).isna().all()
    assert (result.span == 1).all()
    assert result.resumed.isocalendar()[:2] == (2024, weeks[0] + cumulative)
    assert "after a break" in too_few(result.new)
    assert prepare(result).dates[0] == result.resumed


def test_a_season_that_has_run_long_enough_has_a_trend():
    assert too_few(clean(CountSeries.from_new(winters(25, last="2024-12-01"))).new) is None


def test_months_without_a_row_after_an_outbreak_died_out_are_zeros():
    assert_counts(cleaned([9, 4, 1, 1, 1, *[ABSENT] * 70, 3, 6]), [9, 4, 1, 1, 1, *[0] * 70, 3, 6])


@pytest.mark.parametrize(("level", "length"), [(870, 8), (1, 20)])
def test_rows_that_stop_months_before_the_file_does_are_zeros_only_after_small_counts(level, length):
    series = CountSeries.from_new(dated([level] * 8, "7D"))
    assert len(clean(replace(series, file_end=pd.Timestamp("2021-07-12"))).new) == length


def measured(values, measure, step="D", **rules):
    return clean(replace(CountSeries.from_new(dated(values, step)), measure=measure), CleaningRules(**rules))


@pytest.mark.parametrize("measure", ["rate", "percent", "level"])
def test_only_counts_are_moved_between_dates(measure):
    values = [10, 11, 10, 11, 10, 11, 10, 0, 0, 31, 10, -4, 11, *[ABSENT, 10] * 3, 95, 11, 10]
    result = measured(values, measure, dumps="spread", absent="carried")
    assert result.new.dropna().equals(result.published[result.published >= 0].rename("new"))
    assert not any("count" in note.text or "backlog" in note.text for note in result.notes)
    assert not result.is_counts


def test_notes_are_rounded_for_the_measure():
    values = [0.0021, 0.0023, 0.0022, 0.0024, 0.0023, 0.0022, 0.0024, 0.0023, 0.0813, 0.0022]
    (note,) = measured(values, "percent").notes
    assert note.text.startswith("The value of 0.0813% on 9 March 2021 stands far above the 0.0023%")


@settings(max_examples=40)
@given(
    values=st.lists(st.sampled_from([0, 0, 3, 41, 46, 53, 130, 900, -3, NAN, ABSENT]), max_size=30),
    step=st.sampled_from(["D", "7D"]),
    measure=st.sampled_from(["rate", "level"]),
    unit=st.sampled_from([2.0**-20, 2.0**12]),
)
def test_a_change_of_unit_changes_nothing(values, step, measure, unit):
    values = [41, 46, 53, 46] * 5 + values
    one = measured(values, measure, step)
    other = measured([value if value is ABSENT else value * unit for value in values], measure, step)
    np.testing.assert_allclose(other.new / unit, one.new)
    np.testing.assert_allclose(other.weight, one.weight)
    assert [(note.kind, note.date) for note in other.notes] == [(note.kind, note.date) for note in one.notes]
    assert too_few(other.new, measure) == too_few(one.new, measure)


def test_only_counts_can_be_too_small():
    beds = dated([4, 6, 3, 5] * 4, "7D")
    assert too_few(beds) and too_few(beds, "level") is None
