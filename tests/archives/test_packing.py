import json
import os
import subprocess
import zipfile
from importlib import metadata
from urllib.parse import unquote

import pytest
import yaml
from packaging.requirements import Requirement

from tests.running.support import job, write_run
from tsgc.archives.opening import opened
from tsgc.archives.packing import pack
from tsgc.errors import InputError, RunError
from tsgc.files import read_files

CREDITS = """
license: cc-by-4.0
authors:
  - {name: Test team, affiliation: Unit <A>, orcid: "https://orcid.org/0000-0000-0000-000X"}
  - Second team
"""


def archived(folder, spec="", say=print):
    with opened(pack(write_run(folder, made_by=job(spec)), None, say)) as unpacked:
        return read_files(unpacked)


def test_the_zip_depends_on_content_alone(tmp_path):
    first = pack(write_run(tmp_path / "a"), None, print)
    assert first == tmp_path / "a.zip"
    with zipfile.ZipFile(first) as archive:
        archive.extractall(tmp_path / "b")
    os.utime(tmp_path / "b/report.html", (0, 1e9))
    (tmp_path / "b/report.html").chmod(0o700)
    assert pack(tmp_path / "b", tmp_path / "new/b.zip", print).read_bytes() == first.read_bytes()


def test_standard_tools_can_check_an_archive(tmp_path, program):
    with opened(pack(write_run(tmp_path / "run"), None, print)) as folder:
        checked = subprocess.run([program("sha256sum"), "-c", "SHA256SUMS"], cwd=folder, capture_output=True)
        assert checked.stdout.count(b": OK") == len(read_files(folder)) - 1


def test_added_files_stay_out_and_damage_is_refused(tmp_path):
    run, said = write_run(tmp_path / "run"), []
    (run / "patients.csv").write_text("name,age")
    with zipfile.ZipFile(pack(run, None, said.append)) as archive:
        assert "patients.csv" not in archive.namelist()
    assert "patients.csv" in said[0]
    with pytest.raises(InputError, match="outside the run's folder"):
        pack(run, run / "run.zip", print)
    (run / "results.json").write_text("{}")
    with pytest.raises(RunError, match=r"changed: results\.json"):
        pack(run, None, print)


def test_an_archive_that_differs_keeps_the_one_before(tmp_path):
    first = pack(write_run(tmp_path / "run", 1), None, print).read_bytes()
    pack(tmp_path / "run", None, print)
    pack(write_run(tmp_path / "run", 2), None, print)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run", "run.replaced-1.zip", "run.zip"]
    assert (tmp_path / "run.replaced-1.zip").read_bytes() == first


def test_requirements_are_pinned_to_what_is_installed(tmp_path):
    lines = archived(tmp_path / "run")["requirements.txt"].decode().splitlines()
    pins = {pin.name: str(pin.specifier) for pin in (Requirement(line) for line in lines if line[0] != "#")}
    assert {"numpy", "papermill", "typst"} <= set(pins)
    assert pins == {name: f"=={metadata.version(name)}" for name in pins if name != "tsgc"}


@pytest.mark.parametrize("spec", ["", CREDITS])
def test_the_crate_is_a_closed_graph_of_the_archives_files(tmp_path, spec):
    files = archived(tmp_path / "run", spec)
    crate = json.loads(files["ro-crate-metadata.json"])
    graph = {entity["@id"]: entity for entity in crate["@graph"]}
    assert len(graph) == len(crate["@graph"])
    assert graph["ro-crate-metadata.json"]["conformsTo"] == {
        "@id": crate["@context"].removesuffix("/context")
    }
    root = graph[graph["ro-crate-metadata.json"]["about"]["@id"]]
    assert (root["@id"], root["@type"], root["datePublished"]) == ("./", "Dataset", "2021-03-01")
    assert root["name"] and root["license"] and "simulated" in root["description"]
    parts = {unquote(part["@id"]) for part in root["hasPart"]}
    assert parts == set(files) - {"ro-crate-metadata.json", "SHA256SUMS"}
    values = [value for entity in graph.values() for key, value in entity.items() if key != "conformsTo"]
    items = [item for value in values for item in (value if isinstance(value, list) else [value])]
    assert all(list(item) == ["@id"] and item["@id"] in graph for item in items if isinstance(item, dict))


def test_authors_and_licence_reach_the_citation_and_zenodo(tmp_path):
    files = archived(tmp_path / "run", CREDITS)
    citation, zenodo = yaml.safe_load(files["CITATION.cff"]), json.loads(files[".zenodo.json"])
    assert citation["cff-version"] == "1.2.0"
    assert citation["title"] == zenodo["title"] == "Simulated cases, 2021-03-01"
    assert citation["license"] == zenodo["license"] == "CC-BY-4.0"
    assert citation["authors"][0] == {"name": "Test team", "orcid": "https://orcid.org/0000-0000-0000-000X"}
    assert zenodo["creators"] == [
        {"name": "Test team", "affiliation": "Unit <A>", "orcid": "0000-0000-0000-000X"},
        {"name": "Second team"},
    ]


@pytest.mark.parametrize(
    ("spec", "remark"), [("", "set authors and license"), ("license: ours", "not an SPDX")]
)
def test_no_licence_is_granted_that_the_spec_does_not_give(tmp_path, spec, remark):
    said = []
    files = archived(tmp_path / "run", spec, said.append)
    assert "license" not in yaml.safe_load(files["CITATION.cff"])
    assert json.loads(files[".zenodo.json"])["access_right"] == "closed"
    assert remark in said[0]
