import pytest

from tests.running.support import job, request, write_run
from tsgc.analysis import previous
from tsgc.running.earlier import EarlierRuns


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    """Return the name of the folder that a run of 15 March into `target` would look back on."""
    monkeypatch.setattr(previous, "remember", lambda folder: {"folder": folder.name})

    def find(target="2021-03-15", say=print):
        return EarlierRuns(tmp_path / target, request(date="2021-03-15"), say).inputs_for("").get("folder")

    return find


def write(folder, date=None, **changes):
    return write_run(folder, made_by=job(date=date or folder.name[:10], **changes))


def test_the_latest_run_before_the_date_is_taken(tmp_path, earlier):
    for name in ("2021-03-15", "2021-03-22"):
        write(tmp_path / name)
    assert earlier() is None
    for name in ("2021-03-01", "2021-03-08.replaced-9", "2021-03-08.replaced-10", "2021-03-08"):
        write(tmp_path / name)
        assert earlier() == name


@pytest.mark.parametrize(
    ("changes", "same"),
    [
        ({"title": "Week 10"}, True),
        ({"series": {"file": "week-10.csv", "value": "cases"}}, True),
        ({"title": "Another", "series": {"file": "another.csv", "value": "cases"}}, False),
        ({"series": {"file": "cases.csv", "value": "deaths"}}, False),
        ({"name": "monthly"}, False),
        ({"kind": "glance"}, False),
    ],
)
def test_only_a_report_of_the_same_spec_counts(tmp_path, earlier, changes, same):
    write(tmp_path / "2021-03-08", **changes)
    assert earlier() == ("2021-03-08" if same else None)


def test_a_fixed_folder_looks_back_on_what_it_held(tmp_path, earlier):
    for name in ("neighbour", ".2021-03-09.partial"):
        write(tmp_path / name, "2021-03-09")
    write(tmp_path / "latest", "2021-03-08")
    assert earlier("latest") == "latest"
    (tmp_path / "latest").rename(tmp_path / "latest.replaced-1")
    write(tmp_path / "latest", "2021-03-15")
    assert earlier("latest") == "latest.replaced-1"


def test_a_damaged_run_is_passed_over_with_a_warning(tmp_path, earlier):
    write(tmp_path / "2021-03-01")
    (write(tmp_path / "2021-03-08") / "results.json").write_text("{}")
    said = []
    assert earlier(say=said.append) == "2021-03-01"
    assert "2021-03-08 is damaged" in said[0]
