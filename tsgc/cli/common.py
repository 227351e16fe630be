"""The options, and the ways of starting and printing, that several commands share."""

import os
import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

Jobs = Annotated[
    int | None, typer.Option(min=1, metavar="N", help="Processes to use. Default: one a core, at most 8.")
]
Timeout = Annotated[
    int, typer.Option(min=1, metavar="SECONDS", help="The longest that a notebook cell may run.")
]


def prepare_process() -> None:
    """Load BLAS with one thread, tidy up on SIGTERM as on Ctrl-C, and print in any locale."""
    from tsgc.running.environment import ONE_THREAD

    os.environ.update(ONE_THREAD)
    signal.signal(signal.SIGTERM, lambda number, frame: sys.exit(128 + number))
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")


def remark(message: str) -> None:
    print(message, file=sys.stderr)


def shown(path: Path) -> Path:
    """Return a path as short as it can be given from the current folder."""
    return path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path
