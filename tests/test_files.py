import errno
import os
import resource
import stat
from contextlib import contextmanager

import pytest

from tests.running.support import write_run
from tsgc import cli
from tsgc.archives.opening import opened
from tsgc.archives.packing import pack
from tsgc.files import read_files, write_files, write_whole


@contextmanager
def room_for(size):
    """Fail a larger write as a full disk does: part of the way, and with an error that names no file."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def test_files_are_written_whole_or_not_at_all(tmp_path):
    (tmp_path / "a").write_bytes(b"old")
    with pytest.raises(OSError) as failure, room_for(10):
        write_whole({tmp_path / "a": b"new", tmp_path / "b": bytes(11)})
    assert failure.value.filename == str(tmp_path / "b")
    assert read_files(tmp_path) == {"a": b"old"}


def test_a_link_and_the_permissions_of_its_file_are_kept(tmp_path):
    (tmp_path / "file").touch(0o600)
    (tmp_path / "link").symlink_to("file")
    write_whole({tmp_path / "link": b"new"})
    assert (tmp_path / "file").read_bytes() == b"new"
    assert stat.S_IMODE((tmp_path / "file").stat().st_mode) == 0o600


def test_a_failed_write_names_its_path(tmp_path):
    with pytest.raises(OSError, match=r"tables/a\.csv"), room_for(10):
        write_files(tmp_path, {"tables/a.csv": bytes(11)})
    run = write_run(tmp_path / "run")
    with pytest.raises(OSError, match=r"/run\.zip"), room_for(10_000):
        pack(run, None, lambda message: None)
    assert sorted(path.name for path in tmp_path.iterdir()) == ["run", "tables"]
    archive = pack(run, None, print)
    with pytest.raises(OSError, match="tsgc-"), room_for(10_000), opened(archive):
        pass


def test_a_full_disk_is_told_in_words(monkeypatch, capsys):
    def fail(**keywords):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), "out/report.pdf")

    monkeypatch.setattr(cli, "app", fail)
    with pytest.raises(SystemExit, match="1"):
        cli.main()
    assert capsys.readouterr().err.startswith("Error: out/report.pdf: No space left on device. Free some")
