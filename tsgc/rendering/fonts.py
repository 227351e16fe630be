"""The fonts that Typst may use, and the characters that none of them has.

Typst brings Libertinus Serif and matplotlib brings DejaVu Sans, so a PDF is the same on every
machine. The system's fonts are opened only for a document that needs them.
"""

import shutil
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING
from unicodedata import category

from tsgc.markup import code_point
from tsgc.rendering.job import RenderJob
from tsgc.spec.brand import BRAND_FILE

if TYPE_CHECKING:
    import typst

_BUNDLED = ("DejaVu Sans", "Libertinus Serif")
_MOST_NAMED = 8
_ASCII = bytes(range(128))
# Known to be in DejaVu Sans, so that most documents need no font to be read.
_USUAL = frozenset(map(chr, [*range(0x250), *range(0x3B1, 0x3CA), *range(0x2000, 0x2065)])).union("−≤≥≈→")


def bundled_folder(job: RenderJob) -> Path:
    """Return a folder with DejaVu Sans and the brand's fonts.

    matplotlib's own folder will not do, since it has a font that claims every character.
    """
    folder = job.scratch / "fonts"
    if not folder.exists():
        package = find_spec("matplotlib")  # importing it is slow
        assert package and package.origin
        folder.mkdir()
        for face in ("", "-Bold", "-Oblique", "-BoldOblique"):
            shutil.copy(Path(package.origin).parent / f"mpl-data/fonts/ttf/DejaVuSans{face}.ttf", folder)
        for name in job.brand.fonts:
            shutil.copy(job.brand.folder / name, folder)
    return folder


def for_text(job: RenderJob, *sources: bytes) -> "typst.Fonts":
    """Return the fonts for the text of some documents or drawings, and warn of characters that they lack."""
    import typst

    folder = bundled_folder(job)
    text = b"".join(sources).translate(None, _ASCII).decode(errors="ignore")
    unusual = {character for character in set(text) - _USUAL if category(character) != "Cf"}
    beyond_bundled = _lacking(unusual, [(str(folder / "DejaVuSans.ttf"), 0)])
    families = {job.brand.base_font or _BUNDLED[0], job.brand.heading_font or _BUNDLED[0]}
    without_files = sorted(families - {*_BUNDLED, *job.brand.fonts.values()})
    fonts = typst.Fonts(include_system_fonts=bool(beyond_bundled or without_files), font_paths=[folder])
    installed = {font.family.casefold() for font in fonts.fonts()}
    job.warnings += [
        f"{BRAND_FILE}: the font {family} is not on this machine, and fonts are never downloaded, so the "
        "usual font stands in. List its files under typography.fonts, with `source: file`."
        for family in without_files
        if family.casefold() not in installed
    ]
    regular_first = sorted(fonts.fonts(), key=lambda font: (font.style != "normal", abs(font.weight - 400)))
    faces = [(font.path, font.index) for font in regular_first if font.path and "Resort" not in font.family]
    if missing := _lacking(beyond_bundled, faces):
        job.warnings.append(
            f"No font on this machine has {some_of(missing)}, so empty boxes are printed instead. "
            "Install a font for that script, such as one of the Noto family."
        )
    return fonts


def some_of(characters: set[str]) -> str:
    """Name the first few characters, for a warning."""
    names = [f"{character} ({code_point(character)})" for character in sorted(characters)]
    more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return ", ".join(names[:_MOST_NAMED]) + more


def _lacking(characters: set[str], faces: Iterable[tuple[str, int]]) -> set[str]:
    for path, index in faces:
        if not characters:
            break
        covered = _code_points(path, index)
        characters = {character for character in characters if ord(character) not in covered}
    return characters


def _code_points(path: str, index: int) -> Iterable[int]:
    from fontTools.ttLib import TTFont, TTLibError

    try:
        with TTFont(path, fontNumber=index, lazy=True) as font:
            # Glyph names are not needed, and reading them is most of the cost of a large font.
            font.setGlyphOrder([str(glyph) for glyph in range(font["maxp"].numGlyphs)])
            return font.getBestCmap() or ()
    except (TTLibError, OSError, KeyError):
        return ()
