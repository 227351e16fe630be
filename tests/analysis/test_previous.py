"""A spec's earlier runs as versions of its series."""

import datetime
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.models.nowcast.delayed import final, on, simulate
from tests.running.support import QUICK, Project, job, request, snapshot, write_run
from tsgc.analysis.previous import VERSIONS_FILE, with_earlier_versions
from tsgc.data import CountSeries
from tsgc.data.versions import known_on
from tsgc.running.earlier import EarlierRuns

REPORTS = simulate(100 * np.exp(0.025 * np.arange(85)), seed=1)
TRUTH = final(REPORTS, pd.date_range(on(0), on(84), name="date"))


def stood_on(day):
    known = REPORTS[REPORTS["report_date"] <= on(day)]
    return CountSeries.from_new(final(known, TRUTH.index[: day + 1]))


def write(root, series, inputs=None):
    """Write the folder of a run that had this series, and perhaps other inputs."""
    date = series.values.index[-1].date()
    made_by = job(date=date, kind="glance")
    made_by = replace(made_by, inputs=made_by.inputs | series.to_files("series") | (inputs or {}))
    return write_run(root / str(date), made_by=made_by)


def inputs_on(root, day):
    date = on(day).date()
    return EarlierRuns(root / str(date), request(date=date), print).inputs_for("")


def test_each_earlier_version_is_restored(tmp_path):
    for day in (63, 70, 77):  # as an older release wrote them, with no file of versions
        write(tmp_path, stood_on(day))
    series = with_earlier_versions(stood_on(84), inputs_on(tmp_path, 84))
    for day in (63, 70, 77, 84):
        assert known_on(series, on(day)).new.tolist() == stood_on(day).new.tolist()


def test_versions_outlive_their_folders(tmp_path):
    for day in (63, 70, 77):
        write(tmp_path, stood_on(day), inputs_on(tmp_path, day))
    whole = inputs_on(tmp_path, 84)
    for day in (63, 70):
        (tmp_path / str(on(day).date())).rename(tmp_path / f"gone-{day}")
    assert inputs_on(tmp_path, 84) == whole


def test_only_sound_runs_on_the_data_of_their_day_are_versions(tmp_path):
    write(tmp_path, stood_on(56))
    write(tmp_path, replace(CountSeries.from_new(TRUTH[: on(63)]), cut_from=on(84)))
    (write(tmp_path, stood_on(70)) / "inputs/series.csv").write_text("date,new\n")
    write(tmp_path, stood_on(77))
    inputs = inputs_on(tmp_path, 84)
    versions = with_earlier_versions(stood_on(84), inputs).reports["report_date"]
    assert sorted(set(versions)) == [on(56), on(77), on(84)]
    assert with_earlier_versions(replace(stood_on(84), cut_from=on(99)), inputs).reports is None


def test_data_that_are_never_revised_get_no_versions(tmp_path):
    for day in (63, 70, 77):
        write(tmp_path, CountSeries.from_new(TRUTH[: on(day)]))
    assert with_earlier_versions(CountSeries.from_new(TRUTH), inputs_on(tmp_path, 84)).reports is None


def test_daily_versions_say_nothing_of_a_series_made_weekly(tmp_path):
    for day in (63, 70, 77):
        write(tmp_path, stood_on(day))
    weekly = CountSeries.from_new(stood_on(83).new.resample("W").sum())
    assert with_earlier_versions(weekly, inputs_on(tmp_path, 84)).reports is None


@pytest.mark.slow
def test_weekly_reports_learn_the_revisions(tmp_path, cli):
    project = Project(tmp_path, cli)
    for day in (63, 70, 77, 84):
        project.write(spec=QUICK if day < 77 else "formats: html\nforecast: {origins: 2}\n")
        stood_on(day).new.rename("cases").to_csv(tmp_path / "cases.csv")
        project.report()
    out = tmp_path / "outputs/weekly" / str(on(84).date())
    results = pd.read_json(out / "results.json", typ="series")
    assert (out / "inputs" / VERSIONS_FILE).exists()
    assert (results["nowcast"]["source"], results["nowcast"]["versions"]) == ("runs", 4)
    assert results["nowcast"]["weeks"][0]["fit"] == pytest.approx(TRUTH.iloc[-7:].sum(), rel=0.1)
    assert results["headline"]["verdict"] == "growing"
    assert results["previous"]["headline"]["date"] == str(on(84).date() - datetime.timedelta(days=7))
    assert "What is still to be reported" in (out / "report.html").read_text("utf-8")
    before = snapshot(out)
    project.report()
    assert snapshot(out) == before
