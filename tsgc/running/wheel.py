"""The running tsgc as a wheel, which each run keeps so that it can be made again after an upgrade.

The wheel is written from the package's files, since no build tool is at hand once tsgc is installed.
Its bytes are the same whether that was from a wheel, from Git or as an editable clone.
"""

import base64
import hashlib
import re
from functools import cache
from importlib import metadata

import tsgc
from tsgc import resources
from tsgc.files import Files, with_unix_line_ends
from tsgc.running.environment import hash_of_files, package_source, source_files

SOFTWARE = "software"  # The folder of wheels in a run or an archive.

_NOTEBOOK = "analysis.ipynb"
_KEPT_METADATA = ("Summary", "License-Expression", "Requires-Python", "Requires-Dist", "Provides-Extra")
_WHEEL = "Wheel-Version: 1.0\nGenerator: tsgc\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_ENTRY_POINTS = "[console_scripts]\ntsgc = tsgc.__main__:main\n"


def wheel_path(version: str = tsgc.__version__) -> str:
    """Return where a run made by this version keeps its wheel."""
    return f"{SOFTWARE}/tsgc-{re.sub(r'[^A-Za-z0-9.+!]', '_', version)}-py3-none-any.whl"


@cache
def own_wheel() -> bytes:
    """Return the package with its notebook and templates.

    The examples are left out: in a clone they share their folder with the user's own specs and data.
    """
    from tsgc.rendering.zips import zipped

    notebook = with_unix_line_ends(_NOTEBOOK, (resources.NOTEBOOKS / _NOTEBOOK).read_bytes())
    info = f"tsgc-{tsgc.__version__}.dist-info"
    files = {
        **_under("tsgc", package_source()),
        **_under("tsgc/bundled/reports", {_NOTEBOOK: notebook}),
        **_under("tsgc/bundled/templates", source_files(resources.TEMPLATES)),
        **_under(info, _description()),
    }
    record = [f'"{name}",sha256={_digest(content)},{len(content)}\n' for name, content in files.items()]
    return zipped(files | {f"{info}/RECORD": "".join([*record, f"{info}/RECORD,,\n"]).encode()})


def source_hash_of(wheel: bytes) -> str:
    """Return the hash that the tsgc in a wheel records in its manifests."""
    from tsgc.rendering.zips import unzipped

    files = {
        name.removeprefix("tsgc/"): part for name, part in unzipped(wheel).items() if name.startswith("tsgc/")
    }
    return hash_of_files({name: part for name, part in files.items() if not name.startswith("bundled/")})


def _description() -> Files:
    """Return the files of the wheel's .dist-info. An editable install's own may state an older version."""
    lines = ["Metadata-Version: 2.4", "Name: tsgc", f"Version: {tsgc.__version__}"]
    texts = {"WHEEL": _WHEEL, "entry_points.txt": _ENTRY_POINTS}
    if installed := next(iter(metadata.distributions(name="tsgc")), None):
        for key in _KEPT_METADATA:
            lines += [f"{key}: {value}" for value in sorted(installed.metadata.get_all(key) or [])]
        if licence := installed.read_text("licenses/LICENSE"):
            lines.append("License-File: LICENSE")
            texts["licenses/LICENSE"] = licence
    return {name: text.encode() for name, text in (texts | {"METADATA": "\n".join([*lines, ""])}).items()}


def _under(folder: str, files: Files) -> Files:
    return {f"{folder}/{name}": files[name] for name in sorted(files)}


def _digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
