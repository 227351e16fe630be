import io
import subprocess
import tarfile
import zipfile
from pathlib import Path

import pytest

from tests.archives.support import KEPT, ROOT, rewrite_manifest
from tests.running.support import job, write_run
from tsgc.archives import origin
from tsgc.archives.opening import opened
from tsgc.archives.packing import pack
from tsgc.files import write_files
from tsgc.rendering.zips import zipped
from tsgc.running.environment import hash_of_files
from tsgc.running.manifest import read_manifest
from tsgc.running.wheel import own_wheel, wheel_path


def wheels_in(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name.endswith(".whl")}


@pytest.mark.parametrize("region", ["", "North"])
def test_an_archive_holds_the_wheel_of_this_tsgc(tmp_path, region):
    run = write_run(tmp_path / "run", made_by=job(region=region))
    assert wheels_in(pack(run, None, print)) == {wheel_path(): own_wheel()}


def test_an_older_region_takes_its_overviews_wheel_and_never_another(tmp_path):
    source, said = {"__init__.py": b"older"}, []
    older = {"packages": {"tsgc": "0.0.1"}, "code": {"tsgc source": hash_of_files(source)}}
    run = rewrite_manifest(write_run(tmp_path / "all/North", made_by=job(region="North")), **older)
    write_files(tmp_path / "all", {wheel_path("0.0.1"): zipped({"tsgc/__init__.py": b"yet another"})})
    assert wheels_in(pack(run, tmp_path / "without.zip", said.append)) == {}
    assert "holds no copy of tsgc" in said[0]
    wheel = {wheel_path("0.0.1"): zipped({"tsgc/__init__.py": b"older"})}
    write_files(tmp_path / "all", wheel)
    assert wheels_in(pack(run, tmp_path / "with.zip", print)) == wheel


def test_a_run_of_format_1_is_archived_as_its_own_release_did(tmp_path):
    with opened(KEPT / "format-1.zip") as folder:
        again = pack(folder, tmp_path / "again.zip", print)
    with zipfile.ZipFile(again) as new, zipfile.ZipFile(KEPT / "format-1.zip") as old:
        assert new.read("SHA256SUMS") == old.read("SHA256SUMS")


@pytest.mark.parametrize(
    ("recorded", "words"),
    [
        ({"packages": {"tsgc": "0.0.9"}}, "a newer tsgc"),
        ({"packages": {"tsgc": "10.0"}}, "an older tsgc"),
        ({"code": {"tsgc source": "0"}}, "altered code"),
        ({"packages": {"numpy": "1.0"}}, "other versions of the packages"),
    ],
)
def test_what_has_changed_is_named(tmp_path, recorded, words):
    assert origin.other_software(read_manifest(write_run(tmp_path))) is None
    assert words in origin.other_software(read_manifest(rewrite_manifest(tmp_path, **recorded)))


def test_code_of_no_known_commit_is_not_passed_off_as_one(tmp_path):
    manifest = read_manifest(rewrite_manifest(write_run(tmp_path), format_version=1))
    assert "matches no released commit" in origin.way_to_the_original(Path("run"), manifest)


@pytest.mark.parametrize(("source_hash", "commit"), origin.FORMAT_1_COMMITS.items())
def test_each_commit_of_format_1_has_the_source_that_is_listed(program, source_hash, commit):
    done = subprocess.run([program("git"), "archive", f"{commit}:tsgc"], cwd=ROOT, capture_output=True)
    if done.returncode:
        pytest.skip("needs a clone with its history")
    with tarfile.open(fileobj=io.BytesIO(done.stdout)) as files:
        source = {
            entry.name: files.extractfile(entry).read() for entry in files if entry.name.endswith(".py")
        }
    assert hash_of_files(source).startswith(source_hash)
