"""The values that a panel shows, read back from its lines, bands, bars and points."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import matplotlib.dates as mdates
import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import Collection, FillBetweenPolyCollection, LineCollection, PathCollection
from matplotlib.colors import to_hex, to_rgba_array
from matplotlib.container import BarContainer, ErrorbarContainer
from matplotlib.lines import Line2D

LOG_SCALE = ", log scale"  # ends the label of such an axis
_TOLD = "tsgc_readout"  # The attribute in which an artist keeps what `readout` was told.


@dataclass
class Mark:
    """One series of a panel."""

    name: str
    colour: str
    x: np.ndarray
    """In the axis' own numbers."""
    values: np.ndarray
    """One column of values, or two for the lower and upper ends of an interval."""

    @property
    def is_interval(self) -> bool:
        return self.values.shape[1] == 2


def readout(
    drawn: Artist | Sequence[Artist], values: pd.Series | pd.DataFrame | None, name: str | None = None
) -> None:
    """Say what a mark stands for, where it was moved or cut to fit. Other marks are read as drawn.

    Args:
        drawn: What `ax.plot`, `ax.fill_between` or the like returned.
        values: The true values by date, or a table with the columns `lower` and `upper`.
            None leaves the mark out.
        name: Its name, if that is not its label in the legend.
    """
    for artist in [drawn] if isinstance(drawn, Artist) else drawn:
        setattr(artist, _TOLD, (values, name))


def marks_of(ax: Axes) -> list[Mark]:
    """Return a panel's series, each with a name, and with the points that lie within its x axis."""
    low, high = sorted(ax.get_xlim())
    marks = []
    for artist, label, points in _drawn(ax):
        if hasattr(artist, _TOLD):
            values, name = getattr(artist, _TOLD)
            label, points = name or label, None if values is None else _told_points(values)
        if points is None or not artist.get_visible():
            continue
        points = points[np.isfinite(points).all(axis=1) & (low <= points[:, 0]) & (points[:, 0] <= high)]
        if len(points):
            name = "" if label.startswith("_") else " ".join(label.split())
            marks.append(Mark(name, _colour(artist), points[:, 0], points[:, 1:]))
    _name_the_unlabelled(marks, quantity(ax) or "Value")
    return marks


def quantity(ax: Axes) -> str:
    """Return what a panel's values are. They are read as they are, whatever scale they are drawn on."""
    return " ".join(ax.get_ylabel().split()).removesuffix(LOG_SCALE)


def _drawn(ax: Axes) -> Iterator[tuple[Artist, str, np.ndarray | None]]:
    """Yield each artist with its label, and with rows of x and values if it shows data."""
    labels: dict[Artist, str] = {}
    caps: set[Artist] = set()
    for group in ax.containers:
        if isinstance(group, BarContainer) and group.orientation == "vertical" and group.patches:
            tops = [(bar.get_center()[0], bar.get_height()) for bar in group.patches]
            yield group.patches[0], group.get_label() or "", np.array(tops, dtype=float)
        elif isinstance(group, ErrorbarContainer):
            labels[group.lines[0]] = group.get_label() or ""
            caps.update(group.lines[1])
    for artist in ax.get_children():
        label = labels.get(artist, str(artist.get_label() or ""))
        if artist not in caps:
            is_stroke = isinstance(artist, Line2D) and label.startswith("_") and _is_stroke(artist)
            yield artist, label, None if is_stroke else _points(artist, ax)


def _points(artist: Artist, ax: Axes) -> np.ndarray | None:
    if isinstance(artist, PathCollection) and artist.get_offset_transform() == ax.transData:
        return np.ma.filled(artist.get_offsets(), np.nan)
    # A line across the whole panel, such as a threshold, is not in the data's coordinates.
    if not isinstance(artist, Line2D | Collection) or artist.get_transform() != ax.transData:
        return None
    if isinstance(artist, Line2D):
        return np.asarray(artist.get_xydata(), dtype=float)
    if isinstance(artist, LineCollection):
        upright = [ends for ends in artist.get_segments() if len(ends) == 2 and ends[0, 0] == ends[1, 0]]
        spans = np.array([(ends[0, 0], *sorted(ends[:, 1])) for ends in upright]).reshape(-1, 3)
        are_stems = all(ends[0, 1] == 0 for ends in upright)
        return np.column_stack([spans[:, 0], spans[:, 1:].sum(axis=1)]) if are_stems else spans
    # The corners of a band drawn in steps are not its data.
    if isinstance(artist, FillBetweenPolyCollection) and getattr(artist, "t_direction", "x") == "x":
        return None if getattr(artist, "_step", None) else _band_ends(artist)
    return None


def _is_stroke(line: Line2D) -> bool:
    """Tell a part of a drawing, such as a box or a whisker, from a series."""
    if line.get_marker() not in ("None", "", None):
        return False
    x = np.asarray(line.get_xydata())[:, 0]
    return len(x) <= 2 or len(np.unique(x)) < len(x)


def _band_ends(band: Collection) -> np.ndarray:
    corners = np.concatenate([np.empty((0, 2)), *(path.vertices for path in band.get_paths())])
    x, place = np.unique(corners[:, 0], return_inverse=True)
    lower, upper = np.full(len(x), np.inf), np.full(len(x), -np.inf)
    np.minimum.at(lower, place, corners[:, 1])
    np.maximum.at(upper, place, corners[:, 1])
    return np.column_stack([x, lower, upper])


def _told_points(values: pd.Series | pd.DataFrame) -> np.ndarray:
    columns = values[["lower", "upper"]] if isinstance(values, pd.DataFrame) else values
    x = values.index if pd.api.types.is_numeric_dtype(values.index) else mdates.date2num(values.index)
    return np.column_stack([x, columns.to_numpy(dtype=float, na_value=np.nan)])


def _colour(artist: Any) -> str:
    colours = [artist.get_color()] if isinstance(artist, Line2D | LineCollection) else []
    if not colours:
        colours = [artist.get_facecolor(), artist.get_edgecolor()]
    seen = [rgba for colour in colours for rgba in to_rgba_array(colour)[:1] if rgba[3]]
    return to_hex(seen[0], keep_alpha=True) if seen else "#00000000"


def _name_the_unlabelled(marks: list[Mark], axis: str) -> None:
    """A line takes the name of the axis, and an interval that of the line of its colour that it surrounds."""
    lines = [mark for mark in marks if not mark.is_interval]
    for line in lines:
        line.name = line.name or axis
    for mark in marks:
        if not mark.name:
            inside = [line for line in lines if np.isin(line.x, mark.x).any()]
            alike = [line for line in inside if line.colour[:7] == mark.colour[:7]] or inside
            nearest = max(alike, key=lambda line: len(np.intersect1d(line.x, mark.x)), default=None)
            mark.name = f"{nearest.name if nearest else axis}, interval"
