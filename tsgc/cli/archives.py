"""`tsgc archive`, `tsgc verify` and `tsgc reproduce`."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsgc.cli.common import Jobs, Timeout, prepare_process, remark, shown
from tsgc.errors import InputError, RunError
from tsgc.running import CELL_SECONDS, MAX_UNPACKED_MB

if TYPE_CHECKING:
    from tsgc.archives.comparing import Difference
    from tsgc.archives.reproducing import Reproduction

commands = typer.Typer()

Run = Annotated[Path, typer.Argument(metavar="DIR|ZIP", help="A run's folder, or its archive.")]
MaxSize = Annotated[int, typer.Option(min=1, metavar="MB", help="Refuse a zip that unpacks to more.")]
Python = Annotated[
    Path | None,
    typer.Option(metavar="PROGRAM", help="The run's version of Python, if it is not found on PATH."),
]

_MAX_LINES = 25
_MAX_VALUE_LENGTH = 160


@commands.command()
def archive(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that `tsgc report` wrote.")],
    out: Annotated[
        Path | None, typer.Option(metavar="ZIP", help="The file to write. Default: DIR.zip.")
    ] = None,
    with_packages: Annotated[
        bool,
        typer.Option("--with-packages", help="Add the wheel of every package, for --pinned with no network."),
    ] = False,
    python: Python = None,
) -> None:
    """Pack a run into one zip that stands alone, with tsgc itself and metadata for a deposit."""
    from tsgc.archives import packing

    prepare_process()
    print(shown(packing.pack(folder, out, remark, with_packages=with_packages, python=python)))


@commands.command()
def verify(run: Run, max_size: MaxSize = MAX_UNPACKED_MB) -> None:
    """Check every hash, and name the files that were changed, added or removed."""
    from tsgc.archives import checking, opening

    prepare_process()
    with opening.opened(run, max_size) as folder:
        found = checking.verify(folder)
        for name, what in found.problems.items():
            print(f"{what}: {_plain(name)}")
        if found.problems:
            raise _not_as_written(folder, run)
    print(f"{run} is intact: all {found.checked} files are as they were written.")


@commands.command()
def reproduce(
    run: Run,
    trust: Annotated[
        bool,
        typer.Option("--trust", help="Run the archive's own code, which can do anything that you can."),
    ] = False,
    installed: Annotated[
        bool,
        typer.Option("--installed", help="Use the installed notebook and templates in place of its own."),
    ] = False,
    pinned: Annotated[
        bool,
        typer.Option("--pinned", help="Use the tsgc and the package versions that made it. Needs --trust."),
    ] = False,
    source: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="SOURCE", help="With --pinned: where pip gets tsgc, if the run has no wheel."
        ),
    ] = None,
    python: Python = None,
    jobs: Jobs = None,
    max_size: MaxSize = MAX_UNPACKED_MB,
    timeout: Timeout = CELL_SECONDS,
) -> None:
    """Make a run again from its own inputs, and compare the results."""
    from tsgc.archives import opening
    from tsgc.running.workers import default_jobs

    if pinned and installed:
        raise InputError("--pinned uses the run's own code, and --installed uses today's. Give one of them.")
    if pinned and not trust:
        raise InputError(
            "--pinned installs and runs the tsgc inside the archive, which could do anything that you can. "
            "If you trust whoever made it, add --trust."
        )
    if not pinned and (source or python):
        raise InputError(f"{'--from' if source else '--python'} has an effect only with --pinned. Add that.")
    prepare_process()
    jobs = jobs or default_jobs()
    with opening.opened(run, max_size) as folder:
        if pinned:
            _reproduce_pinned(folder, run, ["--jobs", str(jobs), "--timeout", str(timeout)], source, python)
        else:
            _reproduce_here(folder, run, trust=trust, installed=installed, jobs=jobs, timeout=timeout)


def _reproduce_pinned(
    folder: Path, run: Path, options: list[str], source: str | None, python: Path | None
) -> None:
    from tsgc.archives.pinned import reproduce_pinned

    done = reproduce_pinned(folder, run, options, source=source, python=python, say=remark)
    print(done.stdout, end="", flush=True)
    print(done.stderr, end="", file=sys.stderr)
    if done.returncode < 0:
        raise RunError("The run's own tsgc was killed. It may have run out of memory.")
    raise typer.Exit(done.returncode)


def _reproduce_here(folder: Path, run: Path, **options: Any) -> None:
    from tsgc.archives import origin, reproducing
    from tsgc.running.manifest import read_manifest

    manifest = read_manifest(folder)
    change = origin.other_software(manifest)
    advice = f"{_plain(change)} {origin.way_to_the_original(run, manifest)}" if change else ""
    try:
        result = reproducing.reproduce(folder, **options)
    except (InputError, RunError) as error:
        raise type(error)(f"{error}\n{advice}".strip()) from None
    _print_reproduction(run, result)
    if advice and result.files and not result.damaged:
        print(f"The software has changed, which can change results. {advice}", flush=True)
    for name, what in result.problems.items():
        remark(f"Warning: {_plain(name)} was {what} after the run.")
    if result.values:
        raise RunError(f"{run} was not reproduced.")
    if result.damaged:
        raise _not_as_written(folder, run)


def _not_as_written(folder: Path, run: Path) -> RunError:
    from tsgc.archives.checking import has_converted_line_ends

    cause = (
        " Its files have been given Windows line ends, probably by Git. "
        "Add a line such as `outputs/** -text` to .gitattributes, and clone again."
    )
    return RunError(f"{run} is not as it was written.{cause if has_converted_line_ends(folder) else ''}")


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
    return text if len(text) <= _MAX_VALUE_LENGTH else f"{text[: _MAX_VALUE_LENGTH - 3]}..."


def _plain(text: str) -> str:
    """Keep an archive's control characters from the terminal."""
    return text if text.isprintable() else repr(text)
