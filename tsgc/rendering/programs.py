"""Running Pandoc, Quarto and pdflatex, and finding a Pandoc that works on this machine."""

import os
import re
import shutil
import subprocess
from collections.abc import Mapping, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from tsgc.errors import RunError

_TIMEOUT = 600  # seconds
_OLDEST_PANDOC = (3, 8)  # the first with --syntax-highlighting


class Pandoc(NamedTuple):
    path: Path
    version: str


def run(
    command: Sequence[str | Path],
    *,
    cwd: Path | None = None,
    stdin: str = "",
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[bytes]:
    """Run a program without a shell. Its failure is a RunError that ends with its last words."""
    name = Path(command[0]).stem
    try:
        done = subprocess.run(
            command,
            cwd=cwd,
            input=stdin.encode(),
            env={**os.environ, **(environment or {})},
            capture_output=True,
            timeout=_TIMEOUT,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise RunError(f"{name} could not be run: {error}") from error
    if done.returncode:
        said = (done.stdout + done.stderr).decode(errors="replace").strip().splitlines()
        raise RunError("\n".join([f"{name} failed with status {done.returncode}:", *said[-15:]]))
    return done


def first_line(command: Sequence[str | Path]) -> str:
    """Return the first line that a program prints, such as its version."""
    return run(command).stdout.decode(errors="replace").strip().partition("\n")[0].strip()


@cache
def find_pandoc() -> Pandoc:
    """Return the Pandoc that TSGC_PANDOC names, or else the wheel's own, or else another on the machine.

    The wheel's own comes before any newer one, as its version is pinned with the package's. It may not
    run, though: the wheel for Apple silicon holds an Intel program.
    """
    if chosen := os.environ.get("TSGC_PANDOC"):
        candidates = [chosen]
    else:
        on_path = [shutil.which("pandoc", path=folder) for folder in os.get_exec_path()]
        found = [_bundled_pandoc(), os.environ.get("PYPANDOC_PANDOC"), *on_path]
        candidates = list(dict.fromkeys(filter(None, found)))
    reasons = []
    for candidate in candidates:
        try:
            return _checked(Path(shutil.which(candidate) or candidate).absolute())
        except RunError as error:
            reasons.append(f"  {'TSGC_PANDOC=' if chosen else ''}{candidate}: {' '.join(str(error).split())}")
    oldest = ".".join(map(str, _OLDEST_PANDOC))
    remedy = (
        f"Install Pandoc {oldest} or later from https://pandoc.org/installing.html, or on a Mac with "
        "`brew install pandoc`. Put it on PATH, or give its path in TSGC_PANDOC."
    )
    raise RunError("\n".join(["No suitable Pandoc was found.", *reasons, remedy]))


def _bundled_pandoc() -> str | None:
    package = find_spec("pypandoc")
    found = sorted(Path(package.origin).parent.glob("files/pandoc*")) if package and package.origin else []
    return str(found[0]) if found else None


def _checked(path: Path) -> Pandoc:
    said = run([path, "--version"]).stdout.decode(errors="replace")
    version = re.match(r"pandoc\S* ((\d+)\.(\d+)\S*)", said)
    if not version:
        raise RunError("this is not Pandoc.")
    if (int(version[2]), int(version[3])) < _OLDEST_PANDOC:
        raise RunError(f"version {version[1]} is too old.")
    if "-lua" in said.split():
        raise RunError("it was built without Lua.")
    return Pandoc(path, version[1])
