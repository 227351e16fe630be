import json
import subprocess

import pypdf
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from tests.rendering.documents import AWKWARD, LINE_STARTS, squeezed
from tsgc.markup import GUARD, attribute_text, booktabs, latex_text, markdown_text, yaml_text
from tsgc.rendering.programs import find_pandoc

texts = st.text(st.characters(min_codepoint=32, max_codepoint=126) | st.sampled_from("é中😷–“\n"), min_size=1)


def plain(inlines):
    """The text of Pandoc's inlines, which must hold no markup."""
    assert {inline["t"] for inline in inlines} <= {"Str", "Space"}
    return "".join(inline.get("c", " ") for inline in inlines).replace(GUARD, "")


@given(st.lists(texts.filter(str.strip), min_size=1, max_size=30))
@example([*AWKWARD, *LINE_STARTS])
def test_pandoc_reads_back_the_text_that_went_in(lines):
    document = "---\nlines: [" + ", ".join(map(yaml_text, lines)) + "]\n---\n"
    for line in lines:
        document += f'\n{markdown_text(line)}\n\n![](x){{fig-alt="{attribute_text(line)}"}}\n'
    done = subprocess.run(
        [find_pandoc().path, "-t", "json"], input=document.encode(), capture_output=True, check=True
    )
    tree = json.loads(done.stdout)

    expected = [" ".join(line.split()) for line in lines]
    assert [plain(value["c"]) for value in tree["meta"]["lines"]["c"]] == expected
    assert [plain(block["c"]) for block in tree["blocks"][::2]] == expected
    alts = [dict(block["c"][0]["c"][0][2])["fig-alt"] for block in tree["blocks"][1::2]]
    assert [alt.replace(GUARD, "") for alt in alts] == expected


def test_no_two_braces_touch_so_quarto_finds_no_shortcode():
    unescaped = markdown_text("{{< env HOME >}} {{{< x >}}}").replace("\\", "")
    assert "{{" not in unescaped
    assert "}}" not in unescaped


def test_ordinary_text_stays_readable_in_the_source():
    assert markdown_text("COVID-19 in Gauteng, up 13.9%") == "COVID-19 in Gauteng, up 13.9%"


def test_control_characters_show_as_replacements():
    assert markdown_text("a\x00b\x1bc\r\nd") == "a\ufffdb\ufffdc d"


@pytest.mark.parametrize(
    ("text", "latex"),
    [
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("5% & $6_#", r"5\% \& \$6\_\#"),
        ("a---b", "a-{}-{}-b"),
        ("Co\u0302te", "Côte"),
        ("σ ≤ −1", r"\ensuremath{\sigma} \ensuremath{\leq} \ensuremath{-}1"),
        ("Việt", r"Vi\^{\d{e}}t"),
        ("中", "{[U+4E2D]}"),
    ],
)
def test_latex_text(text, latex):
    assert latex_text(text) == latex


def test_a_table_of_any_text_compiles_with_booktabs_alone(tmp_path, program):
    every = "".join(map(chr, [*range(1, 0x500), *range(0x1E00, 0x2300), 0x4E2D, 0x1F637]))
    rows = [[latex_text(every[at : at + 200]), "1"] for at in range(0, len(every), 200)]
    shown = [[latex_text(text), "2"] for text in ["[1] <script>", "* {{< env HOME >}}", '#read("x") a--b']]
    table = booktabs(["Name", "$q$"], shown + rows, caption=latex_text(r"\input{x} 100%"))
    source = rf"\documentclass{{article}}\usepackage{{booktabs}}\begin{{document}}{table}\end{{document}}"
    (tmp_path / "t.tex").write_text(source, encoding="utf-8")
    subprocess.run(
        [program("pdflatex"), "-halt-on-error", "t.tex"], cwd=tmp_path, capture_output=True, check=True
    )

    text = squeezed(pypdf.PdfReader(tmp_path / "t.pdf").pages[0].extract_text())
    for literal in [r"\input{x}100%", "[1]<script>", "*{{<envHOME>}}", '#read("x")a--b']:
        assert literal in text
