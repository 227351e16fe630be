"""`tsgc backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from tsgc.cli.reports import AsOf, Jobs, Scheduler, parse_as_of, prepare_process, remark, shown
from tsgc.errors import RunError

commands = typer.Typer()


@commands.command()
def backtest(
    spec: Annotated[Path, typer.Argument(metavar="SPEC", help="The report's YAML spec.")],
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

    outcome = run_backtests(spec, origins, parse_as_of(as_of), jobs or 1, scheduler)
    print(outcome.text())
    remark(f"Every forecast and its scores: {shown(outcome.write(out))}")
    if outcome.failures:
        lines = [f"  {region}: {reason}" for region, reason in outcome.failures.items()]
        raise RunError("\n".join(["These regions have no backtest:", *lines]))
