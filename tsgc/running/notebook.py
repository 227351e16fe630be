"""Run a report's notebook with papermill, and keep a copy that is the same on every run."""

import calendar
import datetime
import errno
import logging
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import CellTimeoutError, DeadKernelError
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines

from tsgc.errors import InputError, RunError
from tsgc.resources import NOTEBOOKS
from tsgc.running.kernel import Kernel, borrowed_kernel

_TIMES = ("start_time", "end_time", "duration")
_LOG = logging.getLogger("papermill")
_LOG.addHandler(logging.NullHandler())  # What it would print about a failure, the exception says too.


class _RunningKernelEngine(Engine):
    """Papermill's usual engine, but on a kernel that is already connected."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> None:
        kernel: Kernel = options["kernel"]
        client = PapermillNotebookClient(
            nb_man,
            km=kernel.manager,
            timeout=options["timeout"],
            iopub_timeout=options["timeout"],
            record_timing=False,
            coalesce_streams=True,
            log=_LOG,
        )
        client.kc = kernel.client
        client.execute()


papermill_engines.register("tsgc", _RunningKernelEngine)


def run_notebook(
    folder: Path,
    *,
    seed: int,
    date: datetime.date,
    timeout: int,
    keep_warm: bool,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Run inputs/notebook.ipynb in a temporary `folder`, and write analysis.ipynb there.

    `timeout` is the seconds that one cell may take. `meanwhile` is called while the kernel works.
    Only the installed notebooks share a kernel, as a user's own may leave state in a module, which would
    make results depend on the order of regions.
    """
    source = (folder / "inputs" / "notebook.ipynb").read_bytes()
    notebook = _parse(source)
    installed = any(
        path.read_bytes().splitlines() == source.splitlines() for path in NOTEBOOKS.glob("*.ipynb")
    )
    epoch = calendar.timegm(date.timetuple())
    with borrowed_kernel(folder, seed, epoch, reuse=keep_warm and installed) as kernel:
        running = kernel.start(_execute, notebook, kernel, timeout)
        meanwhile()
        outcome = running.result()
    if isinstance(outcome, papermill.PapermillExecutionError):
        raise _explain(outcome, folder)
    (folder / "analysis.ipynb").write_bytes(_repeatable(outcome, folder).encode())


def _parse(source: bytes) -> Any:
    try:
        notebook = nbformat.reads(source.decode("utf-8-sig"), as_version=4)
        nbformat.validate(notebook)
    except (ValueError, AttributeError, nbformat.ValidationError) as error:
        raise InputError(
            f"notebook: this is not a Jupyter notebook ({str(error).splitlines()[0]}). "
            "Name an .ipynb file saved by Jupyter."
        ) from None
    return notebook


def _execute(notebook: Any, kernel: Kernel, timeout: int) -> Any:
    """Return the executed notebook, or the error of a cell, after which the kernel is still fit for use."""
    try:
        return papermill.execute_notebook(
            notebook,
            None,
            parameters={"folder": "."},
            engine_name="tsgc",
            kernel_name="python3",
            language="python",
            progress_bar=False,
            kernel=kernel,
            timeout=timeout,
        )
    except papermill.PapermillExecutionError as error:
        return error
    except CellTimeoutError:
        raise RunError(
            f"A cell of the notebook ran for over {timeout} s. To allow more, use --timeout."
        ) from None
    except DeadKernelError:
        raise RunError("The notebook's kernel died. It may have been killed, or run out of memory.") from None


def _explain(error: papermill.PapermillExecutionError, folder: Path) -> Exception:
    if error.ename == "InputError":
        return InputError(error.evalue)
    if error.ename == "OSError" and error.evalue.startswith(f"[Errno {errno.ENOSPC}]"):
        return OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
    first_line = error.source.strip().partition("\n")[0]
    return RunError(
        f"The notebook failed in the cell that starts `{first_line}`. {error.ename}: {error.evalue}"
    )


def _repeatable(notebook: Any, folder: Path) -> str:
    """Return the notebook's text without times, random ids, addresses and paths of this machine."""
    for key in (*_TIMES, "input_path", "output_path"):
        notebook.metadata.papermill.pop(key, None)
    for number, cell in enumerate(notebook.cells, start=1):
        cell.id = f"cell-{number}"
        cell.metadata.pop("execution", None)
        for key in _TIMES:
            cell.metadata.papermill.pop(key, None)
        if "outputs" in cell:
            # Warnings name installed files, and many come only once in a kernel's life.
            shown = [output for output in cell.outputs if output.get("name") != "stderr"]
            cell.outputs = nbformat.from_dict(_without_places(shown, folder))
    return nbformat.writes(notebook) + "\n"


def _without_places(value: Any, folder: Path) -> Any:
    if isinstance(value, str):
        return re.sub(r" at 0x[0-9a-fA-F]+>", ">", value.replace(str(folder), "."))
    if isinstance(value, dict):
        return {key: _without_places(item, folder) for key, item in value.items()}
    return [_without_places(item, folder) for item in value] if isinstance(value, list) else value
