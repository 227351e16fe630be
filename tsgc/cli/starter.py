"""The files that `tsgc init` writes."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from tsgc.data import CountSeries, ReadOptions, file_hash, is_url
from tsgc.errors import InputError, did_you_mean
from tsgc.files import write_whole
from tsgc.resources import EXAMPLES
from tsgc.wording.numbers import upper_first

_SPEC = """\
# Written by `tsgc init`. It runs as it is; take the # off a line to use it.
title: {title}
# authors: [Your name]
# commentary: A paragraph of your own, printed after the summary.

series:
{series}
  # name: cases                 # what is counted, as a plural noun
  # source: Who published the data, and under what licence

# What is done to the counts before a fit. The report lists every change.
# cleaning:
{provisional}#   exclude: [{last:%Y-%m-%d}]       # dates to leave out
#   absent: auto                # a date without a row is: zero, unknown, carried (into the next report)
#   dumps: flag                 # a one-day spike: flag, exclude, spread, keep

{nowcast}# Without windows, one window ends with the data.
# windows:
#   - {{name: latest wave, start: {start:%Y-%m-%d}, reinit: auto}}

# forecast: {{horizon: {horizon}, confidence: 0.68}}

# For Rt, give the disease's mean generation time, in days whatever the data's frequency.
# rt: {{generation_time: 4}}
"""
_PROVISIONAL = "#   provisional: 3              # the last days are still incomplete\n"
_NOWCAST = """\
# The data say when counts became known, so the report estimates what is still to be reported.
# nowcast: {{max_delay: {days}}}      # the days after which a count is taken as final

"""
_LIVE_FEED = "a live feed: each run downloads it anew"
_COMMENTS = {
    "file": "relative to this spec",
    "sha256": "pins this version: newer data are not used",
    "token_env": "the variable that holds the token",
    "date": "the column of dates",
    "value": "the counts",
    "by": "a report for each value",
    "where": "the rows to keep",
    "counts": "cumulative, new or rows",
    "measure": "count, rate, percent, proportion or level",
    "rolling": "sum, mean or none",
    "missing": "cells that mean unknown",
    "withheld_below": "a mark means a count under this",
    "report_date": "when each was reported",
    "version": "the date of each snapshot",
    "parts": "constant or reporting",
    "week_date": "the dates are each week's start or end",
    "date_order": "dmy, mdy or ymd",
    "weeks": "iso or mmwr",
    "decimal": "point or comma",
}


class Origin(NamedTuple):
    """The data as the user named them, where they were found, and how to get them again."""

    file: str
    path: Path
    is_pinned: bool
    token: dict[str, str]


def spec_file(
    origin: Origin, asked: ReadOptions, settled: ReadOptions, series: CountSeries, out: Path | None
) -> dict[Path, bytes]:
    """Return the path and content of a spec that reads the data as they were just read."""
    path = origin.path if origin.path.name.strip(".") else origin.path.resolve()
    stem = re.sub(r"(?i)(\.[a-z]\w{1,6})?(\.(gz|bz2|xz|zip))?$", "", path.name, count=1) or "report"
    spec = _spec_path(out, stem)
    if spec.resolve() == path.resolve():
        raise InputError(f"{spec} is the data file. Give --out another path.")
    keys = _source(origin, spec.parent) | settled.model_dump(exclude_defaults=True)
    comments = _COMMENTS | ({"file": _LIVE_FEED} if is_url(keys["file"]) else {})
    lines = [
        f"  {f'{key}: {as_yaml(value)}':<29} # {comments.get(key, '')}".rstrip("# ")
        for key, value in keys.items()
    ]
    subjects = [upper_first(" ".join(re.split(r"[_\s]+", stem)).strip()) or "Report", *settled.where.values()]
    if isinstance(asked.value, str):  # A column that had to be chosen may be a region.
        subjects.append(asked.value)
    dates = series.new.index
    text = _SPEC.format(
        title=as_yaml(", ".join(filter(None, subjects))),
        series="\n".join(lines),
        provisional=_PROVISIONAL if series.reports is None else "",
        nowcast=""
        if series.reports is None
        else _NOWCAST.format(days=40 if series.frequency.days == 1 else 70),
        start=dates[-min(len(dates), 90)],
        last=dates[-1],
        horizon=series.frequency.usual_horizon,
    )
    return {spec: text.encode()}


def example_files(name: str, out: Path | None) -> dict[Path, bytes]:
    """Return an example spec, first, and the files that go with it."""
    names = sorted(path.stem for path in EXAMPLES.glob("*.yml"))
    if not names:
        raise InputError("This copy of tsgc has no examples. Give a data file, or install a release.")
    if name not in names:
        raise InputError(
            f"There is no example '{name}'.{did_you_mean(name, names)} Choose from: {', '.join(names)}."
        )
    spec, source = _spec_path(out, name), EXAMPLES / f"{name}.yml"
    companions = [
        path for path in sorted(EXAMPLES.iterdir()) if path.name.startswith(f"{name}.") and path != source
    ]
    return {spec: source.read_bytes()} | {spec.with_name(path.name): path.read_bytes() for path in companions}


def write(files: dict[Path, bytes], force: bool) -> None:
    """Write all of the files, or none if one would replace something else unasked."""
    if not force and (path := first_in_the_way(files)):
        raise InputError(f"{path} exists. Give --out another path, or --force to overwrite it.")
    write_whole(files)


def first_in_the_way(files: dict[Path, bytes]) -> Path | None:
    """Return the first of these paths that holds something else already."""
    taken = (path for path in files if os.path.lexists(path))
    return next((path for path in taken if not (path.is_file() and path.read_bytes() == files[path])), None)


def _spec_path(out: Path | None, stem: str) -> Path:
    if out is not None and out.suffix and not out.is_dir():
        return out
    return (out or Path()) / f"{stem}.yml"


def _source(origin: Origin, folder: Path) -> dict[str, str]:
    pin = {"sha256": file_hash(origin.path)} if origin.is_pinned else {}
    if not is_url(origin.file):
        return {"file": relative(origin.path, folder), **pin}
    address = {"file": origin.path.name, "url": origin.file} if pin else {"file": origin.file}
    return address | pin | origin.token


def relative(path: Path, folder: Path) -> str:
    """Write a path as a spec in that folder names it."""
    try:
        return Path(os.path.relpath(path.parent.resolve() / path.name, folder.resolve())).as_posix()
    except ValueError:  # On another Windows drive.
        return path.resolve().as_posix()


def as_yaml(value: Any) -> str:
    """Write a value on one line, quoting all text that is more than a plain word."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    if isinstance(value, int) or (re.fullmatch(r"[A-Za-z][\w.]*", value) and yaml.safe_load(value) == value):
        return str(value)
    return yaml.safe_dump(value, default_style='"', allow_unicode=True, width=float("inf")).strip()
