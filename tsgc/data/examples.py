"""The example data of the R package tsgc, by Ashby, Harvey, Kattuman and Thamotheram."""

from pathlib import Path

import pandas as pd

from tsgc.data.reading import read_columns
from tsgc.data.sources import locate

_URL = "https://raw.githubusercontent.com/Craig-PT/tsgc/130755061248937e973dcc4bdd34a7f7de23407a/data/"


def gauteng() -> pd.Series:
    """Return cumulative COVID-19 cases in Gauteng, 2020-03-10 to 2022-01-05 (sacoronavirus.co.za).

    The file is downloaded once, unless it is in the working folder or a folder of TSGC_DATA.

    Returns:
        The running total of cases, by date.

    Example:
        >>> totals = tsgc.gauteng()  # doctest: +SKIP
    """
    sha256 = "998f7b30b958d8e3a4a44af45032acb042c06693e53cbcb0a509dae2dae94fa0"
    return _load("gauteng.rda", sha256, ["cum_cases"])["cum_cases"]


def england() -> pd.DataFrame:
    """Return COVID-19 counts in England, 2020-03-20 to 2022-03-22 (UKHSA).

    The file is downloaded once, unless it is in the working folder or a folder of TSGC_DATA.

    Returns:
        By date, the running totals `cum_cases`, `cum_admissions` and `cum_deaths`, and `hospital_cases`,
        the beds in use.

    Example:
        >>> admissions = tsgc.england()["cum_admissions"]  # doctest: +SKIP
    """
    sha256 = "633d87002318c4122badca08fd3bbd4eec8e7d859b2caef59e06256f559512b7"
    return _load("england.rda", sha256, ["cum_cases", "cum_admissions", "cum_deaths", "hospital_cases"])


def _load(name: str, sha256: str, columns: list[str]) -> pd.DataFrame:
    return read_columns(locate(name, beside=Path(), url=_URL + name, sha256=sha256), columns)
