"""A report made from the command line, with awkward text wherever a user can put it."""

import csv
import json
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.rendering.documents import AWKWARD, LOGO, rendered, squeezed, text_of
from tsgc.resources import EXAMPLES

pytestmark = pytest.mark.slow

TEXT = " ".join(AWKWARD)
REGION = '<script> {{< env HOME >}} {{ 7*7 }} #read("x") \\input{x} $ % _ @fig-x'


@pytest.fixture(scope="module")
def overview(tmp_path_factory, cli):
    folder = tmp_path_factory.mktemp("awkward")
    with (EXAMPLES / "example.csv").open() as source, (folder / "counts.csv").open("w", newline="") as target:
        rows = [[row["date"], REGION, row["simulated_cases"]] for row in csv.DictReader(source)]
        csv.writer(target).writerows([["date", "region", "cases"], *rows])
    (folder / "logo.svg").write_text(LOGO)
    spec = {
        "title": f"Title {TEXT}",
        "authors": [f"Author {TEXT}"],
        "logo": "logo.svg",
        "commentary": f"Commentary {TEXT}\n\n# Second paragraph",
        "series": {
            "file": "counts.csv",
            "value": "cases",
            "by": "region",
            "counts": "new",
            "simulated": True,
        },
        "windows": [{"name": f"Window {REGION}", "start": "2025-04-01"}],
        "forecast": {"origins": 2},
        "formats": ["html", "pdf", "docx"],
    }
    (folder / "spec.yml").write_text(json.dumps(spec))
    done = cli("report", "spec.yml", "--out", "out", "--engine", "builtin", "--jobs", 1, cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "out"


@pytest.fixture(scope="module")
def report(overview):
    (found,) = overview.glob("*/report.qmd")
    return found.parent


def assert_literal(path):
    text = squeezed(text_of(path))
    for part in [
        f"Title {TEXT}",
        f"Author {TEXT}",
        f"Commentary {TEXT} # Second paragraph",
        f"Window {REGION}",
    ]:
        assert squeezed(part) in text
    assert squeezed(f"{REGION} · Situation report") in text


@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_users_text_stays_text(report, suffix):
    assert_literal(report / f"report.{suffix}")


@pytest.mark.parametrize("suffix", ["html", "pdf"])
def test_users_text_stays_text_on_the_overview(overview, suffix):
    (path,) = overview.glob(f"*.{suffix}")
    assert squeezed(REGION) in squeezed(text_of(path))


def test_users_text_stays_text_in_latex(report, program, tmp_path):
    pdflatex = program("pdflatex")
    copy = shutil.copytree(report, tmp_path / "copy")
    rendered(copy / "report.qmd", "pdf", pdf_engine="latex")
    assert_literal(copy / "report.pdf")

    # T1 has a glyph for the underscore, which the default encoding draws as a rule.
    preamble = r"\documentclass{article}\usepackage[T1]{fontenc}\usepackage{lmodern,booktabs}"
    (copy / "table.tex").write_text(preamble + r"\begin{document}\input{tables/estimates}\end{document}")
    subprocess.run([pdflatex, "-halt-on-error", "table.tex"], cwd=copy, capture_output=True, check=True)
    assert squeezed(REGION) in squeezed(text_of(copy / "table.pdf"))


@pytest.mark.parametrize("width", [360, 1400])
@pytest.mark.parametrize("which", ["report", "overview"])
def test_a_browser_shows_the_page_moved_alone_to_another_folder(
    visit, serious_faults, request, tmp_path, which, width
):
    (original,) = request.getfixturevalue(which).glob("*.html")
    page = visit(Path(shutil.copy(original, tmp_path)), width)

    images = page.evaluate("[...document.images].map(image => [image.naturalWidth, image.alt])")
    assert len(images) == 1 + len(list(original.parent.glob("figures/**/*.svg")))  # and the logo
    assert all(natural_width > 0 and alt for natural_width, alt in images)
    assert page.locator(".chart-data").count() == page.locator("figure").count()
    assert serious_faults(page) == []
    assert page.title() == f"Title {TEXT}"
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert page.evaluate(
        "[...document.links].filter(a => a.hash).every(a => document.getElementById(a.hash.slice(1)))"
    )
    title, verdict = (page.locator(name).bounding_box() for name in ["#title-block-header", ".verdict"])
    assert verdict["y"] - (title["y"] + title["height"]) < 70  # the contents take a line at most
