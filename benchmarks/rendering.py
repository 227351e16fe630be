"""What rendering adds to a report: CPU time and memory of the built-in engine, on the simulated example."""

import datetime
import os
import sys
import tempfile
from pathlib import Path
from statistics import median

from benchmarks.processes import ROOT, peak_megabytes, report_command, seconds
from tsgc.rendering import render

_REPEATS = 5


def render_again(folder: Path, formats: list[str]) -> float:
    """Render a finished run once more, and return the CPU seconds, with those of Pandoc."""
    start = sum(os.times()[:4])
    theme = folder / "inputs/templates/theme"
    render(folder / "report.qmd", formats, theme=theme, engine="builtin", date=datetime.date(2025, 1, 1))
    return sum(os.times()[:4]) - start


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / "run"
        start = sum(os.times()[:4])
        seconds(report_command(ROOT / "params/example.yml", folder))
        whole = sum(os.times()[:4]) - start
        both, word = (
            median(render_again(folder, formats) for _ in range(_REPEATS))
            for formats in (["html", "pdf"], ["docx"])
        )
        memory = peak_megabytes([sys.executable, "-m", "benchmarks.rendering", str(folder)])
    print(f"HTML and PDF: {both:.2f} s of CPU (target: about 0.5), {both / whole:.0%} of the whole report")
    print(f"  memory of Python, Typst and Pandoc: {memory:.0f} MB (the whole report's target: 600)")
    print(f"Word: {word:.2f} s of CPU")


if __name__ == "__main__":
    if sys.argv[1:]:
        render_again(Path(sys.argv[1]), ["html", "pdf"])
    else:
        main()
