"""`_brand.yml`, the format that Quarto uses for a house style → checked colours, fonts and a logo.

Nothing is passed on as it was typed. Colours become hex codes, a font's name may hold only letters and
digits, and files get fixed names under inputs/brand/. So a brand cannot put code into a document.
"""

import re
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any

from tsgc.errors import InputError, did_you_mean
from tsgc.options import Place
from tsgc.spec.yaml_reader import decode, read_yaml

BRAND_FILE = "_brand.yml"
FONT_NAME = re.compile(r"[^\W_]+(?:[ -][^\W_]+)*")
LOGO_TYPES = (".png", ".jpg", ".jpeg", ".svg")

_FONT_TYPES = (".ttf", ".otf", ".woff", ".woff2")
_SECTIONS = ("meta", "logo", "color", "typography", "defaults")
_ROLES = (
    "palette", "foreground", "background", "primary", "secondary", "tertiary",
    "success", "info", "warning", "danger", "light", "dark", "emphasis", "link",
)  # fmt: skip
_ADDRESS = re.compile(r"\w+://")


@dataclass
class Brand:
    """What a report takes from a brand. None leaves the theme's own choice. Colours are `#rrggbb`."""

    primary: str | None = None
    foreground: str | None = None
    heading_colour: str | None = None
    link_colour: str | None = None
    base_font: str | None = None
    heading_font: str | None = None
    logo: str | None = None
    """Its name under inputs/."""
    fonts: dict[str, str] = field(default_factory=dict)
    """The family of each font file, by the file's name under inputs/."""
    sources: dict[str, str] = field(default_factory=dict)
    """The path that the brand gives for each file, by the file's name under inputs/."""
    warnings: list[str] = field(default_factory=list)
    folder: Path = Path()
    """The run's inputs/."""


def read_brand(inputs: Path) -> Brand | None:
    """Return the brand among a run's inputs, if it has one."""
    if not (inputs / BRAND_FILE).is_file():
        return None
    brand = parse_brand((inputs / BRAND_FILE).read_bytes(), BRAND_FILE)
    brand.folder = inputs
    if lost := [name for name in brand.sources if not (inputs / name).is_file()]:
        raise InputError(
            f"{BRAND_FILE} needs inputs/{lost[0]}, which is missing. Get an intact copy of the run."
        )
    return brand


def parse_brand(content: bytes, name: str) -> Brand:
    """Check a brand file, which messages call `name`. No file that it names is opened."""
    return _BrandReader(content, name).read()


