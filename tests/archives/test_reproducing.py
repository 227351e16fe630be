import json
import re
import shutil

import pytest

from tests.archives.support import KEPT
from tests.running.support import Project, job
from tsgc.analysis.inputs.attachments import installed_code
from tsgc.archives.opening import opened
from tsgc.archives.trust import foreign_code, with_installed_code
from tsgc.files import read_files
from tsgc.running.manifest import FORMAT_VERSION, read_manifest


@pytest.fixture(scope="module")
def archived(tmp_path_factory, cli):
    """A project of which nothing is left but an archive."""
    project = Project(tmp_path_factory.mktemp("made") / "project", cli).write()
    project.report()
    alone = tmp_path_factory.mktemp("alone")
    project.tsgc("archive", project.out, "--out", alone / "run.zip")
    shutil.rmtree(project.folder)
    project.folder = alone
    return project


def ordinary(spec=""):
    return job(spec).inputs | installed_code("report") | {"logo.png": b"", "prose.md": b"Text"}


@pytest.mark.parametrize(
    "name",
    [
        "notebook.ipynb",
        "templates/report.qmd.j2",
        "templates/theme/theme.lua",
        "templates/a.json",
        "Templates/a.json",
        "a.py",
        "_quarto.yml",
        "fonts/a.lua",
        "shared.pickle",
    ],
)
def test_any_code_that_is_not_installed_is_foreign(name):
    assert foreign_code(ordinary()) == []
    assert foreign_code(ordinary() | {name: b"other"}) == [name]


@pytest.mark.parametrize(
    "name",
    [
        "series-reports.csv",
        "shared/regions.json",
        "tasks.json",
        "_brand.yml",
        "fonts/A-Bold.ttf",
        "Thumbs.db",
    ],
)
def test_data_need_no_trust(name):
    assert foreign_code(ordinary() | {name: b"any"}) == []


def test_line_ends_do_not_make_code_foreign():
    on_windows = {
        name: text if b"\0" in text else text.replace(b"\n", b"\r\n") for name, text in ordinary().items()
    }
    assert foreign_code(on_windows) == []


@pytest.mark.parametrize("archive", sorted(KEPT.glob("*.zip")), ids=lambda path: path.stem)
def test_the_code_of_an_earlier_release_is_trusted_only_whole(archive):
    with opened(archive) as folder:
        inputs = read_files(folder / "inputs")
    assert foreign_code(inputs) == []
    assert "templates/theme/theme.lua" in foreign_code(inputs | {"templates/theme/theme.lua": b"other"})
    assert "templates/extra.lua" in foreign_code(inputs | {"templates/extra.lua": b""})


def test_a_logo_cannot_smuggle_in_a_filter():
    assert foreign_code(ordinary("logo: logo.png")) == []
    assert foreign_code(ordinary('logo: "a)\\nfilters: [inputs/series.csv]"')) == ["spec.yml (logo)"]


def test_installed_code_replaces_all_of_an_archives():
    theirs = ordinary() | {"notebook.ipynb": b"other", "templates/theme/extra.lua": b"other"}
    assert with_installed_code(theirs) == ordinary()


@pytest.mark.slow
def test_foreign_code_runs_only_with_trust(archived):
    touch = f"open({str(archived.folder / 'ran')!r}, 'w')"
    refusal = archived.tsgc("reproduce", "run.zip", status=2, EXTRA_CODE=touch).stderr
    assert all(
        word in refusal for word in ("--trust", "inputs/notebook.ipynb", "inputs/templates/report.qmd.j2")
    )
    assert not (archived.folder / "ran").exists()
    assert "identical" in archived.tsgc("reproduce", "run.zip", "--trust", EXTRA_CODE=touch).stdout
    assert (archived.folder / "ran").exists()


@pytest.mark.slow
def test_close_numbers_are_equal_within_tolerance(archived):
    said = archived.tsgc("reproduce", "run.zip", "--trust", SCALE="1.00000001").stdout
    assert "equal within tolerance" in said
    assert "results.json" in said


@pytest.mark.slow
def test_other_numbers_are_named_with_the_versions_that_differ(archived):
    folder = archived.folder / "older"
    shutil.unpack_archive(archived.folder / "run.zip", folder)
    manifest = read_manifest(folder)
    manifest.environment["packages"]["numpy"] = "1.0"
    (folder / "manifest.json").write_bytes(manifest.to_bytes())
    share = json.loads((folder / "results.json").read_text())["glance"]["probability_growing"]
    said = archived.tsgc("reproduce", folder, "--trust", status=1, SCALE="1.01").stdout
    assert f"results.json: glance / probability_growing: was {share}, now {share * 1.01}" in said
    assert "numpy: was 1.0, now " in said


@pytest.mark.slow
def test_an_edited_report_is_not_vouched_for(archived):
    shutil.unpack_archive(archived.folder / "run.zip", archived.folder / "edited")
    (archived.folder / "edited/report.html").write_text("All is well.")
    assert "report.html was changed" in archived.tsgc("reproduce", "edited", "--trust", status=1).stderr


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_kept_archive_of_each_format_verifies(cli, version):
    done = cli("verify", KEPT / f"format-{version}.zip")
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.slow
@pytest.mark.parametrize("options", [["--trust"], ["--installed"]])
@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
def test_the_kept_archive_of_each_format_runs_to_a_verdict(cli, version, options):
    """Later models may give other numbers, but they must give some."""
    done = cli("reproduce", KEPT / f"format-{version}.zip", *options)
    assert re.search(r"\.zip: (identical|equal within tolerance|different)", done.stdout), done.stderr
    assert done.returncode == (".zip: different" in done.stdout)
    if version == 1:
        assert re.search(r"--pinned --trust --from \S*git\+.*@f1928a6", done.stdout)
