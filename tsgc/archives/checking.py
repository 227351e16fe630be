"""Compare a run's files with their recorded hashes."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from tsgc.errors import InputError
from tsgc.files import stays_inside
from tsgc.running.manifest import (
    MANIFEST,
    NewerFormatError,
    added_files,
    all_hashes,
    damage,
    is_unedited,
    read_manifest,
)

CHECKSUMS = "SHA256SUMS"  # In an archive: every other file, in the form that `sha256sum -c` reads.


@dataclass(frozen=True)
class Discrepancies:
    """How many files were checked, and what is wrong."""

    checked: int
    problems: dict[str, str]
    """Path → "changed", "added" or "removed"."""


def verify(folder: Path) -> Discrepancies:
    """Check every hash of a run's folder, or of an unpacked archive."""
    try:
        manifest = read_manifest(folder)
    except NewerFormatError:
        raise
    except InputError:
        return Discrepancies(1, {MANIFEST: "changed" if (folder / MANIFEST).exists() else "removed"})

    hashes = all_hashes(folder, manifest)
    problems = dict(damage(folder, hashes))
    if not is_unedited(folder):
        problems[MANIFEST] = "changed"
    expected = {MANIFEST, *hashes}
    if (folder / CHECKSUMS).is_file():
        listed = _read_checksums(folder / CHECKSUMS)
        problems |= damage(folder, {name: value for name, value in listed.items() if name not in hashes})
        agrees = hashes.items() <= listed.items() and MANIFEST in listed
        if not agrees or (folder / CHECKSUMS).read_bytes() != checksums(listed):
            problems[CHECKSUMS] = "changed"
        expected |= {CHECKSUMS, *listed}
    added = (name for name in added_files(folder, manifest) if name not in expected)
    return Discrepancies(len(expected), dict(sorted((problems | dict.fromkeys(added, "added")).items())))


def has_converted_line_ends(folder: Path) -> bool:
    """Tell whether a run's text has been given Windows line ends, which tsgc never writes in a manifest."""
    return (folder / MANIFEST).is_file() and b"\r\n" in (folder / MANIFEST).read_bytes()


def checksums(hashes: Mapping[str, str]) -> bytes:
    return "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes)).encode()


def _read_checksums(path: Path) -> dict[str, str]:
    lines = re.findall(r"^([0-9a-f]{64})  (.+)$", path.read_text("utf-8", "replace"), re.MULTILINE)
    return {name: value for value, name in lines if stays_inside(name)}
