"""Colour-blind-safe colours, each with a line style that survives grey print, and matplotlib's settings."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import matplotlib as mpl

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
