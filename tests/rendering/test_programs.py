"""Finding a Pandoc where the wheel's own cannot run, as on Apple silicon without Rosetta."""

import os

import pytest

from tests.rendering.documents import rendered, text_of, write
from tsgc.errors import RunError
from tsgc.rendering import programs
from tsgc.rendering.programs import find_pandoc


def executable(path, content):
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content)
    path.chmod(0o755)
    return path


@pytest.fixture
def working(tmp_path, monkeypatch):
    """Swap the wheel's Pandoc for a program of another machine, and return a link to the real one."""
    link = tmp_path / "good" / "pandoc"
    link.parent.mkdir()
    link.symlink_to(find_pandoc().path)
    intel = executable(tmp_path / "wheel" / "pandoc", b"\xcf\xfa\xed\xfe\x07\x00\x00\x01")
    monkeypatch.setattr(programs, "_bundled_pandoc", lambda: str(intel))
    executable(tmp_path / "old" / "pandoc", b"#!/bin/sh\necho pandoc 2.17.1.1")
    monkeypatch.setenv("PATH", str(tmp_path / "old"))
    for name in ("TSGC_PANDOC", "PYPANDOC_PANDOC"):
        monkeypatch.delenv(name, raising=False)
    find_pandoc.cache_clear()
    yield link
    find_pandoc.cache_clear()


def test_the_first_suitable_one_on_path_renders(working, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path / "old") + os.pathsep + str(working.parent))
    assert find_pandoc().path == working
    rendered(write(tmp_path), "html")
    assert "Cases are growing" in text_of(tmp_path / "report.html")


@pytest.mark.parametrize("name", ["TSGC_PANDOC", "PYPANDOC_PANDOC"])
def test_the_environment_can_name_one(working, monkeypatch, name):
    monkeypatch.setenv(name, str(working))
    assert find_pandoc().path == working


def test_with_none_the_error_gives_each_reason_and_what_to_install(working):
    with pytest.raises(
        RunError, match=r"(?s)wheel.*could not be run.*2\.17\.1\.1 is too old.*Install Pandoc 3\.8"
    ):
        find_pandoc()


def test_a_wrong_choice_is_not_passed_over(working, monkeypatch):
    monkeypatch.setenv("PATH", str(working.parent))
    monkeypatch.setenv("TSGC_PANDOC", "no-such-pandoc")
    with pytest.raises(RunError, match="TSGC_PANDOC=no-such-pandoc"):
        find_pandoc()
