"""Colour-blind-safe colours, each with a line style that survives grey print, and matplotlib's settings."""

import dataclasses
import re
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.text import Text

if TYPE_CHECKING:
    from tsgc.spec.brand import Brand

# Okabe and Ito's palette.
BLUE, VERMILION, GREEN, PURPLE, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
INK, GREY, PALE = "#222222", "#6B7278", "#C9CED3"
# No vermilion: it marks the counts that were reported later.
LINES = ((BLUE, "-"), (GREEN, "--"), (PURPLE, "-."), (INK, ":"), (ORANGE, (0, (5, 1, 1, 1, 1, 1))))


@cache
def _settings() -> dict[Any, Any]:
    import seaborn as sns

    return {
        **sns.axes_style("whitegrid"),
        **sns.plotting_context("paper"),
        **dict.fromkeys(["font.size", "axes.labelsize", "legend.fontsize"], 9),
        **dict.fromkeys(["xtick.labelsize", "ytick.labelsize"], 8.5),
        **dict.fromkeys(
            ["axes.spines.top", "axes.spines.right", "axes.spines.left", "legend.frameon"], False
        ),
        "font.family": "DejaVu Sans",
        "axes.edgecolor": GREY,
        "axes.grid.axis": "y",
        "axes.titley": 1.0,  # or each panel is measured to place a title
        "axes.xmargin": 0.01,
        "grid.color": "#E6E8EA",
        "xtick.bottom": True,
        "xtick.major.size": 3,
        "lines.linewidth": 1.6,
        "lines.markersize": 3.5,
        "patch.force_edgecolor": False,
        "text.parse_math": False,  # a user's $ is a dollar sign
        "svg.hashsalt": "tsgc",
        "timezone": "UTC",
    }


@contextmanager
def themed() -> Iterator[None]:
    """Apply the theme to what is drawn inside. It also works as a decorator."""
    with mpl.rc_context(_settings()):
        yield


@contextmanager
def branded_font(figure: Figure, brand: "Brand | None") -> Iterator[None]:
    """Set a figure's text in the brand's font while it is saved, if the brand or the machine has it."""
    manager = font_manager.fontManager
    installed, family = manager.ttflist, brand and brand.base_font
    files = [brand.folder / name for name in brand.fonts if brand.fonts[name] == family] if brand else []
    if not family or not (files or any(font.name == family for font in installed)):
        yield
        return
    families = {text: text.get_fontfamily() for text in figure.findobj(Text)}
    if files:
        # matplotlib remembers where it found a name, and these files last only as long as their run.
        family = f"{family} in {files[0].parent}"
        entries = (font_manager.ttfFontProperty(font_manager.get_font(path)) for path in files)
        manager.ttflist = [*(dataclasses.replace(entry, name=family) for entry in entries), *installed]
    try:
        for text, usual in families.items():
            text.set_fontfamily([family, *usual])
        yield
    finally:
        manager.ttflist = installed
        for text, usual in families.items():
            text.set_fontfamily(usual)


def recoloured(svg: bytes, brand: "Brand | None") -> bytes:
    """Put the brand's colours in place of the theme's blue and ink. The others carry a meaning."""
    if brand is None:
        return svg
    colours = {BLUE.lower().encode(): brand.primary, INK.lower().encode(): brand.foreground}
    return re.sub(
        rb"(?:(?<=fill: )|(?<=stroke: )|(?<=\"colour\":\"))#[0-9a-f]{6}",
        lambda found: (colours.get(found[0]) or found[0].decode()).encode(),
        svg,
    )
