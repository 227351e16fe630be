import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from tests.forecasting.outbreaks import WEEKDAYS, cleaned, dated, reported_on, steady, waves
from tsgc import InputError, forecast
from tsgc.data import CountSeries, clean
from tsgc.forecasting import MEMBERS, read_direction, read_peak

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def next_week(new, **options):
    return forecast(new, 7, **options).paths.sum().median()


def test_paths_follow_the_last_date_and_the_seed():
    new = steady()
    paths = forecast(new, 10, seed=3, draws=101).paths
    assert paths.shape == (10, 101)
    assert paths.index.equals(pd.date_range("2021-03-29", periods=10))
    assert paths.equals(forecast(new, 10, seed=3, draws=101).paths)
    assert not paths.equals(forecast(new, 10, seed=4, draws=101).paths)
    assert new.equals(steady())


def test_a_steady_series_keeps_its_level_and_weekdays():
    assert forecast(steady(), 14).paths.median(axis=1).to_numpy() == pytest.approx(
        1000 * np.tile(WEEKDAYS, 2), rel=0.1
    )


@pytest.mark.parametrize("growth", [-0.04, 0.04])
@pytest.mark.parametrize("member", [None, "damped_gompertz", "growth", "gompertz"])
def test_growth_and_decline_are_carried_on(growth, member):
    expected = (1000 * np.exp(growth * np.arange(1, 8)) * WEEKDAYS).sum()
    assert next_week(steady(growth=growth), member=member) == pytest.approx(expected, rel=0.1)


def test_reversion_heads_for_the_usual_level():
    paths = forecast(dated([100] * 20 + [1000] * 2, "7D"), 10, member="reversion").paths
    assert paths.iloc[-1].median() == pytest.approx((20 * 100 + 2 * 1000) / 22, rel=0.05)


def test_weights_name_the_members_and_favour_the_better_record():
    growing, noisy = (forecast(new).weights for new in (steady(days=21, growth=0.1), steady(20, days=21)))
    assert set(growing) <= set(MEMBERS) and sum(growing.values()) == pytest.approx(1)
    assert growing["reversion"] / growing["growth"] < noisy["reversion"] / noisy["growth"]
    assert all(
        forecast(steady(), member=name).weights == {name: 1} for name in set(MEMBERS) - {"earlier_years"}
    )


@pytest.mark.parametrize(("freq", "week"), [("D", 7), ("7D", 1), ("MS", 1), ("YE", 1)])
@pytest.mark.parametrize("member", [None, "damped_gompertz", "growth", "reversion", "steady", "gompertz"])
def test_each_draw_has_a_trend_that_reaches_back_and_ahead(member, freq, week):
    new = dated(waves(seed=1).rolling(7).mean().round().iloc[-19 * week :].to_numpy(), freq)
    made = forecast(new, 3 * week, member=member, draws=200)
    past, future = made.trend[: new.index[-1]], made.trend.loc[made.paths.index]
    assert len(past) >= 12 * week and len(made.trend) - len(past) == 16 * week
    assert past.median(axis=1)[-8 * week :].sum() == pytest.approx(new[-8 * week :].sum(), rel=0.05)
    assert np.corrcoef(np.log(future[-week:].sum()), np.log1p(made.paths[-week:].sum()))[0, 1] > 0.7
    assert (made.paths.sum() / future.sum()).median() == pytest.approx(1, abs=0.1)


@pytest.mark.parametrize(("measure", "limit"), [("percent", 100), ("proportion", 1)])
@pytest.mark.parametrize("member", [None, "gompertz"])
def test_a_share_bends_before_its_limit(member, measure, limit):
    shares = dated(limit / (1 + np.exp(-0.5 * (np.arange(24) - 18))), "7D")
    made = forecast(cleaned(shares[:20], measure=measure), 4, member=member)
    assert made.trend.max(axis=None) <= limit and made.paths.max(axis=None) < limit
    assert made.paths.median(axis=1).to_numpy() == pytest.approx(shares[20:].to_numpy(), rel=0.1)
    assert made.history.to_numpy() == pytest.approx(shares[:20].to_numpy())


def test_a_percentage_over_100_is_refused():
    with pytest.raises(InputError, match=r"cannot exceed 100.* 2021-01-18 is 104"):
        forecast(cleaned(dated([90, 97, 104], "7D"), measure="percent"))


