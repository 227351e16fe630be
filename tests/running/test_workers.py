import itertools
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

from tests.running.support import has_ended, wait_until
from tsgc.running.pools import WorkerLostError
from tsgc.running.workers import pool


def square_or_die(number):
    if number == 3:
        os._exit(1)
    return number**2


def die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(1)
    return "done"


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_come_in_order_and_items_are_drawn_lazily(jobs):
    endless = itertools.count(-5)
    with pool(jobs) as workers:
        assert list(itertools.islice(workers.map(abs, endless), 8)) == [5, 4, 3, 2, 1, 0, 1, 2]
        assert next(endless) <= 3 + 3 * jobs
        with pytest.raises(ValueError, match="invalid literal"):
            list(workers.map(int, ["1", "x"]))


@pytest.mark.slow
def test_a_dead_worker_costs_only_the_item_that_killed_it(tmp_path):
    with pool(2) as workers:
        assert list(workers.map(square_or_die, range(6), lambda item, error: -item)) == [0, 1, 4, -3, 16, 25]
        assert list(workers.map(die_once, [tmp_path / "died"])) == ["done"]
        with pytest.raises(WorkerLostError):
            list(workers.map(square_or_die, [3]))


def test_workers_end_with_a_killed_parent():
    program = (
        "import time\nfrom tsgc.running.workers import pool\nwith pool(2) as workers:\n"
        "    for _ in workers.map(time.sleep, [0.1, 600, 600]): print(flush=True)"
    )
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE) as parent:
        parent.stdout.readline()
        children = psutil.Process(parent.pid).children(recursive=True)
        parent.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(has_ended, children)))


def test_ctrl_c_does_not_reach_a_worker_that_is_starting():
    program = (
        "import signal\nfrom tsgc.running.workers import pool\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "with pool(2) as workers: print(*workers.map(abs, [-1]))"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with psutil.Popen([sys.executable, "-c", program], **pipes) as parent:
        while parent.poll() is None:
            with suppress(psutil.NoSuchProcess):
                for child in parent.children():
                    if "spawn_main" in " ".join(child.cmdline()):
                        child.send_signal(signal.SIGINT)
            time.sleep(0.01)
        assert parent.communicate() == ("1\n", "")
