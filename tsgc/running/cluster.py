"""A pool on a Dask cluster. Inputs and results travel in messages, so no disk is shared."""

import logging
import time
from collections.abc import Callable
from concurrent.futures import CancelledError
from contextlib import suppress
from functools import partial
from typing import Any
from uuid import uuid4

from tsgc.errors import InputError, RunError
from tsgc.running.environment import code_hash
from tsgc.running.pools import Item, Pool, Result, WorkerLostError, close_kernels, on_one_thread

try:
    import distributed
except ImportError:
    raise InputError(
        "--scheduler needs Dask. Install tsgc with its `cluster` extra: in a clone, pip install '.[cluster]'."
    ) from None

CONNECT_SECONDS = 15
NO_WORKER_SECONDS = 120
_POLL_SECONDS = 5


class Cluster(Pool):
    """The workers of a running scheduler, which gives a lost worker's items to another."""

    def __init__(self, address: str) -> None:
        self._address = address
        # Dask logs a lost scheduler with tracebacks; the error raised here says it in one line.
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {address} ({error}). "
                "Start one with `dask scheduler`, and give the address that it prints."
            ) from None
        try:
            self._check_workers()
        except BaseException:
            self._client.close()
            raise

    @property
    def look_ahead(self) -> int:
        return 3 * max(self._threads(), 1)

    def start(self, function: Callable[[Item], Result], item: Item) -> Callable[[], Result]:
        # Dask searches its arguments for tasks and keys; inside a partial, they are left as they are.
        future = self._client.submit(partial(on_one_thread, function, item), key=f"tsgc-{uuid4()}")
        return lambda: self._wait(future)

    def close(self) -> None:
        with suppress(OSError, RuntimeError):  # Idle kernels also end by themselves, a little later.
            if self._client.status == "running":
                self._client.run(close_kernels, on_error="ignore")
        self._client.close()

    def _check_workers(self) -> None:
        try:
            self._client.wait_for_workers(1, timeout=NO_WORKER_SECONDS)
        except TimeoutError:
            raise self._no_workers() from None
        for worker, code in self._client.run(code_hash, on_error="return").items():
            if code != code_hash() and not isinstance(code, OSError):  # OSError: the worker has just gone.
                raise RunError(
                    f"The Dask worker {worker} lacks this version of tsgc. Install the same one there."
                )

    def _threads(self) -> int:
        try:
            return sum(self._client.nthreads().values())
        except (OSError, RuntimeError, AttributeError):
            raise self._lost() from None

    def _wait(self, future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                return future.result(timeout=_POLL_SECONDS)
            except distributed.KilledWorker:
                raise WorkerLostError(
                    "Every Dask worker that took it died. It may need more memory."
                ) from None
            except CancelledError:
                raise self._lost() from None
            except TimeoutError:
                if future.status == "error":
                    raise
                if self._threads():
                    staffed = time.monotonic()
                elif time.monotonic() - staffed > NO_WORKER_SECONDS:
                    raise self._no_workers() from None

    def _lost(self) -> RunError:
        return RunError(f"The connection to the Dask scheduler at {self._address} was lost.")

    def _no_workers(self) -> RunError:
        return RunError(
            f"The Dask scheduler has had no worker for {NO_WORKER_SECONDS} s. "
            f"Start some with `dask worker {self._address} --nthreads 1`."
        )