def test_only_counts_get_poisson_noise():
    beds = dated([4] * 30, "7D")
    count, level = (forecast(cleaned(beds, measure=kind), 1).paths.iloc[0] for kind in ("count", "level"))
    assert count.std() > 2 and level.std() < 0.5


def test_running_totals_get_a_warning_and_fast_growth_does_not(recwarn):
    forecast(steady(days=30, growth=0.2, level=20_000), draws=10)
    assert not recwarn
    with pytest.warns(UserWarning, match="running totals"):
        forecast(waves().cumsum(), draws=10)


@pytest.mark.parametrize("weekdays", [[0, 1, 2, 3, 4], [1, 4], [3]])
def test_batches_come_on_their_weekdays_and_add_up(weekdays):
    paths = forecast(reported_on(steady(), weekdays), 7).paths
    assert paths.index[paths.median(axis=1) > 0].day_of_week.tolist() == weekdays
    assert paths.sum().median() == pytest.approx(7000, rel=0.05)


def test_a_cleaned_series_gives_the_same_weeks_in_smooth_days():
    paths = forecast(clean(CountSeries.from_new(reported_on(steady(), [3]))), 7).paths
    assert paths.median(axis=1).to_numpy() == pytest.approx(1000, rel=0.05)


def test_irregular_batches_may_leave_a_week_without_a_report():
    new = dated(np.resize([0] * 9 + [1000], 100))
    for series in (new, clean(CountSeries.from_new(new))):
        assert 0.1 < (forecast(series, 7).paths.sum() == 0).mean() < 0.5


@pytest.mark.parametrize(("last_days", "backlog"), [(0, 2400), (50, 2250), (np.nan, 0)])
def test_unreported_last_days_are_made_up_and_unknown_ones_are_not(last_days, backlog):
    new = steady()
    new.iloc[-3:] = last_days
    assert next_week(new) == pytest.approx(7000 + backlog, rel=0.05)


@pytest.mark.parametrize("days_ago", [1, 3, 8])
@pytest.mark.parametrize("value", [-5000, -10, 50_000, np.nan])
def test_one_wild_day_barely_moves_the_forecast(value, days_ago):
    new = steady()
    new.iloc[-days_ago] = value
    assert next_week(new) == pytest.approx(7000, rel=0.25 if (value, days_ago) == (50_000, 1) else 0.1)


def test_absent_dates_are_read_as_the_cleaning_rules_read_them():
    batches = reported_on(steady(), [0, 1, 2, 3, 4])
    assert next_week(batches[batches > 0]) == pytest.approx(7000, rel=0.05)


def test_small_counts_are_whole_and_about_poisson():
    totals = forecast(steady(level=1), 7).paths.sum()
    assert (totals % 1 == 0).all()
    assert 1 <= totals.quantile(0.05) <= 4 and 10 <= totals.quantile(0.95) <= 3 * totals.median() <= 30


def test_zeros_stay_zeros_without_certainty():
    assert 0 < forecast(dated(np.zeros(100)), 7).paths.any().mean() < 0.1


def test_an_outbreak_that_has_ended_stays_ended():
    assert next_week(dated([*range(40, 0, -1), *[0] * 15])) == 0


def test_amounts_scale_with_their_unit():
    sales = steady(days=40).set_axis(pd.date_range("2020-01-01", periods=40, freq="MS")) / 997
    assert forecast(sales / 1e6, 3).paths.to_numpy() * 1e6 == pytest.approx(
        forecast(sales, 3).paths.to_numpy(), rel=1e-3
    )


@pytest.mark.parametrize(("freq", "years"), [("QE", 3), ("QS", 10), ("ME", 4)])
def test_a_yearly_season_is_kept(freq, years):
    season = np.array([1, 0.7, 0.9, 2.5]) if freq[0] == "Q" else np.exp(np.sin(np.arange(12) * np.pi / 6))
    sales = np.tile(3.3 * season, years + 1)
    observed = dated(sales * np.random.default_rng(0).lognormal(0, 0.03, len(sales)), freq)
    paths = forecast(observed.iloc[: -len(season)], len(season)).paths
    assert paths.index.equals(observed.index[-len(season) :])
    assert paths.median(axis=1).to_numpy() == pytest.approx(3.3 * season, rel=0.15)


@pytest.mark.parametrize("freq", ["D", "7D"])
def test_explosive_growth_levels_off_over_a_long_horizon(freq):
    new = dated((10 * 1.5 ** np.arange(30)).round(), freq)
    paths = forecast(new, 400, draws=200).paths
    assert paths.iloc[-1].median() < 60 * new.max()
    assert paths.max().max() < 1e4 * new.max()


