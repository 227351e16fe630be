import shutil
import stat
import tempfile
import zipfile

import pytest

from tests.running.support import write_run
from tsgc.archives.checking import verify
from tsgc.archives.opening import opened
from tsgc.errors import InputError
from tsgc.files import read_files

LINK = zipfile.ZipInfo("link")
LINK.external_attr = (stat.S_IFLNK | 0o777) << 16


def zip_of(path, *names, content=b"x", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name in ("manifest.json", *names):
            archive.writestr(name, content)
    return path


def refusal(path, **limits):
    with pytest.raises(InputError) as error, opened(path, **limits):
        pass
    return str(error.value)


@pytest.mark.parametrize(
    ("names", "reason"),
    [
        (["../x"], "escape"),
        (["a/../../x"], "escape"),
        (["{tmp}/x"], "escape"),
        (["..\\x"], "escape"),
        (["C:x"], "escape"),
        (["run\\..\\..\\x"], "escape"),
        (["\\\\server\\share\\x"], "escape"),
        ([".//x"], "escape"),
        (["__MACOSX/../../x"], "escape"),
        (["a/b", "a\\b"], "twice"),
        ([LINK], "link"),
        (["a", "A"], "twice"),
        (["a", "a/b"], "a file and a folder"),
        (["a" * 300], "too long"),
    ],
)
def test_unsafe_entries_are_refused_and_nothing_is_written(tmp_path, monkeypatch, names, reason):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    entries = [name.format(tmp=tmp_path) if isinstance(name, str) else name for name in names]
    assert reason in refusal(zip_of(tmp_path / "a.zip", *entries))
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_the_size_limit_counts_bytes_and_entries(tmp_path):
    large = zip_of(tmp_path / "large.zip", content=bytes(1_500_000))
    assert "limit of 1 MB" in refusal(large, max_mb=1)
    with opened(large, max_mb=2) as folder:
        assert (folder / "manifest.json").stat().st_size == 1_500_000
    assert not folder.exists()
    assert "--max-size" in refusal(zip_of(tmp_path / "many.zip", *map(str, range(300))), max_mb=1)
    assert "compressed" in refusal(zip_of(tmp_path / "bzip.zip", method=zipfile.ZIP_BZIP2))


def test_an_entry_cannot_outgrow_the_size_that_it_states(tmp_path):
    path = zip_of(tmp_path / "a.zip", content=bytes(3_000_000))
    path.write_bytes(path.read_bytes().replace((3_000_000).to_bytes(4, "little"), (10).to_bytes(4, "little")))
    with opened(path, max_mb=1) as folder:
        assert (folder / "manifest.json").stat().st_size <= 10


def test_what_is_not_a_run_is_bad_input(tmp_path):
    write_run(tmp_path / "2021-03-01")
    assert "no such folder" in refusal(tmp_path / "absent")
    assert "not a zip file" in refusal(tmp_path / "2021-03-01/report.html")
    assert f"such as {tmp_path / '2021-03-01'}" in refusal(tmp_path)


def test_a_folder_zipped_by_hand_opens(tmp_path):
    run = write_run(tmp_path / "run")
    shutil.make_archive(tmp_path / "by-hand", "zip", tmp_path, "run")
    with opened(tmp_path / "by-hand.zip") as folder:
        assert read_files(folder) == read_files(run)


def as_finder(files):
    forks = {
        f"__MACOSX/{folder}/._{name}": b""
        for folder, _, name in (f"run/{path}".rpartition("/") for path in files)
    }
    litter = {"run/": b"", "run/.DS_Store": b"x", "run/inputs/.DS_Store": b"x", "__MACOSX/._run": b"x"}
    return {f"run/{name}": content for name, content in files.items()} | forks | litter


def as_finder_from_inside(files):
    return files | {"__MACOSX/._manifest.json": b"x", "__MACOSX/inputs/._spec.yml": b"x"}


def as_powershell(files):
    return {"run\\tables\\": b""} | {f"run/{name}".replace("/", "\\"): part for name, part in files.items()}


def as_tar(files):
    return {"./": b""} | {f"./{name}": content for name, content in files.items()}


@pytest.mark.parametrize("entries_of", [as_finder, as_finder_from_inside, as_powershell, as_tar])
def test_the_zips_of_macs_and_windows_open_intact(tmp_path, entries_of):
    files = read_files(write_run(tmp_path / "run"))
    with zipfile.ZipFile(tmp_path / "run.zip", "w") as archive:
        for name, content in entries_of(files).items():
            archive.writestr(name, content)
    with opened(tmp_path / "run.zip") as folder:
        assert files.items() <= read_files(folder).items()
        assert verify(folder).problems == {}
