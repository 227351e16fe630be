"""How a result shows itself in a notebook."""

from html import escape
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_ROWS_SHOWN = 10


class Displayable:
    """Gives a result an HTML view and a plot. The result gives a one-line repr and `to_frame`."""

    def to_frame(self) -> "pd.DataFrame":
        """Return the result as a tidy table."""
        raise NotImplementedError

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw the result's usual chart, on `ax` if given, and return the figure."""
        # Imported by name, as plots are built on results and load matplotlib.
        return import_module("tsgc.plots.results").plot_result(self, ax, **options)

    def _repr_html_(self) -> str:
        table = self.to_frame().to_html(max_rows=_ROWS_SHOWN, float_format="{:,.6g}".format, border=0)
        return f"<p><strong>{escape(repr(self).strip('<>'))}</strong></p>{table}"
