"""Word's styles and page, and the last touches to a finished document."""

import re
from pathlib import Path

from tsgc.markup import GUARD
from tsgc.rendering.job import RenderJob
from tsgc.rendering.look import branded_word_styles
from tsgc.rendering.programs import find_pandoc, run
from tsgc.rendering.zips import unzipped, zipped

_RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_FOOTER_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml.footer+xml"
_LOGO = re.compile(rb'<w:p>\s*<w:pPr>\s*<w:pStyle w:val="Logo".*?</w:p>', re.DOTALL)
# A4 with 6.5 in of text, in twentieths of a point.
_PAGE = (
    '<w:sectPr><w:footerReference w:type="default" r:id="footer"/><w:pgSz w:w="11906" w:h="16838"/>'
    '<w:pgMar w:top="1020" w:right="1273" w:bottom="1247" w:left="1273" w:header="567" w:footer="567" '
    'w:gutter="0"/></w:sectPr>'
)


def reference_document(job: RenderJob) -> Path:
    """Write Pandoc's reference document with the theme's styles, an A4 page and page numbers."""
    parts = unzipped(run([find_pandoc().path, "--print-default-data-file=reference.docx"]).stdout)
    parts["word/styles.xml"] = branded_word_styles((job.theme / "word-styles.xml").read_bytes(), job.brand)
    parts["word/footer1.xml"] = (job.theme / "word-footer.xml").read_bytes()
    edits = {
        "word/document.xml": (r"<w:sectPr.*</w:sectPr>|<w:sectPr ?/>", _PAGE),
        "word/_rels/document.xml.rels": (
            "(?=</Relationships>)",
            f'<Relationship Id="footer" Type="{_RELATIONSHIPS}/footer" Target="footer1.xml"/>',
        ),
        "[Content_Types].xml": (
            "(?=</Types>)",
            f'<Override PartName="/word/footer1.xml" ContentType="{_FOOTER_TYPE}"/>',
        ),
    }
    for name, (old, new) in edits.items():
        parts[name] = re.sub(old, new, parts[name].decode(), flags=re.DOTALL).encode()
    path = job.scratch / "reference.docx"
    path.write_bytes(zipped(parts))
    return path


def tidied(document: bytes) -> bytes:
    """Return the document with its logo above the title, and no guards, which Word would show as boxes."""
    parts = unzipped(document)
    for name in parts:
        if name.endswith(".xml"):
            parts[name] = parts[name].replace(GUARD.encode(), b"")
    if logo := _LOGO.search(body := parts["word/document.xml"]):
        parts["word/document.xml"] = body.replace(logo[0], b"").replace(b"<w:body>", b"<w:body>" + logo[0])
    return zipped(parts)
