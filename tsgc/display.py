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
        table = html_table(self.to_frame(), _ROWS_SHOWN)
        return f"<p><strong>{escape(repr(self).strip('<>'))}</strong></p>{table}"


def html_table(table: "pd.DataFrame", most_rows: int) -> str:
    """Return a table to read: whole sentences, rounded numbers, and blanks for what is unknown."""
    shown = table.astype(dict.fromkeys(table.select_dtypes("datetime"), "str"))  # Or NaT would show.
    return shown.to_html(max_rows=most_rows, na_rep="", float_format=_rounded, border=0)


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
