"""The regions' verdicts → the overview's summary, table, charts and Markdown."""

import dataclasses
import datetime
from collections import Counter, defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from tsgc.files import Files, write_files
from tsgc.plots.sparkline import sparkline
from tsgc.rendering.document import environment
from tsgc.rendering.weeks import rate, weeks_map
from tsgc.spec import parse_spec
from tsgc.spec.brand import Brand, read_brand
from tsgc.wording.numbers import listed, plural

TOTAL_CHART = "figures/overview/total.svg"
TRENDS = ("growing", "unclear", "declining")  # From the most to the least pressing.
_MOST_NAMED = 5
_MOST_ROWS_AT_A_GLANCE = 20  # A heat map with more is summed up in a second chart.
_IF_KNOWN = ("population", "per_100k", "intensity")  # Columns of overview.csv.

Row = dict[str, Any]


class RegionRun(NamedTuple):
    """What the overview takes from a region's run."""

    region: str
    folder: str
    glance: Mapping[str, Any]
    formats: list[str]
    """Those in which it has a report."""
    forecast: bytes | None = None
    """The figure from its page one, if it is the total."""


def summarise(runs: list[RegionRun], failures: list[Row]) -> Row:
    """Return the content of overview.json. The total leads the regions, and the most pressing come next."""
    rows = sorted(map(_row, runs), key=_rank)
    sentence = _sentence([row for row in rows if not row["total"]], len(failures))
    return {"sentence": sentence, "regions": rows, "failures": failures}


def write_overview(folder: Path, runs: list[RegionRun], summary: Row, date: datetime.date) -> Path:
    """Write the charts, the table and the .qmd file beside the overview's inputs/, and return the last."""
    inputs, rows = folder / "inputs", summary["regions"]
    brand = read_brand(inputs) or Brand()
    by_region = {run.region: run for run in runs}
    ranked = [by_region[row["region"]] for row in rows]
    files = {"tables/overview.csv": _table(rows, summary["failures"])}
    for row, run in zip(rows, ranked, strict=True):
        if row["chart"]:
            files[row["chart"]] = sparkline(
                run.glance["recent"], run.glance.get("outlook"), brand.primary
            ).encode()

    total = rows[0] if rows[0]["total"] else None
    if ranked[0].forecast:
        files[TOTAL_CHART] = ranked[0].forecast
    # A warning that every region has is given once, at the top.
    shared = [warning for warning in rows[0]["warnings"] if all(warning in row["warnings"] for row in rows)]
    regions_by_warning = defaultdict(list)
    for row in rows:
        for warning in row["warnings"]:
            if warning not in shared:
                regions_by_warning[warning].append(row["label"])
    context = {
        "spec": parse_spec((inputs / "spec.yml").read_text("utf-8")),
        "date": date,
        "total": total,
        "total_chart": TOTAL_CHART if TOTAL_CHART in files else None,
        "tone": tone([total] if total else rows),
        "labels": list(dict.fromkeys(label for row in rows for label in row["figures"])),
        "shared": shared,
        "warnings": regions_by_warning,
        "weeks": _draw_weeks(ranked, brand, files),
    }
    template = environment([inputs / "templates"], brand).get_template("overview.qmd.j2")
    write_files(folder, files | {"overview.qmd": template.render(summary | context).encode()})
    return folder / "overview.qmd"


def tone(rows: list[Row]) -> str:
    """Return the class of a verdict's box: that of the most pressing of some verdicts."""
    verdicts = {row.get("verdict") for row in rows}
    return next((trend for trend in TRENDS if trend in verdicts), "no-data")


def _row(run: RegionRun) -> Row:
    glance = run.glance
    weeks = glance.get("weeks") or {}
    value, intensity = ((weeks.get(key) or [None])[-1] for key in ("values", "intensity"))
    return {
        "region": run.region,
        "label": glance.get("label") or run.region,
        "folder": run.folder,
        "total": bool(glance.get("total")),
        "verdict": glance.get("verdict", "no verdict"),
        "probability_growing": glance.get("probability_growing"),
        # A user's own notebook may give no `order`.
        "order": glance.get("order", glance.get("probability_growing")),
        "last_date": glance.get("last_date"),
        "population": glance.get("population"),
        "per_100k": rate(glance, value),
        "intensity": intensity,
        "figures": glance.get("figures", {}),
        "sentence": glance.get("sentence", ""),
        "warnings": glance.get("warnings", []),
        "chart": f"figures/{run.folder}.svg" if glance.get("recent") else None,
        "reports": {suffix: f"{run.folder}/report.{suffix}" for suffix in run.formats},
    }


def _rank(row: Row) -> tuple[bool, bool, float, str]:
    return not row["total"], row["order"] is None, -(row["order"] or 0), row["region"]


def _sentence(rows: list[Row], failed: int) -> str:
    """`9 regions: 1 growing, 5 unclear and 3 declining. Growth is likeliest in Gauteng.`"""
    verdicts = Counter(row["verdict"] for row in rows)
    trends = [f"{verdicts.pop(trend):,} {trend}" for trend in TRENDS if trend in verdicts]
    others = [f"{count:,} with {verdict}" for verdict, count in sorted(verdicts.items())]
    parts = [*trends, *others, *([f"{failed:,} failed"] if failed else [])]
    if not parts:
        return "There are no regions besides the total."
    counted = f"{plural(len(rows) + failed, 'region')}: {listed(parts)}."
    growing = [row["label"] for row in rows if row["verdict"] == "growing"]
    if not 0 < len(growing) <= _MOST_NAMED:
        return counted
    return f"{counted} Growth is likeliest in {listed(growing)}."


def _table(rows: list[Row], failures: list[Row]) -> bytes:
    import pandas as pd

    from tsgc.data import csv_text

    columns = ["region", "verdict", "probability_growing", "last_date", "folder", "failure"]
    columns += [name for name in _IF_KNOWN if any(row[name] is not None for row in rows)]
    failed = [entry | {"verdict": "failed"} for entry in failures]
    return csv_text(pd.DataFrame([*rows, *failed], columns=columns).set_index("region")).encode()


def _draw_weeks(runs: list[RegionRun], brand: Brand, files: Files) -> Row | None:
    """Add the heat map's pictures to `files`, and return what the template needs to show them."""
    found = weeks_map({run.region: run.glance for run in runs}, brand.base_font)
    if found is None:
        return None
    heat_map, meaning = found
    pages = {f"figures/overview/weeks-{at}.svg": page for at, page in enumerate(heat_map.pages(), 1)}
    files |= pages
    shares = "figures/overview/weeks.svg" if len(runs) > _MOST_ROWS_AT_A_GLANCE else None
    if shares:
        parts = [row for row, run in zip(heat_map.rows, runs, strict=True) if not run.glance.get("total")]
        files[shares] = dataclasses.replace(heat_map, rows=parts).shares()
    return {"pages": list(pages), "shares": shares, "meaning": meaning, "dates": heat_map.dates}
