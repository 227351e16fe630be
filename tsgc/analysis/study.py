"""A series' analysis as users meet it, in a notebook or from `tsgc.analyse`."""

from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from tsgc.analysis import page_one
from tsgc.analysis.findings import Findings
from tsgc.display import Displayable
from tsgc.wording import sentences
from tsgc.wording.key_figures import key_figures

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


class Study(Findings, Displayable):
    """The findings for one series, with the page one that is read from them.

    `tsgc.analyse` makes a study, and `Study.open` reads that of a run.
    """

    @classmethod
    def open(cls, folder: str | Path) -> Self:
        """Read the inputs of the run in a folder."""
        inputs = Path(folder) / "inputs"
        return cls({path.name: path.read_bytes() for path in inputs.iterdir() if path.is_file()})

    def __repr__(self) -> str:
        name = " · ".join(filter(None, [self.spec.title, self.label]))
        return f"<Study {name!r}: {sentences.verdict(self.page_one)}>"

    def to_frame(self) -> pd.DataFrame:
        """Return page one's key figures, in its words."""
        rows = key_figures(self.page_one)
        return pd.DataFrame(rows, columns=["key_figure", "value", "remark"]).set_index("key_figure")

    def plot(self, ax: "Axes | None" = None, **options: Any) -> "Figure":
        """Draw page one's chart, on `ax` if given, and return the figure."""
        from tsgc.plots.forecasts import fan_chart, whole_series

        span, label = self.span, self.subject.axis_label(self.frequency.unit)
        if not self.forecast:
            return whole_series(self.cleaned, [], label, ax)
        later = self.histories.after(span, len(self.ahead(self.forecast).paths))
        return fan_chart(span.history, self.forecast, later, label, self.spec.forecast.threshold, ax)

    @cached_property
    def page_one(self) -> dict[str, Any]:
        """The facts of a report's first page: the `headline` of results.json."""
        return page_one.facts(self)
