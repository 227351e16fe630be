"""Regions in a spec: what they share, their populations and their total."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.forecasting.simulated_regions import long, regions
from tsgc import InputError, forecast_regions
from tsgc.analysis import Study
from tsgc.analysis.inputs import gather
from tsgc.forecasting.distribution import quantiles_of

SIZES = {"North": 2000, "South": 300, "Isle": 20}
WIDE = regions(SIZES, weeks=40)
PEOPLE = {"North": 5e6, "South": 1e6, "Isle": 4e4}


def gathered(folder, table, series=None, **keys):
    table.to_csv(folder / "cases.csv", index=False)
    series = {"file": "cases.csv", "date": "date", "value": "value", "by": "region", "counts": "new"} | (
        series or {}
    )
    spec = {"title": "Simulated", "series": series, "forecast": {"origins": 1}} | keys
    (folder / "spec.yml").write_text(yaml.safe_dump(spec))
    return gather(folder / "spec.yml")


def run_of(made, region):
    return json.loads(made.files_of(region)["run.json"])


def test_a_regions_inputs_give_the_paths_of_forecast_regions_today_and_at_an_earlier_origin(tmp_path):
    wide = WIDE.assign(All=WIDE.sum(axis=1))
    made = gathered(tmp_path, long(wide), {"total": "All"})
    today, earlier = (forecast_regions(long(known), total="All") for known in (wide, wide[:-4]))
    for region in ("Isle", "All"):
        study = Study(made.files_of(region))
        np.testing.assert_array_equal(study.forecast.paths, today[region].paths)
        # The later weeks were never given to `earlier`, so the report's backtest has no hindsight.
        expected = quantiles_of(earlier[region].paths, [0.5])[0.5]
        np.testing.assert_array_equal(study.record.table["q0.5"], expected)


def test_a_named_member_or_an_own_model_shares_nothing(tmp_path):
    assert "shared.json" not in gathered(tmp_path, long(WIDE), forecast={"member": "growth"}).files_of("Isle")


def test_an_added_total_is_the_sum_and_a_small_late_region_is_no_fall(tmp_path):
    wide = WIDE.copy()
    wide.iloc[-1, 2] = wide.iloc[5, 0] = np.nan
    made = gathered(tmp_path, long(wide).dropna(), {"add_total": "All"}, cleaning={"absent": "unknown"})
    total = made.series["All"].new
    np.testing.assert_array_equal(total[6:-1], WIDE.sum(axis=1)[6:-1])
    assert total.iloc[-1] == pytest.approx(WIDE.iloc[-1, :2].sum() * 2320 / 2300, rel=0.003)
    assert np.isnan(total.iloc[5])
    assert [run_of(made, name)["total"] for name in ("All", "North")] == [True, False]


def test_an_added_total_of_rates_is_weighted_by_population(tmp_path):
    table = long(WIDE / pd.Series(PEOPLE) * 1e5).assign(people=lambda rows: rows.region.map(PEOPLE))
    series = {"add_total": "All", "measure": "rate"}
    made = gathered(tmp_path, table, series | {"population": "people"})
    np.testing.assert_allclose(made.series["All"].new, WIDE.sum(axis=1) / 6.04e6 * 1e5)
    assert made.populations == PEOPLE | {"All": 6.04e6}
    with pytest.raises(InputError, match="add_total: a rate needs populations"):
        gathered(tmp_path, table, series)


def test_populations_come_from_a_file_a_column_or_a_number(tmp_path):
    (tmp_path / "people.csv").write_text(
        'code,name,population\n1,North,"5,000,000"\n2,South,1000000\n3,Moon,1\n'
    )
    made = gathered(tmp_path, long(WIDE), {"population": {"file": "people.csv"}})
    assert made.populations == {"North": 5e6, "South": 1e6}
    assert run_of(made, "Isle")["population"] is None
    one = {"by": None, "where": {"region": "South"}}
    growing = long(WIDE).assign(people=lambda rows: 1000 + rows.index)
    for source, size in (({"file": "people.csv"}, 1e6), (250_000, 250_000), ("people", 1118)):
        assert run_of(gathered(tmp_path, growing, one | {"population": source}), "")["population"] == size


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ({"total": "north"}, "series.total: the data have no region 'north'. Did you mean 'North'"),
        ({"add_total": "North"}, "Name it under 'total'"),
        ({"total": "North", "by": None}, "a total needs several series"),
        ({"population": 1000}, "one number cannot be the population of several"),
        ({"population": "peeple"}, "series.population: There is no column 'peeple'"),
        ({"population": "people"}, "the population of 'North' is 0"),
    ],
)
def test_bad_totals_and_populations_are_named(tmp_path, series, message):
    with pytest.raises(InputError, match=message):
        gathered(tmp_path, long(WIDE).assign(people=0), series)


@pytest.mark.slow
def test_a_report_of_revised_data_has_the_paths_of_forecast_regions(tmp_path):
    rng = np.random.default_rng(0)
    versions = pd.concat(
        long(WIDE[:stop].mul([1] * (stop - 1) + [rng.uniform(0.6, 0.8)], axis=0).round()).assign(
            as_of=WIDE.index[stop - 1] + pd.Timedelta(days=4)
        )
        for stop in range(30, 41)
    )
    study = Study(gathered(tmp_path, versions, {"version": "as_of"}).files_of("South"))
    assert study.nowcast
    np.testing.assert_array_equal(study.forecast.paths, forecast_regions(versions)["South"].paths)
    [origin] = set(study.record.table["origin"])
    then = forecast_regions(versions[versions["as_of"] <= origin + pd.Timedelta(days=4)])["South"]
    np.testing.assert_array_equal(study.record.table["q0.5"], then.paths.median(axis=1))
