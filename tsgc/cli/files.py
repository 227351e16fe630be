"""`tsgc data`, `tsgc init` and `tsgc customise`: look at a file, write a spec for it, and adapt that."""

import sys
from collections.abc import Iterable
from inspect import Parameter, Signature, signature
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tsgc.errors import InputError
from tsgc.shell import command_line

if TYPE_CHECKING:
    from tsgc.data import CountSeries, Note, ReadOptions

commands = typer.Typer()

_NOTES_OF_A_KIND = 5


_VALUES, _VERSIONS = "What the values are", "Where counts are revised"
_AMBIGUOUS, _FEEDS = "Where the file is ambiguous", "Where a feed needs a token"


def _option(metavar: str, text: str, panel: str = "Options") -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel=panel, show_default=False)


_Texts = list[str] | None
_TOKEN_FLAGS = ("token_env", "token_header")
_READING_FLAGS = {
    "date": (_Texts, _option("COL", "The column of dates. Repeat it for a year and a week.")),
    "value": (_Texts, _option("COL", "The column of counts. Repeat it for a series of each.")),
    "where": (_Texts, _option("COL=VALUE", "Keep only these rows. May be repeated.")),
    "by": (_Texts, _option("COL", "Make a series of each value of this column.")),
    "sheet": (str, _option("NAME", "The sheet, R object, file in a zip or list in JSON.")),
    "frequency": (str, _option("PERIOD", "daily, or add up to weekly, monthly, quarterly, yearly.")),
    "counts": (str, _option("KIND", "cumulative (running totals), new, or rows (a row a case).", _VALUES)),
    "measure": (str, _option("KIND", "count, rate, percent, proportion or level.", _VALUES)),
    "rolling": (str, _option("sum|mean|none", "Each value covers several periods.", _VALUES)),
    "rolling_periods": (int, _option("N", "How many periods that is.", _VALUES)),
    "missing": (_Texts, _option("CELL", "A cell that means unknown. May be repeated.", _VALUES)),
    "withheld_below": (int, _option("N", "A mark such as * or -99 means a count under N.", _VALUES)),
    "report_date": (str, _option("COL", "When each case, or change to a count, was reported.", _VERSIONS)),
    "version": (str, _option("COL", "The date of each snapshot of the counts.", _VERSIONS)),
    "sum_over": (_Texts, _option("COL", "Add up the rows that this column tells apart.", _AMBIGUOUS)),
    "parts": (str, _option("constant|reporting", "Which parts to add up where some stop.", _AMBIGUOUS)),
    "date_order": (str, _option("dmy|mdy|ymd", "The order in dates such as 01/02/03.", _AMBIGUOUS)),
    "weeks": (str, _option("iso|mmwr", "Numbered weeks end on Sunday or Saturday.", _AMBIGUOUS)),
    "week_date": (str, _option("start|end", "Which day of its week a date is.", _AMBIGUOUS)),
    "season_start": (int, _option("N", "The week or month that starts a season like 2020/21.", _AMBIGUOUS)),
    "time_zone": (str, _option("NAME", "Whose days UTC times count for, as Europe/Berlin.", _AMBIGUOUS)),
    "decimal": (str, _option("point|comma", "The decimal mark.", _AMBIGUOUS)),
    "encoding": (str, _option("NAME", "The code page, such as cp1250 or big5.", _AMBIGUOUS)),
    "header_row": (int, _option("N", "The row that holds the column names.", _AMBIGUOUS)),
    "token_env": (str, _option("NAME", "The environment variable that holds the token.", _FEEDS)),
    "token_header": (str, _option("HEADER", "How to send it, such as X-API-Key.", _FEEDS)),
}


def _with_reading_flags(command: Any) -> Any:
    """Show Typer the reading flags in place of a command's `**flags`."""
    file, *own, _ = signature(command).parameters.values()
    flags = [
        Parameter(name, file.kind, default=None, annotation=Annotated[kind, option])
        for name, (kind, option) in _READING_FLAGS.items()
    ]
    command.__signature__ = Signature([file, *flags, *own])
    return command


@commands.command()
@_with_reading_flags
def data(
    file: Annotated[str, typer.Argument(help="A file, a folder of dated files, or a URL.")],
    as_of: Annotated[str | None, _option("DATE", "Use only what was known on this day.")] = None,
    **flags: Any,
) -> None:
    """Print a file's counts as CSV, as published. What was assumed and found goes to stderr."""
    from tsgc.data import Reading, csv_text, locate

    regions = _readable(Reading(locate(file, beside=Path(), **_token(flags)), _read_options(flags), as_of))
    has_ranges = any(series.withheld is not None for _, series in regions)
    for at, (region, series) in enumerate(regions):
        table = series.to_frame().reset_index()
        if has_ranges and "at_most" not in table:
            table["at_most"] = None
        if region:
            table.insert(0, "region", region)
        _explain(series, region)
        text = csv_text(table)
        sys.stdout.buffer.write((text.partition("\n")[2] if at else text).encode())
    sys.stdout.flush()


