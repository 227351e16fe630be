import json
import shutil
import zipfile

import pytest

from tests.running.support import write_run
from tsgc.archives.checking import verify
from tsgc.archives.opening import opened
from tsgc.archives.packing import pack
from tsgc.files import names_in


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    return pack(write_run(tmp_path_factory.mktemp("runs") / "run"), None, print)


def test_changed_added_and_removed_files_are_named(tmp_path, cli):
    run = write_run(tmp_path / "run")
    assert verify(run).problems == {}
    (run / "report.html").write_text("<p>5</p>")
    (run / "inputs/series.csv").unlink()
    (run / "tables/.extra").touch()
    done = cli("verify", run)
    assert done.returncode == 1
    assert done.stdout == "removed: inputs/series.csv\nchanged: report.html\nadded: tables/.extra\n"


def test_no_file_of_an_archive_can_change_or_go_unnoticed(archive):
    with opened(archive) as folder:
        names = list(names_in(folder))
        assert verify(folder).checked == len(names)
        for name in names:
            content = (folder / name).read_bytes()
            (folder / name).write_bytes(content + b"\n")
            assert verify(folder).problems == {name: "changed"}
            (folder / name).unlink()
            assert verify(folder).problems
            (folder / name).write_bytes(content)
        assert verify(folder).problems == {}


def test_an_edited_seed_is_noticed(tmp_path):
    path = write_run(tmp_path) / "manifest.json"
    path.write_text(path.read_text().replace('"seed": 1', '"seed": 2'))
    assert json.loads(path.read_text())["request"]["seed"] == 2
    assert verify(tmp_path).problems == {"manifest.json": "changed"}


def test_a_link_does_not_pass_for_a_file(tmp_path):
    run = write_run(tmp_path / "run")
    shutil.move(run / "tables", tmp_path / "elsewhere")
    (run / "tables").symlink_to(tmp_path / "elsewhere")
    assert verify(run).problems == {"tables": "added", "tables/forecast.csv": "changed"}


def test_a_flipped_bit_in_a_zip_names_its_file(archive, tmp_path):
    content = bytearray(archive.read_bytes())
    with zipfile.ZipFile(archive) as zipped:
        entry = zipped.getinfo("tables/forecast.csv")
    content[entry.header_offset + 30 + len(entry.filename) + 5] ^= 0x10
    (tmp_path / "rotten.zip").write_bytes(content)
    with opened(tmp_path / "rotten.zip") as folder:
        assert verify(folder).problems == {"tables/forecast.csv": "changed"}


def test_line_ends_that_git_converted_are_named_as_the_cause(tmp_path, cli):
    write_run(tmp_path)
    for name in ("manifest.json", "tables/forecast.csv"):
        path = tmp_path / name
        path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    done = cli("verify", tmp_path)
    assert (done.returncode, done.stdout) == (1, "changed: manifest.json\nchanged: tables/forecast.csv\n")
    assert "-text" in done.stderr
