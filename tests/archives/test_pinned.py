import re
import shlex
import sys
import zipfile
from dataclasses import replace

import pytest

from tests.archives.support import (
    KEPT,
    copy_of_tsgc,
    pip_sees_only,
    rewrite_manifest,
    stand_in_wheels,
)
from tests.running.support import write_run
from tsgc.archives.environments import pinned_environment
from tsgc.archives.opening import opened
from tsgc.archives.packing import pack
from tsgc.archives.pinned import reproduce_pinned
from tsgc.errors import InputError, RunError
from tsgc.running.environment import package_versions
from tsgc.running.manifest import read_manifest
from tsgc.running.wheel import wheel_path


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    return pip_sees_only(stand_in_wheels(tmp_path_factory.mktemp("index") / "wheels"))


def pinned(folder, python=None):
    return reproduce_pinned(folder, folder, [], source=None, python=python, say=print)


def replace_once(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text("utf-8"))
    assert count == 1
    path.write_text(text, "utf-8")


@pytest.mark.slow
def test_an_archive_outlives_a_change_to_a_model(project, tmp_path, index):
    project.write(spec="formats: html").report()
    project.tsgc("archive", project.out, "--out", "my run.zip")

    later = copy_of_tsgc(tmp_path / "later")
    replace_once(later / "tsgc/__init__.py", r'__version__ = ".*"', '__version__ = "99.0"')
    replace_once(later / "tsgc/models/gompertz/dynamic.py", r"DAILY_Q = .*", "DAILY_Q = 0.05")
    upgraded = index | {"PYTHONPATH": str(later)}

    project.tsgc("archive", project.out, "--out", "after the upgrade.zip", **upgraded)
    assert (project.folder / "after the upgrade.zip").read_bytes() == (
        project.folder / "my run.zip"
    ).read_bytes()
    said = project.tsgc("reproduce", "my run.zip", status=1, **upgraded).stdout
    assert said.startswith("my run.zip: different")
    assert "this is a newer tsgc, 99.0" in said
    program, *arguments = shlex.split(said.splitlines()[-1])
    assert (program, arguments) == ("tsgc", ["reproduce", "my run.zip", "--pinned", "--trust"])
    said = project.tsgc(*arguments, **upgraded).stdout
    assert said.startswith("my run.zip: identical")
    assert "differ" not in said


@pytest.mark.slow
def test_an_archive_with_its_packages_needs_no_index(project, tmp_path, index):
    project.write().report()
    project.tsgc("archive", project.out, "--with-packages", "--out", "run.zip", **index)
    with zipfile.ZipFile(project.folder / "run.zip") as archive:
        assert sum(name.endswith(".whl") for name in archive.namelist()) == len(package_versions())
    offline = pip_sees_only(tmp_path)
    assert "intact" in project.tsgc("verify", "run.zip").stdout
    assert "identical" in project.tsgc("reproduce", "run.zip", "--pinned", "--trust", **offline).stdout


@pytest.mark.slow
def test_a_package_that_cannot_be_had_is_named(tmp_path, monkeypatch, index):
    for name, value in index.items():
        monkeypatch.setenv(name, value)
    here = read_manifest(rewrite_manifest(write_run(tmp_path), packages={"babel": "2.999"}))
    elsewhere = read_manifest(rewrite_manifest(tmp_path, platform={"system": "Plan 9"}))
    with pinned_environment(here, None, print) as environment:
        for manifest in (here, elsewhere):
            with pytest.raises(RunError, match=r"package babel==2\.999 cannot be had.*--with-packages"):
                replace(environment, manifest=manifest).install(tmp_path / wheel_path(), None)


def test_a_python_that_cannot_be_had_is_named(tmp_path, monkeypatch):
    run = rewrite_manifest(write_run(tmp_path / "run"), platform={"python": "3.99.1"})
    stub = tmp_path / "python3.99"  # As pyenv and Windows leave for a Python that is not installed.
    stub.write_text("#!/bin/sh\nexit 127\n")
    stub.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(RunError, match=r"needs Python 3\.99 \(it was made with 3\.99\.1\).*--python"):
        pinned(run)
    with pytest.raises(InputError, match="not a Python that runs"):
        pinned(run, python=stub)


def test_the_runs_python_is_found_on_path_and_its_failure_is_quoted(tmp_path, monkeypatch):
    run, said = rewrite_manifest(write_run(tmp_path / "run"), platform={"python": "3.99.1"}), []
    python = tmp_path / "python3.99"
    python.write_text(
        '#!/bin/sh\n[ "$1" = --version ] && echo Python 3.99.5 && exit\necho no ensurepip; exit 1'
    )
    python.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    with (
        pytest.raises(RunError, match=r"(?s)python3\.99 could not make a virtual environment.*no ensurepip"),
        pinned_environment(read_manifest(run), None, said.append),
    ):
        pass
    assert said == ["Note: the run was made with Python 3.99.1, and this is Python 3.99.5."]


@pytest.mark.parametrize("packages", [{"--index-url": "1"}, {"numpy": "2\n--pre"}, {"a @ file:///a#": "1"}])
def test_a_manifest_cannot_give_pip_options_or_addresses(tmp_path, packages):
    run = rewrite_manifest(write_run(tmp_path / "run"), packages=packages)
    for act in (pinned, lambda run: pack(run, None, print)):
        with pytest.raises(InputError, match="not a package and its version"):
            act(run)


def test_a_damaged_wheel_is_not_installed(tmp_path):
    (write_run(tmp_path) / wheel_path()).write_bytes(b"other")
    with pytest.raises(RunError, match=r"whl was changed"):
        pinned(tmp_path)


def test_format_1_is_sent_to_its_commit():
    with (
        opened(KEPT / "format-1.zip") as folder,
        pytest.raises(InputError, match=r"--from \S*git\+.*@f1928a6"),
    ):
        pinned(folder)


@pytest.mark.parametrize(
    ("options", "remedy"),
    [
        (["--pinned"], "add --trust"),
        (["--pinned", "--trust", "--installed"], "one of them"),
        (["--python", sys.executable], "only with --pinned"),
    ],
)
def test_pinned_needs_trust_and_no_contrary_option(cli, options, remedy):
    done = cli("reproduce", KEPT / "format-1.zip", *options)
    assert done.returncode == 2
    assert remedy in done.stderr
