"""Find the run that "Since the last report" looks back on."""

import re
from collections.abc import Callable
from pathlib import Path

from tsgc.files import Files
from tsgc.running.folders import replaced_number
from tsgc.running.manifest import Request, is_intact, manifest_if_any

_MAX_LOOKED_AT = 8  # A region that failed last week is compared with the week before, but not for ever.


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
        self._runs = [run[1:] for run in sorted(found, reverse=True)[:_MAX_LOOKED_AT]]

    def inputs_for(self, region: str) -> Files:
        """Return what a report uses of the region's last one, as input files; nothing if there is none."""
        for root, regions in self._runs:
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
