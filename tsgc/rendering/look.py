"""A brand as the theme uses it: colours that can be read on white, and each format's name for its fonts."""

import re
from pathlib import Path
from typing import Any

from tsgc.spec.brand import FONT_NAME, Brand

_LEAST_CONTRAST = 5.2  # WCAG asks for 4.5, which must also hold on the tinted panels.
_TINT = 0.08  # The share of a colour in a panel's background.
# The values in word-styles.xml that a brand replaces.
_WORD_COLOURS = {"accent": "0B5C8A", "ink": "1C2529", "tint": "ECF2F6"}
_WORD_FONT = "Calibri"


def look(brand: Brand | None) -> dict[str, Any]:
    """Return what the front matter says of a brand: `colours`, `fonts`, `faces` and `logo`."""
    brand = brand or Brand()
    named = {"base": brand.base_font, "headings": brand.heading_font}
    fonts = {role: family for role, family in named.items() if family}
    return {
        "colours": _colours(brand),
        "fonts": fonts | {f"typst-{role}": _typst_name(brand, family) for role, family in fonts.items()},
        "faces": [
            {"family": family, "file": f"inputs/{name}", **_weight_and_style(brand.folder / name)}
            for name, family in brand.fonts.items()
        ],
        "logo": brand.logo and f"inputs/{brand.logo}",
    }


def branded_word_styles(styles: bytes, brand: Brand) -> bytes:
    """Return Word's styles with the brand's colours and fonts."""
    colours = _colours(brand)

    def restyled(found: re.Match[str]) -> str:
        style = found[0]
        is_heading = re.search(r'styleId="(Title|Heading\d)"', style)
        if is_heading and brand.heading_font:
            fonts = " ".join(f'w:{script}="{brand.heading_font}"' for script in ("ascii", "hAnsi", "cs"))
            style = style.replace("<w:rPr>", f"<w:rPr><w:rFonts {fonts}/>")
        role = "heading" if is_heading else "link" if 'styleId="Hyperlink"' in style else None
        return style.replace(_WORD_COLOURS["accent"], colours[role]) if role in colours else style

    text = re.sub(r"<w:style .*?</w:style>", restyled, styles.decode(), flags=re.DOTALL)
    for role, usual in _WORD_COLOURS.items():
        text = text.replace(usual, colours.get(role, usual))
    return text.replace(f'"{_WORD_FONT}"', f'"{brand.base_font or _WORD_FONT}"').encode()


def _colours(brand: Brand) -> dict[str, str]:
    """Return six hex digits for each role that the brand fills."""
    texts = {
        "ink": brand.foreground,
        "heading": brand.heading_colour or brand.primary,
        "link": brand.link_colour or brand.primary,
    }
    colours = {role: _readable(bytes.fromhex(colour[1:])) for role, colour in texts.items() if colour}
    if brand.primary:
        accent = bytes.fromhex(brand.primary[1:])
        colours |= {"accent": accent, "tint": bytes(round(255 - _TINT * (255 - part)) for part in accent)}
    return {role: colour.hex().upper() for role, colour in colours.items()}


def _readable(colour: bytes) -> bytes:
    """Darken a colour until text in it can be read on white."""
    while _contrast(colour) < _LEAST_CONTRAST:
        colour = bytes(int(0.97 * part) for part in colour)
    return colour


def _contrast(colour: bytes) -> float:
    """Return the contrast ratio with white, as WCAG 2 defines it."""
    shares = (part / 255 for part in colour)
    red, green, blue = (s / 12.92 if s <= 0.04045 else ((s + 0.055) / 1.055) ** 2.4 for s in shares)
    return 1.05 / (0.2126 * red + 0.7152 * green + 0.0722 * blue + 0.05)


def _typst_name(brand: Brand, family: str) -> str:
    """Typst knows a font by the name inside its file, which need not be the brand's name for it."""
    files = {Path(name).name for name in brand.fonts if brand.fonts[name] == family}
    if not files:
        return family
    import typst

    folder = brand.folder / "brand"
    found = typst.Fonts(include_system_fonts=False, include_embedded_fonts=False, font_paths=[folder])
    names = [font.family for font in found.fonts() if font.path and Path(font.path).name in files]
    return min(filter(FONT_NAME.fullmatch, names), default=family)


def _weight_and_style(path: Path) -> dict[str, str]:
    from fontTools.ttLib import TTFont

    with TTFont(path, lazy=True) as font:
        axes = font["fvar"].axes if "fvar" in font else []
        ranges = [f"{axis.minValue:.0f} {axis.maxValue:.0f}" for axis in axes if axis.axisTag == "wght"]
        weight = ranges[0] if ranges else str(font["OS/2"].usWeightClass)
        return {"weight": weight, "style": "italic" if font["post"].italicAngle else "normal"}
