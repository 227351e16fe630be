"""A front page for the runs in a folder: the latest verdict, its history, and a link to each run."""

import json
import tempfile
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

from tsgc import resources
from tsgc.errors import InputError
from tsgc.files import Files, write_files, write_whole
from tsgc.plots.heatmap import NO_DATA, Cell, HeatMap, Shade
from tsgc.rendering import render
from tsgc.rendering.document import environment
from tsgc.rendering.overview import TOTAL_CHART, tone
from tsgc.running.build import RESULTS
from tsgc.running.folders import replaced_number
from tsgc.running.manifest import FORMATS, MANIFEST, Manifest, damage, read_manifest
from tsgc.running.overview import FORECAST_FIGURE, SUMMARY
from tsgc.spec.brand import BRAND_FILE, read_brand
from tsgc.spec.yaml_reader import read_yaml

INDEX = "index.html"

_SIGNATURE = '<meta name="generator" content="tsgc index">'
_MOST_COLUMNS = 52
_SHADES = {
    "growing": Shade("growing", "#d55e00"),
    "unclear": Shade("unclear", "#d3e0ea"),
    "declining": Shade("declining", "#00684c"),
}
_NO_VERDICT = Shade("no verdict", "#9aa1a7")


@dataclass(frozen=True)
class PastRun:
    """A run as the front page lists it. Only files that still have their recorded hash are used."""

    folder: Path
    address: str
    """From the front page."""
    manifest: Manifest

    def read(self, name: str) -> bytes | None:
        hashes = self.manifest.hashes
        if name not in hashes or any(damage(self.folder, {name: hashes[name]})):
            return None
        return (self.folder / name).read_bytes()

    def entry(self) -> dict[str, Any]:
        """Return the run's line of the history. `regions` is empty for a single series."""
        many = self.manifest.request.kind == "overview"
        content = self.read(SUMMARY if many else RESULTS)
        results = json.loads(content or "{}")
        results = results if isinstance(results, dict) else {}
        regions = results.get("regions", []) if many else []
        lead = next((row for row in regions if row.get("total")), {}) if many else results.get("glance") or {}
        documents = {suffix: f"{'overview' if many else 'report'}.{suffix}" for suffix in FORMATS}
        return {
            "date": self.manifest.request.date.isoformat(),
            "name": self.folder.name,
            "damaged": content is None,
            "lead": lead,
            "sentence": results.get("sentence") if many else None,
            "regions": regions,
            "verdicts": Counter(row["verdict"] for row in regions if not row.get("total")),
            "tone": tone([lead] if lead else regions),
            "warnings": lead.get("warnings", []),
            "links": {
                suffix: f"{self.address}/{name}"
                for suffix, name in documents.items()
                if name in self.manifest.outputs and (self.folder / name).is_file()
            },
        }


def write_index(folder: Path, say: Callable[[str], None]) -> Path:
    """Write index.html beside the runs in a folder, or beside several specs' folders of runs."""
    page = folder / INDEX
    _check_place(folder)
    by_spec: dict[str, list[PastRun]] = {}
    for run in sorted(_find_runs(folder, say), key=lambda run: (run.manifest.request.date, run.address)):
        by_spec.setdefault(run.manifest.request.name, []).append(run)
    if not by_spec:
        raise InputError(f"{folder} holds no runs. Name the folder that holds them, such as outputs/example.")

    files: Files = {}
    specs = [_section(at, runs, files, say) for at, (_, runs) in enumerate(sorted(by_spec.items()), 1)]
    latest = max((runs[-1] for runs in by_spec.values()), key=lambda run: run.manifest.request.date)
    files |= _house_style(latest)
    with tempfile.TemporaryDirectory(prefix="tsgc-") as name:
        stage = Path(name)
        write_files(stage, files)
        jinja = environment([resources.TEMPLATES], read_brand(stage / "inputs"))
        logo = next((name for name in files if name.startswith("inputs/logo.")), None)
        text = jinja.get_template("index.qmd.j2").render(specs=specs, logo=logo, signature=_SIGNATURE)
        (stage / "index.qmd").write_bytes(text.encode())
        theme, date = resources.TEMPLATES / "theme", latest.manifest.request.date
        render(stage / "index.qmd", ["html"], theme=theme, engine="builtin", date=date)
        # Without .nojekyll, GitHub Pages would treat each report.qmd as a template and leave out _brand.yml.
        write_whole({page: (stage / INDEX).read_bytes(), folder / ".nojekyll": b""})
    return page


