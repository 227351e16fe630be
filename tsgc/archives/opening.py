"""Open a run's folder or its zip, which may come from anyone."""

import stat
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tsgc.errors import InputError
from tsgc.files import entries_in, naming, stays_inside
from tsgc.running import MAX_UNPACKED_MB
from tsgc.running.folders import looks_like_a_run
from tsgc.running.manifest import MANIFEST

_BLOCK = 4096  # What even an empty file or folder costs a disk.
_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)  # The others can swell without limit in one read.
_ENCRYPTED = 0x1
_LONGEST_NAME = 250


@contextmanager
def opened(path: Path, max_mb: int = MAX_UNPACKED_MB) -> Iterator[Path]:
    """Give the folder of a run: `path` itself, or a temporary one that its zip is unpacked into."""
    if not path.exists():
        raise InputError(f"{path}: there is no such folder or archive. Check the path.")
    if path.is_dir():
        yield _run_folder(path, path)
        return
    with tempfile.TemporaryDirectory(prefix="tsgc-") as folder:
        try:
            with zipfile.ZipFile(path) as archive:
                entries = _with_plain_names(archive.infolist())
                _check_entries(entries, path, max_mb)
                for entry in entries:
                    _unpack(archive, entry, Path(folder))
        except (zipfile.BadZipFile, NotImplementedError, UnicodeDecodeError):
            raise InputError(
                f"{path} is not a zip file, or is cut short. Give a run's folder, or its archive."
            ) from None
        top = entries_in(Path(folder))
        # Zipping a run by hand puts its folder at the top, not its files.
        yield _run_folder(top[0] if len(top) == 1 and top[0].is_dir() else Path(folder), path)


def _run_folder(folder: Path, shown: Path) -> Path:
    if not (folder / MANIFEST).is_file() and not looks_like_a_run(folder):
        inside = sorted(folder.glob(f"*/{MANIFEST}"))
        example = f", such as {shown / inside[-1].parent.name}" if inside and folder == shown else ""
        raise InputError(
            f"{shown} has no {MANIFEST}. Give a folder that `tsgc report` wrote{example}, or its zip."
        )
    return folder


def _with_plain_names(entries: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """Respell the names of PowerShell 5.1, which has backslashes, and of tar, which starts with `./`."""
    for entry in entries:
        entry.filename = entry.orig_filename.replace("\\", "/").removeprefix("./")
    return [entry for entry in entries if entry.filename]


def _check_entries(entries: list[zipfile.ZipInfo], path: Path, max_mb: int) -> None:
    """Refuse the archive before anything is written. zipfile never reads past an entry's stated size."""
    files: set[str] = set()
    folders: set[str] = set()
    for entry in entries:
        name = entry.filename.removesuffix("/")
        if fault := _fault(entry, name) or (name.casefold() in files and "appears twice"):
            raise InputError(f"{path} is refused: its entry {name[:200]!r} {fault}. Ask for a new archive.")
        (folders if entry.is_dir() else files).add(name.casefold())
        folders.update(parent.as_posix() for parent in Path(name.casefold()).parents)
    if clash := files & folders:
        raise InputError(f"{path} is refused: {min(clash)!r} is a file and a folder. Ask for a new archive.")
    size = sum(max(entry.file_size, _BLOCK) for entry in entries) + _BLOCK * len(folders)
    if size > max_mb * 1e6:
        raise InputError(
            f"{path} is refused: it would unpack to {size / 1e6:,.0f} MB, past the size limit of "
            f"{max_mb:,} MB. If you expect that much, raise --max-size."
        )


def _fault(entry: zipfile.ZipInfo, name: str) -> str | None:
    if not stays_inside(name):
        return "would escape the folder"
    if len(name) > _LONGEST_NAME:
        return "has too long a name"
    if stat.S_IFMT(entry.external_attr >> 16) not in (0, stat.S_IFREG, stat.S_IFDIR):
        return "is a link or a device, not a file"
    if entry.compress_type not in _METHODS or entry.flag_bits & _ENCRYPTED:
        return "is encrypted, or compressed in a way that tsgc does not use"
    return None


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo, folder: Path) -> None:
    # A corrupt entry is left incomplete, and so is named by the check of its hash.
    with naming(folder), suppress(zipfile.BadZipFile, zlib.error, EOFError):
        archive.extract(entry, folder)