class _BrandReader:
    """Looks values up by their place in the file, so that an error can give the line."""

    def __init__(self, content: bytes, name: str) -> None:
        self._document = read_yaml(decode(content, name), name)
        self._brand = Brand()

    def read(self) -> Brand:
        self._check_keys((), _SECTIONS)
        self._check_keys(("color",), _ROLES)
        brand = self._brand
        brand.primary = self._colour(("color", "primary"))
        brand.foreground = self._colour(("color", "foreground"))
        brand.heading_colour = self._colour(("typography", "headings", "color"))
        brand.link_colour = self._colour(("typography", "link", "color")) or self._colour(("color", "link"))
        brand.base_font, brand.heading_font = self._family("base"), self._family("headings")
        self._read_font_files()
        self._read_logo()
        if self._colour(("color", "background")) not in (None, "#ffffff"):
            brand.warnings.append(f"{BRAND_FILE}: color.background is not used, as reports are set on white.")
        return brand

    def _get(self, place: Place) -> Any:
        value = self._document.data
        for key in place:
            if isinstance(value, list) and isinstance(key, int):
                value = value[key]
            else:
                value = value.get(key) if isinstance(value, dict) else None
        return value

    def _error(self, place: Place, problem: str) -> InputError:
        known = next(place[:end] for end in range(len(place), -1, -1) if place[:end] in self._document.lines)
        key = ".".join(part for part in place if isinstance(part, str))
        return self._document.error(self._document.lines[known], f"{key}: {problem}" if key else problem)

    def _check_keys(self, place: Place, valid: tuple[str, ...]) -> None:
        group = self._get(place) or {}
        if not isinstance(group, dict):
            raise self._error(place, f"this must be a group of keys, such as {valid[2]}.")
        for key in group:
            if key not in valid:
                raise self._error((*place, key), f"a brand has no such key.{did_you_mean(key, valid)}")

    def _inner(self, place: Place, key: str) -> Place:
        """A value may stand alone, or under a key such as `light` beside others that a report ignores."""
        value = self._get(place)
        return (*place, key) if isinstance(value, dict) and key in value else place

    def _text(self, place: Place, wanted: str) -> str:
        if not isinstance(value := self._get(place), str):
            raise self._error(place, f"this must be {wanted}.")
        return value

    def _colour(self, place: Place) -> str | None:
        from PIL import ImageColor

        if place not in self._document.lines:
            return None
        wanted = "a colour, such as '#0072B2' in quotes, or a name from color.palette"
        followed: list[Place] = []
        while True:
            followed.append(place)
            place = self._inner(place, "light")
            text = self._text(place, wanted)
            named: list[Place] = [("color", "palette", text), ("color", text)]
            if not (named := [other for other in named if other not in followed and self._get(other)]):
                break
            place = named[0]
        try:
            channels = ImageColor.getrgb(text.strip())
        except ValueError:
            channels = (-1, -1, -1)
        if not all(0 <= channel <= 255 for channel in channels):
            raise self._error(place, f"{text!r} is not {wanted}.")
        return "#" + bytes(channels[:3]).hex()

    def _family(self, role: str) -> str | None:
        place = self._inner(("typography", role), "family")
        if self._get(place) is None or isinstance(self._get(place), dict):
            return None
        family = self._text(place, "the name of a font")
        if not FONT_NAME.fullmatch(family):
            raise self._error(
                place, f"{family!r} is not the name of one font. Use letters, digits and spaces."
            )
        return family

    def _read_font_files(self) -> None:
        brand, fonts = self._brand, ("typography", "fonts")
        for font in self._items(fonts):
            family = self._get((*font, "family"))
            if family is None or family not in (brand.base_font, brand.heading_font):
                continue
            for file in self._items((*font, "files")):
                name = self._file(self._inner(file, "path"), f"font-{len(brand.fonts) + 1}", _FONT_TYPES)
                if name:
                    brand.fonts[name] = family

    def _items(self, place: Place) -> list[Place]:
        items = self._get(place) or []
        if not isinstance(items, list):
            raise self._error(place, "this must be a list, with a dash before each item.")
        return [(*place, at) for at in range(len(items))]

    def _read_logo(self) -> None:
        places: list[Place] = [("logo",)]
        if isinstance(logo := self._get(("logo",)), dict) and not {"path", "light"} & logo.keys():
            places = [("logo", size) for size in ("medium", "small", "large")]
        for place in filter(self._get, places):
            place = self._inner(place, "light")
            if isinstance(name := self._get(place), str) and self._get(("logo", "images", name)):
                place = ("logo", "images", name)
            self._brand.logo = self._brand.logo or self._file(self._inner(place, "path"), "logo", LOGO_TYPES)

    def _file(self, place: Place, stem: str, types: tuple[str, ...]) -> str | None:
        """Note a file that the run needs, and return its name under inputs/."""
        path = self._text(place, "the path of a file")
        if _ADDRESS.match(path):
            self._brand.warnings.append(
                f"{BRAND_FILE}: {path} is not downloaded. Save it, and give its path."
            )
            return None
        if (suffix := PurePosixPath(path).suffix.lower()) not in types:
            raise self._error(place, f"{path} is none of {', '.join(types)}. Convert it to one of those.")
        # Web fonts are unpacked on the way in, since Typst and matplotlib cannot read them.
        name = f"brand/{stem}{'.ttf' if 'woff' in suffix else suffix}"
        self._brand.sources[name] = path
        return name
