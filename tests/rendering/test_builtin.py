import datetime
import re
import subprocess
import sys
import zipfile
from base64 import b64encode
from pathlib import Path
from xml.dom import minidom

import pytest
from PIL import Image

from tests.rendering.documents import CHART, pages, rendered, text_of, write
from tsgc.errors import InputError, RunError
from tsgc.rendering import engine_versions
from tsgc.rendering.job import RenderJob


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    qmd = write(tmp_path_factory.mktemp("report"))
    assert rendered(qmd, "html", "pdf", "docx") == []
    return qmd.parent


@pytest.fixture(scope="module", params=["typst", "latex"])
def pdf(request, folder, tmp_path_factory, program):
    if request.param == "latex":
        program("pdflatex")
        folder = tmp_path_factory.mktemp("latex")
        assert rendered(write(folder), "pdf", pdf_engine="latex") == []
    return pages(folder / "report.pdf")


def test_only_the_formats_are_left_in_the_folder(folder):
    names = {"figures", "inputs", "report.qmd", "report.html", "report.pdf", "report.docx"}
    assert {path.name for path in folder.iterdir()} == names
    assert [path.name for path in (folder / "figures").iterdir()] == ["chart.svg"]


@pytest.mark.parametrize("name", ["report.html", "report.pdf", "report.docx"])
def test_captions_and_references_are_numbered(folder, name):
    text = text_of(folder / name)
    assert "See Figure 1, Table 1, Equation 1 and Method." in text
    assert "Figure 1. New cases" in text
    assert "Table 1. Counts by day" in text
    assert "Surveillance team" in text
    assert "25 June 2021" in text
    assert ("Only on screen" in text) == (name == "report.html")
    assert ("Only on paper" in text) == (name != "report.html")


def test_page_one_holds_the_whole_summary(pdf):
    for part in [
        "Simulated outbreak",
        "Cases are growing",
        "Next week",
        "Figure 1",
        "are provisional",
        "Page 1",
    ]:
        assert part in pdf[0]
    assert pdf[1].startswith("Forecast")


def test_a_long_table_breaks_and_repeats_its_header(pdf):
    assert "Day 0 " in pdf[1]
    assert "Day 69" in pdf[2]
    assert pdf[2].startswith("Day Count")


@pytest.mark.parametrize("pdf_engine", ["typst", pytest.param("latex", marks=pytest.mark.slow)])
def test_wherever_the_page_ends_headings_and_captions_stay_with_their_tables(tmp_path, program, pdf_engine):
    if pdf_engine == "latex":
        program("pdflatex")
    template = """{{ front_matter("T") }}
{% for lines in range(24, 52) %}
::: {.page-break}
:::

{{ "Filler.\n\n" * lines }}
## Heading{{ lines }}x

| A | B |
|---|---|
| First{{ lines }}x | 1 |
| Middle | 1 |
| Last{{ lines }}x | 1 |

: Caption{{ lines }}x

{% endfor %}"""
    rendered(write(tmp_path, template), "pdf", pdf_engine=pdf_engine)
    found = pages(tmp_path / "report.pdf")
    assert len(found) > 32  # so some did meet the end of a page
    for page in found:
        kinds = [re.findall(rf"{kind}(\d+)x", page) for kind in ["Heading", "Caption", "First", "Last"]]
        assert all(kind == kinds[0] for kind in kinds)


@pytest.mark.parametrize("cell", ["Many words. " * 150, "![](figures/chart.svg){fig-alt=x height=2.5in}"])
def test_a_table_of_a_few_tall_rows_breaks_too(tmp_path, cell):
    rows = "".join(f"| Row{number}x | {cell} |\n" for number in range(6))
    rendered(write(tmp_path, f'{{{{ front_matter("T") }}}}\n| A | B |\n|---|---|\n{rows}\n: Tall'), "pdf")
    first, *_, last = pages(tmp_path / "report.pdf")
    assert "Row0x" in first
    assert "Row5x" in last


