import bz2
import datetime
import gzip
import io
import json
import lzma
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pytest

from tests.data.samples import DATES, NEW, days, is_the_sample, lines, plain, said
from tsgc.data import limits, read_columns, read_series
from tsgc.data.reading.formats import delimited
from tsgc.errors import InputError

ISO = list(DATES.strftime("%Y-%m-%d"))
FRAME = pd.DataFrame({"date": DATES, "cases": NEW})
RECORDS = [{"date": date, "cases": cases} for date, cases in zip(ISO, NEW, strict=True)]
BODY = plain().partition("\n")[2]


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


SHEET = [["date", "cases"], *zip(DATES.to_pydatetime(), NEW, strict=True)]
TEXTS = {
    "plain": plain(),
    "tabs": plain().replace(",", "\t"),
    "semicolons": plain().replace(",", ";"),
    "bars": plain().replace(",", "|"),
    "spaces": plain().replace(",", "   "),
    "excel's separator line": "sep=;\n" + plain().replace(",", ";"),
    "windows lines": plain().replace("\n", "\r\n"),
    "old mac lines": plain().replace("\n", "\r"),
    "doubled line ends": plain().replace("\n", "\r\r\n"),
    "padded cells": plain().replace(",", " , "),
    "quoted after a space": '"date", "cases"\n'
    + "".join(f'"{d}", "{n:,}"\n' for d, n in zip(ISO, NEW, strict=True)),
    "trailing separators": plain().replace("\n", ",,\n"),
    "trailing separators below the header": "date,cases\n" + BODY.replace("\n", ",\n"),
    "leading empty column": "".join(f",{line}\n" for line in plain().splitlines()),
    "title": "Cases by date, all ages\n\n" + plain(),
    "title padded by excel": "Cases by date,\n,\n" + plain(),
    "metadata": "Source,Ministry\nUpdated,2021-03-08\nRows,16\n\n" + plain(),
    "metadata right above": "Updated,2021-03-08\n" + plain(),
    "comments": "# Simulated, seed 1\n# date: 2021-03-08\n" + plain(),
    "units": "date,cases\nyyyy-mm-dd,persons\n" + BODY,
    "hashtags": "date,cases\n#date,#affected+infected\n" + BODY,
    "footnotes": plain()
    + "\n* Provisional, may change, see notes\nSource: Ministry, 2021\nAs of 8 March 2021\n",
    "total row": plain() + f"Total,{sum(NEW)}\n",
    "total row first": f"date,cases\nTotal,{sum(NEW)}\n" + BODY,
    "empty rows": plain().replace("\n", "\n\n,\n"),
    "header repeated": plain().replace("2021-03-01", "date,cases\n2021-03-01"),
    "no header": BODY,
    "unnamed dates": ",cases\n" + BODY,
    "row numbers": FRAME.to_csv(),
    "newest first": FRAME[::-1].to_csv(index=False),
    "a note over two lines": FRAME.assign(note=["a\nb"] + [""] * 15).to_csv(index=False),
    "padded with nul": plain().replace(",", "\0,"),
    "end-of-file mark": plain() + "\x1a",
}
FILES = {
    **{name: plain().encode(name) for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "gzip": gzip.compress(plain().encode()),
    "bzip2": bz2.compress(plain().encode()),
    "xz": lzma.compress(plain().encode()),
    "zip": zipped(counts=plain()),
    "parquet": FRAME.to_parquet(),
    "parquet with an index": FRAME.set_index("date").rename_axis(None).to_parquet(),
    "parquet in a time zone": FRAME.assign(date=DATES.tz_localize("Asia/Tokyo")).to_parquet(),
    "parquet periods": FRAME.assign(date=DATES.to_period("D")).to_parquet(),
    "json": json.dumps(RECORDS),
    "json lines": "\n".join(map(json.dumps, RECORDS)),
    "json in a wrapper": json.dumps({"links": [{"next": None}], "body": {"records": RECORDS}}),
    "json nested": json.dumps({"features": [{"attributes": record} for record in RECORDS]}),
    "json columns": json.dumps({"date": ISO, "cases": NEW}),
    "json rows": json.dumps([["date", "cases"], *zip(ISO, NEW, strict=True)]),
    "json unix times": json.dumps(
        [{"date": d.timestamp() * 1000, "n": n} for d, n in zip(DATES, NEW, strict=True)]
    ),
    **{
        f"json {way}": FRAME.to_json(orient=way, date_format="iso")
        for way in ("split", "columns", "table", "index")
    },
    "xlsx": workbook(data=SHEET),
    "xlsx with a cover": workbook(cover=[["Notes"], ["Updated", datetime.date(2021, 3, 8)]], data=SHEET),
    "xlsx with titles": workbook(data=[["Cases"], [], *([None, *row] for row in SHEET), [], ["Source: x"]]),
}


@pytest.mark.parametrize("name", [*TEXTS, *FILES])
def test_every_form_gives_the_same_series(read, name):
    assert is_the_sample(read((TEXTS | FILES)[name]))


@pytest.mark.parametrize("name", TEXTS)
def test_the_reader_for_large_files_agrees(read, monkeypatch, name):
    monkeypatch.setattr(delimited, "_LARGE_BYTES", 0)
    assert is_the_sample(read(TEXTS[name]))


@pytest.mark.parametrize("large", [0, 10**6])
def test_messages_name_the_row_in_the_file(read, monkeypatch, large):
    monkeypatch.setattr(delimited, "_LARGE_BYTES", large)
    with pytest.raises(InputError, match=r"counts\.csv: Row 7 has 'l2' in 'cases'"):
        read("Title\ndate,cases\n2021-01-01,5\n\nnote\n2021-01-02,4\n2021-01-03,l2\n2021-01-04,3\n")


@pytest.mark.parametrize(
    ("encoding", "places"),
    [
        ("cp1252", ["Thüringen", "Île-de-France"]),
        ("cp1251", ["Московская область", "Республика Татарстан"]),
        ("cp932", ["東京都", "大阪府"]),
    ],
)
def test_code_pages(read, encoding, places):
    text = lines("date,region,cases", ISO * 2, np.repeat(places, 16), NEW + [1] * 16).encode(encoding)
    named = {"encoding": encoding} if encoding == "cp932" else {}
    series = read(text, where={"region": places[0]}, **named)
    assert is_the_sample(series)
    assert named or encoding in said(series)


def test_a_stray_byte_spoils_only_its_own_letter(read):
    text = lines("date,region,cases,note", ISO, ["Thüringen"] * 16, NEW, ["caf?", *[""] * 15]).encode()
    assert is_the_sample(read(text.replace(b"?", b"\xe9"), where={"region": "Thüringen"}))


def test_two_header_rows_are_joined(read):
    text = "date,Cases,,Deaths,\n" + lines(
        ",new,total,new,total", ISO, NEW, np.cumsum(NEW), [1] * 16, range(16)
    )
    assert is_the_sample(read(text, value="Cases new"))


def test_header_row_overrides_the_search(read):
    assert is_the_sample(read("day,n\n2020-01-01,1\n2020-01-02,1\n" + plain(), header_row=4))


def test_columns_with_one_name_are_not_confused(read):
    with pytest.raises(InputError, match=r"'cases \(column 2\)', 'cases \(column 3\)'"):
        read(lines("date,cases,cases", ISO, NEW, NEW[::-1]), value="cases")


def test_choice_of_sheet(read):
    book = workbook(Deaths=[["date", "cases"], *([date, 1] for date in ISO)], Cases=SHEET)
    with pytest.raises(InputError, match=r"--sheet.*'Deaths', 'Cases'"):
        read(book)
    assert is_the_sample(read(book, sheet="cases"))


def test_a_merged_label_covers_its_rows(read):
    rows = [["region", "date", "cases"], *([None, *row] for row in SHEET[1:]), ["South", DATES[0], 3]]
    rows[1][0] = "North"
    book = workbook(lambda book: book["data"].merge_cells("A2:A17"), data=rows)
    assert is_the_sample(read(book, where={"region": "North"}))


def test_old_excel():
    """sample.xls holds the sample behind a cover sheet, under a title, with its region merged down."""
    assert is_the_sample(read_series(Path(__file__).with_name("sample.xls"), where={"region": "North"}))


def open_document(ending=""):
    cell = '<table:table-cell office:value-type="{}" office:{}="{}"/>'.format
    rows = [cell("string", "string-value", "date") + cell("string", "string-value", "cases")]
    rows += [cell("date", "date-value", r["date"]) + cell("float", "value", r["cases"]) for r in RECORDS]
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows) + ending
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="a">{table}</table:table>'
        "</office:spreadsheet>",
    }
    return zipped(**members)


