"""A _brand.yml beside the spec reaches every format and the figures, and cannot carry code."""

import base64
import io
import re
import zipfile
from pathlib import Path

import matplotlib as mpl
import pypdf
import pytest
from fontTools.ttLib import TTFont

from tests.rendering.documents import LOGO, rendered, write
from tsgc.analysis.inputs.attachments import attachments, code_files
from tsgc.analysis.inputs.reader import SpecReader
from tsgc.errors import InputError
from tsgc.files import write_files
from tsgc.plots import theme
from tsgc.rendering.look import look
from tsgc.spec import parse_spec
from tsgc.spec.brand import parse_brand, read_brand

FONTS = Path(mpl.get_data_path()) / "fonts/ttf"
BRAND = """
meta: {name: Example}
logo:
  images: {mark: {path: art/mark.svg, alt: A circle}}
  medium: {light: mark, dark: art/none.svg}
color:
  palette: {plum: "#7a1f5c"}
  primary: plum
  foreground: rgb(32, 16, 0)
typography:
  fonts:
    - {family: House Text, source: file, files: [{path: art/text.woff}]}
    - {family: House Display, source: file, files: [art/display.ttf]}
    - {family: Unused, source: file, files: [art/none.ttf]}
  base: House Text
  headings: {family: House Display, color: darkgreen}
"""
SPEC = "title: T\nseries: {file: counts.csv}\n"


def gathered(beside, brand):
    (beside / "_brand.yml").write_text(brand)
    return attachments(parse_spec(SPEC), SpecReader(beside / "spec.yml", None))


def branded(folder, files, *template):
    write_files(folder / "inputs", files)
    return write(folder, *template)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    beside, folder = tmp_path_factory.mktemp("spec"), tmp_path_factory.mktemp("run")
    font, woff = TTFont(FONTS / "STIXGeneralItalic.ttf"), io.BytesIO()
    font.flavor = "woff"
    font.save(woff)
    art = {"mark.svg": LOGO.encode(), "text.woff": woff.getvalue()}
    write_files(beside / "art", art | {"display.ttf": (FONTS / "DejaVuSerif-Bold.ttf").read_bytes()})
    template = '{{ front_matter("Title") }}\n## Heading\n\n::: {.verdict .unclear}\nText\n:::\n'
    assert rendered(branded(folder, gathered(beside, BRAND), template), "html", "pdf", "docx") == []
    return folder


def test_the_html_holds_the_colours_fonts_and_logo(run):
    page = (run / "report.html").read_text(encoding="utf-8")
    for part in ["--accent: #7A1F5C", "--ink: #201000", "--heading: #006400", '--base-font: "House Text"']:
        assert part in page
    assert re.findall(r"url\(\W?(\w+):", page) == ["data", "data"]
    assert base64.b64encode(LOGO.encode()).decode()[:200] in page


def test_the_pdf_is_set_in_the_brands_fonts_and_colours(run):
    [page] = pypdf.PdfReader(run / "report.pdf").pages
    fonts = " ".join(font.get_object()["/BaseFont"] for font in page["/Resources"]["/Font"].values())
    assert "STIXGeneral" in fonts
    assert "DejaVuSerif-Bold" in fonts
    painted = {
        bytes(round(255 * part) for part in operands).hex()
        for operands, operator in page.get_contents().operations
        if operator.lower() in (b"scn", b"rg") and len(operands) == 3
    }
    assert {"7a1f5c", "201000", "006400"} <= painted


def test_word_has_the_brands_styles(run):
    with zipfile.ZipFile(run / "report.docx") as document:
        styles = document.read("word/styles.xml").decode()
    heading = re.search(r'styleId="Heading1".*?</w:style>', styles, re.DOTALL)[0]
    assert '"House Display"' in heading
    assert "006400" in heading
    assert '"House Text"' in styles
    assert not re.search("0B5C8A|Calibri", styles)