def _check_place(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"There is no folder {folder}. Name one that holds runs, such as outputs/example.")
    if run := next((path for path in (folder, *folder.resolve().parents) if _is_run(path)), None):
        raise InputError(
            f"{run} is one run, which must stay as it was written. "
            f"Name the folder that holds the runs: {run.resolve().parent}."
        )
    if (page := folder / INDEX).exists() and _SIGNATURE.encode() not in page.read_bytes():
        raise InputError(f"{page} was not written by tsgc index, so it is left alone. Move it elsewhere.")


def _is_run(folder: Path) -> bool:
    return (folder / MANIFEST).is_file() and (folder / "inputs/spec.yml").is_file()


def _find_runs(root: Path, say: Callable[[str], None]) -> list[PastRun]:
    """Return the runs one or two folders down, but for those replaced or not yet in place."""

    def current(parent: Path) -> list[Path]:
        folders = sorted(path for path in parent.iterdir() if path.is_dir() and path.name[0] != ".")
        return [path for path in folders if path.suffix != ".pending" and not replaced_number(path.name)[1]]

    runs = []
    for child in current(root):
        for folder in filter(_is_run, [child] if _is_run(child) else current(child)):
            try:
                runs.append(
                    PastRun(folder, quote(folder.relative_to(root).as_posix()), read_manifest(folder))
                )
            except InputError as error:
                say(f"Warning: {folder} is left out. {error}")
    return runs


def _section(number: int, runs: list[PastRun], files: Files, say: Callable[[str], None]) -> dict[str, Any]:
    """Return what the page says of one spec's runs, and add its pictures to `files`."""
    entries = [run.entry() for run in runs]
    for run, entry in zip(runs, entries, strict=True):
        if entry["damaged"]:
            say(f"Warning: the results in {run.folder} have changed, so its verdict is left out.")
    forecast = runs[-1].read(TOTAL_CHART if entries[-1]["regions"] else FORECAST_FIGURE)
    charts = {f"figures/forecast-{number}.svg": forecast} if forecast else {}
    pages = _history(entries[-_MOST_COLUMNS:]).pages() if len(entries) > 1 else []
    history = {f"figures/verdicts-{number}-{at}.svg": page for at, page in enumerate(pages, 1)}
    files |= charts | history
    spec = runs[-1].read("inputs/spec.yml")
    return {
        "title": runs[-1].manifest.request.title,
        "simulated": bool(
            spec and read_yaml(spec.decode(), "spec.yml").data["series"].get("simulated") == "true"
        ),
        "runs": entries[::-1],
        "forecast": next(iter(charts), None),
        "history": list(history),
    }


def _history(entries: list[dict[str, Any]]) -> HeatMap:
    """Return each region's verdict in each run, in the order of the latest."""
    labels: dict[str, str] = {}
    cells: dict[str, list[Cell]] = {}
    for at, entry in reversed(list(enumerate(entries))):
        for row in entry["regions"] or [entry["lead"]]:
            region, verdict = row.get("region", ""), row.get("verdict", _NO_VERDICT.name)
            labels.setdefault(region, row.get("label") or region)
            line = cells.setdefault(region, [NO_DATA] * len(entries))
            line[at] = Cell(_SHADES.get(verdict, _NO_VERDICT), verdict, verdict)
    rows = [(labels[region], line) for region, line in cells.items() if region or len(cells) == 1]
    return HeatMap([entry["date"] for entry in entries], rows, [*_SHADES.values(), _NO_VERDICT], "Verdict")


def _house_style(run: PastRun) -> Files:
    """Return the run's logo and brand, or nothing if any of their files has changed."""
    starts = (f"inputs/{BRAND_FILE}", "inputs/brand/", "inputs/logo.")
    found = {name: run.read(name) for name in run.manifest.inputs if name.startswith(starts)}
    return {name: content for name, content in found.items() if content} if all(found.values()) else {}