def test_open_document(read, monkeypatch):
    padding = (
        '<table:table-row table:number-rows-repeated="1048000">'
        '<table:table-cell table:number-columns-repeated="1024"/></table:table-row>'
    )
    assert is_the_sample(read(open_document(padding)))
    monkeypatch.setattr(limits, "SHEET_CELLS", 30)
    with pytest.raises(InputError, match="30 cells in a sheet"):
        read(open_document())


@pytest.mark.parametrize("form", ["xlsx", "json", "parquet"])
def test_stored_numbers_are_never_taken_for_thousands(read, form):
    frame = pd.DataFrame({"date": ISO[:4], "sales": [1.234, 2.345, 812.0, 3.456]})
    content = {
        "xlsx": workbook(data=[list(frame), *frame.to_numpy().tolist()]),
        "json": frame.to_json(orient="records"),
        "parquet": frame.to_parquet(),
    }[form]
    assert read(content, counts="new").new.tolist() == [1.234, 2.345, 812.0, 3.456]


def r_vector(values, **attributes):
    """Serialise a vector as R's saveRDS(ascii = TRUE) does."""
    kind = 19 if isinstance(values, dict) else 16 if isinstance(values[0], str) else 14
    if kind == 19:
        items, attributes = list(values.values()), {"names": r_vector(list(values)), **attributes}
    else:
        items = [f"262153\n{len(value)}\n{value}\n" if kind == 16 else f"{value}\n" for value in values]
    tags = [
        f"1026\n1\n262153\n{len(key.strip('_'))}\n{key.strip('_')}\n{value}"
        for key, value in attributes.items()
    ]
    flags = kind + 512 * bool(attributes) + 256 * ("class_" in attributes)
    return f"{flags}\n{len(items)}\n{''.join(items)}{''.join(tags)}" + "254\n" * bool(attributes)


