"""`tsgc report` on a single series, as a user runs it."""

import json
import resource
import shutil
import signal
import subprocess
import sys

import psutil
import pytest

from tests.running.support import has_ended, snapshot, wait_until, write_run
from tsgc.archives.checking import verify
from tsgc.files import read_files


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_report_is_made_once(project):
    done = project.write().report()
    sentence = json.loads((project.out / "results.json").read_text())["glance"]["sentence"]
    assert done.stdout == f"{sentence}\noutputs/weekly/2021-03-01/report.html\n"
    assert names(project.out.parent) == ["2021-03-01"]
    assert {"analysis.ipynb", "inputs", "manifest.json", "report.html", "report.qmd"} < set(
        names(project.out)
    )
    assert verify(project.out).problems == {}
    assert not any(str(project.folder).encode() in content for content in read_files(project.out).values())

    before = snapshot(project.folder)
    assert "Nothing has changed" in project.report(EXTRA_CODE="1 / 0").stdout
    assert snapshot(project.folder) == before


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["--as-of", "19/04/2021"], "2021-04-19"),
        (["--format", "html,pfd"], "Did you mean 'pdf'?"),
        pytest.param(["--overview-only"], "series.by", marks=pytest.mark.slow),
    ],
)
def test_bad_arguments_write_nothing(project, arguments, remedy):
    before = snapshot(project.write().folder)
    assert remedy in project.report(*arguments, status=2).stderr
    assert snapshot(project.folder) == before


@pytest.mark.slow
def test_a_rerun_that_differs_keeps_the_one_before(project):
    project.write().report()
    first = read_files(project.out)
    assert "2021-03-01.replaced-1" in project.write(growth=0.04).report().stderr
    assert read_files(project.out.with_name("2021-03-01.replaced-1")) == first
    second = read_files(project.out)
    (project.out / "report.html").unlink()
    project.report()
    assert read_files(project.out) == second != first


@pytest.mark.slow
def test_a_failed_run_leaves_the_last_as_it_was(project):
    write_run(project.write().out)
    before = snapshot(project.out.parent)
    bad_input = "from tsgc import InputError; raise InputError('windows[1]: too short. Widen it.')"
    done = project.report(status=2, EXTRA_CODE=bad_input)
    assert done.stderr == "Error: weekly.yml, windows[1]: too short. Widen it.\n"
    assert "ZeroDivisionError" in project.report(status=1, EXTRA_CODE="1 / 0").stderr
    assert snapshot(project.out.parent) == before


@pytest.mark.slow
def test_a_write_that_fails_is_a_message(project):
    write_run(project.write().out)
    before = snapshot(project.out.parent)
    command = [
        sys.executable,
        "-m",
        "tsgc",
        "report",
        "weekly.yml",
        "--engine",
        "builtin",
        "--format",
        "docx",
    ]
    done = subprocess.run(
        command,
        cwd=project.folder,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096)),
    )
    assert (done.returncode, done.stderr[:6]) == (1, "Error:")
    assert snapshot(project.out.parent) == before


@pytest.mark.slow
@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_kill_leaves_the_last_run_and_no_kernel(project, how):
    write_run(project.write().out)
    before, marker = snapshot(project.out), project.folder / "running"
    with project.start(EXTRA_CODE=f"open({str(marker)!r}, 'w'); time.sleep(600)") as run:
        wait_until(marker.exists)
        children = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(how)
        assert "Traceback" not in run.communicate()[1]
    wait_until(lambda: all(map(has_ended, children)))
    assert children and run.returncode != 0
    assert snapshot(project.out) == before
    assert how == signal.SIGKILL or names(project.out.parent) == ["2021-03-01"]


@pytest.mark.slow
def test_of_two_runs_at_once_one_does_the_work(project):
    runs = [project.write().start(), project.start()]
    outputs = [run.communicate()[0] for run in runs]
    assert [run.returncode for run in runs] == [0, 0]
    assert sorted("Nothing has changed" in output for output in outputs) == [False, True]
    assert names(project.out.parent) == ["2021-03-01"]


@pytest.mark.slow
def test_the_bytes_depend_on_the_inputs_alone(project, tmp_path):
    project.write(spec="formats: [html, pdf, docx]\nrt: {generation_time: 4}").report()
    first = read_files(project.out)
    project.folder = shutil.copytree(project.folder, tmp_path / "another {place} é")
    (project.folder / "matplotlibrc").write_text("svg.fonttype: none\nlines.linewidth: 9\n")
    elsewhere = {"TZ": "Pacific/Chatham", "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    project.report(
        "--out", "x", **elsewhere, PYTHONHASHSEED="9", SOURCE_DATE_EPOCH="1", OPENBLAS_NUM_THREADS="2"
    )
    second = read_files(project.folder / "x")
    assert [name for name in first | second if first.get(name) != second.get(name)] == []


@pytest.mark.slow
def test_next_weeks_report_looks_back_and_then_stands_alone(project):
    project.write(spec="formats: html").report("--as-of", "2021-02-22")
    project.report()
    assert "Since the last report" in (project.out / "report.html").read_text("utf-8")
    assert "Nothing has changed" in project.report().stdout
    shutil.rmtree(project.out.with_name("2021-02-22"))
    assert "identical" in project.tsgc("reproduce", project.out).stdout
