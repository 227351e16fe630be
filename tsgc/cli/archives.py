"""`tsgc archive`, `tsgc verify` and `tsgc reproduce`."""

from __future__ import annotations

import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsgc.cli.reports import Jobs, Timeout, prepare_process, remark, shown
from tsgc.errors import RunError
from tsgc.running import CELL_SECONDS, MAX_UNPACKED_MB

if TYPE_CHECKING:
    from tsgc.archives.comparing import Difference
    from tsgc.archives.reproducing import Reproduction

commands = typer.Typer()

Run = Annotated[Path, typer.Argument(metavar="DIR|ZIP", help="A run's folder, or its archive.")]
MaxSize = Annotated[int, typer.Option(min=1, metavar="MB", help="Refuse a zip that unpacks to more.")]

_MAX_LINES = 25


@commands.command()
def archive(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `tsgc report` wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="ZIP", help="The file to write. Default: DIR.zip.")
    ] = None,
) -> None:
    """Pack a run into one zip that stands alone, with metadata for a deposit."""
    from tsgc.archives import packing

    prepare_process()
    print(shown(packing.pack(folder, out, remark)))


@commands.command()
def verify(run: Run, max_size: MaxSize = MAX_UNPACKED_MB) -> None:
    """Check every hash, and name the files that were changed, added or removed."""
    from tsgc.archives import checking, opening

    prepare_process()
    with opening.opened(run, max_size) as folder:
        findings = checking.verify(folder)
    for name, what in findings.problems.items():
        print(f"{what}: {_plain(name)}")
    if findings.problems:
        raise RunError(f"{run} is not as it was written.")
    print(f"{run} is intact: all {findings.checked} files are as they were written.")


@commands.command()
def reproduce(
    run: Run,
    trust: Annotated[
        bool,
        typer.Option("--trust", help="Run its notebook, templates and filters even if they are not ours."),
    ] = False,
    installed: Annotated[
        bool,
        typer.Option("--installed", help="Use the installed notebook and templates in place of its own."),
    ] = False,
    jobs: Jobs = None,
    max_size: MaxSize = MAX_UNPACKED_MB,
    timeout: Timeout = CELL_SECONDS,
) -> None:
    """Make a run again from its own inputs, offline, and compare the results."""
    from tsgc.archives import opening, reproducing
    from tsgc.running.workers import default_jobs

    prepare_process()
    with opening.opened(run, max_size) as folder:
        result = reproducing.reproduce(
            folder, trust=trust, installed=installed, jobs=jobs or default_jobs(), timeout=timeout
        )
    _print_reproduction(run, result)
    for name, what in result.problems.items():
        remark(f"Warning: {_plain(name)} was {what} after the run.")
    if result.values:
        raise RunError(f"{run} was not reproduced.")
    if result.damaged:
        raise RunError(f"{run} is not as it was written.")


def _print_reproduction(run: Path, result: Reproduction) -> None:
    from tsgc.archives.comparing import RELATIVE_TOLERANCE
    from tsgc.wording.numbers import plural

    if result.values:
        print(f"{run}: different, in {plural(len(result.values), 'value')}.")
    elif result.files:
        print(
            f"{run}: equal within tolerance. Every number agrees to 1 part in {1 / RELATIVE_TOLERANCE:,.0f}."
        )
    else:
        print(f"{run}: identical. Every output has the same bytes ({result.compared} compared).")
    _print_list("Values that differ", [_change(value) for value in result.values])
    _print_list("Files that differ", result.files)
    _print_list("Versions that differ", [_change(version) for version in result.versions], limit=None)


def _print_list(heading: str, lines: Sequence[str], limit: int | None = _MAX_LINES) -> None:
    if lines:
        print(f"{heading}:", *(f"  {_plain(line)}" for line in lines[:limit]), sep="\n")
    if limit and len(lines) > limit:
        print(f"  and {len(lines) - limit:,} more")


def _change(difference: Difference) -> str:
    return f"{difference.place}: was {_brief(difference.archived)}, now {_brief(difference.now)}"


def _brief(value: Any) -> str:
    text = value if isinstance(value, str) else json.dumps(value)
    return text if len(text) <= 160 else f"{text[:157]}..."


def _plain(text: str) -> str:
    """Keep an archive's control characters from the terminal."""
    return text if text.isprintable() else repr(text)
