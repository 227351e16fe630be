import numpy as np
import pandas as pd
import pytest

from tests.forecasting.simulated_regions import long, regions
from tsgc import InputError, forecast, forecast_regions
from tsgc.data import CountSeries, clean
from tsgc.forecasting import read_direction, read_peak
from tsgc.forecasting.regions import regression, signals
from tsgc.forecasting.regions.lesson import learn
from tsgc.forecasting.regions.weekly import Panel

SIZES = {"a": 2000, "b": 500, "c": 60, "d": 8}


def together(wide, **options):
    return forecast_regions(long(wide), **{"draws": 200} | options)


def histories(wide):
    return [clean(CountSeries.from_new(counts)) for _, counts in wide.items()]


@pytest.mark.parametrize("daily", [False, True], ids=["weekly", "daily"])
def test_the_parts_add_up_to_the_total_path_by_path(daily):
    wide = regions(SIZES, weeks=30, daily=daily)
    made = together(wide.assign(all=wide.sum(axis=1)), total="all", horizon=10)
    total = made.pop("all")
    assert total.paths.shape == (10, 200)
    pd.testing.assert_frame_equal(total.paths, sum(part.paths for part in made.values()), check_freq=False)
    np.testing.assert_allclose(total.trend, sum(part.trend for part in made.values()))
    assert all(part.is_whole and (part.paths >= 0).all(axis=None) for part in made.values())
    # Page one can be read from every one of them.
    assert all(0 <= read_direction(own).probability <= 1 for own in (total, made["d"]))
    assert len(read_peak(total, 0.68).to_dict()["top_week"]["by"]) == 8


def test_a_total_of_rates_is_their_mean_by_population():
    people = pd.Series({"a": 5e6, "b": 1e6, "c": 3e5, "d": 2e4})
    wide = regions(SIZES, weeks=30)
    rates = (wide / people * 1e5).assign(all=wide.sum(axis=1) / people.sum() * 1e5)
    made = together(rates, total="all", population=people)
    expected = sum(made[name].paths * size for name, size in people.items()) / people.sum()
    np.testing.assert_allclose(made["all"].paths, expected)


def test_a_total_with_more_than_its_parts_keeps_its_own_level():
    wide = regions(SIZES, weeks=30)
    made = together(wide.assign(all=(1.25 * wide.sum(axis=1)).round()), total="all")
    parts = sum(made[name].paths for name in SIZES)
    np.testing.assert_allclose(made["all"].paths, 1.25 * parts, rtol=0.01)


def test_late_empty_and_broken_regions_do_not_spoil_the_others():
    wide = regions(SIZES)
    table = long(wide.assign(all=wide.sum(axis=1), empty=np.nan, zero=0.0))
    late = table[~((table.region == "b") & (table.date > wide.index[-3]))]
    twice = pd.DataFrame({"region": "twice", "date": wide.index[[0, 0, 1]], "value": [1, 2, 3]})
    with pytest.warns(
        UserWarning, match="'empty': It has no values.*'twice': It has two values for 2021-01-02"
    ):
        made = forecast_regions(pd.concat([late, twice]), total="all")
    assert set(made) == {*SIZES, "all", "zero"}
    assert made["b"].paths.index[0] == wide.index[-2]
    assert made["zero"].paths.median(axis=None) == 0
    shared = made["b"].paths.index[2:]
    parts = sum(made[name].paths.loc[shared] for name in (*SIZES, "zero"))
    np.testing.assert_array_equal(made["all"].paths.loc[shared], parts)
    whole = forecast_regions(long(wide))
    np.testing.assert_allclose(made["a"].paths.median(axis=1), whole["a"].paths.median(axis=1), rtol=0.1)


def test_one_region_or_a_few_weeks_are_forecast_alone():
    assert "regions" not in together(regions({"a": 100}))["a"].weights
    made = together(regions(SIZES, weeks=5))
    assert "regions" not in made["a"].weights and made["a"].paths.notna().all(axis=None)


@pytest.mark.slow
def test_paths_depend_on_the_seed_but_not_on_the_rows_order_or_the_horizon():
    table = long(regions(SIZES, weeks=30))
    first = forecast_regions(table, draws=200)["c"].paths
    assert first.equals(forecast_regions(table[::-1], horizon=6, draws=200)["c"].paths[:4])
    assert not first.equals(forecast_regions(table, seed=2, draws=200)["c"].paths)


@pytest.mark.slow
def test_a_change_of_unit_changes_nothing_and_a_percentage_stays_below_100():
    rates = regions(SIZES, weeks=30) / 7.3
    small, large = (together(rates * unit)["b"].paths / unit for unit in (1e-4, 1e3))
    np.testing.assert_allclose(small.median(axis=1), large.median(axis=1), rtol=0.01)
    made = together(100 * rates / (rates + 2), measure="percent")
    assert 99 < made["a"].paths.max(axis=None) <= 100


