"""What rendering adds to a report, and how an overview of many simulated regions behaves in Chromium."""

import argparse
import datetime
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import median

from benchmarks.processes import ROOT, report_command, seconds
from tests.rendering.documents import OFFLINE
from tests.rendering.regions import overview, simulated
from tsgc.files import THEME
from tsgc.rendering import render

_REPEATS = 3
_BOX = "const box = document.querySelector('input')"
_ACTIONS = {
    "sort": "[...document.querySelectorAll('th button')].at(-1).click()",
    "filter": "box.value = 'District 12'; box.oninput()",
    "clear the filter": "box.value = ''; box.oninput()",
}


def cpu_seconds(action: Callable[[], object]) -> float:
    """Return the CPU time of an action, with that of the programs that it runs."""
    start = sum(os.times()[:4])
    action()
    return sum(os.times()[:4]) - start


def rendering(qmd: Path, *formats: str) -> float:
    date = datetime.date(2025, 1, 1)
    return cpu_seconds(lambda: render(qmd, formats, theme=qmd.parent / THEME, engine="builtin", date=date))


def one_report(folder: Path) -> None:
    whole = cpu_seconds(lambda: seconds(report_command(ROOT / "params/example.yml", folder)))
    for formats in (["html", "pdf"], ["docx"]):
        spent = median(rendering(folder / "report.qmd", *formats) for _ in range(_REPEATS))
        print(f"{' and '.join(formats)}: {spent:.2f} s of CPU, {spent / whole:.0%} of the whole report")


def many_regions(folder: Path, count: int) -> None:
    overview(folder, simulated(count))
    for suffix in ("html", "pdf"):
        spent = rendering(folder / "overview.qmd", suffix)
        size = (folder / f"overview.{suffix}").stat().st_size / 1e6
        print(f"overview of {count:,} regions, {suffix}: {spent:.1f} s of CPU, {size:.1f} MB")
    in_browser(folder / "overview.html")


def in_browser(path: Path) -> None:
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=OFFLINE).new_page()
        tools = page.context.new_cdp_session(page)
        tools.send("Performance.enable", {"timeDomain": "threadTicks"})

        def busy() -> float:
            metrics = tools.send("Performance.getMetrics")["metrics"]
            return next(metric["value"] for metric in metrics if metric["name"] == "TaskDuration")

        page.goto(path.as_uri())
        print(f"  open: {(before := busy()):.2f} s of the page's CPU")
        for name, script in _ACTIONS.items():
            # Asking for a height makes the browser lay the page out.
            page.evaluate(f"() => {{ {_BOX}; {script}; document.body.offsetHeight }}")
            print(f"  {name}: {(now := busy()) - before:.2f} s")
            before = now


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--regions", type=int, default=3000)
    count = parser.parse_args().regions
    with tempfile.TemporaryDirectory() as name:
        one_report(Path(name) / "report")
        many_regions(Path(name) / "overview", count)


if __name__ == "__main__":
    main()
