"""Other copies of tsgc, and a folder of packages that costs nothing to install from."""

import os
import re
import shutil
from importlib import metadata
from pathlib import Path

from tsgc.rendering.zips import zipped
from tsgc.running.environment import package_versions
from tsgc.running.manifest import MANIFEST, read_manifest

ROOT = Path(__file__).parents[2]
KEPT = Path(__file__).parent / "kept"

_NEEDED = re.compile(r"^(?:Metadata-Version|Name|Version|Requires-Dist|Provides-Extra): .*\n", re.MULTILINE)


def copy_of_tsgc(folder):
    """Copy the checkout's code. A command uses the copy if PYTHONPATH names this folder."""
    for part in ("tsgc", "templates", "reports", "params"):
        shutil.copytree(ROOT / part, folder / part, ignore=shutil.ignore_patterns("__pycache__"))
    return folder


def rewrite_manifest(folder, format_version=None, **groups):
    """Make a run say that other software made it."""
    manifest = read_manifest(folder)
    manifest.format_version = format_version or manifest.format_version
    environment = manifest.environment
    manifest.environment = {name: environment[name] | groups.get(name, {}) for name in environment}
    (folder / MANIFEST).write_bytes(manifest.to_bytes())
    return folder


def stand_in_wheels(folder):
    """Write a wheel for each dependency, with its real requirements but only a pointer to its installed code.

    pip, the new environment and tsgc's own wheel are then all real, and nothing is downloaded or unpacked.
    """
    folder.mkdir()
    for name, version in package_versions().items():
        if name != "tsgc":
            installed, stem = metadata.distribution(name), f"{name.replace('-', '_')}-{version}"
            files = {
                f"{name}.pth": f"{installed.locate_file('')}\n",
                f"{stem}.dist-info/METADATA": "".join(_NEEDED.findall(installed.read_text("METADATA"))),
                f"{stem}.dist-info/entry_points.txt": installed.read_text("entry_points.txt") or "",
                f"{stem}.dist-info/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
                f"{stem}.dist-info/RECORD": "",
            }
            wheel = zipped({path: text.encode() for path, text in files.items()})
            (folder / f"{stem}-py3-none-any.whl").write_bytes(wheel)
    return folder


def pip_sees_only(folder):
    """Return the variables under which pip finds packages in this folder, and nowhere else."""
    return {"PIP_CONFIG_FILE": os.devnull, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(folder)}
