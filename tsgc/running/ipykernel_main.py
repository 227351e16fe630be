"""What runs inside a kernel's process: an IPython kernel that takes no settings and dies with its parent."""

import gc
import os
import random
import shutil
import signal
import sys
import threading
from functools import cache
from pathlib import Path

from tsgc.running import OBJECTS_BETWEEN_COLLECTIONS

# Temporary folders that nobody else would remove if the parent were killed.
_temporary: dict[str, Path] = {}


def prepare(folder: str, seed: int, epoch: int) -> None:
    """Get ready for a notebook in a temporary `folder`."""
    os.chdir(folder)
    _temporary["run"] = Path(folder)

    import numpy as np

    # A user's own notebook may draw from the global generators, or let matplotlib date a figure.
    random.seed(seed)
    np.random.seed(seed)
    os.environ["SOURCE_DATE_EPOCH"] = str(epoch)


def leave() -> None:
    """Forget the last notebook, and let go of its folder."""
    from IPython import get_ipython

    os.chdir(_temporary["scratch"])
    get_ipython().reset()
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
    gc.collect()
    _freeze_the_libraries()


@cache
def _freeze_the_libraries() -> None:
    """Exempt all that outlives the first notebook, mostly modules, from later searches for garbage."""
    gc.freeze()


def _die_with_parent(lifeline: int) -> None:
    """Wait for the end of a pipe that only the parent holds open, which comes however the parent ends."""
    os.read(lifeline, 1)
    for folder in _temporary.values():
        shutil.rmtree(folder, ignore_errors=True)
    os.killpg(os.getpid(), signal.SIGKILL)


def main(scratch: str, connection_file: str, *preloaded: str) -> None:
    """Serve notebooks until killed."""
    _temporary["scratch"] = Path(scratch)
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    gc.disable()  # Until the libraries have loaded, which leaves next to no garbage.
    if os.name == "posix":  # On Windows, ipykernel holds a handle of the parent from the start.
        threading.Thread(target=_die_with_parent, args=[os.dup(0)], daemon=True).start()
        os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
        del os.environ["JPY_PARENT_PID"]

    sys.modules["debugpy"] = None  # type: ignore[assignment]  # ipykernel then does without its debugger.
    from ipykernel.kernelapp import IPKernelApp
    from IPython import get_ipython

    class PlainKernelApp(IPKernelApp):
        def load_config_file(self, *arguments: object, **keywords: object) -> None:
            """Ignore the machine's IPython configuration."""

        def init_code(self) -> None:
            """Run no start-up files. Import in a cell, or pandas would lay out tables for a terminal."""
            for module in preloaded:
                get_ipython().run_cell(f"__import__({module!r})", silent=True)
            gc.freeze()
            gc.enable()

    PlainKernelApp.launch_instance(
        ["-f", connection_file, "--HistoryManager.enabled=False", "--InteractiveShellApp.ignore_cwd=True"]
    )