def test_html_stands_alone(folder):
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert '<html lang="en-GB">' in page
    assert 'alt="A rising curve"' in page
    assert all(link.startswith(("data:", "#")) for link in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert "<script" not in page


def test_word_has_png_figures_page_numbers_and_every_style_that_it_uses(folder):
    with zipfile.ZipFile(folder / "report.docx") as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert [Path(name).suffix for name in parts if "media/" in name] == [".png", ".png"]
    for name in parts:
        if name.endswith((".xml", ".rels")):
            minidom.parseString(parts[name])
    body, styles = parts["word/document.xml"].decode(), parts["word/styles.xml"].decode()
    used = set(re.findall(r'<w:(?:p|r|tbl)Style w:val="(\w+)"', body))
    assert {"Growing", "Warning", "Heading1"} <= used <= set(re.findall(r'w:styleId="(\w+)"', styles))
    # The logo leads, half an inch high and twice as wide; the chart keeps its 6.5 inches.
    widths = [int(width) / 914_400 for width in re.findall(r'<wp:extent cx="(\d+)"', body)]
    assert widths == pytest.approx([1, 6.5], abs=0.02)
    assert body.index("<wp:extent") < body.index("Simulated outbreak")
    footer = re.search(r'<w:footerReference [^>]*r:id="(\w+)"', body)[1]
    assert f'Id="{footer}"' in parts["word/_rels/document.xml.rels"].decode()
    assert b"PAGE" in parts["word/footer1.xml"]


@pytest.mark.parametrize(
    ("formats", "pdf_engine"),
    [(["html", "pdf", "docx"], "typst"), pytest.param(["pdf"], "latex", marks=pytest.mark.slow)],
)
def test_bytes_do_not_depend_on_clock_zone_locale_or_folder(
    tmp_path, monkeypatch, program, formats, pdf_engine
):
    if pdf_engine == "latex":
        program("pdflatex")
    here, there = write(tmp_path / "a"), write(tmp_path / "other $ földer {x} 100%")
    rendered(here, *formats, pdf_engine=pdf_engine)
    for name, value in {"TZ": "Pacific/Kiritimati", "LC_ALL": "C", "SOURCE_DATE_EPOCH": "2000000000"}.items():
        monkeypatch.setenv(name, value)
    script = (
        "import pathlib, sys; from tests.rendering.documents import rendered; "
        "rendered(pathlib.Path(sys.argv[1]), *sys.argv[3:], pdf_engine=sys.argv[2])"
    )
    root = Path(__file__).parents[2]
    subprocess.run([sys.executable, "-c", script, there, pdf_engine, *formats], cwd=root, check=True)
    for name in formats:
        assert here.with_suffix(f".{name}").read_bytes() == there.with_suffix(f".{name}").read_bytes()


def test_a_template_may_write_plain_front_matter(tmp_path):
    qmd = write(
        tmp_path, "---\ntitle: Mine\nauthor: [A, {name: B}]\ndate: 2021-06-25\n---\n\n# One\n\nText.\n"
    )
    assert rendered(qmd, "html", "pdf") == []
    for name in ["report.html", "report.pdf"]:
        assert re.search(r"Mine A, B\W+2021-06-25 One Text", text_of(tmp_path / name))


def test_an_unknown_label_is_a_warning(tmp_path):
    qmd = write(tmp_path, '{{ front_matter("T") }}\nSee @fig-none.')
    assert rendered(qmd, "html", "pdf") == ["Nothing has the label @fig-none."]


def test_a_missing_or_broken_picture_is_named(tmp_path):
    qmd = write(tmp_path)
    (tmp_path / "inputs/logo.svg").write_text("<svg cut short")
    for name in ["pdf", "docx"]:
        with pytest.raises(InputError, match=r"inputs/logo\.svg"):
            rendered(qmd, name)
    (tmp_path / "inputs/logo.svg").unlink()
    with pytest.raises(InputError, match=r"shows inputs/logo\.svg"):
        rendered(qmd, "html")


@pytest.mark.parametrize("name", ["logo.png", "logo.JPG", "logo.svg"])
def test_a_file_that_is_no_picture_is_not_embedded(tmp_path, name):
    qmd = write(tmp_path, f"![]({name})")
    (tmp_path / name).write_text("<html>Not found</html>")
    with pytest.raises(InputError, match=f"{name} is not the picture"):
        rendered(qmd, "html")


def test_a_link_is_not_taken_for_a_picture(tmp_path):
    links = "[Report](GP/report.pdf), [chart](GP/chart.svg) and [ours](figures/chart.svg)"
    qmd = write(tmp_path, f'{{{{ front_matter("T") }}}}\n{links}')
    assert rendered(qmd, "docx") == []
    with zipfile.ZipFile(tmp_path / "report.docx") as document:
        targets = re.findall(r'Target="([^"]*)"', document.read("word/_rels/document.xml.rels").decode())
    assert {"GP/report.pdf", "GP/chart.svg", "figures/chart.svg"} <= set(targets)


@pytest.mark.parametrize(
    "caption", ["", r"a \] b", "As in [@key, p. 3]", "[a](b.png)", "On $[0, 1)$", "`x[`", "Two\nlines", "$5"]
)
def test_a_picture_is_found_whatever_its_caption(tmp_path, caption):
    qmd = write(tmp_path, f"![{caption}](figures/chart.svg) costs $6")
    assert RenderJob(qmd, tmp_path, datetime.date(2021, 6, 25), tmp_path).pictures == ["figures/chart.svg"]


def test_one_failing_format_writes_none(tmp_path):
    qmd = write(tmp_path, '{{ front_matter("T") }}\n`#no-such-function()`{=typst}')
    with pytest.raises(RunError, match="no-such-function"):
        rendered(qmd, "html", "pdf")
    assert not (tmp_path / "report.html").exists()


def test_unknown_choices_and_missing_tex_name_the_remedy(tmp_path, monkeypatch):
    qmd = write(tmp_path)
    with pytest.raises(InputError, match="Did you mean 'html'"):
        rendered(qmd, "htm")
    monkeypatch.setenv("PATH", "")
    with pytest.raises(InputError, match="use pdf_engine: typst"):
        rendered(qmd, "pdf", pdf_engine="latex")


def test_versions_name_the_programs_used():
    versions = engine_versions("builtin", "typst")
    assert list(versions) == ["pandoc", "typst"]
    assert all(re.fullmatch(r"\d+(\.\d+)+", version) for version in versions.values())


def test_a_pdf_is_the_same_with_or_without_the_html(folder, tmp_path):
    assert rendered(write(tmp_path), "pdf") == []
    assert (tmp_path / "report.pdf").read_bytes() == (folder / "report.pdf").read_bytes()


def test_a_users_filter_shapes_each_format_in_its_own_way(tmp_path):
    qmd = write(tmp_path, '{{ front_matter("T") }}\nSet by WRITER here.')
    own = 'function Str(str) if str.text == "WRITER" then return FORMAT end end'
    (tmp_path / "inputs/templates/theme/theme.lua").write_text(own, "utf-8-sig")
    rendered(qmd, "html", "pdf")
    assert "Set by html5 here." in text_of(tmp_path / "report.html")
    assert "Set by typst here." in text_of(tmp_path / "report.pdf")


@pytest.mark.parametrize("is_inline", [False, True])
def test_a_large_drawing_is_embedded_whole(tmp_path, is_inline):
    qmd = write(tmp_path, f"![](figures/large.svg){'{.inline-svg}' * is_inline}")
    drawing = CHART.replace("</svg>", '<circle r="7" />' * 1000 + "</svg>")
    (tmp_path / "figures/large.svg").write_text(drawing)
    rendered(qmd, "html")
    page = (tmp_path / "report.html").read_text("utf-8")
    if is_inline:
        assert page.count('<circle r="7"') == 1000
    else:
        assert f'base64,{b64encode(drawing.encode()).decode()}"' in page


def test_word_shows_a_drawing_and_not_another_picture_of_the_same_name(tmp_path):
    qmd = write(tmp_path, "![](figures/chart.svg)")
    rendered(qmd, "docx")
    alone = (tmp_path / "report.docx").read_bytes()
    Image.new("RGB", (3, 3)).save(tmp_path / "figures/chart.png")
    rendered(qmd, "docx")
    assert (tmp_path / "report.docx").read_bytes() == alone
