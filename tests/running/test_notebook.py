import json
import shutil
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
import pytest

from tests.running.support import DATE, has_ended, kernels_under, notebook, wait_until
from tsgc.errors import InputError, RunError
from tsgc.files import write_files
from tsgc.running import kernel
from tsgc.running import notebook as notebooks

FIGURE_AND_TABLE = """
import io, pandas, IPython.display, matplotlib.figure
figure, text = matplotlib.figure.Figure(), io.StringIO()
figure.subplots().plot([1, 2], "o")
figure.savefig(text, format="svg")
display(IPython.display.SVG(text.getvalue()))
pandas.DataFrame({"count": [1, 2]})
"""


@pytest.fixture(autouse=True)
def no_kernel_is_left():
    yield
    kernel.close_idle_kernels()
    assert kernels_under() == []


def run(folder, source, timeout=120, keep_warm=False):
    write_files(folder, {"inputs/notebook.ipynb": source})
    notebooks.run_notebook(folder, seed=7, date=DATE, timeout=timeout, keep_warm=keep_warm)
    return (folder / "analysis.ipynb").read_text("utf-8")


def printed(text):
    return nbformat.reads(text, 4).cells[-1].outputs[0].text


@pytest.fixture
def install(tmp_path, monkeypatch):
    """Make a notebook count as one of the package's own."""
    monkeypatch.setattr(notebooks, "NOTEBOOKS", tmp_path / "installed")
    return lambda source: write_files(tmp_path / "installed", {"report.ipynb": source}) or source


def test_the_kernel_is_this_python_without_the_users_settings(tmp_path, monkeypatch):
    home = tmp_path / "home"
    hostile = {"argv": ["false", "{connection_file}"], "language": "python", "display_name": "other"}
    write_files(
        home,
        {
            "jupyter/kernels/python3/kernel.json": json.dumps(hostile).encode(),
            "ipython/profile_default/startup/0.py": b"personal = 1",
            "ipython/profile_default/ipython_config.py": b"c.IPKernelApp.exec_lines = ['personal = 2']",
            "startup.py": b"personal = 3",
            "matplotlibrc": b"lines.linewidth: 9",
        },
    )
    settings = {
        "JUPYTER_PATH": "jupyter",
        "IPYTHONDIR": "ipython",
        "PYTHONSTARTUP": "startup.py",
        "MATPLOTLIBRC": "",
    }
    for name, place in settings.items():
        monkeypatch.setenv(name, str(home / place))
    for name, value in {"OPENBLAS_NUM_THREADS": "2", "PYTHONHASHSEED": "5", "TZ": "Asia/Tokyo"}.items():
        monkeypatch.setenv(name, value)
    probe = """
import json, os, sys, time, matplotlib, threadpoolctl
print(json.dumps({
    "python": sys.executable, "folder": folder, "files": os.listdir(), "personal": "personal" in dir(),
    "width": matplotlib.rcParams["lines.linewidth"], "random hashes": sys.flags.hash_randomization,
    "threads": max(pool["num_threads"] for pool in threadpoolctl.threadpool_info()), "zone": time.timezone,
    "transport": get_ipython().kernel.parent.transport}))
"""
    assert json.loads(printed(run(tmp_path / "run", notebook(probe)))) == {
        "python": sys.executable,
        "folder": ".",
        "files": ["inputs"],
        "personal": False,
        "width": 1.5,
        "random hashes": 0,
        "threads": 1,
        "zone": 0,
        "transport": "ipc",
    }


def test_a_warm_kernel_gives_the_bytes_of_a_fresh_one(tmp_path, install):
    source = install(
        notebook(
            "import os, random, warnings, numpy\nopen('pid', 'w').write(str(os.getpid()));",
            "warnings.warn('once only')",
            "print('seen' in dir(), random.random(), numpy.random.rand())\nseen = 1",
            "os.getcwd(), object(), set('abcdef')",
            FIGURE_AND_TABLE,
        )
    )
    fresh = run(tmp_path / "a", source, keep_warm=True)
    pid = (tmp_path / "a/pid").read_text()
    assert not Path(psutil.Process(int(pid)).cwd()).is_relative_to(tmp_path)  # Windows could not remove it.
    shutil.rmtree(tmp_path / "a")
    warm = run(tmp_path / "{b} é", source, keep_warm=True)
    assert (tmp_path / "{b} é/pid").read_text() == pid
    assert fresh == warm
    assert str(tmp_path) not in fresh
    executed = nbformat.reads(fresh, 4)
    nbformat.validate(executed)
    assert executed.metadata.papermill.parameters == {"folder": "."}
    assert [cell.execution_count for cell in executed.cells] == [1, 2, 3, 4, 5, 6, 7]
    figure, table = executed.cells[-1].outputs
    assert "<svg" in figure.data["image/svg+xml"]
    assert "<table" in table.data["text/html"]


