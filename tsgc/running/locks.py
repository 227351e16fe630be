"""A lock between processes, which the operating system releases if its holder dies."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path


def lock(path: Path, on_wait: Callable[[], None]) -> AbstractContextManager[None]:
    """Hold the lock on a file. `on_wait` is called first if another process has it."""
    return (_lock_on_windows if sys.platform == "win32" else _lock_on_unix)(path, on_wait)


@contextmanager
def _lock_on_windows(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    from filelock import FileLock, Timeout

    held = FileLock(path)
    try:
        held.acquire(blocking=False)
    except Timeout:
        on_wait()
        held.acquire()
    try:
        yield
    finally:
        held.release()


@contextmanager
def _lock_on_unix(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Here filelock would leave its file behind, beside every output folder."""
    import fcntl

    while True:
        with path.open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                on_wait()
                fcntl.flock(file, fcntl.LOCK_EX)
            try:
                current = os.path.samestat(os.fstat(file.fileno()), path.stat())
            except FileNotFoundError:
                current = False
            if current:  # Else the last holder removed this file, and a newcomer may have locked the next.
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return
