"""The file for a forecast hub, from a spec to its rows."""

import datetime
import io
import json

import numpy as np
import pandas as pd
import pytest
import yaml

from tests.forecasting.simulated_regions import long, regions
from tsgc import InputError
from tsgc.analysis import Study
from tsgc.analysis.glance import summarise
from tsgc.analysis.hub import hub_file, hubverse_tables
from tsgc.analysis.inputs import gather
from tsgc.forecasting.hubs import check_submission, find_task

SATURDAYS = pd.date_range("2021-05-01", periods=12, freq="7D").strftime("%Y-%m-%d").tolist()
WIDE = regions({"01": 900, "02": 40}, weeks=20)  # Up to Saturday 15 May 2021.
LEVELS = [0.1, 0.5, 0.9]


def tasks(value=None, **task_ids):
    """An invented hub that counts as FluSight does."""
    listed = {
        "reference_date": SATURDAYS[:7],
        "target": ["wk inc"],
        "horizon": [-1, 0, 1],
        "location": ["01", "02", "03"],
        "target_end_date": SATURDAYS,
    }
    about = {"target_id": "wk inc", "target_keys": {"target": "wk inc"}, "target_units": "count"}
    task = {
        "task_ids": {name: {"required": None, "optional": values} for name, values in listed.items()}
        | task_ids,
        "output_type": {
            "quantile": {
                "output_type_id": {"required": LEVELS},
                "value": value or {"type": "double", "minimum": 0},
            }
        },
        "target_metadata": [about | {"is_step_ahead": True, "time_unit": "week"}],
    }
    due = {"relative_to": "reference_date", "start": -6, "end": -3}
    rounds = [
        {
            "round_id_from_variable": True,
            "round_id": "reference_date",
            "model_tasks": [task],
            "submissions_due": due,
        }
    ]
    return json.dumps({"rounds": rounds}).encode()


def write(folder, wide=WIDE, config=None, series=None, **hub):
    long(wide).dropna().to_csv(folder / "cases.csv", index=False)
    (folder / "tasks.json").write_bytes(config or tasks())
    series = {"file": "cases.csv", "date": "date", "value": "value", "by": "region", "counts": "new"} | (
        series or {}
    )
    hub = {"tasks": "tasks.json", "team": "ours", "model": "tsgc"} | hub
    spec = {
        "title": "Simulated",
        "series": series,
        "forecast": {"origins": 0, "hubverse": hub},
        "formats": "html",
    }
    (folder / "spec.yml").write_text(yaml.safe_dump(spec))
    return folder / "spec.yml"


def submit(spec, as_of="2021-05-19"):
    made = gather(spec, datetime.date.fromisoformat(as_of))
    studies = {name: Study(files) for name, files in made.regions()}
    glances = {name: {"hub": summarise(study)["hub"]} for name, study in studies.items()}
    files, warnings = hub_file(made.common | made.for_hub, glances)
    [(name, content)] = files.items()
    return name, pd.read_csv(io.BytesIO(content), dtype={"location": str}), studies, warnings


def periods(table, location):
    rows = table[table.location == location]
    return dict(zip(rows.horizon, rows.target_end_date, strict=True))


def test_one_file_holds_whole_quantiles_of_each_reports_paths(tmp_path):
    name, table, studies, warnings = submit(write(tmp_path))
    assert (name, warnings) == ("hub/2021-05-22-ours-tsgc.csv", [])
    assert periods(table, "02") == {0: "2021-05-22", 1: "2021-05-29"}
    assert table.value.dtype == int
    for location, study in studies.items():
        expected = np.quantile(study.forecast.paths[:2], LEVELS, axis=1).T.round().ravel()
        np.testing.assert_array_equal(table.value[table.location == location], expected)


def test_a_late_feed_keeps_the_open_round_and_a_dead_one_is_left_out(tmp_path):
    wide = WIDE.assign(**{"03": WIDE["01"][:8]})
    name, table, _, warnings = submit(write(tmp_path, wide), "2021-06-09")
    assert name == "hub/2021-06-12-ours-tsgc.csv"
    assert periods(table, "01") == {-1: "2021-06-05", 0: "2021-06-12", 1: "2021-06-19"}
    assert warnings == ["The hub file lacks '03', for which there is no current forecast."]


def test_a_single_daily_series_is_added_up_to_the_hubs_weeks(tmp_path):
    daily = regions({"here": 7000}, weeks=20, daily=True)[:"2021-05-18"]
    ages = {"age": {"required": None, "optional": ["young", "old"]}}
    spec = write(tmp_path, daily, tasks(**ages), {"by": None}, location="03", task_ids={"age": "old"})
    _, table, studies, _ = submit(spec)
    week = daily["here"]["2021-05-16":].sum() + studies[""].forecast.paths[:"2021-05-22"].sum()
    assert table.value[1] == round(week.median())
    assert (set(table.location), set(table.age)) == ({"03"}, {"old"})


