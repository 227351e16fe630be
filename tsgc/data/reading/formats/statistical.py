"""Stata, SPSS and SAS files, with their value labels and their dates."""

import io
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tsgc.data import limits
from tsgc.data.options import ReadOptions, option
from tsgc.data.reading.table import Table, cell_text, make_cells
from tsgc.errors import InputError

_DAY_IN_SECONDS = 86_400
# A SAS transport file does not count its rows, but it is padded to a multiple of this many bytes.
_TRANSPORT_RECORD = 80


class _Calendar(NamedTuple):
    """Numbers shown in a format that matches `pattern` count so many `per_day` from `epoch`."""

    pattern: str
    epoch: str
    per_day: int = 1


class Program(NamedTuple):
    """How a program's files start, which function of pyreadstat reads them, and how they store dates."""

    name: str
    start: bytes
    reader: str
    calendars: tuple[_Calendar, ...]


_STATA = (
    _Calendar(r"%-?(td|d).*", "1960-01-01"),
    _Calendar(r"%-?tc.*", "1960-01-01", 1000 * _DAY_IN_SECONDS),
)
_SPSS = (_Calendar(r"([aejs]?date|datetime|ymdhms|moyr|qyr|wkyr)[\d.]*", "1582-10-14", _DAY_IN_SECONDS),)
_SAS = (
    _Calendar(
        r"(datetime|dateampm|mdyampm|dt[a-z]+|nldatm[a-z]*|(e|b|is)8601d[tnzx])[\d.]*",
        "1960-01-01",
        _DAY_IN_SECONDS,
    ),
    _Calendar(
        r"(date|(ddmmyy|mmddyy|yymmdd|mmyy|yymm|yyq)[a-z]?|monyy|yymon|week(dat[ex]|[uvw])|worddat[ex]|julian"
        r"|nldate[a-z]*|eurdf[a-z]+|(e|b|is)8601da)[\d.]*",
        "1960-01-01",
    ),
)
_PROGRAMS = [
    # Before version 13, a Stata file starts with its format's number, its byte order and a 1.
    Program("Stata", rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01", "read_dta", _STATA),
    Program("SPSS", rb"\$FL[23]", "read_sav", _SPSS),
    Program("SAS", rb"\0{12}\xc2\xea\x81\x60", "read_sas7bdat", _SAS),
    Program("SAS", rb"HEADER RECORD\*{7}LIB(RARY|V8)", "read_xport", _SAS),
]
# Stata also numbers weeks, months and quarters from 1960. Each has a letter, and so many in a year.
_STATA_PERIODS = {"w": ("W", 52), "m": ("M", 12), "q": ("Q", 4)}


def program_of(data: bytes) -> Program | None:
    """Return the program that wrote a file, if it is one of these."""
    return next((program for program in _PROGRAMS if re.match(program.start, data)), None)


def read_statistical(data: bytes, program: Program, options: ReadOptions) -> Table:
    """Read a file's variables. A labelled value is read as its label, and one declared missing as empty."""
    import pyreadstat

    def read(**settings: Any) -> Any:
        function = getattr(pyreadstat, program.reader)
        try:
            return function(
                io.BytesIO(data), encoding=options.encoding, disable_datetime_conversion=True, **settings
            )
        except UnicodeDecodeError:
            raise InputError(f"Its text is in an unknown code page. Give {option('encoding')}.") from None
        except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError) as error:
            raise InputError(
                f"It cannot be read as {program.name} data ({error}). Save it again, or as CSV. "
                f"If its text has accents, try {option('encoding')}."
            ) from error

    if program.reader == "read_xport" and len(data) % _TRANSPORT_RECORD:
        raise InputError("It is cut short, and cannot be read as SAS data. Download or save it again.")
    about = read(metadataonly=True)[1]
    limits.check((about.number_rows or 0) * about.number_columns, limits.COSTLY_CELLS, "cells")
    frame, about = read()
    formats, labels = about.original_variable_types, about.variable_value_labels
    columns = [_cells(frame[name], formats.get(name) or "", labels.get(name, {}), program) for name in frame]
    table = Table(make_cells(list(frame), columns))
    if labels:
        table.remarks.append(f"Values that have a label in the {program.name} file are read as that label.")
    return table


def _cells(column: pd.Series, shown_as: str, labels: dict[Any, str], program: Program) -> np.ndarray:
    codes, values = pd.factorize(column)
    texts = [cell_text(labels.get(value, value)) for value in values.tolist()]
    if not any(isinstance(value, str) for value in values):
        texts = _dates(values.to_numpy(float), shown_as.lower(), program) or texts
    return np.array([*texts, ""], object)[codes]


def _dates(numbers: np.ndarray, shown_as: str, program: Program) -> list[str] | None:
    if period := re.fullmatch("%-?t([wmq]).*", shown_as):
        letter, per_year = _STATA_PERIODS[period[1]]
        return [f"{1960 + int(n // per_year)}{letter}{int(n % per_year) + 1}" for n in numbers]
    for pattern, epoch, per_day in program.calendars:
        if re.fullmatch(pattern, shown_as):
            seconds = np.floor(numbers * _DAY_IN_SECONDS / per_day).clip(-1e12, 1e12).astype("timedelta64[s]")
            return [str(time).removesuffix("T00:00:00") for time in np.datetime64(epoch) + seconds]
    return None
