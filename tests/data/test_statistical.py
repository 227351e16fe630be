"""Stata, SPSS and SAS files, East Asian code pages, and files that are cut or too large."""

import gzip
import zipfile

import pandas as pd
import pyreadstat
import pytest

from tests.data.samples import DATES, NEW, is_the_sample, plain
from tsgc.data import ReadOptions, limits, read_series
from tsgc.data.reading import formats
from tsgc.errors import InputError

SEXES = {1: "female", 2: "male"}
TABLE = pd.concat(
    [pd.DataFrame({"seen": DATES, "sex": code, "cases": NEW}) for code in SEXES], ignore_index=True
)
SAS_DAYS = (TABLE["seen"] - pd.Timestamp("1960-01-01")).dt.days


def stata(unit, version):
    labels = {"sex": SEXES}
    return lambda path: TABLE.to_stata(
        path, convert_dates={"seen": unit}, value_labels=labels, write_index=False, version=version
    )


def sas(numbers, shown_as, version):
    table = TABLE.assign(seen=numbers, sex=TABLE["sex"].map(SEXES))
    return lambda path: pyreadstat.write_xport(
        table, path, variable_format={"seen": shown_as}, file_format_version=version
    )


WRITERS = {
    "Stata 10": stata("td", 114),
    "Stata 14 with times": stata("tc", 118),
    "SPSS": lambda path: pyreadstat.write_sav(TABLE, path, variable_value_labels={"sex": SEXES}),
    "SPSS packed": lambda path: pyreadstat.write_sav(
        TABLE, path, variable_value_labels={"sex": SEXES}, compress=True
    ),
    "SAS 5": sas(SAS_DAYS, "YYMMDD10.", 5),
    "SAS 8 with times": sas(SAS_DAYS * 86_400 + 3_600, "DATETIME20.", 8),
}


@pytest.mark.parametrize("program", WRITERS)
def test_dates_and_value_labels(tmp_path, program):
    WRITERS[program](tmp_path / "x")
    assert is_the_sample(read_series(tmp_path / "x", where={"sex": "female"}))
    (tmp_path / "x").write_bytes((tmp_path / "x").read_bytes()[:-333])
    with pytest.raises(InputError, match="cannot be read as"):
        read_series(tmp_path / "x", where={"sex": "female"})


@pytest.mark.parametrize(("unit", "every"), [("tm", "ME"), ("tq", "QE")])
def test_stata_periods(tmp_path, unit, every):
    ends = pd.date_range("2015-01-01", periods=len(NEW), freq=every)
    pd.DataFrame({"seen": ends, "cases": NEW}).to_stata(
        tmp_path / "x", convert_dates={"seen": unit}, write_index=False
    )
    assert read_series(tmp_path / "x").values.index.equals(ends)


def test_a_value_that_spss_declares_as_missing_is_unknown(tmp_path):
    table = TABLE[TABLE["sex"] == 1].drop(columns="sex")
    table.loc[5, "cases"] = 9999
    pyreadstat.write_sav(table, tmp_path / "x", missing_ranges={"cases": [9999]})
    assert read_series(tmp_path / "x").values.isna().tolist() == [at == 5 for at in range(len(NEW))]


@pytest.mark.parametrize(
    ("header", "encoding"),
    [
        ("年,週,確定病例數", "big5"),
        ("日期,新增确诊", "gbk"),
        ("日付,陽性者数", "shift_jis"),
        ("日付,報告数", "euc_jp"),
        ("날짜,확진자", "euc_kr"),
        ("Дата,Число новых случаев", "cp1251"),
    ],
)
def test_a_header_is_enough_to_tell_its_code_page(tmp_path, header, encoding):
    (tmp_path / "x.csv").write_bytes(f"{header}\n2021,4\n".encode(encoding))
    assert (
        list(formats.load_table(tmp_path / "x.csv", ReadOptions(header_row=1)).cells) == header.split(",")[:3]
    )


def test_a_cut_gzip_file_is_refused(tmp_path):
    (tmp_path / "x.gz").write_bytes(gzip.compress(plain().encode())[:-9])
    with pytest.raises(InputError, match="cut short"):
        read_series(tmp_path / "x.gz")


@pytest.mark.parametrize("name", ["x.csv", "x.gz", "x.zip"])
def test_too_many_cells_are_refused_before_any_is_parsed(tmp_path, monkeypatch, name):
    (tmp_path / "x.csv").write_text(plain())
    (tmp_path / "x.gz").write_bytes(gzip.compress(plain().encode()))
    with zipfile.ZipFile(tmp_path / "x.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.csv", plain())
    monkeypatch.setattr(limits, "CELLS", 2 * len(NEW) + 2)
    assert is_the_sample(read_series(tmp_path / name))
    monkeypatch.setattr(limits, "CELLS", 2 * len(NEW))
    monkeypatch.delattr(formats, "read_delimited")
    with pytest.raises(InputError, match=f"limit of {2 * len(NEW)} cells"):
        read_series(tmp_path / name)
