import pandas as pd
import pytest

from tests.analysis.support import document_of, files_of, write_spec
from tests.models.nowcast.delayed import by_week, on, simulate, wave


def test_a_line_list_gives_a_section_and_leaves_no_row_behind(tmp_path):
    reports = simulate(wave(60, level=20), seed=1)
    known = reports[reports["report_date"] <= on(59)]
    cases = known.loc[known.index.repeat(known["count"]), ["date", "report_date"]].reset_index(drop=True)
    cases = cases.assign(patient=[f"private-{number}" for number in cases.index]).set_index("patient")
    series = {"value": None, "counts": "rows", "date": "date", "report_date": "report_date"}
    spec = write_spec(tmp_path, cases, series, nowcast={"max_delay": 21}, forecast={"origins": 0})
    results, text = document_of(tmp_path / "run", files_of(spec))

    last = results["nowcast"]["weeks"][0]
    assert last["reported"] == known.loc[known["date"] > on(52), "count"].sum()
    assert last["fit"] == pytest.approx(reports.loc[reports["date"] > on(52), "count"].sum(), rel=0.25)
    assert last["fit"] == results["headline"]["last"]["count"]
    assert "taken as final after **21 days**" in text
    assert "How earlier nowcasts fared" in text
    written = [path for path in (tmp_path / "run").rglob("*") if path.is_file()]
    assert not [path for path in written if b"private-" in path.read_bytes()]


def test_weekly_rates_that_are_revised_downwards(tmp_path):
    reports = by_week(simulate(wave(210), seed=1))
    first = reports.groupby("date")["count"].sum() / 100
    changes = [(1.2, 4), (-0.2, 11)]
    table = pd.concat(
        pd.DataFrame({"n": share * first, "published": first.index + pd.Timedelta(days=late)})
        for share, late in changes
    )
    series = {"date": "date", "report_date": "published", "measure": "rate"}
    spec = write_spec(tmp_path, table[table["published"] <= on(213)], series, forecast={"origins": 0})
    results, text = document_of(tmp_path / "run", files_of(spec))
    assert results["nowcast"]["weeks"][0]["fit"] == pytest.approx(first.iloc[-1], rel=0.02)
    assert "a first figure is typically 20% above its final value" in text
