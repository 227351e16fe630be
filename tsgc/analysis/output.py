"""What a section of the analysis gives, and how that is written into a run's folder."""

import datetime
import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from tsgc.data import csv_text
from tsgc.display import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure

DIGITS = 8
_ROWS_SHOWN = 40


@dataclass
class Section:
    """One topic's share of results.json, tables/ and figures/."""

    results: Any = None
    tables: dict[str, pd.DataFrame | bytes] = field(default_factory=dict)
    """By file name. A DataFrame is written as CSV."""
    figures: dict[str, "Figure"] = field(default_factory=dict)
    """By file name, without `.svg`."""
    warnings: list[str] = field(default_factory=list)
    """Sentences for page one."""

    def show(self, *names: str) -> None:
        """Display these of its figures and tables in a notebook, if it has them. By default, all figures."""
        from IPython.display import display

        for name in names or self.figures:
            if name in self.figures:
                display(self.figures[name])
            elif isinstance(table := self.tables.get(name), pd.DataFrame) and len(table):
                display({"text/html": html_table(table, _ROWS_SHOWN), "text/plain": repr(table)}, raw=True)


def write_sections(folder: str | Path, sections: Mapping[str, Section]) -> None:
    """Write the tables, the figures and results.json, which has a key for each section."""
    from tsgc.plots.theme import svg
    from tsgc.spec.brand import read_brand

    brand = read_brand(Path(folder) / "inputs")
    files: dict[str, bytes] = {}
    warnings = [warning for section in sections.values() for warning in section.warnings]
    for section in sections.values():
        for name, table in section.tables.items():
            files[f"tables/{name}"] = (
                table if isinstance(table, bytes) else csv_text(table, digits=DIGITS + 4).encode()
            )
        for name, figure in section.figures.items():
            files[f"figures/{name}.svg"], complete = svg(figure, brand)
            if not complete:
                warnings.append("The figures' font lacks some characters of a name, which show as boxes.")
    results = {name: plain(section.results) for name, section in sections.items()}
    results["warnings"] = list(dict.fromkeys(warnings))
    if results.get("glance"):
        results["glance"]["warnings"] = results["warnings"]
    files["results.json"] = f"{json.dumps(results, indent=1, ensure_ascii=False)}\n".encode()
    for name, content in files.items():
        path = Path(folder) / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def plain(value: Any) -> Any:
    """Return JSON values: tables as lists of rows, ISO dates, and null for what is not a number."""
    if isinstance(value, pd.DataFrame):
        return plain((value.reset_index() if value.index.name else value).to_dict("records"))
    if isinstance(value, Mapping | pd.Series):
        return {str(plain(key)): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Index):
        return [plain(item) for item in value]
    if value is pd.NaT:
        return None
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    if isinstance(value, float | np.floating):
        return float(f"{value:.{DIGITS}g}" if value % 1 else value) if math.isfinite(value) else None
    return value.item() if isinstance(value, np.generic) else value
