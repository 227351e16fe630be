import errno
import shutil
import threading
from pathlib import Path

import pytest

from tests.running.support import snapshot, write_run
from tsgc.archives.checking import verify
from tsgc.errors import InputError, RunError
from tsgc.files import read_files, write_files
from tsgc.running import folders, locks
from tsgc.running.folders import claim


def publish(target, total, say=print):
    with claim(target, say) as slot:
        write_run(slot.staging, total)
        return slot.publish()


def totals(parent):
    return {folder.name: (folder / "report.html").read_text() for folder in parent.iterdir()}


@pytest.fixture(params=["one step", "three steps"])
def either_swap(request, monkeypatch):
    if request.param == "three steps":
        monkeypatch.setattr(folders, "_exchange_at_once", lambda first, second: False)


def test_each_replaced_run_is_kept_in_order(tmp_path, either_swap):
    kept = [publish(tmp_path / "out", total) for total in (1, 2, 3)]
    assert kept == [None, tmp_path / "out.replaced-1", tmp_path / "out.replaced-2"]
    assert totals(tmp_path) == {"out": "<p>3</p>", "out.replaced-1": "<p>1</p>", "out.replaced-2": "<p>2</p>"}


def test_a_failure_while_staging_leaves_everything_as_it_was(tmp_path):
    publish(tmp_path / "out", 1)
    before = snapshot(tmp_path)
    with pytest.raises(OSError, match="space"), claim(tmp_path / "out", print) as slot:
        write_files(slot.staging, {"report.html": b"half"})
        raise OSError(errno.ENOSPC, "No space left on device")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize("step", range(4))
@pytest.mark.parametrize("error", [OSError, KeyboardInterrupt])
def test_whichever_move_fails_no_run_is_lost_or_partial(tmp_path, monkeypatch, either_swap, step, error):
    publish(tmp_path / "out", 1)
    moves, rename = iter(range(99)), Path.rename

    def faulty(source, destination):
        if next(moves) == step:
            raise error
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", faulty)
    try:
        publish(tmp_path / "out", 2)
    except error:
        assert error is KeyboardInterrupt or (tmp_path / "out").is_dir()
    assert "<p>1</p>" in totals(tmp_path).values()
    assert all(verify(folder).problems == {} for folder in tmp_path.iterdir())


def test_what_a_killed_run_left_is_swept_away(tmp_path):
    write_files(tmp_path, {".out.partial/stale.html": b"half", ".out.lock": b""})
    publish(tmp_path / "out", 1)
    assert totals(tmp_path) == {"out": "<p>1</p>"}
    assert not (tmp_path / "out/stale.html").exists()


def test_runs_at_once_take_turns(tmp_path):
    waiting = threading.Semaphore(0)
    with claim(tmp_path / "out", print) as slot:
        others = [
            threading.Thread(target=publish, args=[tmp_path / "out", total, lambda _: waiting.release()])
            for total in range(1, 5)
        ]
        for other in others:
            other.start()
            assert waiting.acquire(timeout=60)
        write_run(slot.staging, 0)
        assert slot.publish() is None
    for other in others:
        other.join()
    assert sorted(totals(tmp_path).values()) == [f"<p>{total}</p>" for total in range(5)]


@pytest.mark.parametrize(
    "theirs",
    [{"thesis.tex": b"x"}, {"manifest.json": b'{"name": "app"}', "inputs/a": b"x", "report.html": b"x"}],
)
def test_a_folder_of_other_files_is_refused(tmp_path, theirs):
    write_files(tmp_path / "out", theirs)
    with pytest.raises(InputError, match=r"not the folder of a run.*--out"):
        publish(tmp_path / "out", 1)
    assert read_files(tmp_path) == {f"out/{name}": content for name, content in theirs.items()}


def test_a_file_and_the_current_folder_are_refused(tmp_path, monkeypatch):
    (tmp_path / "notes").write_text("mine")
    for target in ("notes", "notes/below"):
        with pytest.raises(InputError, match="notes is a file"):
            publish(tmp_path / target, 1)
    monkeypatch.chdir(write_run(tmp_path / "out") / "tables")
    with pytest.raises(InputError, match="cannot be inside it"):
        publish(Path(".."), 1)


def test_an_empty_folder_and_a_link_to_one_will_do(tmp_path):
    (tmp_path / "real").mkdir()
    (tmp_path / "link").symlink_to("real")
    assert publish(tmp_path / "link", 1) is None
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real/report.html").read_text() == "<p>1</p>"


def test_the_users_files_stay_in_place_but_our_old_ones_go(tmp_path):
    out = write_run(tmp_path / "out")
    write_files(out, {"notes/monday.txt": b"mine", "report.html": b"edited"})
    with claim(out, print) as slot:
        shutil.rmtree(write_run(slot.staging, 2) / "tables")
        kept = slot.publish()
    assert (out / "notes/monday.txt").read_bytes() == b"mine"
    assert not (out / "tables").exists()
    assert (kept / "report.html").read_bytes() == b"edited"


def test_what_finder_and_explorer_leave_is_not_the_users(tmp_path):
    litter = dict.fromkeys([".DS_Store", "Thumbs.db", "desktop.ini", "._report.html", "~$report.docx"], b"x")
    write_files(tmp_path / "out", litter)
    assert publish(tmp_path / "out", 1) is None
    write_files(tmp_path / "out", litter | {"tables/.DS_Store": b"x", "notes.txt": b"mine"})
    assert verify(tmp_path / "out").problems == {"notes.txt": "added"}


@pytest.fixture
def refusals(tmp_path, monkeypatch):
    """Refuse to move `out` once for each item put in the list, as Windows does while a file in it is open."""
    refusals, rename = [], Path.rename

    def as_on_windows(source, destination):
        if source == tmp_path / "out" and refusals:
            raise refusals.pop()
        return rename(source, destination)

    monkeypatch.setattr(Path, "rename", as_on_windows)
    monkeypatch.setattr(folders, "_exchange_at_once", lambda first, second: False)
    monkeypatch.setattr(folders, "_RETRY_SECONDS", 0)
    return refusals


def test_an_open_report_loses_no_build(tmp_path, refusals):
    publish(tmp_path / "out", 1)
    refusals += [PermissionError(errno.EACCES, "Access is denied")] * 100
    for total in (2, 3):
        with pytest.raises(RunError, match=r"report\.pdf.*out\.pending.*Close the file"):
            publish(tmp_path / "out", total)
    assert totals(tmp_path) == {"out": "<p>1</p>", "out.replaced-1": "<p>2</p>", "out.pending": "<p>3</p>"}
    refusals.clear()
    said = []
    with claim(tmp_path / "out", said.append):
        assert said[0] == "Moved out.pending into place."
    assert totals(tmp_path) == {"out": "<p>3</p>", "out.replaced-1": "<p>2</p>", "out.replaced-2": "<p>1</p>"}


def test_a_virus_scanner_is_waited_for(tmp_path, refusals):
    publish(tmp_path / "out", 1)
    refusals += [PermissionError(errno.EACCES, "Access is denied")] * 2
    assert publish(tmp_path / "out", 2) == tmp_path / "out.replaced-1"


def test_a_run_that_waits_on_windows_says_so(tmp_path):
    events, waiting = [], threading.Event()

    def second():
        with locks._lock_on_windows(tmp_path / "lock", waiting.set):
            events.append("second")

    with locks._lock_on_windows(tmp_path / "lock", lambda: events.append("the first waited")):
        (other := threading.Thread(target=second)).start()
        assert waiting.wait(60)
        events.append("first")
    other.join()
    assert events == ["first", "second"]
