"""A chart gives its numbers: read back from the figure, on hover, tap and keyboard, and as CSV."""

import io

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from tests.rendering.documents import AWKWARD, rendered, squeezed, text_of, write
from tsgc.errors import InputError
from tsgc.plots import theme
from tsgc.plots.metadata import split_readout

DATES = pd.date_range("2021-05-01", periods=6)
COUNTS = pd.Series([10, np.nan, 3000, 40], DATES[:4])
FORECAST = pd.DataFrame({"fit": [50, 60.5], "lower": [45, 41], "upper": [1234.6, 90]}, DATES[4:])
NAME = "=" + " ".join(AWKWARD) + " </script></metadata> ' \\"


@theme.themed()
def chart(ax=None):
    figure, [top, bottom] = theme.canvas(3, rows=2, ax=ax)
    theme.bars(top, COUNTS, 1, "Reported", cap=100)
    top.plot(FORECAST["fit"], label=NAME)
    theme.band(top, FORECAST, "95% interval")
    top.axhline(70, label="Threshold")
    theme.count_axis(top, "Cases")
    bottom.plot(pd.Series(0.038, DATES))
    theme.percent_axis(bottom, "Growth")
    theme.date_axis(bottom, DATES)
    return figure


def rows(figure):
    table = pd.read_csv(io.StringIO(split_readout(theme.svg(figure)[0])[1]["csv"]), dtype=str).fillna("")
    return [tuple(row) for row in table.itertuples(index=False)]


def test_the_csv_has_the_true_values_and_no_formula():
    assert rows(chart())[:8] == [
        ("2021-05-01", "Cases", "Reported", "10", "", ""),
        ("2021-05-03", "Cases", "Reported", "3000", "", ""),
        ("2021-05-04", "Cases", "Reported", "40", "", ""),
        ("2021-05-05", "Cases", f"'{NAME}", "50", "", ""),
        ("2021-05-06", "Cases", f"'{NAME}", "60.5", "", ""),
        ("2021-05-05", "Cases", "95% interval", "", "45", "1234.6"),
        ("2021-05-06", "Cases", "95% interval", "", "41", "90"),
        ("2021-05-01", "Growth", "Growth", "0.038", "", ""),
    ]


def test_a_figure_made_with_matplotlib_alone_is_read_too():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.bar(["North", "South"], [3, -4], label="Beds")
    right.errorbar([1.5], [7], yerr=2, capsize=3, label="Mean")
    right.scatter([2.5, 99], [8, 9], label="Seen")
    theme.readout(right.plot([1, 2], [0, 0]), None)
    right.set_xlim(0, 3)
    assert rows(figure) == [
        ("North", "", "Beds", "3", "", ""),
        ("South", "", "Beds", "-4", "", ""),
        ("1.5", "", "Mean", "7", "", ""),
        ("1.5", "", "Mean, interval", "", "5", "9"),
        ("2.5", "", "Seen", "8", "", ""),
    ]


@pytest.mark.parametrize("frequency", ["D", "W-SAT", "ME"])
def test_dates_survive_a_plot_by_pandas(frequency):
    series = pd.Series([1, 2, 3], pd.date_range("2021-05-01", periods=3, freq=frequency))
    figure = Figure()
    series.plot(ax=figure.subplots())
    assert [row[0] for row in rows(figure)] == list(series.index.strftime("%Y-%m-%d"))


def test_dates_keep_their_time_zone():
    figure = Figure()
    figure.subplots().plot(COUNTS.tz_localize("Asia/Tokyo"))
    assert [row[0] for row in rows(figure)] == ["2021-05-01", "2021-05-03", "2021-05-04"]


def test_what_is_not_a_series_of_numbers_gets_no_readout():
    figure = Figure()
    left, right = figure.subplots(1, 2)
    left.boxplot([1, 2, 3, 4])
    right.plot([1, 2, 3], ["low", "high", "low"])
    assert split_readout(theme.svg(figure)[0])[1] is None


def test_a_plot_draws_in_the_callers_figure():
    figure = Figure()
    mine, other = figure.subplots(1, 2)
    assert chart(mine) is figure
    assert (len(mine.patches), len(figure.axes), other.has_data()) == (1, 3, False)
    assert rows(figure) == rows(chart())
    with pytest.raises(InputError, match="one matplotlib Axes, or 2"):
        chart(figure)


