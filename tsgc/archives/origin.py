"""The tsgc that made a run: where its wheel is, and how to get the original results with it."""

import json
import zipfile
from contextlib import suppress
from importlib import metadata
from pathlib import Path

from packaging.version import InvalidVersion, Version

import tsgc
from tsgc.running.environment import code_hash, package_versions
from tsgc.running.manifest import Manifest
from tsgc.running.wheel import own_wheel, source_hash_of, wheel_path
from tsgc.shell import command_line

# Format 1 kept no wheel. The start of the source hash that a run records → the commit with that source.
FORMAT_1_COMMITS = {
    "1339ca05ff8bd0bc": "f1928a6",
    "ba6ddeb346d592b7": "4672ee9",
    "41979d5370c6e6a1": "78d96d9",
    "1df57e8f6c5e5ed7": "22ffb72",
    "ed4d702517ab020d": "c2f6bdb",
    "f5a6e0fec2080aa7": "4d5e383",
    "caafa8424d7f657c": "32a188d",
    "a0dcb5e5c74331f8": "9e52127",
}
_LAST_FORMAT_1_COMMIT = "9e52127"


def wheel_that_made(folder: Path, manifest: Manifest) -> bytes | None:
    """Return the run's wheel. A region's is in its overview's folder, or may be the installed tsgc."""
    name = wheel_path(manifest.tsgc_version)
    if name in manifest.outputs:
        return (folder / name).read_bytes()
    for place in (folder, folder.resolve().parent):
        with suppress(OSError, zipfile.BadZipFile):
            if source_hash_of(wheel := (place / name).read_bytes()) == manifest.source_hash:
                return wheel
    return own_wheel() if manifest.source_hash == code_hash() else None


def other_software(manifest: Manifest) -> str | None:
    """Say in a sentence how the installed software differs from the run's, if it does."""
    then, now = manifest.tsgc_version, tsgc.__version__
    if then != now:
        return f"This run was made by tsgc {then}, and this is {_newer_or_older(now, then)} tsgc, {now}."
    if manifest.source_hash != code_hash():
        return f"This run was made by tsgc {then} too, but this tsgc has newer or altered code."
    recorded = manifest.environment.get("packages", {})
    if any(recorded.get(name, version) != version for name, version in package_versions().items()):
        return "This run was made by this tsgc, but with other versions of the packages that it uses."
    return None


def way_to_the_original(run: Path, manifest: Manifest) -> str:
    """Return a sentence and, on a line of its own, the command that reruns with the run's own software."""
    command: list[str | Path] = ["tsgc", "reproduce", run, "--pinned", "--trust"]
    if manifest.format_version > 1:
        return (
            f"To get the original results, rerun with the software that made it:\n  {command_line(*command)}"
        )
    commit = FORMAT_1_COMMITS.get(manifest.source_hash[:16])
    doubt = "" if commit else " Its code matches no released commit, so this tries the last of that format."
    repository = _repository()
    fill_in = "" if repository else " Put the address of tsgc's repository in place of REPOSITORY."
    source = f"git+{repository or 'REPOSITORY'}@{commit or _LAST_FORMAT_1_COMMIT}"
    return (
        "A run of format 1 holds no copy of tsgc. To get the original results, have pip install tsgc "
        f"from the commit that made it.{doubt}{fill_in}\n  {command_line(*command, '--from', source)}"
    )


def _newer_or_older(now: str, then: str) -> str:
    try:
        return "a newer" if Version(now) > Version(then) else "an older"
    except InvalidVersion:
        return "another"


def _repository() -> str | None:
    """Return the address of the Git repository that this tsgc came from, where that is known."""
    checkout = Path(tsgc.__file__).resolve().parents[1]
    if (checkout / ".git").exists():
        return checkout.as_uri()
    with suppress(metadata.PackageNotFoundError):
        installed_from = json.loads(metadata.distribution("tsgc").read_text("direct_url.json") or "{}")
        if "vcs_info" in installed_from or "dir_info" in installed_from:
            return installed_from["url"]
    return None