def rds(vector):
    return gzip.compress(f"A\n2\n262400\n131840\n{vector}".encode())


def r_class(*names):
    return {"class_": r_vector(names)}


R_DATES = r_vector([date.timestamp() / 86400 for date in DATES], **r_class("Date"))
BERLIN = [date.timestamp() for date in DATES.tz_localize("Europe/Berlin")]


@pytest.mark.parametrize(
    "vector",
    [
        r_vector({"day": R_DATES, "cases": r_vector(NEW)}, **r_class("tbl_df", "data.frame")),
        r_vector(NEW, index=R_DATES, **r_class("zoo")),
        r_vector(NEW, index=r_vector(BERLIN, tzone=r_vector(["Europe/Berlin"])), **r_class("xts", "zoo")),
    ],
    ids=["data frame", "zoo", "xts at midnight in Berlin"],
)
def test_r_objects(read, vector):
    assert is_the_sample(read(rds(vector)))


@pytest.mark.parametrize(
    "attributes",
    [
        {"index": r_vector([2020.75, 2021, 2021.25], **r_class("yearqtr")), **r_class("zoo")},
        {"tsp": r_vector([2020.75, 2021.25, 4]), **r_class("ts")},
    ],
)
def test_r_quarters(read, attributes):
    series = read(rds(r_vector([5, 3, 4], **attributes)), counts="new")
    assert days(series.new) == ["2020-12-31", "2021-03-31", "2021-06-30"]


