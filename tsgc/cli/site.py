"""`tsgc index`."""

from pathlib import Path
from typing import Annotated

import typer

from tsgc.cli.reports import remark

commands = typer.Typer()


@commands.command()
def index(
    folder: Annotated[
        Path,
        typer.Argument(metavar="FOLDER", help="The folder that holds the runs, such as outputs/example."),
    ],
) -> None:
    """Write a front page for a spec's runs: the latest verdict, its history, and a link to each run."""
    from tsgc.running.site import write_index

    print(write_index(folder, remark))
