"""Choose where work runs: in this process, in several, or on a Dask cluster."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tsgc.running.environment import ONE_THREAD
from tsgc.running.pools import Pool, close_kernels
from tsgc.running.processes import Processes

_MAX_DEFAULT_JOBS = 8  # Each job takes up to 700 MB.


def default_jobs() -> int:
    """One job for each core that this process may use, within reason."""
    affinity: Any = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MAX_DEFAULT_JOBS)


@contextmanager
def kernel_started_early() -> Iterator[None]:
    """Start a kernel now, so that it loads the analysis while this process loads its own and reads data."""
    from tsgc.running.kernel import start_spare_kernel

    try:
        start_spare_kernel()
        yield
    finally:
        close_kernels()


@contextmanager
def pool(jobs: int = 1, scheduler: str | None = None) -> Iterator[Pool]:
    """Give `jobs` processes, or the workers of a Dask scheduler. Functions and items must pickle."""
    os.environ.update(ONE_THREAD)  # For the libraries that are yet to load, here and in the workers.
    if scheduler:
        from tsgc.running.cluster import Cluster

        workers: Pool = Cluster(scheduler)
    else:
        workers = Processes(jobs) if jobs > 1 else Pool()
    try:
        yield workers
    finally:
        workers.close()
