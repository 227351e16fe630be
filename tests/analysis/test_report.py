"""The notebook and the template together: what a report says."""

import re

import numpy as np
import pandas as pd
import pytest

from tests.analysis.support import dated, document_of, files_of, simulated, write_spec
from tsgc import InputError, resources
from tsgc.analysis.previous import remember

SHORT = {"origins": 2}


def report(folder, table, as_of=None, extra=None, **spec):
    folder.mkdir(exist_ok=True)
    return document_of(folder, files_of(write_spec(folder, table, **spec), as_of) | (extra or {}))


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    return folder, *document_of(folder, files_of(resources.EXAMPLES / "example.yml"))


def test_the_example_has_every_section_in_order_and_no_code(example):
    _, _, text = example
    assert re.findall(r"^## ([^{]+) \{", text, re.MULTILINE) == [
        "Forecast and peak",
        "Growth and Rt",
        "How earlier forecasts fared",
        "Data notes",
        "For the statistician",
    ]
    assert "The data are simulated" in text
    assert not re.search(r"```|\b(None|nan|inf)\b", text)


def test_every_figure_is_shown_with_alt_text(example):
    folder, _, text = example
    shown = re.findall(r'\(figures/([\w-]+\.svg)\)\{#fig-[\w-]+ fig-alt="[^"]{20,}"', text)
    assert sorted(shown) == sorted(path.name for path in (folder / "figures").iterdir())


def test_the_example_states_its_assumptions_and_finds_the_simulated_wave(example):
    _, results, text = example
    assert "generation time of 4 days on average" in text
    assert "delay from infection to report of 4 days" in text
    # The simulated Rt passes 1 on 1 April, and is 1.23 a week before the end.
    [wave] = results["windows"][0]["waves"]
    assert "2025-03-30" <= wave["reinit"] <= "2025-04-12"
    assert results["growth"]["renewal"]["latest"]["fit"] == pytest.approx(1.2, abs=0.12)
    assert sum(member["weight"] for member in results["outlook"]["members"]) == pytest.approx(1)


def test_the_holdout_error_is_that_of_the_forecast_table(tmp_path):
    counts = simulated()
    results, text = report(tmp_path, counts, windows={"end": "2024-03-10"}, forecast={"origins": 0})
    forecast = pd.read_csv(tmp_path / "tables/window-1-trend-forecast.csv", index_col=0, parse_dates=True)[
        "fit"
    ]
    error = 100 * np.abs(forecast / counts[forecast.index] - 1)
    assert results["windows"][0]["mape"] == pytest.approx({"7": error[:7].mean(), "14": error.mean()})
    assert f"**{error.mean():.1f}%** over 14 days" in text


def test_too_few_data_make_a_report_without_trend_or_rt(tmp_path):
    _, text = report(tmp_path, dated([3, 9, 20, 31, 55]), rt={"generation_time": 4})
    assert "too few data" in text
    assert not re.search("Rt|Growth|Doubling", text)
    assert "tabular" in (tmp_path / "tables/estimates.tex").read_text()


def test_quarterly_sales_have_no_epidemic_words(tmp_path):
    quarters = np.arange(24)
    sales = dated((30 * np.exp(-0.1 * quarters) * np.tile([1, 0.8, 0.9, 2], 6)).round(2), "QE")
    results, text = report(tmp_path, sales, series={"name": "sales"}, forecast=SHORT)
    assert results["headline"]["growth"]["fit"] == pytest.approx(np.expm1(-0.1), abs=0.02)
    assert re.search(r"declining, by about (9\.\d|10)% a quarter", text)
    assert "−33% on the year before" in text
    assert not re.search(r"\b(Rt|[Cc]ases?|outbreak|epidemic|week)\b", text)


