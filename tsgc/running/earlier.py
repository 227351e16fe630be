"""Find a spec's earlier runs: the one that "Since the last report" looks back on, and their data."""

import re
from collections.abc import Callable
from pathlib import Path

from tsgc.files import Files
from tsgc.running.folders import replaced_number
from tsgc.running.manifest import Request, damage, is_intact, is_unedited, manifest_if_any

_MAX_COMPARED = 8  # A region that failed last week is compared with the week before, but not for ever.
_MAX_VERSIONS = 60


class EarlierRuns:
    """The latest runs of the same spec that are dated before a request."""

    def __init__(self, target: Path, request: Request, say: Callable[[str], None]) -> None:
        self._say = say
        found = []
        for folder in _candidates(target.resolve()):
            manifest = manifest_if_any(folder)
            if manifest and manifest.request.date < request.date and _same_spec(manifest.request, request):
                number = replaced_number(folder.name)[1]
                order = (manifest.request.date, number is None, number or 0, folder.name)
                found.append((order, folder, manifest.regions or {"": ""}))
        self._runs = [(order[0], folder, regions) for order, folder, regions in sorted(found, reverse=True)]

    def inputs_for(self, region: str) -> Files:
        """Return what a report uses of the region's earlier runs, as input files."""
        return self._last_report(region) | self.versions_for(region)

    def _last_report(self, region: str) -> Files:
        for _, root, regions in self._runs[:_MAX_COMPARED]:
            if region not in regions:
                continue
            folder = root / regions[region]
            manifest = manifest_if_any(folder)
            if manifest is None or not is_intact(folder, manifest):
                self._say(f"Warning: {folder} is damaged, so this report is not compared with it.")
            elif manifest.request.kind == "report":
                from tsgc.analysis.previous import remember

                return remember(folder)
        return {}

    def versions_for(self, region: str) -> Files:
        """Return the region's series as the earlier runs had it, from which a nowcast learns revisions."""
        if not self._runs:
            return {}
        from tsgc.analysis.previous import SERIES_FILES, VERSIONS_FILE, EarlierVersions

        versions = EarlierVersions()
        for date, root, regions in self._runs[:_MAX_VERSIONS]:
            if region not in regions or date in {day.date() for day in versions.by_day}:
                continue
            names = (*SERIES_FILES, "series-reports.csv", VERSIONS_FILE)
            inputs = _intact_inputs(root / regions[region], names)
            if "series-reports.csv" in inputs:
                break  # The data say themselves when they were reported.
            if inputs.keys() >= set(SERIES_FILES):
                versions.add(inputs)
        return versions.to_files()


def _intact_inputs(folder: Path, names: tuple[str, ...]) -> Files:
    """Return those of these inputs that a run has, or nothing if any is not as it was written."""
    manifest = manifest_if_any(folder)
    if manifest is None or not is_unedited(folder):
        return {}
    hashes = {path: manifest.inputs[path] for name in names if (path := f"inputs/{name}") in manifest.inputs}
    if any(damage(folder, hashes)):
        return {}
    return {path.removeprefix("inputs/"): (folder / path).read_bytes() for path in hashes}


def _candidates(target: Path) -> list[Path]:
    """The target, the runs that it replaced, and its neighbours with a date in their name.

    Other neighbours do not count, or what lies around in a shared folder would change a report.
    """
    return [
        folder
        for folder in target.parent.iterdir()
        if replaced_number(folder.name)[0] == target.name or re.match(r"(?!\.).*\d{4}-\d\d-\d\d", folder.name)
    ]


def _same_spec(old: Request, new: Request) -> bool:
    """A spec keeps its name, columns and rows from week to week, and at least one of title and data file."""
    same_rows = old.series | {"file": ""} == new.series | {"file": ""}
    same_subject = old.title == new.title or old.series.get("file") == new.series.get("file")
    return old.name == new.name and same_rows and same_subject
