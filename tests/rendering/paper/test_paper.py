import json
import re
import shutil
import subprocess
import zipfile

import pytest

from tests.rendering.documents import rendered, squeezed, text_of
from tsgc.errors import InputError
from tsgc.rendering.document import write_qmd
from tsgc.rendering.paper import write_latex_bundle
from tsgc.resources import EXAMPLES
from tsgc.running.manifest import read_manifest

pytestmark = pytest.mark.slow

SPEC = f"""
title: A simulated paper
authors:
  - {{name: First team, affiliation: Unit A}}
  - {{name: Second team, affiliation: Unit B, orcid: 0000-0000-0000-0000}}
  - Third team
template: paper
paper:
  prose: text.md
  bibliography: sources.bib
  keywords: [one, "<two>"]
  abstract: The error is {{{{ windows.rise.mape.7 | number(1) }}}}% [@manual].
series: {{file: {EXAMPLES / "example.csv"}, value: simulated_cases, counts: new, simulated: true}}
windows: [{{name: rise, start: 2025-04-01, end: 2025-05-20}}]
forecast: {{origins: 0, member: gompertz}}
"""

PROSE = r"""
## Model {#sec-model}

@manual wrote @eq-first.

$$a = b$$ {#eq-first}

$$c = d$$ {#eq-second}

## Results

By @sec-model and @eq-second, the variance is {{ windows.rise.variances.irregular | number(5) }}
(@tbl-estimates, @fig-holdout).

{{ windows.rise.estimates | table }}

: Estimates {#tbl-estimates}

![Holdout](figures/window-1-holdout.svg){#fig-holdout}
"""


@pytest.fixture(scope="module")
def paper(tmp_path_factory, cli):
    """The folder of a paper whose prose was saved on Windows."""
    folder = tmp_path_factory.mktemp("paper")
    (folder / "spec.yml").write_text(SPEC)
    (folder / "text.md").write_text(PROSE, encoding="utf-8-sig", newline="\r\n")
    (folder / "sources.bib").write_text("@book{manual, title={Handbook}, author={{Test Unit}}, year=2020}")
    done = cli(
        "report", "spec.yml", "--out", "out", "--format", "html,pdf,docx", "--engine", "builtin", cwd=folder
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout.endswith("latex-source.zip\n")
    return folder / "out"


@pytest.fixture
def copy(paper, tmp_path):
    return shutil.copytree(paper, tmp_path / "copy")


def compiled(folder, tmp_path, pdflatex):
    """Compile a paper's bundle, alone in a folder, and return the PDF."""
    with zipfile.ZipFile(folder / "latex-source.zip") as bundle:
        bundle.extractall(tmp_path / "bundle")
    for _ in range(2):
        command = [pdflatex, "-halt-on-error", "report.tex"]
        log = subprocess.run(command, cwd=tmp_path / "bundle", capture_output=True, check=True).stdout
    assert not re.search(rb"undefined|Overfull", log)
    return tmp_path / "bundle/report.pdf"


@pytest.mark.parametrize("name", ["report.html", "report.pdf", "report.docx", "bundle"])
def test_every_format_has_the_parts_of_an_article(paper, name, tmp_path, program):
    window = json.loads((paper / "results.json").read_bytes())["windows"][0]
    path = compiled(paper, tmp_path, program("pdflatex")) if name == "bundle" else paper / name
    text = squeezed(text_of(path))
    for part in [
        "Simulated data",
        "First team1, Second team2 (ORCID), Third team",
        "2 Unit B",
        f"The error is {window['mape']['7']:.1f}% (Test Unit 2020).",
        "1 Model Test Unit (2020) wrote Equation 1.",
        f"By Section 1 and Equation 2, the variance is {window['variances']['irregular']:.5f}",
        "(Table 1, Figure 1).",
        "Table 1. Estimates Parameter",
        "Reproducibility This paper was built",
        "References Test Unit. 2020. Handbook",
    ]:
        assert squeezed(part) in text


def test_the_bundle_is_the_same_from_any_folder(paper, copy):
    (copy / "latex-source.zip").unlink()
    assert write_latex_bundle(copy, read_manifest(copy).request.date) == []
    assert (copy / "latex-source.zip").read_bytes() == (paper / "latex-source.zip").read_bytes()
    with zipfile.ZipFile(copy / "latex-source.zip") as bundle:
        assert sorted(bundle.namelist()) == ["figures/window-1-holdout.pdf", "references.bib", "report.tex"]


def test_jinja_in_prose_is_text(copy):
    (copy / "inputs/prose.md").write_text('{% include "report.qmd.j2" %}')
    rendered(write_qmd(copy), "html")
    assert "{% include “report.qmd.j2” %}" in text_of(copy / "report.html")


def test_prose_that_is_not_utf8_is_refused(copy):
    (copy / "inputs/prose.md").write_bytes("Côte".encode("cp1252"))
    with pytest.raises(InputError, match=r"text\.md: the text is not UTF-8"):
        write_qmd(copy)


def test_with_no_prose_the_reports_sections_make_a_draft(copy):
    spec = copy / "inputs/spec.yml"
    spec.write_text(re.sub(r"(?m)^paper:\n( .*\n)+", "", spec.read_text()))
    assert rendered(write_qmd(copy), "pdf") == []
    assert re.search("1 Summary.*Estimation.*Reproducibility", text_of(copy / "report.pdf"))


def test_an_unknown_name_is_bad_input_and_leaves_the_last_paper(paper, cli, tmp_path):
    project = shutil.copytree(paper.parent, tmp_path / "project")
    (project / "text.md").write_text("Text.\n\n{{ windows.rise.grwth.fit }}")
    done = cli("report", "spec.yml", "--out", "out", cwd=project)
    assert done.returncode == 2
    assert "text.md, line 3" in done.stderr
    assert "'windows.rise.growth.fit'" in done.stderr
    assert (project / "out/report.pdf").read_bytes() == (paper / "report.pdf").read_bytes()


def test_the_gauteng_paper_agrees_with_the_published_results_and_reproduces(shared, cli, program, tmp_path):
    out = tmp_path / "out"
    done = cli(
        "report", EXAMPLES / "gauteng-paper.yml", "--out", out, env={"TSGC_DATA": str(shared / "data")}
    )
    assert done.returncode == 0, done.stderr

    # The prose says that the published and the computed figures agree.
    qmd = (out / "report.qmd").read_text(encoding="utf-8")
    rows = re.findall(r"2021 \| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \| ([\d.]+) \|", qmd)
    pairs = [pair for row in rows for pair in (row[:2], row[2:])]
    assert len(pairs) == 6
    for published, computed in pairs:
        assert round(float(computed), len(published.partition(".")[2])) == float(published)
    assert "on 1 May 2021 and dates its start to 21 April 2021" in qmd
    assert "Table 2. MAPE" in text_of(compiled(out, tmp_path, program("pdflatex")))

    assert cli("archive", out).returncode == 0
    (archive,) = tmp_path.glob("*.zip")
    done = cli("reproduce", archive)
    assert done.returncode == 0, done.stderr
    assert "identical" in done.stdout.lower()
