"""Run a function on many items: in this process, in several, or on a Dask cluster."""

import multiprocessing
import os
import signal
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any, TypeVar

from tsgc.errors import RunError
from tsgc.running.environment import ONE_THREAD

Item = TypeVar("Item")
Result = TypeVar("Result")

_MAX_DEFAULT_JOBS = 8  # Each job takes up to 700 MB.
_TIDY_SECONDS = 2  # What a worker gets between being told to end and being killed.


class WorkerLostError(RunError):
    """An item's worker died, and so did the next that tried it."""


class Pool:
    """Works in this process. Subclasses send the work elsewhere."""

    @property
    def look_ahead(self) -> int:
        """How many items may be under way or waiting to be collected."""
        return 1

    def map(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        if_lost: Callable[[Item, WorkerLostError], Result] | None = None,
    ) -> Iterator[Result]:
        """Yield the results in order, drawing items only as needed, so that memory stays flat.

        An item that kills its workers raises WorkerLostError, or gives what `if_lost` returns.
        """
        remaining = iter(items)
        started: deque[tuple[Item, Callable[[], Result]]] = deque()
        while True:
            for item in islice(remaining, max(self.look_ahead - len(started), 0)):
                started.append((item, self.start(function, item)))
            if not started:
                return
            item, wait = started.popleft()
            try:
                yield wait()
            except WorkerLostError as error:
                if if_lost is None:
                    raise
                yield if_lost(item, error)

    def start(self, function: Callable[[Item], Result], item: Item) -> Callable[[], Result]:
        """Begin on an item, and return a function that waits for its result."""
        return lambda: on_one_thread(function, item)

    def close(self) -> None:
        close_kernels()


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


class _Processes(Pool):
    """Unlike a ProcessPoolExecutor, where one death fails all, this replaces the worker and carries on."""

    def __init__(self, jobs: int) -> None:
        self._jobs = jobs
        self._threads = ThreadPoolExecutor(jobs)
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


def _serve(pipe: Any) -> None:
    """A worker's life. Its kernels end by themselves when it does."""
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


def on_one_thread(function: Callable[[Item], Result], item: Item) -> Result:
    """Call a function with one BLAS thread, in a process that may have loaded BLAS with more."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return function(item)


def close_kernels() -> None:
    """End the kernels that this process keeps warm, if it has ever started one."""
    if kernels := sys.modules.get("tsgc.running.kernel"):
        kernels.close_idle_kernels()


def default_jobs() -> int:
    """One job for each core that this process may use, within reason."""
    affinity: Any = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MAX_DEFAULT_JOBS)


@contextmanager
def pool(jobs: int = 1, scheduler: str | None = None) -> Iterator[Pool]:
    """Give `jobs` processes, or the workers of a Dask scheduler. Functions and items must pickle."""
    os.environ.update(ONE_THREAD)  # For the libraries that are yet to load, here and in the workers.
    if scheduler:
        from tsgc.running.cluster import Cluster

        workers: Pool = Cluster(scheduler)
    else:
        workers = _Processes(jobs) if jobs > 1 else Pool()
    try:
        yield workers
    finally:
        workers.close()
