"""The overview of many regions: ranked by the probability of growth, with small charts and links."""

import json
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from tsgc.errors import InputError
from tsgc.files import Files, json_bytes, read_files, sha256_of, write_files
from tsgc.running.build import BuildJob, read_glance, record, render_document, workshop
from tsgc.running.manifest import MANIFEST, read_manifest
from tsgc.running.names import FOLDER_NAME

REGIONS = "regions.json"  # Among the overview's inputs: each region with its folder, or with its failure.
SUMMARY = "overview.json"

_TRENDS = ("growing", "unclear", "declining")  # From the most to the least pressing.
_MOST_NAMED = 5

Row = dict[str, Any]


def build_overview(job: BuildJob, root: Path) -> Files:
    """Return the overview's own files, given the folder under which the regions' runs lie."""
    listing = json.loads(job.inputs[REGIONS])
    folders = {entry["region"]: entry["folder"] for entry in listing if "folder" in entry}
    if not all(FOLDER_NAME.fullmatch(name) and (root / name).is_dir() for name in folders.values()):
        raise InputError(
            f"inputs/{REGIONS} names a folder that is no region's. Get an intact copy of the run."
        )
    with workshop(job) as folder:
        rows = sorted((_row(region, root / name, folder) for region, name in folders.items()), key=_rank)
        failures = [entry for entry in listing if "failure" in entry]
        summary = {"sentence": _sentence(rows, len(failures)), "regions": rows, "failures": failures}
        write_files(folder, {SUMMARY: json_bytes(summary), "tables/overview.csv": _table(rows, failures)})
        warnings = render_document(_write_qmd(folder, job, summary), job.request)
        files = read_files(folder)
    manifest = record(job, files, warnings)
    manifest.regions = folders
    manifest.outputs |= {f"{name}/{MANIFEST}": sha256_of(root / name / MANIFEST) for name in folders.values()}
    return files | {MANIFEST: manifest.to_bytes()}


def _row(region: str, run: Path, folder: Path) -> Row:
    """Return what the overview says of a region, and draw its chart into the overview's `folder`."""
    from tsgc.plots.sparkline import sparkline

    glance = read_glance(run)
    manifest = read_manifest(run)
    chart = None
    if recent := glance.get("recent"):
        chart = f"figures/{run.name}.svg"
        write_files(folder, {chart: sparkline(recent, glance.get("outlook")).encode()})
    documents = (name for name in manifest.outputs if name in ("report.html", "report.pdf", "report.docx"))
    return {
        "region": region,
        "label": glance.get("label") or region,
        "folder": run.name,
        "verdict": glance.get("verdict", "no verdict"),
        "probability_growing": glance.get("probability_growing"),
        "last_date": glance.get("last_date"),
        "figures": glance.get("figures", {}),
        "sentence": glance.get("sentence", ""),
        "warnings": glance.get("warnings", []),
        "chart": chart,
        "reports": {name.removeprefix("report."): f"{run.name}/{name}" for name in documents},
    }


def _rank(row: Row) -> tuple[bool, float, str]:
    probability = row["probability_growing"]
    return probability is None, -(probability or 0), row["region"]


def _sentence(rows: list[Row], failed: int) -> str:
    """`9 regions: 1 growing, 5 unclear and 3 declining. Growth is likeliest in Gauteng.`"""
    from tsgc.wording.numbers import listed, plural

    verdicts = Counter(row["verdict"] for row in rows)
    trends = [f"{verdicts.pop(trend)} {trend}" for trend in _TRENDS if trend in verdicts]
    others = [f"{count} with {verdict}" for verdict, count in sorted(verdicts.items())]
    parts = [*trends, *others, *([f"{failed} failed"] if failed else [])]
    counted = f"{plural(len(rows) + failed, 'region')}: {listed(parts)}."
    growing = [row["label"] for row in rows if row["verdict"] == "growing"]
    if not 0 < len(growing) <= _MOST_NAMED:
        return counted
    return f"{counted} Growth is likeliest in {listed(growing)}."


def _table(rows: list[Row], failures: list[Row]) -> bytes:
    import pandas as pd

    from tsgc.data import csv_text

    columns = ["region", "verdict", "probability_growing", "last_date", "folder", "failure"]
    failed = [entry | {"verdict": "failed"} for entry in failures]
    return csv_text(pd.DataFrame([*rows, *failed], columns=columns).set_index("region")).encode()


def _write_qmd(folder: Path, job: BuildJob, summary: Row) -> Path:
    from tsgc.rendering.document import environment
    from tsgc.spec import parse_spec

    template = environment([folder / "inputs" / "templates"]).get_template("overview.qmd.j2")
    spec = parse_spec(job.inputs["spec.yml"].decode())
    rows = summary["regions"]
    verdicts = {row["verdict"] for row in rows}
    regions_by_warning = defaultdict(list)
    for row in rows:
        for warning in row["warnings"]:
            regions_by_warning[warning].append(row["label"])
    text = template.render(
        summary,
        spec=spec,
        date=job.request.date,
        tone=next((trend for trend in _TRENDS if trend in verdicts), "no-data"),
        labels=list(dict.fromkeys(label for row in rows for label in row["figures"])),
        warnings=regions_by_warning,
    )
    qmd = folder / "overview.qmd"
    qmd.write_bytes(text.encode())
    return qmd
