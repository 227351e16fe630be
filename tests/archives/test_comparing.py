import json

import pytest

from tsgc.archives.comparing import Difference, differences


def between(archived, now):
    return list(differences("r.json", json.dumps(archived).encode(), json.dumps(now).encode()))


@pytest.mark.parametrize(("archived", "now"), [(1e6, 1e6 + 0.5), (0, 1e-12), (2, 2.0), (float("nan"),) * 2])
def test_rounding_is_within_tolerance(archived, now):
    assert between([archived], [now]) == []


@pytest.mark.parametrize(
    ("archived", "now"), [(1e6, 1e6 + 2), (0, 1e-8), (1, True), (None, 0), ("growing", "unclear"), ([], {})]
)
def test_a_difference_is_named_by_its_place(archived, now):
    assert between({"rt": [0, archived]}, {"rt": [0, now]}) == [Difference("r.json: rt / 1", archived, now)]


def test_values_that_come_or_go_differ():
    assert [change.place for change in between({"a": [1], "b": 1}, {"a": [1, 2], "c": 1})] == [
        "r.json: a / 1",
        "r.json: b",
        "r.json: c",
    ]
    assert list(differences("t.csv", b"a\n", None))
    assert list(differences("r.json", b"{", b"{}"))


def test_tables_are_compared_cell_by_cell():
    archived, now = b"date,x,x\n2021-03-01,1.0000001,5\n", b"date,x,x\n2021-03-01,1,6\n"
    assert list(differences("t.csv", archived, now)) == [Difference("t.csv: line 2 / x (column 3)", 5, 6)]
