import getpass
import hashlib
import json
import platform
import sys
from importlib import metadata

import pytest

from tests.running.support import job, write_run
from tsgc.errors import InputError, RunError
from tsgc.running import environment
from tsgc.running.build import record
from tsgc.running.manifest import read_manifest


def test_the_manifest_has_hashes_and_versions_and_nothing_personal(tmp_path):
    text = (write_run(tmp_path) / "manifest.json").read_text()
    manifest = json.loads(text)
    assert manifest["format_version"] == 2
    assert manifest["request"]["seed"] == 1
    assert manifest["outputs"]["report.html"] == hashlib.sha256(b"<p>4</p>").hexdigest()
    assert set(manifest["inputs"]) == {"inputs/series.csv", "inputs/spec.yml"}
    versions = manifest["environment"]
    assert versions["platform"]["python"] == platform.python_version()
    assert versions["engines"]["typst"] == metadata.version("typst")
    assert versions["packages"]["patsy"] == metadata.version("patsy")  # Required only through statsmodels.
    assert "pytest" not in versions["packages"]
    for personal in (str(tmp_path), sys.prefix, f'"{getpass.getuser()}"', f'"{platform.node()}"', '"/'):
        assert personal not in text


def test_a_job_is_done_only_where_nothing_has_changed(tmp_path):
    assert not job().is_done_in(tmp_path)
    write_run(tmp_path)
    (tmp_path / "notes.txt").write_text("mine")
    assert job().is_done_in(tmp_path)
    assert not job("seed: 2").is_done_in(tmp_path)
    assert not job(formats=["html", "pdf"]).is_done_in(tmp_path)


@pytest.mark.parametrize("name", ["report.html", "inputs/series.csv", "manifest.json"])
@pytest.mark.parametrize(
    "harm", [lambda path: path.unlink(), lambda path: path.write_text(path.read_text() + " ")]
)
def test_a_damaged_folder_is_not_done(tmp_path, name, harm):
    harm(write_run(tmp_path) / name)
    assert not job().is_done_in(tmp_path)


@pytest.mark.parametrize(("part", "value"), [("package_versions", {"numpy": "9"}), ("code_hash", "other")])
def test_a_run_by_other_software_is_not_done(tmp_path, monkeypatch, part, value):
    write_run(tmp_path)
    monkeypatch.setattr(environment, "describe", environment.describe.__wrapped__)
    assert job().is_done_in(tmp_path)
    monkeypatch.setattr(environment, part, lambda: value)
    assert not job().is_done_in(tmp_path)


@pytest.mark.parametrize("path", ["../x", "/etc/x", "inputs/../../x", "C:\\x", "inputs//x", "a\nb"])
def test_paths_may_not_leave_the_folder(tmp_path, path):
    manifest = json.loads((write_run(tmp_path) / "manifest.json").read_text())
    manifest["outputs"][path] = "0"
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(InputError, match="leads out of the folder"):
        read_manifest(tmp_path)


def test_a_later_format_asks_for_a_later_release(tmp_path):
    (tmp_path / "manifest.json").write_text('{"format_version": 99}')
    with pytest.raises(InputError, match=r"version 99.*later release"):
        read_manifest(tmp_path)


def test_a_notebook_may_not_change_its_inputs():
    with pytest.raises(RunError, match="changed inputs/"):
        record(job(), {"inputs/spec.yml": b"other"}, [])
