import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import tsgc
from scripts import simulate_example
from tests.archives.support import copy_of_tsgc
from tsgc import resources
from tsgc.periods import frequency_of
from tsgc.running.wheel import own_wheel, wheel_path

ROOT = Path(__file__).parents[1]


def test_every_public_name_loads():
    assert all(callable(getattr(tsgc, name)) for name in tsgc.__all__)


def test_help_loads_no_scientific_library():
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "tsgc", "--help"], capture_output=True, text=True
    )
    loaded = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "statsmodels", "seaborn", "matplotlib"}


CTRL_C_WHILE_LOADING = """
import runpy, signal, sys

class Interrupt:
    def find_spec(self, name, *arguments):
        if name == sys.argv[-1]:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if name == "pydantic":  # As a compiled module does that is interrupted.
                    raise ImportError("initialization failed")
                raise

signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupt())
runpy.run_module("tsgc", run_name="__main__")
"""


@pytest.mark.parametrize("library", ["typer", "pydantic"])
def test_ctrl_c_at_start_up_prints_nothing(library):
    command = [sys.executable, "-c", CTRL_C_WHILE_LOADING, "verify", library]
    done = subprocess.run(command, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (130, "")


def test_sundays_are_no_public_holidays_in_any_version_that_is_allowed():
    """Release 0.106 of holidays gives Sweden 63 of them in 2023."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    [allowed] = [Requirement(line) for line in project["dependencies"] if line.startswith("holidays")]
    assert "0.106" not in allowed.specifier
    assert tsgc.public_holidays("SE", pd.date_range("2023-01-01", "2023-12-31")).sum() == 13


def test_the_lock_has_every_requirement_and_names_no_host():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    text = (ROOT / "requirements.lock").read_text("utf-8")
    pins = [Requirement(line) for line in text.splitlines() if not line.startswith("#")]
    locked = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    extras = project["optional-dependencies"]
    for needed in map(Requirement, [*project["dependencies"], *extras["cluster"], *extras["dev"]]):
        assert locked[canonicalize_name(needed.name)] in needed.specifier
    assert "://" not in text


def test_the_example_is_what_its_script_simulates():
    shipped = pd.read_csv(resources.EXAMPLES / "example.csv")["simulated_cases"]
    assert list(shipped) == list(simulate_example.simulate())


@pytest.mark.parametrize("freq", ["D", "W-SAT", "ME", "MS", "QE", "QS", "YE"])
def test_later_dates_are_those_of_pandas(freq):
    dates = pd.date_range("2019-10-01", periods=30, freq=freq)
    assert list(frequency_of(dates).after(dates[4], 25)) == list(dates[5:])


def test_uneven_dates_are_refused():
    with pytest.raises(tsgc.InputError, match="2021-01-03 is followed by 2021-01-05"):
        frequency_of(pd.to_datetime(["2021-01-01", "2021-01-02", "2021-01-03", "2021-01-05"]))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_reports_outside_the_checkout(tmp_path, program, source):
    """The copy takes its dependencies from this environment, so that nothing is downloaded."""

    def run(*command):
        environment = {"PATH": "/usr/bin:/bin", "HOME": str(tmp_path), "PYTHONPATH": str(tmp_path / "site")}
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", "dist", ROOT)
        [package] = tmp_path.glob("dist/*.whl")
    else:
        clone = copy_of_tsgc(tmp_path / "clone")
        for name in ("pyproject.toml", "README.md", "LICENSE"):
            shutil.copy(ROOT / name, clone)
        git = [program("git"), "-C", clone, "-c", "user.name=Test", "-c", "user.email=test@example.org"]
        for arguments in (["init"], ["add", "."], ["commit", "--message", "Test"]):
            run(*git, *arguments)
        package = f"git+{clone.as_uri()}"
    run(
        sys.executable,
        "-m",
        "pip",
        "install",
        "--no-deps",
        "--no-build-isolation",
        "--target",
        "site",
        package,
    )
    assert str(tmp_path) in run(sys.executable, "-c", "import tsgc.resources as r; print(r.TEMPLATES)")
    run("site/bin/tsgc", "init")
    run("site/bin/tsgc", "report", "example.yml", "--out", "out")
    assert (tmp_path / "out/report.pdf").read_bytes().startswith(b"%PDF")
    assert "simulated" in (tmp_path / "out/report.html").read_text("utf-8")
    assert (tmp_path / "site/tsgc/py.typed").exists()
    assert (tmp_path / "out" / wheel_path()).read_bytes() == own_wheel()
