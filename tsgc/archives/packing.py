"""A run's folder → one zip, whose bytes depend on the run alone."""

import filecmp
import os
import stat
import zipfile
from collections.abc import Callable
from pathlib import Path

from tsgc.archives.checking import CHECKSUMS, checksums, verify
from tsgc.archives.deposit import deposit_files
from tsgc.archives.environments import pinned_environment
from tsgc.archives.opening import opened
from tsgc.archives.origin import wheel_that_made
from tsgc.errors import InputError, RunError
from tsgc.files import Files, naming, sha256, sha256_of
from tsgc.running.folders import next_replaced
from tsgc.running.manifest import MANIFEST, Manifest, all_hashes, read_manifest
from tsgc.running.wheel import SOFTWARE, wheel_path

_UNIX = 3


def pack(
    folder: Path,
    destination: Path | None,
    say: Callable[[str], None],
    *,
    with_packages: bool = False,
    python: Path | None = None,
) -> Path:
    """Write the archive, by default beside the folder, and return its path."""
    if folder.is_file():
        raise InputError(f"{folder} is a file. Give the folder that `tsgc report` wrote.")
    destination = destination or folder.resolve().with_name(f"{folder.resolve().name}.zip")
    is_no_file = destination.exists() and not destination.is_file()
    if is_no_file or destination.resolve().is_relative_to(folder.resolve()):
        raise InputError(f"--out {destination}: name a file outside the run's folder, such as report.zip.")
    with opened(folder):
        _refuse_damage(folder, say)
    manifest = read_manifest(folder)
    hashes = all_hashes(folder, manifest) | {MANIFEST: sha256_of(folder / MANIFEST)}
    software = _tsgc(folder, manifest, say) | (_packages(manifest, python, say) if with_packages else {})
    extra = software | deposit_files(folder, manifest, [*hashes, *software], say)
    # A file of the run is never displaced, even if the user's notebook gave it one of these names.
    extra = {name: content for name, content in extra.items() if name not in hashes}
    extra[CHECKSUMS] = checksums(hashes | {name: sha256(content) for name, content in extra.items()})

    destination.parent.mkdir(parents=True, exist_ok=True)
    partial = destination.with_name(f".{destination.name}.{os.getpid()}.partial")
    try:
        with naming(destination):
            _write_zip(partial, folder, hashes, extra)
        if destination.exists() and not filecmp.cmp(destination, partial, shallow=False):
            kept = destination.rename(next_replaced(destination, destination.suffix))
            say(f"The file that this archive replaces is kept as {kept.name}.")
        partial.replace(destination)
    finally:
        partial.unlink(missing_ok=True)
    return destination


def _tsgc(folder: Path, manifest: Manifest, say: Callable[[str], None]) -> Files:
    """Return the wheel of the tsgc that made the run. Another version might not reproduce it."""
    if wheel := wheel_that_made(folder, manifest):
        return {wheel_path(manifest.tsgc_version): wheel}
    say(
        f"Warning: the archive holds no copy of tsgc, since the tsgc {manifest.tsgc_version} that made this "
        "run is neither in its folder nor the installed one. `tsgc reproduce --pinned` says where to get it."
    )
    return {}


def _packages(manifest: Manifest, python: Path | None, say: Callable[[str], None]) -> Files:
    with pinned_environment(manifest, python, say) as environment:
        if not environment.is_like_the_runs:
            raise InputError(
                "--with-packages: the run was made on another kind of machine or Python, whose packages "
                "would not be those downloaded here. Archive it there."
            )
        say("Downloading the run's packages. This can take a few minutes.")
        return {f"{SOFTWARE}/{name}": wheel for name, wheel in environment.download().items()}


def _refuse_damage(folder: Path, say: Callable[[str], None]) -> None:
    problems = verify(folder).problems
    if damaged := [f"  {what}: {name}" for name, what in problems.items() if what != "added"]:
        raise RunError("\n".join([f"{folder} is not as it was written. Run the report again.", *damaged]))
    for name in problems:  # It could be anything, even the rows of a line list.
        say(f"Warning: {name} is no part of the run, and is left out.")


def _write_zip(path: Path, folder: Path, hashes: dict[str, str], extra: Files) -> None:
    with path.open("wb") as file:
        with zipfile.ZipFile(file, "w") as archive:
            for name in sorted(hashes | extra):
                content = extra[name] if name in extra else (folder / name).read_bytes()
                if name not in extra and sha256(content) != hashes[name]:
                    raise RunError(f"{folder / name} changed while it was being archived. Try again.")
                entry = zipfile.ZipInfo(name)  # Dated 1980, the zip format's zero.
                entry.create_system, entry.external_attr = _UNIX, (stat.S_IFREG | 0o644) << 16
                is_packed = name.endswith(".whl")
                archive.writestr(entry, content, zipfile.ZIP_STORED if is_packed else zipfile.ZIP_DEFLATED)
        file.flush()
        os.fsync(file.fileno())
