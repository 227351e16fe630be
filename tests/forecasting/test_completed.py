from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import tsgc
from tests.models.nowcast.delayed import delay_mass, final, on, simulate
from tsgc.data import CleaningRules, CountSeries
from tsgc.data.versions import known_on
from tsgc.forecasting import read_direction
from tsgc.forecasting.completed import completions, history_on, over_draws
from tsgc.models.nowcast import NowcastOptions

TODAY = on(69)
REPORTS = simulate(50 * np.exp(0.03 * np.arange(70)), seed=1)
TRUTH = final(REPORTS, pd.date_range(on(0), TODAY))
SERIES = replace(CountSeries.from_new(TRUTH), reports=REPORTS)
AS_IT_STOOD = replace(known_on(SERIES, TODAY), reports=None)
DELAY = delay_mass().tolist()


def history(series=SERIES, day=TODAY, rules=None, end=None, **options):
    return history_on(series, rules or CleaningRules(), NowcastOptions(**options), day, end=end)


@pytest.fixture(scope="module")
def completed():
    return history()[0]


def test_the_history_has_both_what_was_reported_and_what_is_expected(completed):
    assert completed.published.tolist() == AS_IT_STOOD.new.tolist()
    assert completed.new.iloc[-7:].sum() == pytest.approx(TRUTH.iloc[-7:].sum(), rel=0.08)
    assert completed.new.iloc[-7:].sum() == pytest.approx(completed.draws.iloc[-7:].sum().median(), rel=0.01)
    assert completed.is_counts
    assert completed.notes[-1].size == (completed.new - completed.published).sum()


def test_running_totals_are_completed_alike(completed):
    totals = replace(SERIES, values=TRUTH.cumsum().astype(float), is_cumulative=True)
    assert history(totals)[0].new.tolist() == completed.new.tolist()


def test_a_rise_is_not_called_a_decline(completed):
    face_value = history(enabled=False)[0].published
    assert face_value.iloc[-7:].sum() < 0.7 * face_value.iloc[-14:-7].sum()
    assert read_direction(over_draws(tsgc.forecast, completed, 7, 1)).verdict == "growing"


def test_completions_have_the_centre_and_spread_of_the_draws(completed):
    weeks = np.array([version.new.iloc[-7:].sum() for version in completions(completed)])
    drawn = completed.draws.iloc[-7:].sum()
    assert weeks.mean() == pytest.approx(drawn.median(), rel=0.01)
    assert weeks.std() == pytest.approx(drawn.std(), rel=0.1)


def test_the_draws_widen_a_forecast():
    def repeat_last_week(version, horizon, seed):
        dates = version.frequency.after(version.new.index[-1], horizon)
        return tsgc.forecasting.Forecast(
            pd.DataFrame(version.new.iloc[-7:].mean(), dates, [0, 1]), version.new
        )

    given = history(AS_IT_STOOD, delay=DELAY)[0]
    totals = over_draws(repeat_last_week, given, 7, 1).paths.sum()
    assert totals.std(ddof=0) == pytest.approx(given.draws.iloc[-7:].sum().std(), rel=0.15)


def test_cleaning_rules_apply_to_the_draws():
    made = history(rules=CleaningRules(provisional=2, exclude=[on(65).date()]))[0]
    assert made.draws.index[-1] == made.new.index[-1] == on(67)
    assert made.draws.loc[on(65)].isna().all()
    assert all(np.isnan(version.new[on(65)]) for version in completions(made))


def test_a_given_delay_inflates_a_count_by_its_real_age():
    assert history(AS_IT_STOOD, delay=DELAY)[0].new.iloc[-7:].sum() == pytest.approx(
        TRUTH.iloc[-7:].sum(), rel=0.1
    )
    earlier, made = history(AS_IT_STOOD, on(40), delay=DELAY)
    assert made is None
    assert earlier.new.tolist() == TRUTH[: on(40)].tolist()
    cut_by_as_of = replace(AS_IT_STOOD.until(on(40)), cut_from=TODAY)
    assert history(cut_by_as_of, None, delay=DELAY)[1] is None


def test_a_window_that_ends_earlier_keeps_the_later_reports(completed):
    window = history(end=on(62))[0]
    assert window.new.index[-1] == on(62)
    assert window.new.to_numpy() == pytest.approx(completed.new[: on(62)].to_numpy(), abs=2)


def test_no_nowcast_without_revisions_or_with_too_few_reports():
    prompt = REPORTS.assign(report_date=REPORTS["date"])
    assert history(replace(SERIES, reports=prompt))[1] is None
    two = REPORTS.assign(report_date=REPORTS["report_date"].clip(lower=on(68)))
    cleaned, made = history(replace(SERIES, reports=two))
    assert made is None
    assert "there had been 2 reports" in cleaned.notes[-1].text


def test_no_nowcast_long_after_the_last_date():
    straggler = pd.DataFrame({"date": [TODAY], "report_date": [on(400)], "count": [0]})
    cleaned, made = history(replace(SERIES, reports=pd.concat([REPORTS, straggler])), None)
    assert made is None
    assert cleaned.new.tolist() == TRUTH.tolist()