@pytest.mark.slow
def test_a_kernel_that_loaded_early_gives_the_bytes_of_another(tmp_path, monkeypatch):
    source = notebook(FIGURE_AND_TABLE, "pandas.DataFrame([range(1000, 1030)])")
    plain = run(tmp_path / "a", source)
    monkeypatch.setenv("COLUMNS", "40")
    kernel.start_spare_kernel()
    assert run(tmp_path / "b", source) == plain


@pytest.mark.slow
def test_a_users_notebook_never_shares_a_kernel(tmp_path):
    source = notebook("import os\nos.count = getattr(os, 'count', 0) + 1\nprint(os.count)")
    assert [printed(run(tmp_path / name, source, keep_warm=True)) for name in "ab"] == ["1\n", "1\n"]


def test_errors_in_cells_become_messages(tmp_path, install):
    bad_input = install(notebook("from tsgc import InputError\nraise InputError('windows: too short.')"))
    with pytest.raises(InputError, match=r"^windows: too short\.$"):
        run(tmp_path / "a", bad_input, keep_warm=True)
    with pytest.raises(RunError, match=r"cell that starts `x = 0`. ZeroDivisionError"):
        run(tmp_path / "b", install(notebook("x = 0\n1 / x")), keep_warm=True)
    with pytest.raises(OSError, match=r"No space left.*full'"):
        run(tmp_path / "full", install(notebook("raise OSError(28, 'No space left')")), keep_warm=True)
    with pytest.raises(RunError, match=r"over 1 s.*--timeout"):
        run(tmp_path / "c", install(notebook("import time; time.sleep(600)")), timeout=1, keep_warm=True)
    assert kernels_under() == []


@pytest.mark.slow
def test_a_kernel_that_dies_is_reported_and_replaced(tmp_path, install):
    with pytest.raises(RunError, match="kernel died"):
        run(tmp_path / "a", install(notebook("import os; os._exit(1)")), keep_warm=True)
    source = install(notebook("print(1)"))
    run(tmp_path / "b", source, keep_warm=True)
    [idle] = kernels_under()
    idle.kill()
    assert printed(run(tmp_path / "c", source, keep_warm=True)) == "1\n"


@pytest.mark.parametrize("source", [b"print(1)", b"[]", b'{"nbformat": 4}', b"\xff\xfe", b"{}"])
def test_what_is_not_a_notebook_is_bad_input(tmp_path, source):
    with pytest.raises(InputError, match="not a Jupyter notebook"):
        run(tmp_path, source)


@pytest.mark.slow
def test_a_kernel_that_is_closed_ends_its_children_and_leaves_the_folder(tmp_path, monkeypatch):
    disconnect = kernel.Kernel._disconnect
    monkeypatch.setattr(kernel.Kernel, "_disconnect", lambda self: (time.sleep(0.5), disconnect(self)))
    pid = int(
        printed(run(tmp_path, notebook("import subprocess; print(subprocess.Popen(['sleep', '600']).pid)")))
    )
    assert (tmp_path / "inputs/notebook.ipynb").exists()
    with suppress(psutil.NoSuchProcess):
        child = psutil.Process(pid)
        wait_until(lambda: has_ended(child))


@pytest.mark.slow
def test_an_idle_kernel_ends_by_itself(monkeypatch):
    monkeypatch.setattr(kernel, "IDLE_SECONDS", 1)
    kernel.start_spare_kernel()
    [process] = kernels_under()
    wait_until(lambda: not process.is_running())


@pytest.mark.parametrize("moment", ["starting", pytest.param("in a cell", marks=pytest.mark.slow)])
def test_a_killed_parent_leaves_no_process_and_no_temporary_file(tmp_path, monkeypatch, moment):
    cell = (
        f"import subprocess, time\nsubprocess.Popen(['sleep', '600'])\nopen({str(tmp_path / 'in')!r}, 'w')\n"
    )
    write_files(tmp_path, {"run/inputs/notebook.ipynb": notebook(cell + "time.sleep(600)")})
    program = (
        "import datetime, pathlib\nfrom tsgc.running.notebook import run_notebook\n"
        f"run_notebook(pathlib.Path({str(tmp_path / 'run')!r}), seed=1, date=datetime.date.today(), "
        "timeout=600, keep_warm=False)"
    )
    with subprocess.Popen([sys.executable, "-c", program]) as parent:
        try:
            wait_until(
                (tmp_path / "in").exists if moment == "in a cell" else lambda: kernels_under(parent.pid)
            )
            children = psutil.Process(parent.pid).children(recursive=True)
            connection = next(part for part in children[0].cmdline() if part.endswith(".json"))
        finally:
            parent.kill()
    wait_until(lambda: all(map(has_ended, children)))
    assert not (tmp_path / connection).parent.exists()
    assert (tmp_path / "run").exists() == (moment == "starting")
