"""A temporary virtual environment with the Python and the package versions that a run records."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from tsgc.errors import InputError, RunError
from tsgc.files import Files, read_files, write_files
from tsgc.running.manifest import MANIFEST, Manifest

_PIN = re.compile(r"[A-Za-z0-9][\w.-]*==\d[\w.!+-]*", re.ASCII)
# These would let the installed tsgc into the new environment, or send pip's files out of it.
_DIVERTING = {"PYTHONPATH", "PYTHONHOME", "PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_PYTHON", "PIP_USER"}
_UNSET = _DIVERTING | {"PYTHONDONTWRITEBYTECODE"}  # Or each kernel would compile every library anew.
# pip's words for a package that it cannot find: when it is asked for, and when it is only constrained.
_NOT_FOUND = re.compile(
    r"No matching distribution found for (\S+)|The user requested \(constraint\) (\S+)",
)
_QUOTED_LINES = 4
_ANSWER_SECONDS = 60


@dataclass(frozen=True)
class PinnedEnvironment:
    """A new environment, which holds nothing but pip at first."""

    folder: Path
    manifest: Manifest
    python_version: str

    @property
    def is_like_the_runs(self) -> bool:
        """Whether the run's own list of packages, and their wheels, are right for this system and Python."""
        then = self.manifest.environment.get("platform", {})
        same_system = (then.get("system"), then.get("machine")) == (platform.system(), platform.machine())
        return same_system and _minor(self.python_version) == _minor(recorded_python(self.manifest))

    def python(self, *arguments: str | Path) -> subprocess.CompletedProcess[str]:
        """Run its Python, shut off from the current folder and from the installed packages."""
        program = self.folder / "venv" / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")
        return _run(program, "-I", "-X", "utf8", *arguments)

    def install(self, tsgc: str | Path, wheels: Path | None) -> None:
        """Install tsgc from anything that pip takes, and the recorded packages from `wheels` or an index."""
        # Compiling every module would take longer than the run.
        install = ("install", "--no-compile", "--no-warn-conflicts")
        self._pip(*install, "--no-deps", "--", tsgc, doing=f"install tsgc from {tsgc}")
        wanted: list[str | Path] = ["--find-links", wheels] if wheels else []
        if self.is_like_the_runs:
            wanted += ["--no-deps", "--requirement", self._pins(), *(["--no-index"] if wheels else [])]
        else:  # Another system needs a few other packages. tsgc is in place, so no index is asked for it.
            wanted += ["--constraint", self._pins(), "tsgc"]
        self._pip(*install, *wanted, doing="install the run's packages")

    def download(self) -> Files:
        """Return the wheel of each recorded package. No package's code is run."""
        wheels = self.folder / "wheels"
        wheels.mkdir()
        options = ("--no-deps", "--only-binary", ":all:", "--dest", wheels, "--requirement", self._pins())
        self._pip("download", *options, doing="download the run's packages")
        return read_files(wheels)

    def _pins(self) -> Path:
        write_files(self.folder, {"pins.txt": "\n".join(pins(self.manifest)).encode()})
        return self.folder / "pins.txt"

    def _pip(self, *arguments: str | Path, doing: str) -> None:
        done = self.python("-m", "pip", "--no-input", "--disable-pip-version-check", *arguments)
        if not done.returncode:
            return
        if not_found := _NOT_FOUND.search(done.stderr + done.stdout):
            raise RunError(
                f"The package {not_found[1] or not_found[2]} cannot be had for Python {self.python_version} "
                f"on {platform.system()} {platform.machine()}. Check that pip can reach a package index, "
                "or put its wheel in a folder and name that in PIP_FIND_LINKS. An archive made with "
                f"--with-packages needs no index. pip said:\n{_last_words(done)}"
            )
        raise RunError(f"pip could not {doing}. It said:\n{_last_words(done)}")


@contextmanager
def pinned_environment(
    manifest: Manifest, python: Path | None, say: Callable[[str], None]
) -> Iterator[PinnedEnvironment]:
    """Give an empty environment of the run's Python, or of the one that the user names."""
    pins(manifest)  # Refuse a bad list before any work is done.
    recorded = recorded_python(manifest)
    command, version = _named_python(python) if python else _find_python(recorded)
    if version != recorded:
        say(f"Note: the run was made with Python {recorded}, and this is Python {version}.")
    with tempfile.TemporaryDirectory(prefix="tsgc-", ignore_cleanup_errors=True) as name:
        done = _run(*command, "-I", "-m", "venv", Path(name, "venv"))
        if done.returncode:
            raise RunError(
                f"{command[0]} could not make a virtual environment in {name}. It said:\n{_last_words(done)}"
            )
        yield PinnedEnvironment(Path(name), manifest, version)


def pins(manifest: Manifest) -> list[str]:
    """Return `name==version` for each package but tsgc, whose name on an index may be someone else's."""
    packages = manifest.environment.get("packages", {})
    lines = [f"{name}=={version}" for name, version in packages.items() if name.lower() != "tsgc"]
    if odd := [line for line in lines if not _PIN.fullmatch(line)]:  # pip would take options and addresses.
        raise InputError(f"{MANIFEST}: {odd[0]!r} is not a package and its version. Get an intact copy.")
    return lines


def recorded_python(manifest: Manifest) -> str:
    version = manifest.environment.get("platform", {}).get("python", "")
    if not re.fullmatch(r"\d+\.\d+[\w.+]*", version):
        raise InputError(f"{MANIFEST}: {version!r} is not a version of Python. Get an intact copy.")
    return version


def _find_python(recorded: str) -> tuple[list[str], str]:
    """Return a command and its version: the very release if it is here, or else one of the same series."""
    minor = _minor(recorded)
    if platform.python_version() == recorded:
        return [sys.executable], recorded
    commands = [[sys.executable], [f"python{minor}"], ["py", f"-{minor}"], ["python3"], ["python"]]
    found = [(command, version) for command in commands if _minor(version := _version_of(command)) == minor]
    if not found:
        raise RunError(
            f"This run needs Python {minor} (it was made with {recorded}), and none was found. tsgc is "
            f"running under Python {platform.python_version()}. Install Python {minor}, then put "
            f"python{minor} on PATH or give its path with --python."
        )
    return min(found, key=lambda python: python[1] != recorded)


def _named_python(python: Path) -> tuple[list[str], str]:
    if not (version := _version_of([str(python)])):
        raise InputError(f"--python: {python} is not a Python that runs. Give the path of its program.")
    return [str(python)], version


def _version_of(command: list[str]) -> str:
    """Ask, since a name on PATH may be a stub with no Python behind it. Return nothing in that case."""
    if program := shutil.which(command[0]):
        with suppress(OSError, subprocess.TimeoutExpired):
            answer = _run(program, *command[1:], "--version", timeout=_ANSWER_SECONDS).stdout
            if match := re.fullmatch(r"Python (\S+)\s*", answer):
                return match[1]
    return ""


def _minor(version: str) -> str:
    return ".".join(version.split(".")[:2])


def _run(*command: str | Path, timeout: int | None = None) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        command,
        env={name: value for name, value in os.environ.items() if name not in _UNSET},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=timeout,
    )


def _last_words(done: subprocess.CompletedProcess[str]) -> str:
    lines = [line.strip() for line in (done.stderr.strip() or done.stdout).splitlines() if line.strip()]
    return "\n".join(f"  {line[:200]}" for line in lines[-_QUOTED_LINES:])
