"""One whole report against a papermill run that only imports the libraries; its memory; `tsgc --help`."""

import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median

import nbformat
import yaml

from benchmarks.processes import ROOT, TSGC, arguments, peak_megabytes, report_command, seconds

LIBRARIES = ("pandas", "statsmodels", "seaborn")
# Timed from inside, so that the yardstick does not include loading papermill.
BARE_RUN = """
import sys, time, papermill
start = time.perf_counter()
papermill.execute_notebook(sys.argv[1], None, kernel_name="python3", language="python", progress_bar=False)
print(time.perf_counter() - start)
"""


def bare_seconds(folder: Path) -> float:
    cell = nbformat.v4.new_code_cell("import pandas, statsmodels.api, seaborn")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), folder / "bare.ipynb")
    command = [sys.executable, "-c", BARE_RUN, str(folder / "bare.ipynb")]
    return float(subprocess.run(command, capture_output=True, text=True, check=True).stdout)


def examples(folder: Path, data: Path) -> dict[str, Path]:
    """Return the specs of the Gauteng example and of the one with a nowcast."""
    spec = yaml.safe_load((ROOT / "params" / "gauteng.yml").read_text("utf-8"))
    spec["series"]["file"] = str(data / "data" / "gauteng.rda")
    (folder / "gauteng.yml").write_text(yaml.safe_dump(spec), "utf-8")
    return {"Gauteng": folder / "gauteng.yml", "With a nowcast": ROOT / "params" / "late-reports.yml"}


def loaded_by_help() -> list[str]:
    command = [sys.executable, "-X", "importtime", *TSGC[1:], "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    modules = {line.rpartition("|")[2].strip() for line in log.splitlines()}
    return [name for name in LIBRARIES if name in modules]


def main() -> None:
    parser = arguments(__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for label, spec in examples(folder, options.data.resolve()).items():
            out = folder / spec.stem
            memory = peak_megabytes(report_command(spec, out / "memory"))  # Also warms the disk cache.
            pairs = [
                (bare_seconds(folder), seconds(report_command(spec, out / str(repeat))))
                for repeat in range(options.repeats)
            ]
            bare, whole = map(median, zip(*pairs, strict=True))
            again = seconds(report_command(spec, out / "0"))
            print(f"{label}: {whole:.1f} s, {whole / bare:.2f} times a bare run of {bare:.1f} s")
            print(f"  memory of all processes: {memory:.0f} MB")
            print(f"  a rerun with nothing changed: {again:.1f} s")
    loaded = ", ".join(loaded_by_help()) or "none"
    print(f"tsgc --help: {seconds([*TSGC, '--help']):.2f} s; heavy libraries loaded: {loaded}")


if __name__ == "__main__":
    main()
