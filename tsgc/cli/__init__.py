"""The command line: arguments in, calls out. Commands import what they need when they run."""

import errno
import sys
from typing import Annotated

import typer

from tsgc import __version__
from tsgc.cli import archives, files, reports
from tsgc.errors import InputError, RunError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for commands in (files.commands, reports.commands, archives.commands):
    app.add_typer(commands)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"tsgc {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Reproducible situation reports from surveillance counts."""


def main() -> None:
    """Run a command. Exit status: 0 done, 1 a run or check failed, 2 bad input."""
    try:
        app(prog_name="tsgc")
    except (InputError, RunError, OSError) as error:
        print(f"Error: {_in_words(error) if isinstance(error, OSError) else error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _in_words(error: OSError) -> str:
    if not error.strerror:
        return str(error)
    place = "" if error.filename is None else f"{error.filename}: "
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    return f"{place}{error.strerror}." + (" Free some space on that disk, and try again." if is_full else "")