def test_r_files_of_the_package(shared):
    wii = read_series(shared / "data/nintendo_sales.rda", value="wii")
    assert (wii.frequency.name, days(wii.new)[0], wii.cumulative.iloc[-1]) == (
        "quarterly",
        "2004-12-31",
        101.65,
    )
    apps = read_series(shared / "data/etrading_apps.rda", value="DEGIRO")
    assert (apps.frequency.name, days(apps.new)[1], apps.new.iloc[1]) == ("monthly", "2017-02-28", 240)
    weather = read_columns(shared / "data/gauteng_weather_2021.rda", ["temperature_C"])
    assert (len(weather), weather.loc["2021-01-02", "temperature_C"]) == (365, 17.91)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        ("date,cases\n", "no rows"),
        ("<!DOCTYPE html><html>", "web page"),
        ("version https://git-lfs.github.com/spec/v1\n", "Git LFS"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not CSV"),
        (gzip.compress(plain().encode())[:-20], "cannot be unpacked"),
        (FRAME.to_parquet()[:-20], "Parquet"),
        (workbook(data=SHEET)[:-200], "cannot be unpacked"),
        (b"RDX3\nX\n\0\0\0\3", "R data"),
        (json.dumps(RECORDS)[:-9], "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        (zipped(a=plain(), b=plain()), "more than one file"),
        (plain().replace("1204", "1,204"), "Row 3 has more cells"),
        (plain().replace("1204", '"1204'), "Row 3 opens a quote"),
        ("name,cases\nNorth,5\nSouth,7\n", "No column holds dates"),
        (plain([1, 2], ["1800-01-01", "2021-01-01"]), "limit of 150 years"),
        (workbook(lambda book: book["data"].cell(1_000_000, 16_000, "x"), data=SHEET), "cells in a sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 25 else "",
)
def test_refusals_name_the_cause(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("limit", "name"),
    [("FILE_BYTES", "xz"), ("UNPACKED_BYTES", "gzip"), ("UNPACKED_BYTES", "xlsx"), ("CELLS", "parquet")],
)
def test_limits(read, monkeypatch, limit, name):
    monkeypatch.setattr(limits, limit, 20)
    with pytest.raises(InputError, match="limit of 20"):
        read(FILES[name])


def test_a_lack_of_memory_is_named_at_any_step(read, monkeypatch):
    monkeypatch.setattr("tsgc.data.reading.rows.read_date_column", lambda *_: np.empty(1 << 60, np.uint8))
    with pytest.raises(InputError, match=r"counts\.csv: It does not fit in this machine's memory"):
        read(plain())


def test_a_lack_of_memory_is_not_taken_for_damage(read, monkeypatch):
    monkeypatch.setattr("pyarrow.parquet.ParquetFile.read", lambda _: pa.allocate_buffer(1 << 60))
    with pytest.raises(InputError, match="does not fit in this machine's memory"):
        read(FILES["parquet"])


UNDER_CAPS = """
import os, resource, sys
import pyarrow.csv
from tsgc.data import read_series
from tsgc.errors import InputError

used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
for megabytes in [*range(80, 300, 20), 600]:
    if not os.fork():
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20),) * 2)
        try:
            print(read_series(sys.argv[1], value="c1", counts="new").new.sum(), flush=True)
        except InputError as error:
            print(error, flush=True)
        os._exit(0)
    assert not os.wait()[1], megabytes
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space as Linux does")
def test_a_large_file_is_read_or_refused_however_little_memory_there_is(write):
    dates = pd.date_range("1990-01-01", periods=15_000).strftime("%Y-%m-%d")
    path = write(lines(",".join(["date", *(f"c{n}" for n in range(999))]), dates + ",1" * 999))
    done = subprocess.run([sys.executable, "-c", UNDER_CAPS, path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    refusal = "counts.csv: It does not fit in this machine's memory"
    assert {line.partition(". ")[0] for line in done.stdout.splitlines()} == {refusal, "15000.0"}
