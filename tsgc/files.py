"""A folder as a dictionary of relative path → bytes, which can be hashed or sent to another machine."""

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Files = dict[str, bytes]

THEME = "inputs/templates/theme"  # Where a run keeps its copy.
LATEX_BUNDLE = "latex-source.zip"

_LITTER = re.compile(r"\.DS_Store|__MACOSX|\._.+|Thumbs\.db|[Dd]esktop\.ini|~\$.+\.(docx|xlsx)|\.~lock\..+#")


def names_in(folder: Path) -> Iterator[str]:
    """Yield the relative path of every file and link under a folder, in order. Links are not followed."""
    for entry in sorted(folder.iterdir()):
        if entry.is_dir() and not entry.is_symlink():
            yield from (f"{entry.name}/{name}" for name in names_in(entry))
        else:
            yield entry.name


def read_files(folder: Path) -> Files:
    return {name: (folder / name).read_bytes() for name in names_in(folder)}


def write_files(folder: Path, files: Mapping[str, bytes], *, durably: bool = False) -> None:
    """Write files under a folder. `durably` waits for the disk, so that a power cut cannot empty them."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        with naming(path), path.open("wb") as file:
            file.write(content)
            if durably:
                file.flush()
                os.fsync(file.fileno())


def write_whole(files: Mapping[Path, bytes]) -> None:
    """Write files so that a full disk leaves none of them cut short, and replaces none that was there."""
    partials = {}
    try:
        for number, (path, content) in enumerate(files.items()):
            with naming(path, always=True):
                if path.exists() and not path.is_file():  # A pipe or a device must not be replaced.
                    path.write_bytes(content)
                    continue
                partial = partials[path] = path.resolve().with_name(f".tsgc-{os.getpid()}-{number}.partial")
                partial.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(content)
                if path.exists():
                    shutil.copymode(path, partial)
        for path, partial in partials.items():
            with naming(path, always=True):
                partial.replace(path.resolve())  # A link stays a link.
    finally:
        for partial in partials.values():
            with suppress(OSError):
                partial.unlink()


@contextmanager
def naming(path: Path, *, always: bool = False) -> Iterator[None]:
    """Put a path on an OSError that has none, as that of a full disk. `always` replaces any other path."""
    try:
        yield
    except OSError as error:
        if error.errno is not None and (always or error.filename is None):
            error.filename = str(path)
        raise


def is_litter(name: str) -> bool:
    """Tell whether a relative path is one that Finder, Explorer or Office leaves in folders unasked."""
    return any(_LITTER.fullmatch(part) for part in name.split("/"))


def entries_in(folder: Path) -> list[Path]:
    """Return a folder's own files and folders, in order and without litter."""
    return sorted(entry for entry in folder.iterdir() if not is_litter(entry.name))


def with_unix_line_ends(name: str, content: bytes) -> bytes:
    """Undo what Git does to a text file on Windows, so that code has one hash on every system."""
    is_binary = b"\0" in content or name.lower().endswith(".pdf")  # A PDF counts its own bytes.
    return content if is_binary else content.replace(b"\r\n", b"\n")


def stays_inside(name: str) -> bool:
    """Tell whether a relative path names something inside its folder, on every operating system."""
    if any(character in name for character in "\\:") or not name.isprintable():
        return False
    return all(part.strip(". ") for part in name.split("/"))


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def sha256_of(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def json_bytes(value: Any) -> bytes:
    return (json.dumps(value, indent=2, ensure_ascii=False) + "\n").encode()
