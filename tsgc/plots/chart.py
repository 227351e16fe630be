"""A figure as SVG, for a report and for a notebook."""

import io
import warnings
from functools import partial
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
from matplotlib.figure import Figure

from tsgc.plots.metadata import with_readout
from tsgc.plots.readout import readout_of
from tsgc.plots.style import branded_font, recoloured, themed

if TYPE_CHECKING:
    from tsgc.spec.brand import Brand


class Chart(Figure):
    """A figure that pyplot does not know of, so that scripts need not close it, and that Jupyter shows."""

    saved: tuple[bytes, bool] | None = None
    """What `svg` last returned, so that a figure which is shown and then written is drawn once."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        display({"image/svg+xml": svg(self)[0].decode(), "text/plain": repr(self)}, raw=True)


def show_once(figure: Figure) -> None:
    """Keep Jupyter from showing a pyplot figure twice: as a cell's value, and again when the cell ends."""
    if figure.canvas.manager and "inline" in mpl.get_backend():
        figure._repr_mimebundle_ = partial(_close, figure)  # type: ignore[attr-defined]


def _close(figure: Figure, **_: Any) -> None:
    import matplotlib.pyplot as plt

    plt.close(figure)


def svg(figure: Figure, brand: "Brand | None" = None) -> tuple[bytes, bool]:
    """Return a figure as SVG, the same bytes each time, and whether its font had every character.

    The file also holds the numbers that the figure shows, for the HTML report.
    """
    if isinstance(figure, Chart) and figure.saved and not figure.stale and not brand:
        return figure.saved
    buffer = io.BytesIO()
    with themed(), branded_font(figure, brand), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(buffer, format="svg", metadata={"Date": None, "Creator": None})
        content = with_readout(buffer.getvalue(), readout_of(figure))
    complete = not any("missing from font" in str(warning.message) for warning in caught)
    saved = recoloured(content, brand), complete
    if isinstance(figure, Chart) and not brand:
        figure.saved, figure.stale = saved, False
    return saved
