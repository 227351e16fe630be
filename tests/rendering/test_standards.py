"""The PDF is PDF/A and PDF/UA-1, or says why not."""

import pypdf

from tests.rendering.documents import AWKWARD, rendered, write


def alt_texts(path, kind):
    def walk(node):
        node = node.get_object()
        if isinstance(node, list):
            for child in node:
                yield from walk(child)
        elif isinstance(node, dict):
            if node.get("/S") == kind:
                yield node.get("/Alt")
            yield from walk(node["/K"]) if "/K" in node else ()

    return list(walk(pypdf.PdfReader(path).root_object["/StructTreeRoot"]))


def standards(path):
    xmp = pypdf.PdfReader(path).root_object["/Metadata"].get_data()
    return [name for name in ("pdfaid", "pdfuaid") if f"<{name}:part>".encode() in xmp]


def test_every_picture_and_formula_has_alt_text(tmp_path):
    assert rendered(write(tmp_path), "pdf") == []
    pdf = tmp_path / "report.pdf"
    assert standards(pdf) == ["pdfaid", "pdfuaid"]
    assert alt_texts(pdf, "/Figure") == ["Logo", "A rising curve"]
    assert {"R sub t", "sigma to the 2 sub epsilon"} <= set(alt_texts(pdf, "/Formula"))
    assert all(alt_texts(pdf, "/Formula"))


def test_alt_text_stays_text_and_the_caption_stands_in_for_it(tmp_path):
    template = """{{ front_matter("T") }}
![One](figures/chart.svg){fig-alt="{{ text | attr }}"}

![Two $x$](figures/chart.svg)

$x$; then $y$(z) and $w$[1].
"""
    assert rendered(write(tmp_path, template, text=" ".join(AWKWARD)), "pdf") == []
    assert alt_texts(tmp_path / "report.pdf", "/Figure") == [" ".join(AWKWARD), "Two x"]
    text = "".join(pypdf.PdfReader(tmp_path / "report.pdf").pages[0].extract_text().split())
    assert "𝑥;then𝑦(z)and𝑤[1]." in text


def test_a_picture_with_no_words_leaves_pdf_a_and_a_warning(tmp_path):
    (warning,) = rendered(write(tmp_path, '{{ front_matter("T") }}\n![](figures/chart.svg)'), "pdf")
    assert "PDF/UA-1" in warning
    assert "alt text" in warning
    assert standards(tmp_path / "report.pdf") == ["pdfaid"]
