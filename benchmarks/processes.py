"""Time and memory of whole commands, for the benchmarks of reports and regions."""

import argparse
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

ROOT = Path(__file__).parents[1]
DATA = ROOT.parent / "shared"
TSGC = [sys.executable, "-m", "tsgc"]


def arguments(description: str | None) -> argparse.ArgumentParser:
    """Return a parser with the option that every benchmark on real data has."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=DATA, help="the folder that holds data/")
    return parser


def data_folder(description: str | None) -> Path:
    """Return the folder of surveillance files that the command line names."""
    return arguments(description).parse_args().data.resolve() / "data"


def report_command(spec: Path, out: Path, *options: str) -> list[str]:
    return [*TSGC, "report", str(spec), "--engine", "builtin", "--out", str(out), *options]


def seconds(command: list[str]) -> float:
    """Return the wall time of a command, which must succeed."""
    start = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def peak_megabytes(command: list[str]) -> float:
    """Return the peak of resident memory summed over a command's processes, sampled every 20 ms.

    Libraries that the processes share count once for each. Sampling slows the command, so time it apart.
    """
    peak = 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, _resident_bytes(process))
            time.sleep(0.02)
    if process.returncode:
        sys.exit(f"Failed: {' '.join(command)}")
    return peak / 1e6


def _resident_bytes(process: psutil.Process) -> int:
    total = process.memory_info().rss
    for child in process.children():
        # Until it has loaded its own program, a child shows its parent's memory as its own.
        with suppress(psutil.NoSuchProcess):
            if child.cmdline() != process.cmdline():
                total += _resident_bytes(child)
    return total