@pytest.mark.slow
def test_latex_has_the_brands_colours(run, program, tmp_path):
    program("pdflatex")
    qmd = branded(tmp_path, {"_brand.yml": b"color: {primary: '#ff0000'}"})
    rendered(qmd, "pdf", pdf_engine="latex")
    assert b"1 0 0 rg" in pypdf.PdfReader(tmp_path / "report.pdf").pages[0].get_contents().get_data()


def test_a_figure_takes_the_brand_only_while_it_is_saved(run):
    with theme.themed():
        figure, [ax] = theme.canvas(2)
        ax.plot([1, 2], color=theme.BLUE)
    content, complete = theme.svg(figure, read_brand(run / "inputs"))
    assert complete
    assert b"stroke: #7a1f5c" in content
    assert b"STIXGeneral" in content
    assert str(run).encode() not in content
    assert not re.search(b"7a1f5c|STIX", theme.svg(figure)[0])


def test_a_pale_colour_is_darkened_for_text_alone():
    colours = look(parse_brand(b"color: {primary: '#ff0'}", "b"))["colours"]
    assert colours["accent"] == "FFFF00"
    red, green, blue = bytes.fromhex(colours["heading"])
    assert 0x68 < red == green <= 0x7A  # WCAG's 4.5 to 1 against white needs #7a7a00 or darker
    assert blue == 0


@pytest.mark.parametrize(
    ("brand", "message"),
    [
        ("color:\n  primary: #447099", "line 2: color.primary: .* in quotes"),
        ("color: {primary: 'red;}</style><script>'}", "is not a colour"),
        ("color: {primary: 'rgb(999, 0, 0)'}", "is not a colour"),
        ("color: {palette: {a: b, b: a}, primary: a}", "is not a colour"),
        ("colour: {primary: red}", "Did you mean 'color'"),
        ("color: {primry: red}", "Did you mean 'primary'"),
        ("- red", "must be a group of keys"),
        ('typography: {base: \'x", read("/etc/passwd")\'}', "not the name of one font"),
        ("typography: {base: [A, B]}", "must be the name of a font"),
        ("typography: {base: A, fonts: A}", "must be a list"),
        ("typography: {base: A, fonts: [{family: A, files: [junk.ttf]}]}", "junk.ttf is not a font"),
        ("logo: spec.yml", "is none of .png"),
        ("logo: lost.png", r"there is no file .*lost\.png"),
    ],
)
def test_a_bad_value_is_named(tmp_path, brand, message):
    (tmp_path / "junk.ttf").write_text("<html>Not found</html>")
    with pytest.raises(InputError, match=message):
        gathered(tmp_path, brand)


def test_a_run_never_opens_the_paths_in_its_brand(tmp_path):
    write_files(tmp_path, {"secret.svg": LOGO.encode(), "inputs/_brand.yml": b"logo: ../secret.svg"})
    with pytest.raises(InputError, match=r"needs inputs/brand/logo\.svg"):
        read_brand(tmp_path / "inputs")


def test_what_would_need_a_download_gives_a_warning(tmp_path):
    brand = """
    logo: https://example.org/logo.png
    typography: {fonts: [{family: No Such Face, source: google}], base: No Such Face}
    """
    folder = tmp_path / "run"
    logo, font = rendered(branded(folder, gathered(tmp_path, brand)), "html", "pdf")
    assert "logo.png is not downloaded" in logo
    assert "No Such Face is not on this machine" in font
    assert not re.search(r"example\.org|google", (folder / "report.html").read_text(encoding="utf-8"))


def test_sections_and_theme_beside_a_users_template_replace_the_installed_ones(tmp_path):
    own = {"mine.j2": b"a\r\n", "sections/data.qmd.j2": b"b", "theme/theme.css": b"c", "theme/.DS_Store": b""}
    write_files(tmp_path / "own", own | {"notes.txt": b"d"})
    reader = SpecReader(tmp_path / "spec.yml", None)
    usual = code_files(parse_spec(SPEC), reader)
    assert code_files(parse_spec(f"{SPEC}template: own/mine.j2"), reader) == usual | {
        "templates/report.qmd.j2": b"a\n",
        "templates/sections/data.qmd.j2": b"b",
        "templates/theme/theme.css": b"c",
    }
