"""A pool of processes on this machine, which outlives the death of any of them."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from tsgc.running.pools import Item, Pool, Result, WorkerLostError, on_one_thread

_TIDY_SECONDS = 2  # What a worker gets between being told to end and being killed.


class _Worker:
    """A process that calls functions for one thread of this one, and dies with this one."""

    def __init__(self) -> None:
        # Forking would copy the locks and pipes whose closing tells others that this process has died.
        context = multiprocessing.get_context("spawn")
        self._pipe, far_end = context.Pipe()
        self._process = context.Process(target=_serve, args=[far_end], daemon=True)
        self._process.start()
        far_end.close()

    def call(self, function: Callable[[Item], Result], item: Item) -> Result:
        try:
            self._pipe.send((function, item))
            result, error = self._pipe.recv()
        except (EOFError, OSError):
            raise WorkerLostError("The worker process died. It may have run out of memory.") from None
        if error:
            raise error
        return result

    def stop(self) -> None:
        self._process.terminate()
        self._process.join(_TIDY_SECONDS)
        self._process.kill()
        self._process.join()


class Processes(Pool):
    """Replaces a worker that dies. In a ProcessPoolExecutor, or in loky's, one death fails every item."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs, initializer=_hold_back_ctrl_c)
        self._workers: dict[int, _Worker] = {}
        self._lock = threading.Lock()
        self._closed = False

    @property
    def look_ahead(self) -> int:
        return 3 * self._jobs

    def start(self, function: Callable[[Item], Result], item: Item) -> Callable[[], Result]:
        return self._threads.submit(self._call, function, item).result

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._workers.values():
                worker.stop()
        self._threads.shutdown(cancel_futures=True)

    def _call(self, function: Callable[[Item], Result], item: Item) -> Result:
        with suppress(WorkerLostError):
            return self._attempt(function, item)
        return self._attempt(function, item)

    def _attempt(self, function: Callable[[Item], Result], item: Item) -> Result:
        thread = threading.get_ident()
        with self._lock:
            if self._closed:
                raise CancelledError
            worker = self._workers[thread] = self._workers.get(thread) or _Worker()
        try:
            return worker.call(function, item)
        except WorkerLostError:
            with self._lock:
                self._workers.pop(thread).stop()
            raise


def _hold_back_ctrl_c() -> None:
    """A worker inherits this thread's blocked signals, so Ctrl-C cannot reach it while it is starting."""
    if sys.platform != "win32":
        from multiprocessing import resource_tracker

        resource_tracker.ensure_running()  # Starting it later would unblock the signal.
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])


def _serve(pipe: Any) -> None:
    """Answer calls until the pipe closes. The worker's kernels end by themselves when it does."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to handle.
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(1))  # So that temporary folders are removed.
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with suppress(EOFError, ConnectionError):
        while True:
            function, item = pipe.recv()
            answer: tuple[Any, Exception | None]
            try:
                answer = (on_one_thread(function, item), None)
            except Exception as error:
                error.add_note(f"In the worker:\n{traceback.format_exc()}")
                answer = (None, error)
            pipe.send(answer)


def _die_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os.kill(os.getpid(), signal.SIGTERM)
        time.sleep(_TIDY_SECONDS)
        os._exit(1)
