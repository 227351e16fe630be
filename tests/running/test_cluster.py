"""Against a real scheduler and two workers on loopback."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack

import psutil
import pytest

from tests.running.support import has_ended, kernels_under, wait_until
from tsgc.errors import InputError, RunError
from tsgc.files import read_files
from tsgc.running import cluster
from tsgc.running.workers import pool

pytestmark = pytest.mark.slow


class Dask:
    """Each process has a working and a temporary folder of its own, so none can rely on another's files."""

    def __init__(self, folder, stack):
        self._folder, self._stack, self.processes = folder, stack, []
        file = folder / "scheduler.json"
        self.start("scheduler", "--port", "0", "--scheduler-file", str(file))
        wait_until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def start(self, *arguments, **variables):
        home = self._folder / f"dask-{len(self.processes)}"
        home.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *local],
            cwd=home,
            env=os.environ | {"TMPDIR": str(home)} | variables,
            stderr=subprocess.DEVNULL,
        )
        self._stack.enter_context(process)
        self._stack.callback(process.kill)
        self.processes.append(process)
        return process

    def worker(self, **variables):
        return self.start("worker", self.address, "--nthreads", "1", "--no-nanny", **variables)


@pytest.fixture
def dask(tmp_path):
    with ExitStack() as stack:
        yield Dask(tmp_path, stack)


def test_a_killed_worker_changes_nothing(project, dask, tmp_path):
    project.write({"a": 0.03, "b": -0.03, "c": 0.01}).report("--out", "local")
    stuck = tmp_path / "stuck"
    doomed = dask.worker(EXTRA_CODE=f"open({str(stuck)!r}, 'w'); time.sleep(600)")
    with project.start("--scheduler", dask.address, "--out", "remote") as run:
        wait_until(lambda: stuck.exists() or run.poll() is not None)
        survivor = dask.worker()
        [kernel] = kernels_under(doomed.pid)
        assert kernels_under(run.pid) == []
        doomed.kill()
        errors = run.communicate()[1]
    assert run.returncode == 0, errors
    assert read_files(project.folder / "remote") == read_files(project.folder / "local")
    wait_until(lambda: has_ended(kernel))
    assert psutil.Process(survivor.pid).children() == []


def test_the_pool_passes_items_as_they_are_and_reports_what_it_lacks(dask, monkeypatch):
    monkeypatch.setattr(cluster, "NO_WORKER_SECONDS", 0.2)
    with pytest.raises(RunError, match="no worker"), pool(scheduler=dask.address):
        pass
    monkeypatch.undo()
    dask.worker()
    with pool(scheduler=dask.address) as workers:
        assert list(workers.map(len, [(abs, -5), "abc", {"a": 1}])) == [2, 3, 1]
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map(int, ["x"]))
    for process in dask.processes:
        process.kill()
    monkeypatch.setattr(cluster, "CONNECT_SECONDS", 1)
    with pytest.raises(InputError, match="no Dask scheduler answers"), pool(scheduler=dask.address):
        pass
