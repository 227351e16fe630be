"""Users' text stays text, and characters that a font lacks are never lost in silence."""

import pytest

from tests.rendering.documents import AWKWARD, LINE_STARTS, rendered, squeezed, text_of, write
from tsgc.markup import GUARD

EVERYWHERE = """
{{ front_matter("Title " ~ text, "Subtitle " ~ text,
                [{"name": "Author " ~ text, "affiliation": "Institute " ~ text}], "Date " ~ text) }}

::: {.verdict .unclear}
Verdict {{ text | md }}
:::

## Heading {{ text | md }}

{% for line in lines %}
{{ line | md }} starts a paragraph

{% endfor %}

| Name | Text |
|---|---|
| x | Cell {{ text | md }} |
{% for line in lines %}
| {{ line | md }} | starts a cell |
{% endfor %}

::: {.callout-note}
## Callout {{ text | md }}

- Item {{ text | md }}
:::

![Caption {{ text | md }}](figures/chart.svg){#fig-x fig-alt="{{ text | attr }}"}
"""
LINES = [*AWKWARD[:5], *LINE_STARTS]
PLACES = "Title Subtitle Author Institute Date Verdict Heading Cell Callout Item Caption"


def assert_literal(path):
    text = squeezed(text_of(path)).replace(GUARD, "")
    for place in PLACES.split():
        assert squeezed(place + "".join(AWKWARD)) in text, place
    for line in LINES:
        assert squeezed(line + "starts a paragraph") in text
        assert squeezed(line + "starts a cell") in text


@pytest.mark.parametrize("suffix", ["html", "docx"])
def test_names_that_yaml_takes_for_values_stay_text(tmp_path, suffix):
    authors = [{"name": "NO", "affiliation": "ON"}, {"name": "06"}, "null"]
    qmd = write(tmp_path, '{{ front_matter("No", "Yes", authors) }}', authors=authors)
    rendered(qmd, suffix)
    assert squeezed(text_of(qmd.with_suffix(f".{suffix}"))).endswith("NoYesNO,06,nullON")


@pytest.mark.parametrize(
    ("suffix", "pdf_engine"), [("html", "typst"), ("docx", "typst"), ("pdf", "typst"), ("pdf", "latex")]
)
def test_awkward_text_appears_literally_in_every_place(tmp_path, program, suffix, pdf_engine):
    if pdf_engine == "latex":
        program("pdflatex")
    qmd = write(tmp_path, EVERYWHERE, text="\n".join(AWKWARD), lines=LINES)
    assert rendered(qmd, suffix, pdf_engine=pdf_engine) == []
    output = qmd.with_suffix(f".{suffix}")
    assert_literal(output)
    assert GUARD not in text_of(output)
    assert b"<script" not in output.read_bytes() or suffix == "pdf"


def titled(folder, title):
    return write(folder, "{{ front_matter(title) }}\n{{ title | md }}", title=title)


def test_bundled_fonts_cover_greek_cyrillic_and_vietnamese(tmp_path):
    assert rendered(titled(tmp_path, "Αθήνα Москва Việt"), "pdf") == []
    assert "Αθήνα Москва Việt" in text_of(tmp_path / "report.pdf")


@pytest.mark.parametrize("text", ["北京", "🦠", "กรุง"])
def test_other_scripts_use_a_system_font_or_give_a_warning(tmp_path, text):
    import typst

    qmd = titled(tmp_path, text)
    warnings = rendered(qmd, "pdf", "html")
    assert text in text_of(tmp_path / "report.html")
    try:  # PDF/A forbids empty boxes, so Typst itself can tell whether a font has the text
        typst.compile(f"#set document(date: datetime.today())\n{text}".encode(), pdf_standards="a-2b")
    except typst.TypstError:
        assert f"U+{ord(text[0]):04X}" in warnings[0]
    else:
        assert warnings == []


def test_a_character_in_no_font_gives_a_warning(tmp_path):
    boxes, standard = rendered(titled(tmp_path, "x \U0010fffd"), "pdf")
    assert "U+10FFFD" in boxes
    assert "does not meet PDF/A" in standard


def test_pdflatex_prints_the_code_of_what_it_lacks(tmp_path, program):
    program("pdflatex")
    (warning,) = rendered(titled(tmp_path, "北京 🦠 Łódź Đà Nẵng «σ ≥ −1»"), "pdf", pdf_engine="latex")
    assert "京 (U+4EAC), 北 (U+5317), 🦠 (U+1F9A0), and" in warning
    assert "[U+5317][U+4EAC]" in text_of(tmp_path / "report.pdf")
