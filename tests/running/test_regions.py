"""`tsgc report` on many series, as a user runs it."""

import json
import re

import pypdf
import pytest

from tests.running.support import QUICK, snapshot
from tsgc.archives.checking import verify
from tsgc.files import read_files
from tsgc.running.regions import _without_folders

TEXT = "<script>{{< env HOME >}} {{ 7*7 }} #read(x) | $_% @fig-x"


def overview(project):
    return json.loads((project.out / "overview.json").read_text("utf-8"))


def test_an_overview_alone_ranks_the_regions(project):
    growth = {"Korea, South": -0.03, "../x": 0.03, TEXT: 0.0}
    done = project.write(growth, spec="").report("--overview-only", "--jobs", "1")
    assert [row["region"] for row in overview(project)["regions"]] == ["../x", TEXT, "Korea, South"]
    assert done.stdout.startswith("3 regions: 1 growing, ")
    assert "3/3" in done.stderr
    assert not list(project.out.rglob("report.html"))
    assert verify(project.out).problems == {}
    page = (project.out / "overview.html").read_text("utf-8")
    assert page.count("data:image/svg+xml") == 4
    assert "<script>{{" not in page
    text = pypdf.PdfReader(project.out / "overview.pdf").pages[0].extract_text()
    assert re.sub(r"\s", "", TEXT) in re.sub(r"[\s\u2060]", "", text)


@pytest.mark.slow
def test_a_failure_is_named_and_no_old_report_passes_as_new(project):
    alone = f"{QUICK}forecast: {{member: growth}}"  # Regions that borrow are all rebuilt when one changes.
    project.write({"North": 0.03, "north": -0.03, "Taiwan*": 0.03}, alone).report("--jobs", "2")
    links = re.findall(r'<a href="([^"#][^"]*)"', (project.out / "overview.html").read_text("utf-8"))
    assert len({link.lower() for link in links}) == 3
    assert all((project.out / link).is_file() for link in links)
    before = snapshot(project.out)
    assert "Nothing has changed" in project.report(EXTRA_CODE="1 / 0").stdout
    assert snapshot(project.out) == before

    # Only the region whose counts changed runs again, and fails.
    project.write({"North": 0.03, "north": -0.03, "Taiwan*": 0.04}, alone)
    done = project.report(status=1, EXTRA_CODE="1 / 0")
    assert re.search(r"Taiwan\*: .*ZeroDivisionError", done.stderr)
    assert re.search(r"Taiwan\*.*\sfailed", (project.out / "overview.html").read_text("utf-8"))
    assert [row["region"] for row in overview(project)["regions"]] == ["North", "north"]
    assert not (project.out / "Taiwan").exists()
    assert verify(project.out).problems == {}
    assert snapshot(project.out.with_name("2021-03-01.replaced-1")) == before
    assert "identical" in project.tsgc("reproduce", project.out, "--trust").stdout
    assert "Nothing has changed" in project.report(status=1, EXTRA_CODE="1 / 0").stdout
    (project.out / "North/report.html").write_text("changed")
    assert verify(project.out).problems == {"North/report.html": "changed"}


@pytest.mark.slow
def test_if_every_region_fails_nothing_is_written(project):
    done = project.write({"a": 0.0, "b": 0.0}, QUICK).report(status=1, EXTRA_CODE="1 / 0")
    assert "Every region failed" in done.stderr
    assert read_files(project.folder / "outputs") == {}


@pytest.mark.slow
def test_jobs_and_warm_kernels_leave_no_trace_in_the_bytes(project):
    project.write({"a": 0.03, "b": -0.02}, spec="regions: {b: {reinit: 2021-02-01}}")
    project.report("--jobs", "1", "--out", "warm")
    project.report("--jobs", "2", "--out", "fresh")
    warm, fresh = (read_files(project.folder / name) for name in ("warm", "fresh"))
    assert [name for name in warm | fresh if warm.get(name) != fresh.get(name)] == []
    assert b"2021-02-01" in warm["b/inputs/spec.yml"] and b"2021-02-01" not in warm["a/inputs/spec.yml"]


def test_a_published_failure_names_no_folder():
    message = (
        "/home/me/data/a.csv: 3/4 of 'C:\\data\\b.csv' lack Country/Region/x, see https://example.org/a/b"
    )
    assert (
        _without_folders(message)
        == "a.csv: 3/4 of 'b.csv' lack Country/Region/x, see https://example.org/a/b"
    )
