"""What every writer needs: the document, its pictures, its brand and a scratch folder."""

import calendar
import datetime
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from tsgc.errors import InputError
from tsgc.files import stays_inside
from tsgc.spec.brand import Brand, read_brand

# A caption may hold escapes, maths, code, and the brackets of a citation or a link.
_WORDS = r"(?>\\.|\$[^\s$][^$\n]*(?<!\s)\$|`[^`\n]*`|[^\[\]])"
_CAPTION = rf"(?:{_WORDS}|\[{_WORDS}*\])*+"
# ![caption](path), and not a plain link. Users' text cannot match, since its brackets are escaped.
PICTURE = re.compile(
    rf"(?P<opening>!\[{_CAPTION}\]\()(?P<path>(?!\w+:)[^\s()]+\.(?:svg|png|jpe?g|gif))(?=[\s)])",
    re.IGNORECASE,
)

_SIGNATURES = {".png": b"\x89PNG", ".jpg": b"\xff\xd8", ".jpeg": b"\xff\xd8", ".gif": b"GIF8"}


@dataclass
class RenderJob:
    """One document on its way to its formats, one after another."""

    qmd: Path
    theme: Path
    date: datetime.date
    scratch: Path
    typst_follows: bool = False
    """Whether a PDF by Typst is among the formats."""
    warnings: list[str] = field(default_factory=list)

    @property
    def folder(self) -> Path:
        return self.qmd.parent

    @cached_property
    def text(self) -> str:
        return self.qmd.read_text(encoding="utf-8")

    @cached_property
    def brand(self) -> Brand:
        return read_brand(self.folder / "inputs") or Brand()

    @cached_property
    def pictures(self) -> list[str]:
        """The paths, from the document's folder, of the pictures that it shows."""
        paths = list(dict.fromkeys(found["path"] for found in PICTURE.finditer(self.text)))
        for path in paths:
            if not (stays_inside(path.removeprefix("./")) and (self.folder / path).is_file()):
                raise InputError(f"{self.qmd.name} shows {path}, which is not in its folder. Check the path.")
            if not _is_as_named(self.folder / path):  # HTML and Word would embed it without a word.
                raise InputError(
                    f"{path} is not the picture that its name says. Save it again as SVG or PNG."
                )
        return paths

    @cached_property
    def drawings(self) -> dict[str, bytes]:
        """The pictures that are SVG, by their paths."""
        paths = (path for path in self.pictures if path.lower().endswith(".svg"))
        return {path: (self.folder / path).read_bytes() for path in paths}

    @property
    def timestamp(self) -> int:
        """The start of the document's date in UTC, but no earlier than 1980, when zip files' time begins."""
        return calendar.timegm(max(self.date, datetime.date(1980, 1, 1)).timetuple())

    @property
    def environment(self) -> dict[str, str]:
        """Settings that keep the clock and the time zone out of a program's output."""
        return {"SOURCE_DATE_EPOCH": str(self.timestamp), "FORCE_SOURCE_DATE": "1", "TZ": "UTC"}


def _is_as_named(picture: Path) -> bool:
    content, signature = picture.read_bytes(), _SIGNATURES.get(picture.suffix.lower())
    return content.startswith(signature) if signature else b"svg" in content
