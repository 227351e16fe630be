import nbformat
import pytest

from tsgc.running.spec_parameter import with_spec

OTHERS = "\nas_of = None\nregion = None\nfolder = None"


def notebook(source):
    cell = nbformat.v4.new_code_cell(source, id="first", metadata={"tags": ["parameters"]})
    return f"{nbformat.writes(nbformat.v4.new_notebook(cells=[cell]))}\n".encode()


@pytest.mark.parametrize("value", ['"/home/é/weekly.yml"', "'a # b.yml'", 'Path(\n    "weekly.yml",\n)'])
def test_a_run_forgets_the_spec_that_was_set_in_jupyter(value):
    saved = notebook(f"é = 1; spec = {value}  # Mine{OTHERS}")
    assert with_spec(saved, None) == notebook(f"é = 1; spec = None  # Mine{OTHERS}")


@pytest.mark.parametrize(
    "content",
    [
        notebook('spec = "inputs/spec.yml"\nfolder = None'),
        notebook(f"spec = None{OTHERS}").replace(b"\n ", b"\n    "),
        notebook("%time"),
        *(b"[]", b"{}", b"\xff\xfe", b'{"cells": [{"metadata": 1}]}'),
    ],
)
def test_anything_else_keeps_its_bytes(content):
    assert with_spec(content, None) == content
