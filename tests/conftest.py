import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

SHARED = Path(__file__).parents[2] / "shared"

# Tests run side by side, where threaded linear algebra only gets in its own way.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


def skip_without(what):
    """CI sets TSGC_TEST_ALL, so that a test cannot go unrun there."""
    (pytest.fail if os.environ.get("TSGC_TEST_ALL") else pytest.skip)(f"needs {what}")


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real data beside the checkout."""
    if not (SHARED / "reference").is_dir():
        skip_without("the reference values and real data in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def program():
    """Return the path of a program on PATH, or skip the test."""
    return lambda name: shutil.which(name) or skip_without(f"{name} on PATH")


@pytest.fixture(scope="session")
def cli():
    """Run the command line in a process of its own."""

    def run(*arguments, cwd=None, env=None):
        command = [sys.executable, "-m", "tsgc", *map(str, arguments)]
        environment = os.environ | (env or {})
        return subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True, timeout=600)

    return run


@pytest.fixture
def project(tmp_path, cli):
    """A folder with a small simulated spec, and ways to run it."""
    from tests.running.support import Project

    return Project(tmp_path / "project", cli)
