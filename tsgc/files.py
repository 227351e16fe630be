"""A folder as a dictionary of relative path → bytes, which can be hashed or sent to another machine."""

import hashlib
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

Files = dict[str, bytes]

THEME = "inputs/templates/theme"  # Where a run keeps its copy.
LATEX_BUNDLE = "latex-source.zip"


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
    real = {path: path.resolve() for path in files}  # A link stays a link.
    partials = {
        path: real[path].with_name(f".tsgc-{os.getpid()}-{at}.partial") for at, path in enumerate(files)
    }
    try:
        for path, partial in partials.items():
            with naming(path):
                partial.parent.mkdir(parents=True, exist_ok=True)
                partial.write_bytes(files[path])
        for path, partial in partials.items():
            with naming(path):
                partial.replace(real[path])
    finally:
        for partial in partials.values():
            with suppress(OSError):
                partial.unlink()


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Make an OSError name the file that the user knows. That of a full disk names none by itself."""
    try:
        yield
    except OSError as error:
        if error.errno is not None:
            error.filename = str(path)
        raise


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
