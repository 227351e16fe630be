"""The software that a run depends on, and the settings under which it gives the same bytes."""

import platform
import re
from functools import cache
from importlib import metadata
from pathlib import Path

import tsgc
from tsgc.files import Files, is_litter, names_in, sha256, with_unix_line_ends

# Threaded linear algebra sums in another order, and only gets in the way of parallel regions.
ONE_THREAD = dict.fromkeys(
    ["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1"
)

SOURCE_HASH = "tsgc source"  # Its key in a manifest's environment, under "code".

# Caches, hidden files, and what editors and patches leave behind.
_NOT_SOURCE = re.compile(r"(^|/)(__pycache__/|[.#])|(~|\.pyc|\.orig|\.rej|\.bak)$")


def source_files(folder: Path) -> Files:
    """Read a folder of code, to the same bytes on every system and however it was installed."""
    names = (name for name in names_in(folder) if not _NOT_SOURCE.search(name) and not is_litter(name))
    return {name: with_unix_line_ends(name, (folder / name).read_bytes()) for name in names}


@cache
def package_source() -> Files:
    """Return the package's own files. The notebook and templates are apart, among each run's inputs."""
    files = source_files(Path(tsgc.__file__).parent)
    return {name: content for name, content in files.items() if not name.startswith("bundled/")}


def hash_of_files(files: Files) -> str:
    return sha256(b"\0".join(name.encode() + b"\0" + files[name] for name in sorted(files)))


@cache
def code_hash() -> str:
    """Hash the package's source, which can change while its version stays the same."""
    return hash_of_files(package_source())


@cache
def package_versions() -> dict[str, str]:
    """Return the version of tsgc and of everything that it requires, directly or not."""
    from packaging.requirements import Requirement
    from packaging.utils import canonicalize_name

    versions, seen, waiting = {}, set(), [("tsgc", "")]
    while waiting:
        name, extra = wanted = waiting.pop()
        if wanted in seen:
            continue
        seen.add(wanted)
        try:
            package = metadata.metadata(name)
        except metadata.PackageNotFoundError:
            continue
        versions[name] = package["Version"]
        for needed in map(Requirement, package.get_all("Requires-Dist") or []):
            if needed.marker is None or needed.marker.evaluate({"extra": extra}):
                waiting += [(canonicalize_name(needed.name), part) for part in ("", *needed.extras)]
    return dict(sorted((versions | {"tsgc": tsgc.__version__}).items()))


@cache
def describe(engine: str | None, pdf_engine: str) -> dict[str, dict[str, str]]:
    """Return the versions behind a run. `engine` is None where nothing is rendered."""
    from tsgc.rendering import engine_versions

    return {
        "platform": {
            "system": platform.system(),
            "machine": platform.machine(),
            "python": platform.python_version(),
            "libc": " ".join(platform.libc_ver()).strip(),
        },
        "code": {SOURCE_HASH: code_hash()},
        "engines": engine_versions(engine, pdf_engine) if engine else {},
        "packages": package_versions(),
    }
