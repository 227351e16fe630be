"""The numbers behind a figure, read from what was drawn. The HTML shows them on hover, and as CSV."""

from collections.abc import Sequence

import pandas as pd
from matplotlib.artist import Artist

_TOLD = "tsgc_readout"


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