def test_a_lost_backtest_is_a_warning_on_page_one(tmp_path):
    # A model without a seasonal, whose slope chases every weekend.
    counts = dated(np.tile([900, 950, 1000, 950, 900, 300, 100], 14) + simulated(0, 98).to_numpy())
    model = {"q": 5, "seasonal": "none"}
    _, text = report(tmp_path, counts, model=model, forecast={"member": "gompertz", "origins": 3})
    assert "did worse than assuming that each week repeats" in text.split("page-break")[0]


def test_models_are_compared_and_the_forecast_is_exported(tmp_path):
    forecast = SHORT | {"hubverse": {"target": "wk inc", "location": "06"}, "threshold": 1}
    results, text = report(tmp_path, simulated(), models=[{}, {"holidays": "ZA"}], forecast=forecast)
    assert [row["model"] for row in results["comparison"]] == ["Gompertz", "Gompertz + holidays"]
    assert "Coefficient of public holiday" in text
    assert results["outlook"]["threshold"]["probability"] == 1
    hub = pd.read_parquet(tmp_path / "tables/hubverse.parquet")
    assert set(hub["location"]) == {"06"}
    assert sorted(set(map(str, hub["target_end_date"]))) == ["2024-04-06", "2024-04-13"]


def test_since_the_last_report(tmp_path):
    counts = simulated()
    before, _ = report(tmp_path / "a", counts, "2024-03-20", forecast={"origins": 0})
    counts["2024-03-19"] += 40
    results, text = report(
        tmp_path / "b", counts, "2024-03-27", remember(tmp_path / "a"), forecast={"origins": 0}
    )
    previous = results["previous"]
    assert previous["outcome"]["reported"] == counts["2024-03-21":"2024-03-27"].sum()
    assert previous["outcome"]["fit"] == pytest.approx(before["headline"]["next"]["fit"])
    assert [(row["date"], row["change"]) for row in previous["largest_revisions"]] == [("2024-03-19", 40)]
    assert before["glance"]["sentence"] in text


def test_a_mistake_in_a_users_template_names_its_line(tmp_path):
    (tmp_path / "own.j2").write_text("Text\n{{ results.headlin.verdict }}")
    with pytest.raises(InputError, match=r"own\.j2, line 2: .*headlin"):
        report(tmp_path, dated([0] * 20), template="own.j2")


def test_gauteng_has_the_published_errors(tmp_path, shared, monkeypatch):
    monkeypatch.setenv("TSGC_DATA", str(shared / "data"))
    _, text = document_of(tmp_path, files_of(resources.EXAMPLES / "gauteng.yml"))
    for errors in ("13.9% | 26.6%", "15.2% | 41.9%", "9.5% | 20.2%"):
        assert errors in text


@pytest.mark.parametrize(
    ("where", "as_of", "listed"),
    [
        ({"Country/Region": "France", "Province/State": ""}, "2021-06-01", "20 May 2021 | −349,116"),
        ({"Country/Region": "Italy"}, "2020-07-01", "19 Jun 2020 | −148"),
    ],
)
def test_real_corrections_are_listed(tmp_path, shared, where, as_of, listed):
    series = {
        "file": str(shared / "data/jhu_confirmed_global.csv"),
        "value": None,
        "counts": None,
        "where": where,
    }
    results, text = report(tmp_path, dated([]), as_of, series=series, forecast=SHORT)
    assert listed in text.replace("\u00a0", " ")
    assert results["headline"]["growth"]["fit"] < 0.01


def test_a_line_list_gives_away_nothing_but_its_counts(tmp_path):
    onsets = [*np.repeat(simulated(0, 30).index.strftime("%Y-%m-%d"), 9), *[""] * 10]
    cases = pd.DataFrame({"onset": onsets, "patient": [f"Private{n}" for n in range(len(onsets))]})
    folder = tmp_path / "run"
    spec = write_spec(
        tmp_path, cases.set_index("onset"), series={"value": None, "counts": "rows"}, forecast=SHORT
    )
    _, text = document_of(folder, files_of(spec))
    assert re.search(r"10 rows? [^.]*left out", text)
    assert not any(b"Private" in path.read_bytes() for path in folder.rglob("*") if path.is_file())
