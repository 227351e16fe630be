"""A folder name for each region that is safe, and its own, on every file system and in a link."""

import re
import unicodedata

from tsgc.files import sha256

_MAX_LENGTH = 60
FOLDER_NAME = re.compile(r"[A-Za-z0-9-]+")

_OURS = {"inputs", "figures", "tables", "software", "hub"}
_WINDOWS_DEVICES = {"con", "prn", "aux", "nul", *(f"{port}{n}" for port in ("com", "lpt") for n in range(10))}


class FolderNames:
    """Hands out names: `Korea, South` → `Korea-South`. A name that is taken, in any case, gains a hash."""

    def __init__(self) -> None:
        self._taken = _OURS | _WINDOWS_DEVICES

    def for_region(self, region: str) -> str:
        letters = "".join(c for c in unicodedata.normalize("NFKD", region) if not unicodedata.combining(c))
        name = plain = "-".join(re.findall(r"[A-Za-z0-9]+", letters))[:_MAX_LENGTH].rstrip("-")
        mark = region
        while not name or name.lower() in self._taken:
            mark = sha256(mark.encode())
            name = f"{plain or 'region'}-{mark[:6]}"
        self._taken.add(name.lower())
        return name
