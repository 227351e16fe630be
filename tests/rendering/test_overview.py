"""The overview: its order, rates and heat map, and its table in a browser."""

import io

import pandas as pd
import pytest

from tests.rendering.documents import AWKWARD, squeezed, text_of
from tests.rendering.regions import LAST, glance, overview, simulated
from tsgc.plots.metadata import split_readout
from tsgc.rendering.weeks import weeks_map

TEXT = " ".join(AWKWARD)
GLANCES = {
    "a": glance("Île", [10, 2000], 0.1, population=1_000_000),
    "b": glance(TEXT, [10, 30], 0.8, population=10_000, probability_growing=0.999),
    "c": glance("KwaZulu-Natal", [10, 400], 0.9, population=4_000_000),
    "d": glance("Empty", [0, 0], verdict="too few data", probability_growing=None) | {"order": None},
    "z": glance("Country", [30, 2430], 0.2, population=5_010_000, total=True),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("overview")
    assert overview(folder, GLANCES, "html", "pdf")[1] == []
    return folder


def test_the_total_leads_and_page_one_gives_the_order(tmp_path):
    summary, _ = overview(tmp_path, GLANCES)
    assert [row["region"] for row in summary["regions"]] == list("zcbad")
    assert summary["sentence"].startswith("4 regions: 2 growing, 1 declining and 1 with too few data.")


def test_without_an_order_the_chance_of_growth_gives_one(tmp_path):
    glances = {"a": {}, "b": {"probability_growing": 0.2}, "c": {"probability_growing": 0.7}}
    assert [row["region"] for row in overview(tmp_path, glances)[0]["regions"]] == list("cba")


def test_a_warning_of_every_region_is_given_once_and_high_intensity_is_named(tmp_path):
    glances = {
        "a": glance("A", [1], warnings=["Holiday.", "Late."]),
        "b": glance("B", [1], warnings=["Holiday."]),
    }
    glances["b"]["weeks"]["intensity"] = ["high"]
    overview(tmp_path, glances, "html")
    text = text_of(tmp_path / "overview.html")
    assert "Intensity is high or very high in B. In every region Holiday." in text
    assert (text.count("Holiday."), "A †" in text, "B †" in text, "A: Late." in text) == (
        1,
        True,
        False,
        True,
    )


def test_rates_are_per_100000(folder):
    rates = pd.read_csv(folder / "tables/overview.csv", index_col="region")["per_100k"]
    assert rates[list("abc")].tolist() == [200, 300, 10]
    assert pd.isna(rates["d"])


@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_each_format_leads_with_the_total_and_has_the_heat_map(folder, suffix):
    text = squeezed(text_of(folder / f"overview.{suffix}"))
    assert "2025Country.Admissionsaredeclining.4regions" in text
    assert squeezed(TEXT) in text
    assert "Eachregionfrom4to11January2025" in text


def shades(**glances):
    heat_map, _ = weeks_map(glances, None)
    return [[cell.shade.name for cell in cells] for _, cells in heat_map.rows]


def test_counts_without_a_population_are_shares_of_their_own_peak():
    small, large = shades(a=glance("A", [1, 5, None, 10]), b=glance("B", [1000, 5000, None, 10_000]))
    assert small == large == ["under 20%", "40% to 60%", "no data", "80% or more"]


def test_rates_share_one_scale():
    found = shades(a=glance("A", [1, 8, 8], population=100_000), b=glance("B", [10, 30, 50], population=1e6))
    assert found == [["under 2", "8 or more", "8 or more"], ["under 2", "2 to 4", "4 to 6"]]


def test_intensity_comes_first_where_most_regions_have_it():
    graded = glance("A", [1, 2])
    graded["weeks"]["intensity"] = ["baseline", "very high"]
    found = shades(a=graded, b=graded, c=glance("C", [1, 2]))
    assert found == [["baseline", "very high"]] * 2 + [["no thresholds"] * 2]


def test_a_late_region_and_one_whose_weeks_end_on_another_day_keep_their_columns():
    usual = glance("A", [1, 2, 3])
    late, sunday = (glance("B", [7, 8], last=LAST + pd.Timedelta(days=days)) for days in (-7, 1))
    heat_map, _ = weeks_map({"a": usual, "b": usual, "late": late, "sunday": sunday}, None)
    assert heat_map.dates == ["2024-12-28", "2025-01-04", "2025-01-11"]
    assert [[cell.value for cell in cells] for _, cells in heat_map.rows[2:]] == [[7, 8, None], [None, 7, 8]]
    assert heat_map.rows[3][1][2].words == "8, to 12 Jan 2025"


def test_every_one_of_many_regions_has_a_row_and_is_counted():
    glances = simulated(130)
    heat_map, _ = weeks_map(glances, None)
    tables = [
        pd.read_csv(io.StringIO(split_readout(page)[1]["csv"]), index_col=0) for page in heat_map.pages()
    ]
    assert [len(table) for table in tables] == [60, 60, 10]
    assert pd.concat(tables).to_numpy().tolist() == [found["weeks"]["values"] for found in glances.values()]
    shares = pd.read_csv(io.StringIO(split_readout(heat_map.shares())[1]["csv"]), index_col=0)
    assert shares.sum(axis=1).tolist() == [130] * 26


def shown(page):
    links = page.locator(".sortable tbody a:visible").all()
    return [link.get_attribute("href").partition("/")[0] for link in links]


@pytest.mark.slow
def test_the_table_sorts_and_filters(folder, visit):
    page = visit(folder / "overview.html")
    for header, order in [
        ("Last week", "zacbd"),
        ("Last week", "zdbca"),
        ("Per 100,000", "zbacd"),
        ("Per 100,000", "zcabd"),  # no rate comes last either way
        ("Chance of growth", "zbcad"),
        ("Region", "zbdac"),
        ("Verdict", "zcbad"),
    ]:
        page.get_by_role("button", name=header).press("Enter")
        assert "".join(shown(page)) == order, header
    page.get_by_role("combobox").select_option("growing")
    assert shown(page) == list("zcb")
    page.get_by_role("combobox").select_option("all")
    page.get_by_role("searchbox").fill("ILE")
    assert shown(page) == list("za")
    assert page.locator("output").inner_text() == "Showing 1 of 4"


@pytest.mark.slow
def test_the_keyboard_reads_the_heat_map(folder, visit):
    page = visit(folder / "overview.html")
    page.locator(".chart").focus()
    for key in ["ArrowDown", "ArrowDown"]:
        page.keyboard.press(key)
    said = squeezed(page.locator(".readout").inner_text())
    assert said == squeezed(f"11 Jan 2025 {TEXT} Value 30 (300 per 100,000)")


@pytest.mark.slow
def test_a_name_stays_on_one_line_and_nothing_needs_a_script(folder, visit):
    page = visit(folder / "overview.html", java_script_enabled=False)
    assert page.get_by_role("link", name="KwaZulu-Natal").bounding_box()["height"] < 25
    assert page.locator("tbody tr:visible").count() == 5
    assert page.locator("button, input, select").count() == 0


@pytest.mark.slow
def test_a_long_table_shows_its_top_and_searches_all_its_rows(tmp_path, visit):
    overview(tmp_path, simulated(230), "html")
    page = visit(tmp_path / "overview.html")
    rows = page.locator("tbody tr:visible")
    assert rows.count() == 200
    assert page.locator("td > svg[aria-label]").count() == 230
    page.get_by_role("button", name="Region").click()
    page.get_by_role("searchbox").fill("District 229")
    assert shown(page) == ["r229"]
    page.get_by_role("searchbox").fill("")
    page.get_by_role("button", name="Show all 230").click()
    assert rows.count() == 230
    assert (
        visit(tmp_path / "overview.html", java_script_enabled=False).locator("tbody tr:visible").count()
        == 230
    )