def test_a_last_week_that_is_always_revised_upwards_is_not_taken_for_a_fall():
    wide = regions({"a": 4000, "b": 2000}, weeks=40, shared=0)
    versions = [
        long(wide[:stop].mul([1] * (stop - 1) + [0.6], axis=0).round()).assign(as_of=wide.index[stop - 1])
        for stop in range(25, 41)
    ]
    made = forecast_regions(pd.concat(versions), draws=200)
    assert made["a"].paths.iloc[0].median() == pytest.approx(4000, rel=0.05)


def test_the_fit_is_generalised_least_squares_with_an_error_shared_each_week(monkeypatch):
    monkeypatch.setattr(regression, "OUTLIER", 1e9)
    wide = regions(SIZES, weeks=25)
    known = signals.Signals.of(Panel.of(histories(wide), [None] * 4, wide.index[-1]))
    design = np.random.default_rng(0).normal(size=(4, 25, 3))
    pooling = regression.Pooling(views=(regression.View(()),), shared_shock=0.2, penalty=2)
    found = regression.fit_change(known, design, ["x", "y", "z"], 1, np.ones((1, 25)), pooling)

    used = regression.examples(known, 1)
    week = np.nonzero(used)[1]
    covariance = np.diag(2 * known.own["noise"][used] + signals.GROWTH_VARIANCE) + 0.04 * (
        week == week[:, None]
    )
    weighted = np.linalg.solve(covariance, design[used]).T
    expected = np.linalg.solve(weighted @ design[used] + 2 * np.eye(3), weighted @ known.outcomes[0][used])
    np.testing.assert_allclose(found, expected)


def test_the_size_and_correlation_of_errors_are_recovered():
    rng = np.random.default_rng(0)
    design = np.stack([np.ones((30, 300)), rng.normal(size=(30, 300))], axis=-1)
    unit = np.sqrt(0.4) * rng.normal(size=300) + np.sqrt(0.6) * rng.normal(size=(30, 300))
    errors = unit / np.sqrt(2 / np.pi) * np.exp(design @ [-2, 0.4])
    found = regression.fit_error(errors, design, regression.Pooling(memory=1e6))
    np.testing.assert_allclose(found, [-2, 0.4], atol=0.05)
    assert regression.correlation(unit, np.ones_like(unit)) == pytest.approx(0.4, abs=0.05)


@pytest.mark.parametrize("repeats", [True, False])
def test_earlier_seasons_count_only_where_they_have_been_a_guide(repeats):
    """Eight weeks before last year's top, nothing shows yet. Only the calendar can foretell the rise."""
    weeks = np.arange(196)
    tops = [52, 104, 157, 209] if repeats else [35, 78, 157]
    means = np.exp(sum(2.5 * np.exp(-(((weeks - top) / 4) ** 2) / 2) for top in tops))
    counts = np.random.default_rng(0).poisson(means[:, None] * [900, 400, 300, 100])
    own = histories(pd.DataFrame(counts, pd.date_range("2021-01-02", periods=196, freq="7D")))
    rise = learn(own, [None] * 4).projection(own[0]).centre[7] - np.log(900)
    assert rise > 0.6 if repeats else rise < 0.5


@pytest.mark.slow
def test_a_small_region_gains_from_large_ones_and_intervals_are_honest():
    sizes = {"small": 10, **{f"large {number}": 1000 for number in range(5)}}
    errors, inside = [], []
    for seed in range(40):
        wide = regions(sizes, weeks=82, seed=seed)
        made = together(wide[:80], horizon=2, draws=400, seed=seed)
        truth = np.log1p(wide["large 0"].iloc[-1] / 100)
        alone = forecast(wide["small"][:80], 2, draws=400)
        errors.append([abs(np.log1p(own.paths.iloc[1].median()) - truth) for own in (made["small"], alone)])
        low, high = made["large 1"].paths.iloc[1].quantile([0.1, 0.9])
        inside.append(low <= wide["large 1"].iloc[-1] <= high)
    pooled, alone = np.mean(errors, axis=0)
    assert pooled < 0.85 * alone
    assert 0.68 <= np.mean(inside) <= 0.95


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda table: table.drop(columns="value"), {}, "lacks the column 'value'"),
        (lambda table: table[:0], {}, "no rows"),
        (lambda table: table.assign(date=3), {}, "'date' must hold dates"),
        (lambda table: table.assign(value="many"), {}, "'a' on 2021-01-02 is not a finite number: many"),
        (lambda table: table.assign(value=np.nan), {}, "No region can be forecast"),
        (lambda table: table, {"total": "A"}, "not a region. Did you mean 'a'"),
        (lambda table: table, {"population": {"a": -1}}, "'a' has -1"),
        (lambda table: table, {"measure": "cases"}, "no measure 'cases'"),
        (lambda table: table, {"horizon": 0}, "horizon"),
    ],
)
def test_bad_input_is_named(change, options, message):
    with pytest.raises(InputError, match=message):
        forecast_regions(change(long(regions(SIZES, weeks=8))), **options)
