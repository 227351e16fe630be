import json
import os
import shutil
import sys

import pytest
import yaml

from tests.rendering.documents import AWKWARD, rendered, text_of, write
from tests.rendering.test_text import EVERYWHERE, LINES, assert_literal
from tsgc.errors import InputError, RunError
from tsgc.rendering import engine_versions, resolve_engine

# Records its call, and leaves the output and the litter that Quarto would.
STAND_IN = """
import json, os, pathlib, re, shutil, sys

arguments = sys.argv[1:]
if arguments == ["--version"]:
    sys.exit(print("1.8.27"))
if os.environ.get("STAND_IN") == "fail":
    sys.exit("ERROR: YAML is wrong")
qmd, to = pathlib.Path(arguments[1]), arguments[3]
pictures = re.findall(r"\\]\\((.*?)\\)", qmd.read_text(encoding="utf-8"))
call = {"arguments": arguments, "pictures": {name: os.path.exists(name) for name in pictures},
        "epoch": os.environ["SOURCE_DATE_EPOCH"], "theme": os.path.isdir("inputs/templates/theme")}
with open(sys.argv[0] + ".calls", "a") as log:
    print(json.dumps(call), file=log)
os.makedirs(".quarto", exist_ok=True)
if to == "docx":
    shutil.copy(arguments[-1], qmd.with_suffix(".docx"))
elif os.environ.get("STAND_IN") != "idle":
    qmd.with_suffix(".html" if to == "html" else ".pdf").write_text("{\\u2060" + to, encoding="utf-8")
"""

needs_quarto = pytest.mark.skipif(not shutil.which("quarto"), reason="needs Quarto on PATH")


@pytest.fixture
def calls(tmp_path_factory, monkeypatch):
    """Put the stand-in on PATH, and return a function that lists its calls."""
    program = tmp_path_factory.mktemp("bin") / "quarto"
    program.write_text(f"#!{sys.executable}{STAND_IN}")
    program.chmod(0o755)
    monkeypatch.setenv("PATH", f"{program.parent}{os.pathsep}{os.environ['PATH']}")
    return lambda: [json.loads(line) for line in program.with_suffix(".calls").read_text().splitlines()]


def test_quarto_renders_when_it_is_on_path(tmp_path, calls):
    rendered(write(tmp_path), "docx", "pdf", "html", engine="auto")

    html, pdf, docx = calls()
    assert html["arguments"] == ["render", "report.qmd", "--to", "html", "--embed-resources"]
    assert pdf["arguments"] == ["render", "report.qmd", "--to", "typst"]
    assert docx["arguments"][:-1] == ["render", "report.qmd", "--to", "docx", "--reference-doc"]
    assert html["pictures"] == {"inputs/logo.svg": True, "figures/chart.svg": True}
    assert docx["pictures"] == {"figures/logo.png": True, "figures/chart.png": True}
    assert html["theme"]
    assert pdf["epoch"] == "1624579200"  # 25 June 2021
    assert (tmp_path / "report.html").read_text() == "{html"
    assert not (tmp_path / ".quarto").exists()
    assert engine_versions("auto", "typst") == {"quarto": "1.8.27"}


def test_the_built_in_engine_can_be_chosen_over_it(tmp_path, calls):
    assert (resolve_engine("auto"), resolve_engine("builtin")) == ("quarto", "builtin")
    rendered(write(tmp_path), "html", engine="builtin")
    assert "Cases are growing" in text_of(tmp_path / "report.html")


@pytest.mark.parametrize(("mood", "message"), [("fail", "YAML is wrong"), ("idle", "wrote no report.html")])
def test_its_failure_is_passed_on_with_the_way_round(tmp_path, calls, monkeypatch, mood, message):
    monkeypatch.setenv("STAND_IN", mood)
    with pytest.raises(RunError, match=f"(?s){message}.*--engine builtin"):
        rendered(write(tmp_path), "html", engine="quarto")


def test_without_quarto(monkeypatch):
    monkeypatch.setenv("PATH", "")
    assert resolve_engine("auto") == "builtin"
    with pytest.raises(InputError, match="--engine builtin"):
        resolve_engine("quarto")


def test_the_front_matter_names_files_that_exist(tmp_path):
    front = yaml.safe_load(write(tmp_path).read_text(encoding="utf-8").split("\n---\n")[0])
    html, typst = front["format"]["html"], front["format"]["typst"]
    theme_filter, last_filter = front["filters"]
    files = [html["css"], typst["include-in-header"], theme_filter, last_filter["path"]]
    assert all(
        (tmp_path / name).is_file() for name in files + html["template-partials"] + typst["template-partials"]
    )
    assert (html["embed-resources"], html["html-math-method"]) == (True, "mathml")


@needs_quarto
@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_real_quarto_renders_every_construct(tmp_path, suffix):
    qmd = write(tmp_path)
    assert rendered(qmd, suffix, engine="quarto") == []
    text = text_of(qmd.with_suffix(f".{suffix}"))
    for part in [
        "Surveillance team",
        "25 June 2021",
        "Cases are growing",
        "Take care",
        "See Figure 1, Table 1",
    ]:
        assert part in text


@needs_quarto
@pytest.mark.parametrize("suffix", ["html", "pdf", "docx"])
def test_real_quarto_keeps_text_as_text(tmp_path, suffix):
    qmd = write(tmp_path, EVERYWHERE, text=" ".join(AWKWARD), lines=LINES)
    rendered(qmd, suffix, engine="quarto")
    assert_literal(qmd.with_suffix(f".{suffix}"))
