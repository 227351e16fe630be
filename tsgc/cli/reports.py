"""`tsgc report`, `tsgc backtest` and `tsgc index`."""

import datetime
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from tsgc.cli.common import Jobs, Timeout, prepare_process, remark, shown
from tsgc.errors import InputError, RunError, did_you_mean
from tsgc.files import LATEX_BUNDLE
from tsgc.running import CELL_SECONDS
from tsgc.running.run_options import Outcome, RunOptions

commands = typer.Typer()

SpecFile = Annotated[Path, typer.Argument(metavar="SPEC", help="The report's YAML spec.")]
AsOf = Annotated[str | None, typer.Option(metavar="DATE", help="Use nothing dated later (YYYY-MM-DD).")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Send the work to this Dask scheduler's workers.")
]


class Engine(StrEnum):
    AUTO = "auto"
    QUARTO = "quarto"
    BUILTIN = "builtin"


@commands.command()
def report(
    spec: SpecFile,
    as_of: AsOf = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The output folder. Default: outputs/<spec name>/<date>."),
    ] = None,
    formats: Annotated[
        str | None,
        typer.Option("--format", metavar="html,pdf,docx", help="What to render. Default: as in the spec."),
    ] = None,
    engine: Annotated[
        Engine, typer.Option(help="auto is Quarto if it is on PATH, else builtin.")
    ] = Engine.AUTO,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    overview_only: Annotated[
        bool,
        typer.Option("--overview-only", help="For many regions: rank them, but make no report for each."),
    ] = False,
    timeout: Timeout = CELL_SECONDS,
) -> None:
    """Make the report of a spec, or one for each of its regions under an overview."""
    from tsgc.running.workers import default_jobs, kernel_started_early

    prepare_process()
    runs_notebooks_here = not scheduler and not overview_only
    with kernel_started_early() if runs_notebooks_here else nullcontext(), _progress_bar() as progress:
        options = RunOptions(
            as_of=_parse_as_of(as_of),
            out=out,
            formats=_parse_formats(formats),
            engine=engine.value,
            jobs=jobs or default_jobs(),
            scheduler=scheduler,
            overview_only=overview_only,
            timeout=timeout,
            say=remark,
            progress=progress,
        )
        from tsgc.running.runs import run

        outcome = run(spec, options)
    _print_outcome(outcome)
    _raise_if_any(outcome.failures, "These regions failed, and have no report:")


@commands.command()
def backtest(
    spec: SpecFile,
    origins: Annotated[
        int, typer.Option(min=1, metavar="N", help="How many forecasts, a week or period apart.")
    ] = 26,
    as_of: AsOf = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Where to write the scores. Default: outputs/<spec name>/backtest."),
    ] = None,
    jobs: Jobs = 1,
    scheduler: Scheduler = None,
) -> None:
    """Forecast from earlier dates, and score the results against a no-change baseline."""
    prepare_process()
    from tsgc.running.backtests import run_backtests

    outcome = run_backtests(spec, origins, _parse_as_of(as_of), jobs or 1, scheduler)
    print(outcome.text())
    remark(f"Every forecast and its scores: {shown(outcome.write(out))}")
    _raise_if_any(outcome.failures, "These regions have no backtest:")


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


def _raise_if_any(failures: dict[str, str], heading: str) -> None:
    if failures:
        raise RunError(
            "\n".join([heading, *(f"  {region}: {reason}" for region, reason in failures.items())])
        )


def _parse_as_of(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--as-of: '{text}' is not a date. Write it like 2021-04-19.") from None


def _parse_formats(text: str | None) -> tuple[str, ...]:
    from tsgc.running.manifest import FORMATS

    asked = () if text is None else tuple(part.strip().lower() for part in text.split(","))
    for name in asked:
        if name not in FORMATS:
            raise InputError(
                f"--format: '{name}' is not a format.{did_you_mean(name, FORMATS)} "
                f"Choose among {', '.join(FORMATS)}, with commas between."
            )
    return asked


@contextmanager
def _progress_bar() -> Iterator[Callable[[int, int], None]]:
    """Give a function that shows progress: a bar on a terminal, and a line for each tenth in a log."""
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    console = Console(stderr=True)
    bar = Progress("Regions", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), console=console)
    task = bar.add_task("")

    def show(done: int, total: int) -> None:
        if console.is_terminal:
            bar.update(task, completed=done, total=total)
            bar.start()
        elif done and 10 * done // total > 10 * (done - 1) // total:
            remark(f"Regions: {done}/{total}")

    try:
        yield show
    finally:
        if bar.live.is_started:
            bar.stop()


def _print_outcome(outcome: Outcome) -> None:
    from tsgc.running.build import read_glance
    from tsgc.running.manifest import read_manifest
    from tsgc.running.overview import SUMMARY

    folder, manifest = shown(outcome.folder), read_manifest(outcome.folder)
    many = manifest.request.kind == "overview"
    summary = json.loads((folder / SUMMARY).read_bytes()) if many else read_glance(folder)
    if outcome.unchanged:
        print(f"Nothing has changed: {folder} is up to date, and is left unchanged.")
    if "sentence" in summary:
        print(summary["sentence"])
    for warning in (*summary.get("warnings", ()), *manifest.warnings):
        remark(f"Warning: {warning}")
    for region, subfolder in manifest.regions.items():
        for warning in read_manifest(folder / subfolder).warnings:
            remark(f"Warning: {region}: {warning}")
    for suffix in manifest.request.formats:
        print(folder / f"{'overview' if many else 'report'}.{suffix}")
    for name in manifest.outputs:
        if name == LATEX_BUNDLE or name.startswith("hub/"):
            print(folder / name)
    if outcome.replaced:
        remark(f"The run that this one replaces is kept in {shown(outcome.replaced)}.")