@pytest.mark.parametrize(
    ("keys", "as_of", "message"),
    [
        ({"target": "wk inx"}, "2021-05-19", "no target 'wk inx'. Did you mean 'wk inc'"),
        ({"team": "our-team"}, "2021-05-19", "would reject 'our-team'"),
        ({"team": None}, "2021-05-19", "needs 'team' and 'model'"),
        ({}, "2021-07-01", "no round is open on 2021-07-01: the last, 2021-06-12"),
        ({}, "2021-03-01", "the next, 2021-05-01, opens on 2021-04-25"),
        ({"round": "2021-05-23"}, "2021-05-19", "no round '2021-05-23'"),
        ({"location": "01"}, "2021-05-19", "one 'location' cannot stand for several"),
        ({"locations": {"01": "1"}}, "2021-05-19", "no location '1'"),
        ({"locations": {"01": "02"}}, "2021-05-19", "'01' and '02' would both"),
        ({"leave_out": "09"}, "2021-05-19", "no region '09'"),
        ({"config": b"{}"}, "2021-05-19", "not a hub's tasks.json"),
        (
            {"config": tasks(location={"required": ["01", "02", "US"]})},
            "2021-05-19",
            "requires the location 'US'",
        ),
        (
            {"config": tasks(age={"optional": ["a", "b"]})},
            "2021-05-19",
            "column 'age'. Give it under task_ids",
        ),
        (
            {"config": tasks({"type": "double", "maximum": 1})},
            "2021-05-19",
            "above the maximum of 1, at .*location 01",
        ),
        ({"wide": WIDE.shift(1, freq="D")}, "2021-05-19", "those of the data end on Sunday"),
        ({"wide": WIDE / 7, "series": {"measure": "rate"}}, "2021-05-19", "unit is 'count', but .* a rate"),
        ({"wide": WIDE[:8]}, "2021-05-19", "no data are recent enough"),
    ],
)
def test_what_the_hub_would_reject_is_refused_by_name(tmp_path, keys, as_of, message):
    with pytest.raises(InputError, match=message):
        submit(write(tmp_path, **keys), as_of)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda rows: rows.assign(extra=1), "differ in 'extra'"),
        (lambda rows: rows.assign(horizon=7), "horizon cannot be 7"),
        (lambda rows: rows.assign(reference_date=SATURDAYS[0]), "reference_date cannot be"),
        (lambda rows: rows[1:], "missing or given twice"),
        (lambda rows: rows.assign(value=[3, 2, 4]), "quantiles fall"),
        (lambda rows: rows.assign(value=[-1, 2, 4]), "below the minimum"),
        (lambda rows: rows.assign(value=[1, 2.5, 4]), "not a whole number"),
    ],
)
def test_the_check_of_a_file_finds_each_fault(spoil, message):
    task = find_task(tasks({"type": "integer", "minimum": 0}), None, datetime.date(2021, 5, 19))
    rows = {"reference_date": "2021-05-22", "target": "wk inc", "horizon": 0, "location": "01"}
    rows |= {
        "target_end_date": "2021-05-22",
        "output_type": "quantile",
        "output_type_id": LEVELS,
        "value": [1, 2, 3],
    }
    check_submission(pd.DataFrame(rows), task)
    with pytest.raises(InputError, match=message):
        check_submission(spoil(pd.DataFrame(rows)), task)


def test_without_tasks_each_region_keeps_its_name_and_a_late_feed_the_open_round(tmp_path):
    spec = write(tmp_path, tasks=None, team=None, model=None, target="wk inc", location="US")
    study = Study(gather(spec, datetime.date(2021, 5, 26)).files_of("02"))
    table = pd.read_csv(
        io.BytesIO(hubverse_tables(study, study.ahead(study.forecast))["hubverse.csv"]), dtype=str
    )
    assert (set(table.location), set(table.reference_date)) == ({"02"}, {"2021-05-29"})
    assert table.horizon[0] == "-1"
    assert (table.value.astype(float) % 1 == 0).all()


@pytest.mark.parametrize(
    ("hub", "target", "codes", "last", "columns", "name", "expected"),
    [
        (
            "flusight",
            "wk inc flu hosp",
            ["06", "US"],
            "2026-01-10",
            "reference_date target horizon location target_end_date",
            "2026-01-17",
            {0: "2026-01-17", 1: "2026-01-24", 2: "2026-01-31", 3: "2026-02-07"},
        ),
        (  # The dates are those of RespiCast's supporting-files/forecasting_weeks.csv.
            "eu-ili",
            "ILI incidence",
            ["BE", "GB-SCT"],
            "2026-01-04",
            "origin_date target target_end_date horizon location",
            "2026-01-14",
            {1: "2026-01-11", 2: "2026-01-18", 3: "2026-01-25", 4: "2026-02-01"},
        ),
    ],
)
def test_the_real_hubs(tmp_path, shared, hub, target, codes, last, columns, name, expected):
    wide = WIDE.set_axis(codes, axis=1).set_axis(pd.date_range(end=last, periods=20, freq="7D", name="date"))
    series = {"measure": "rate" if hub == "eu-ili" else "count"}
    config = (shared / "seasons" / hub / "tasks.json").read_bytes()
    found, table, _, _ = submit(write(tmp_path, wide, config, series, target=target), "2026-01-14")
    assert found == f"hub/{name}-ours-tsgc.csv"
    assert list(table) == [*columns.split(), "output_type", "output_type_id", "value"]
    assert periods(table, codes[1]) == expected
    assert len(table) == 2 * 4 * 23


@pytest.mark.slow
@pytest.mark.parametrize("series", [{}, {"by": None, "where": {"region": "01"}}], ids=["regions", "single"])
def test_a_run_writes_the_file_and_its_archive_reproduces_it(tmp_path, cli, series):
    spec = write(tmp_path, series=series)
    options = ["--as-of", "2021-05-19", "--engine", "builtin", "--jobs", "1", "--out", "run"]
    assert (done := cli("report", spec, *options, cwd=tmp_path)).returncode == 0, done.stderr
    name, table, _, _ = submit(spec)
    assert pd.read_csv(tmp_path / "run" / name, dtype={"location": str}).equals(table)
    assert (done := cli("archive", "run", "--out", "run.zip", cwd=tmp_path)).returncode == 0, done.stderr
    assert "identical" in cli("reproduce", "run.zip", "--trust", cwd=tmp_path).stdout