def test_a_figure_is_drawn_again_only_if_it_has_changed():
    figure = chart()
    first = theme.svg(figure)
    assert theme.svg(figure) is first
    figure.axes[0].set_ylabel("Deaths")
    assert rows(figure)[0][1] == "Deaths"


@pytest.mark.slow
def test_a_fresh_kernel_shows_each_figure_once():
    import nbclient
    import nbformat

    cells = [
        "import sys\nfrom tsgc.plots.theme import canvas\ncanvas(2)[0]",
        "import matplotlib.pyplot as plt\nassert not plt.get_fignums()",
        "canvas(2, ax=plt.subplots()[1])[0]",
        "canvas(2, ax=plt.subplots()[1]);",
        "canvas(2)[0]",
    ]
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in cells])
    nbclient.NotebookClient(notebook).execute()
    kinds = [[kind for shown in cell.outputs for kind in shown.get("data", ())] for cell in notebook.cells]
    assert [sum(kind.startswith("image/") for kind in cell) for cell in kinds] == [1, 0, 1, 1, 1]


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    qmd = write(tmp_path_factory.mktemp("charts"))
    (qmd.parent / "figures/chart.svg").write_bytes(theme.svg(chart())[0])
    assert rendered(qmd, "html") == []
    return qmd.with_suffix(".html")


def test_the_page_is_the_same_on_a_rerun(report, tmp_path):
    qmd = write(tmp_path)
    (tmp_path / "figures/chart.svg").write_bytes(theme.svg(chart())[0])
    rendered(qmd, "html")
    assert qmd.with_suffix(".html").read_bytes() == report.read_bytes()
    assert "Data as CSV Figure 1." in text_of(report)


def said(page):
    return squeezed(page.locator(".readout").inner_text())


def place_of(page, day):
    """Return where a day lies in the chart, from matplotlib's own transform."""
    figure = chart()
    x = figure.axes[0].transData.transform((figure.axes[0].convert_xunits(DATES[day]), 0))[0]
    return {"x": page.locator(".chart").bounding_box()["width"] * x / figure.bbox.width, "y": 50}


@pytest.mark.slow
def test_hover_and_keyboard_give_the_date_count_and_interval(report, visit):
    page = visit(report)
    page.locator(".chart").hover(position=place_of(page, 4))
    assert said(page) == squeezed(f"5 May 2021 Cases {NAME} 50 95% interval 45 to 1,235 Growth 3.8%")
    page.mouse.move(0, 0)
    assert said(page) == ""
    page.locator(".chart").focus()
    assert said(page).startswith("4May2021CasesReported40")
    page.keyboard.press("ArrowLeft")
    assert said(page).startswith("3May2021CasesReported3,000")
    page.keyboard.press("End")
    assert said(page).startswith("6May2021")
    page.keyboard.press("Escape")
    assert said(page) == ""


@pytest.mark.slow
def test_a_tap_gives_them_until_the_next_tap_elsewhere(report, visit):
    page = visit(report, width=360, has_touch=True)
    page.locator(".chart").tap(position=place_of(page, 0))
    assert said(page).startswith("1May2021CasesReported10")
    assert page.evaluate("document.documentElement.scrollWidth") <= 360
    page.locator("h1").tap()
    assert said(page) == ""


@pytest.mark.slow
def test_the_csv_downloads_without_scripts(report, visit):
    page = visit(report, java_script_enabled=False)
    with page.expect_download() as download:
        page.get_by_role("link", name="Data as CSV").click()
    assert download.value.suggested_filename == "chart.csv"
    table = pd.read_csv(download.value.path())
    assert list(table) == ["date", "axis", "series", "value", "lower", "upper"]
    assert table["series"][3] == f"'{NAME}"


@pytest.mark.slow
def test_axe_finds_nothing_serious_and_would_if_there_were(report, visit, serious_faults):
    page = visit(report, width=360)
    page.locator(".chart").focus()
    assert serious_faults(page) == []
    page.add_style_tag(content="p { color: #ddd }")
    assert "color-contrast" in dict(serious_faults(page))
