"""`tsgc index`: a front page for the runs in a folder."""

import datetime
import json
import re
import zipfile
from pathlib import Path
from urllib.parse import unquote

import pytest

from tests.rendering.documents import AWKWARD, squeezed, text_of
from tests.rendering.regions import SPEC, glance, overview
from tsgc.errors import InputError
from tsgc.files import json_bytes, read_files, sha256, write_files
from tsgc.running.manifest import MANIFEST, Manifest, Request
from tsgc.running.site import write_index

TITLE = " ".join(AWKWARD)


def past_run(folder, date, files, kind="report", name="flu"):
    """Write a run that holds only what the front page reads."""
    settings = {"series": {}, "region": "", "seed": 1, "engine": "builtin", "pdf_engine": "typst"}
    request = Request(kind=kind, name=name, title=TITLE, date=date, formats=("html",), **settings)
    hashes = {name: sha256(content) for name, content in files.items()}
    inputs = {"inputs/spec.yml": sha256(SPEC)}
    manifest = Manifest(
        request=request, sources={}, inputs=inputs, outputs=hashes, regions={}, warnings=[], environment={}
    )
    write_files(folder, files | {"inputs/spec.yml": SPEC, MANIFEST: manifest.to_bytes()})


def single(folder, day, order, **request):
    results = json_bytes({"glance": glance("", [1, day], order)})
    past_run(folder, datetime.date(2025, 1, day), {"results.json": results, "report.html": b"x"}, **request)


def links(page):
    return [unquote(link) for link in re.findall(r'<a href="(?!data:)([^"]+)"', page.read_text("utf-8"))]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("runs")
    single(folder / "2025-01-04", 4, 0.1)
    single(folder / "a week (#3)", 18, 0.9)
    single(folder / "2025-01-11", 11, 0.5)
    for left_out in ["2025-01-11.replaced-1", "2025-01-25.pending", ".2025-01-25.partial"]:
        single(folder / left_out, 25, 0.1)
    before = read_files(folder)
    write_index(folder, pytest.fail)
    assert read_files(folder).items() - before.items() == {
        ("index.html", (folder / "index.html").read_bytes()),
        (".nojekyll", b""),
    }
    return folder


def test_it_leads_with_the_latest_verdict_and_links_to_each_run(site):
    text = text_of(site / "index.html")
    assert squeezed(
        f"{TITLE} Simulated data Latest report: 18 January 2025 Admissions are growing."
    ) in squeezed(text)
    assert re.findall(r"(\d+) January 2025 HTML (\w+)", text) == [
        ("18", "growing"),
        ("11", "unclear"),
        ("4", "declining"),
    ]
    assert links(site / "index.html") == [
        f"{name}/report.html" for name in ["a week (#3)"] * 2 + ["2025-01-11", "2025-01-04"]
    ]


def test_a_rerun_gives_the_same_bytes(site):
    before = read_files(site)
    write_index(site, pytest.fail)
    assert read_files(site) == before


def test_many_regions_and_several_specs(tmp_path):
    glances = {"a": glance("A", [1, 2], 0.9), "z": glance("Country", [1, 2], 0.1, total=True)}
    files = {"overview.json": json_bytes(overview(tmp_path / "scratch", glances)[0]), "overview.html": b"x"}
    past_run(tmp_path / "out/regions/2025-01-04", "2025-01-04", files, "overview", "regions")
    single(tmp_path / "out/flu/2025-01-11", 11, 0.5)
    page = write_index(tmp_path / "out", pytest.fail)
    assert "Country. Admissions are declining. 1 region: 1 growing." in text_of(page)
    assert set(links(page)) == {"flu/2025-01-11/report.html", "regions/2025-01-04/overview.html"}


def test_a_run_of_the_first_release_is_listed(tmp_path):
    with zipfile.ZipFile(Path(__file__).parents[1] / "archives/kept/format-1.zip") as archive:
        archive.extractall(tmp_path / "zip")
    run = min((tmp_path / "zip").rglob(MANIFEST), key=lambda path: len(path.parts)).parent
    (tmp_path / "runs").mkdir()
    run = run.rename(tmp_path / "runs/old")
    page = write_index(run.parent, pytest.fail)
    assert json.loads((run / "results.json").read_bytes())["glance"]["sentence"] in text_of(page)


def test_changed_results_are_not_passed_on(tmp_path):
    single(tmp_path / "2025-01-04", 4, 0.1)
    (tmp_path / "2025-01-04/results.json").write_bytes(json_bytes({"glance": glance("", [1], 0.9)}))
    said = []
    assert "growing" not in text_of(write_index(tmp_path, said.append))
    assert "have changed" in said[0]


def test_it_refuses_to_write_into_a_run_or_over_another_page(site, tmp_path):
    for folder, message in [
        (site / "2025-01-04", "is one run"),
        (site / "2025-01-04/inputs", "is one run"),
        (tmp_path / "none", "There is no folder"),
        (tmp_path, "holds no runs"),
    ]:
        with pytest.raises(InputError, match=message):
            write_index(folder, pytest.fail)
    single(tmp_path / "2025-01-04", 4, 0.1)
    (tmp_path / "index.html").write_text("Mine")
    with pytest.raises(InputError, match="left alone"):
        write_index(tmp_path, pytest.fail)
    assert (tmp_path / "index.html").read_text() == "Mine"


@pytest.mark.slow
@pytest.mark.parametrize("width", [360, 1400])
def test_it_is_accessible_and_fits(site, visit, serious_faults, width):
    page = visit(site / "index.html", width)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert serious_faults(page) == []
