"""Jupyter kernels of this very Python, shut off from the user's settings and kept warm between regions."""

import asyncio
import os
import shutil
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from tsgc.errors import RunError
from tsgc.files import naming, write_files
from tsgc.running.environment import ONE_THREAD

T = TypeVar("T")

_START_SECONDS = 300
IDLE_SECONDS = 30  # A Dask worker outlives its client, which may be killed before it can tidy up.
_MAX_NOTEBOOKS = 100  # A new kernel now and then bounds what the libraries' caches can hold.

_INSIDE = "__import__('importlib').import_module('tsgc.running.ipykernel_main')"
_MATPLOTLIBRC = b"svg.hashsalt: tsgc\n"  # Without it, the ids in an SVG are random.
# Else glibc hands each large array's memory back to the system, and has to ask for it again.
_KEEP_FREED_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(32 << 20), "MALLOC_TRIM_THRESHOLD_": str(64 << 20)}
_MAX_SOCKET_FOLDER = 70  # A socket's whole path may have 104 bytes on macOS.


class _ThisPython(KernelSpecManager):
    """Ignores installed kernelspecs, since a user's `python3` may belong to another environment."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        start = f"import os, sys; {_INSIDE}.main(os.getcwd(), *sys.argv[1:])"
        return KernelSpec(argv=[sys.executable, "-P", "-c", start, "{connection_file}"], language="python")


class Kernel:
    """One kernel process. All talk with it goes through one thread, which owns its event loop."""

    def __init__(self, *preloaded: str) -> None:
        """`preloaded` are modules that the kernel imports before it takes a notebook."""
        self.notebooks = 0
        self.client: Any = None
        too_long = os.name == "posix" and len(os.fsencode(tempfile.gettempdir())) > _MAX_SOCKET_FOLDER
        self._scratch = Path(tempfile.mkdtemp(prefix="tsgc-", dir="/tmp" if too_long else None))
        self._thread = ThreadPoolExecutor(1)
        self.manager = KernelManager(
            kernel_spec_manager=_ThisPython(),
            client_class="jupyter_client.asynchronous.AsyncKernelClient",
            connection_file=str(self._scratch / "connection.json"),
        )
        if os.name == "posix":
            # Sockets in a private folder: no port to collide on, none for others to reach.
            self.manager.transport, self.manager.ip = "ipc", str(self._scratch / "ipc")
        lifeline, self._lifeline = os.pipe()
        try:
            write_files(self._scratch, {"matplotlibrc": _MATPLOTLIBRC})
            with naming(self._scratch), (self._scratch / "log").open("wb") as log:
                streams = {"stdin": lifeline, "stdout": log, "stderr": log}
                start = partial(self.manager.start_kernel, extra_arguments=list(preloaded))
                self.call(start, cwd=self._scratch, env=self._variables(), **streams)
        except BaseException:
            self.close()
            raise
        finally:
            os.close(lifeline)

    def call(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> T:
        """Call a function in the kernel's thread."""
        return self.start(function, *arguments, **keywords).result()

    def start(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        """Begin a call in the kernel's thread, without waiting for it."""
        return self._thread.submit(function, *arguments, **keywords)

    def prepare(self, folder: Path, seed: int, epoch: int) -> None:
        """Move the kernel to a temporary folder, which it removes if this process is killed."""
        self.notebooks += 1
        self._run(f"{_INSIDE}.prepare({str(folder)!r}, {seed}, {epoch})")

    def leave(self) -> None:
        """Clear the kernel and move it out of the notebook's folder, which Windows could not remove else."""
        self._run(f"{_INSIDE}.leave()")

    def close(self) -> None:
        """End the process at once, even in the middle of a cell, and whatever it started."""
        if process := getattr(self.manager.provisioner, "process", None):
            process.kill()  # From this thread, as the kernel's own may be waiting for a cell.
            process.wait()  # Or Jupyter would sleep for 0.1 s before it looks again.
        self.call(self._disconnect)
        self._thread.shutdown()
        os.close(self._lifeline)  # Last, or the kernel would think us dead and remove the folder.
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _variables(self) -> dict[str, str]:
        personal = ("PYTHONSTARTUP", "PYTHONWARNINGS", "PYTHONOPTIMIZE", "COLUMNS", "LINES")
        return {name: value for name, value in os.environ.items() if name not in personal} | {
            **ONE_THREAD,
            **_KEEP_FREED_MEMORY,
            "PYTHONHASHSEED": "0",
            "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
            "IPYTHONDIR": str(self._scratch),
            "MATPLOTLIBRC": str(self._scratch / "matplotlibrc"),
            "MPLBACKEND": "agg",
            "LC_ALL": "C",
            "PYTHONUTF8": "1",
            "TZ": "UTC",
        }

    def _run(self, code: str) -> None:
        try:
            self.call(run_sync(self._execute), code)
        except (RuntimeError, TimeoutError) as error:
            last_words = (self._scratch / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
            raise RunError(f"The notebook's kernel does not answer: {error}. {last_words}".strip()) from None

    async def _execute(self, code: str) -> None:
        if self.client is None:
            self.client = self.manager.client()
            self.client.start_channels(stdin=False, hb=False)
            self.client.allow_stdin = False
            # Output is lost until its channel connects. `wait_for_ready` would then idle for 0.2 s more.
            while not await self.client.iopub_channel.msg_ready():
                await self._execute("")
        replied = asyncio.create_task(
            self.client.execute(code, silent=True, reply=True, timeout=_START_SECONDS)
        )
        while not (await asyncio.wait([replied], timeout=0.5))[0]:
            if not await self.client.is_alive():
                raise RuntimeError("it died")
        if (reply := replied.result()["content"])["status"] != "ok":
            raise RuntimeError(reply.get("evalue"))

    def _disconnect(self) -> None:
        if self.manager.has_kernel:
            self.manager.shutdown_kernel(now=True)
        if self.client is not None:
            self.client.stop_channels()
        loop = ensure_event_loop()
        for task in asyncio.all_tasks(loop):  # A timeout leaves papermill's listeners behind.
            task.cancel()
        loop.run_until_complete(asyncio.sleep(0))
        loop.close()


_idle: dict[Kernel, threading.Timer] = {}
_idle_lock = threading.Lock()


def start_spare_kernel() -> None:
    """Start a kernel that loads the analysis, and then waits for the next notebook."""
    _set_aside(Kernel("tsgc.analysis.sections", "seaborn"))


@contextmanager
def borrowed_kernel(folder: Path, seed: int, epoch: int, *, reuse: bool) -> Iterator[Kernel]:
    """Lend a prepared kernel. Without `reuse` it has run no notebook before, and runs none after."""
    with _idle_lock:
        kernel = next((spare for spare in _idle if reuse or not spare.notebooks), None)
        if kernel:
            _idle.pop(kernel).cancel()
    try:
        if kernel:
            try:
                kernel.prepare(folder, seed, epoch)
            except RunError:  # It died while it waited, which is not this notebook's fault.
                kernel.close()
                kernel = None
        if not kernel:
            kernel = Kernel()
            kernel.prepare(folder, seed, epoch)
        yield kernel
        if keep := reuse and kernel.notebooks < _MAX_NOTEBOOKS:
            kernel.leave()
    except BaseException:
        if kernel:
            kernel.close()
        raise
    if keep:
        _set_aside(kernel)
    else:
        kernel.close()


def close_idle_kernels() -> None:
    """End the kernels that this process keeps warm."""
    for kernel in list(_idle):
        _close_if_idle(kernel)


def _set_aside(kernel: Kernel) -> None:
    timer = threading.Timer(IDLE_SECONDS, _close_if_idle, [kernel])
    timer.daemon = True
    with _idle_lock:
        _idle[kernel] = timer
    timer.start()


def _close_if_idle(kernel: Kernel) -> None:
    with _idle_lock:
        timer = _idle.pop(kernel, None)
    if timer:
        timer.cancel()
        kernel.close()