@commands.command()
@_with_reading_flags
def init(
    file: Annotated[
        str | None, typer.Argument(help="A file, a folder or a URL. Without one: a simulated example.")
    ] = None,
    example: Annotated[str | None, _option("NAME", "Copy this example spec, such as gauteng.")] = None,
    out: Annotated[
        Path | None, _option("PATH", "Where to write the spec. Default: here, named as FILE.")
    ] = None,
    pin: Annotated[
        bool, typer.Option("--pin", help="Accept only this version of the data. Without it, a URL is live.")
    ] = False,
    force: Annotated[bool, typer.Option("--force", help="Overwrite a spec that exists.")] = False,
    **flags: Any,
) -> None:
    """Write a commented spec that runs as it is."""
    from tsgc.cli import starter
    from tsgc.data import Reading, ReadOptions, locate

    options = _read_options(flags)
    if file is None:
        if options != ReadOptions() or pin or _token(flags):
            raise InputError("These options say how to read a data file. Name one: tsgc init FILE.")
        files = starter.example_files(example or "example", out)
    elif example:
        raise InputError("Give either a data file or --example, not both.")
    else:
        path = locate(file, beside=Path(), **_token(flags))
        reading = Reading(path, options)
        (region, first), *_ = _readable(reading)
        _explain(first, region)
        files = starter.spec_file(
            starter.Origin(file, path, pin, _token(flags)), options, reading.settled(), first, out
        )
    starter.write(files, force)
    for written in files:
        print(f"Wrote {written}")
    print(f"Next: {command_line('tsgc', 'report', next(iter(files)))}")


@commands.command()
def customise(
    spec: Annotated[Path, typer.Argument(help="The spec.")],
    into: Annotated[Path, _option("FOLDER", "A folder for the copies, relative to the spec.")] = Path(),
) -> None:
    """Copy the notebook and templates beside a spec, and point the spec at them. Nothing is overwritten."""
    from tsgc.cli.customising import own_copies

    for key, path in own_copies(spec, into).items():
        print(f"Wrote {path}{' and the files that it includes' if key == 'template' else ''}")
    print(f"{spec} now uses the copies. Edit them, and run: {command_line('tsgc', 'report', spec)}")


def _token(flags: dict[str, Any]) -> dict[str, str]:
    if flags["token_header"] and not flags["token_env"]:
        raise InputError("--token-header needs --token-env, the environment variable that holds the token.")
    return {key: flags[key] for key in _TOKEN_FLAGS if flags[key]}


def _read_options(flags: dict[str, Any]) -> "ReadOptions":
    from tsgc.data import read_options

    given = {
        key: _as_typed(value) for key, value in flags.items() if value is not None and key not in _TOKEN_FLAGS
    }
    for key in {"date", "value", "by"} & set(given):
        given[key] = given[key][0] if len(given[key]) == 1 else given[key]
    filters: dict[str, str] = {}
    for pair in given.get("where", []):
        column, equals, wanted = pair.partition("=")
        if not equals:
            raise InputError(f"--where takes COL=VALUE, as in Region=Bremen, but was given '{pair}'.")
        if filters.setdefault(column, wanted) != wanted:
            raise InputError(
                f"--where gives '{column}' two values. Give one, or use --by for a series of each."
            )
    return read_options(**given | {"where": filters})


def _as_typed(argument: Any) -> Any:
    """Restore the letters of an argument that an ASCII locale, as under cron, has turned into escapes."""
    if isinstance(argument, list | tuple):
        return [_as_typed(item) for item in argument]
    if isinstance(argument, str):
        return argument.encode(errors="surrogateescape").decode(errors="replace")
    return argument


def _readable(regions: Iterable[tuple[str, "CountSeries | InputError"]]) -> list[tuple[str, "CountSeries"]]:
    """Return the regions that can be read, and name the others. If there is none, raise the first error."""
    found, errors = [], []
    for region, series in regions:
        if isinstance(series, InputError):
            errors.append((region, series))
        else:
            found.append((region, series))
    if not found:
        raise errors[0][1]
    for region, error in errors:
        print(f"{region} was left out. {error}", file=sys.stderr)
    return found


def _explain(series: "CountSeries", region: str) -> None:
    """Print what was assumed in reading, and the largest few of each thing that a fit would change."""
    from tsgc.data import clean

    lines = [f"{region}:"] if region else []
    lines += map(str, series.notes)
    kinds: dict[str, list[Note]] = {}
    for note in clean(series).notes:
        # A nowcast fills the last counts in before the rules see them.
        if series.reports is None or note.kind != "unreported":
            kinds.setdefault(note.kind, []).append(note)
    if kinds:
        lines.append("The counts are as published. Before a fit, the default rules would note:")
    for notes in kinds.values():
        largest = sorted(notes, key=lambda note: -abs(note.size or 0))[:_NOTES_OF_A_KIND]
        for note in (note for note in notes if note in largest):
            lines.append(f"  {f'{note.date:%Y-%m-%d} ' if note.date else ''}{note.kind}: {note}")
        if len(notes) > len(largest):
            lines.append(f"  ... and {len(notes) - len(largest):,} more of this kind.")
    print(*lines, sep="\n", file=sys.stderr)
