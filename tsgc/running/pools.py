"""What every pool of workers does: run a function on many items, and give the results in order."""

import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TypeVar

from tsgc.errors import RunError

Item = TypeVar("Item")
Result = TypeVar("Result")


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


def on_one_thread(function: Callable[[Item], Result], item: Item) -> Result:
    """Call a function with one BLAS thread, in a process that may have loaded BLAS with more."""
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        return function(item)


def close_kernels() -> None:
    """End the kernels that this process keeps warm, if it has ever started one."""
    if kernels := sys.modules.get("tsgc.running.kernel"):
        kernels.close_idle_kernels()