@pytest.mark.parametrize("length", [1, 2, 5, 9, 15])
def test_a_short_series_gives_a_wide_forecast_at_its_level(length):
    lower, median, upper = forecast(dated([200] * length), 7).weekly_quantiles([0.05, 0.5, 0.95]).iloc[0]
    assert median == pytest.approx(1400, rel=0.05)
    assert lower < 1200 and upper > 1650


COUNTS = st.one_of(
    st.sampled_from([0, 0, 1, np.nan, -1, -1e6, 1e15, 1e-9]), st.integers(0, 5000), st.floats(0, 10)
)


@settings(max_examples=40)
@given(
    st.lists(st.tuples(COUNTS, st.integers(1, 9)), min_size=1, max_size=25),
    st.sampled_from(["D", "7D", "MS", "QE"]),
    st.integers(1, 30),
)
def test_any_series_gives_finite_paths_that_are_not_negative(runs, freq, horizon):
    new = dated([3, *(value for value, length in runs for _ in range(length))], freq)
    assume(cleaned(new).new.notna().any())
    made = forecast(new, horizon + 6, draws=20)
    assert made.paths.shape == (horizon + 6, 20)
    for table in (made.paths, made.trend):
        assert np.isfinite(table).all(axis=None) and (table >= 0).all(axis=None)
    assert np.isfinite(read_direction(made).growth).all()
    peak = read_peak(made)
    assert peak.passed + peak.within_horizon + peak.later + peak.none_in_sight == pytest.approx(1)


@pytest.mark.slow
def test_days_weeks_and_running_totals_cover_simulated_waves():
    ranks = []
    for seed in range(120):
        new = waves(seed=seed)
        paths, later = forecast(new[:-14], 14, seed, draws=400).paths.to_numpy(), new[-14:].to_numpy()
        spans = [slice(0, 1), slice(13, 14), slice(0, 7), slice(7, 14), slice(0, 14)]
        ranks.append([(paths[span].sum(axis=0) < later[span].sum()).mean() for span in spans])
    off_centre = np.abs(np.array(ranks) - 0.5)
    assert (off_centre < 0.25).mean(axis=0) == pytest.approx(0.5, abs=0.2)
    assert ((off_centre < 0.475).mean(axis=0) >= 0.9).all()


@pytest.mark.parametrize(
    ("new", "options", "message"),
    [
        ([1, 2, 3], {}, "pandas Series"),
        (pd.Series([1, 2, 3]), {}, "DatetimeIndex"),
        (dated([]), {}, "needs counts"),
        (dated([1, 2, 3])[::-1], {}, "rising dates"),
        (dated([1, np.inf]), {}, "infinite on 2021-01-05"),
        (dated([np.nan, -1]), {}, "unknown or negative"),
        (dated([1, 2]), {"horizon": 0}, "horizon must be a whole number"),
        (dated([1, 2]), {"seed": -1}, "seed must be"),
        (dated([1, 2]), {"member": "growht"}, "Did you mean 'growth'"),
    ],
)
def test_bad_input_is_explained(new, options, message):
    with pytest.raises(InputError, match=message):
        forecast(new, **options)


@pytest.mark.slow
def test_skill_on_the_european_hubs_tasks(shared):
    from benchmarks.skill_tasks import hub_tasks, ratios, score

    measured = ratios(score(hub_tasks(shared / "hub")[::3]), shared / "hub")
    assert (measured["log_wis/ensemble"] <= 0.85).all()
    assert (measured["wis/ensemble"] <= 0.90).all()
    # On a third of the tasks, the coverage of the 50% interval has a standard error of 0.03.
    assert measured["cover_50"].between(0.41, 0.59).all()
    assert measured["cover_95"].between(0.92, 0.98).all()


@pytest.mark.slow
@pytest.mark.parametrize("source", ["flusight", "rki_influenza"])
def test_it_beats_the_baseline_on_influenza(shared, source):
    from benchmarks import skill_data, skill_elsewhere
    from benchmarks.skill_tasks import ratios, score

    tasks = skill_elsewhere.weekly_tasks(getattr(skill_data, source)(shared / "data"), every=47)
    assert (ratios(score(tasks))[["log_wis/baseline", "wis/baseline"]] < 1).all(axis=None)
