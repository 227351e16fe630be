"""Put a run in place whole: under a lock, from a staging folder, keeping the run that it replaces."""

import ctypes
import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from tsgc.errors import InputError
from tsgc.files import THEME
from tsgc.running.manifest import added_files, manifest_if_any


@dataclass(frozen=True)
class Slot:
    """An output folder that this process alone may replace, and the empty folder to prepare that in."""

    target: Path
    staging: Path

    def publish(self) -> Path | None:
        """Move the staged run into place. Return where the run that it replaced is kept."""
        if not self.target.exists() or not any(self.target.iterdir()):
            with suppress(FileNotFoundError):
                self.target.rmdir()
            self.staging.rename(self.target)
            return None
        self._carry_over_added_files()
        kept = next_replaced(self.target)
        # The old run never has the staging folder's name, under which it would be swept away after a kill.
        self.staging.rename(kept)
        try:
            _exchange(kept, self.target)
        except OSError:
            kept.rename(self.staging)
            raise
        return kept

    def _carry_over_added_files(self) -> None:
        """Files that the user put among ours stay where they are, unless the new run needs the name."""
        manifest = manifest_if_any(self.target)
        if manifest is None:
            return
        for name in added_files(self.target, manifest):
            copy = self.staging / name
            if not copy.exists():
                with suppress(FileExistsError, NotADirectoryError):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copy2(self.target / name, copy, follow_symlinks=False)


@contextmanager
def claim(folder: Path, say: Callable[[str], None]) -> Iterator[Slot]:
    """Wait for other runs to finish with an output folder, and give the right to replace it."""
    target = folder.resolve()
    _refuse_unless_replaceable(target, folder)
    target.parent.mkdir(parents=True, exist_ok=True)
    staging = target.with_name(f".{target.name}.partial")
    with _lock(
        target.with_name(f".{target.name}.lock"), lambda: say(f"Waiting for another run on {folder}.")
    ):
        _refuse_unless_ours(target, folder)
        shutil.rmtree(staging, ignore_errors=True)  # Left by a run that was killed.
        staging.mkdir()
        try:
            yield Slot(target, staging)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def looks_like_a_run(folder: Path) -> bool:
    """Tell whether tsgc wrote a folder, even if the manifest has been damaged since."""
    signs = ("inputs/spec.yml", THEME, "analysis.ipynb", "overview.qmd", "report.qmd")
    present = [sign for sign in signs if (folder / sign).exists()]
    return manifest_if_any(folder) is not None or (len(present) >= 3)


def replaced_number(name: str) -> tuple[str, int | None]:
    """Split `2021-04-19.replaced-2` into the name that the folder had and the number 2."""
    match = re.fullmatch(r"(.*)\.replaced-(\d+)", name)
    return (match[1], int(match[2])) if match else (name, None)


def next_replaced(path: Path, suffix: str = "") -> Path:
    """Return a free name beside `path` for what is there now. A higher number is a later run."""
    name = path.name.removesuffix(suffix)
    splits = (replaced_number(other.name.removesuffix(suffix)) for other in path.parent.iterdir())
    last = max((number for original, number in splits if original == name and number), default=0)
    return path.with_name(f"{name}.replaced-{last + 1}{suffix}")


def _refuse_unless_replaceable(target: Path, shown: Path) -> None:
    remedy = f"Name a folder inside it, such as --out {shown / 'report'}."
    if file := next((path for path in (target, *target.parents) if path.is_file()), None):
        raise InputError(f"{shown}: {file.name} is a file, not a folder. Name another folder with --out.")
    if Path.cwd().is_relative_to(target):
        raise InputError(f"{shown}: a run replaces its folder whole, so you cannot be inside it. {remedy}")
    if os.path.ismount(target):
        raise InputError(f"{shown}: a run replaces its folder whole, and this is a mount point. {remedy}")


def _refuse_unless_ours(target: Path, shown: Path) -> None:
    if target.exists() and (entry := min(target.iterdir(), default=None)) and not looks_like_a_run(target):
        raise InputError(
            f"{shown} is not the folder of a run, and holds other files, such as {entry.name}. "
            f"Name a new or empty folder, such as --out {shown / 'report'}."
        )


@contextmanager
def _lock(path: Path, on_wait: Callable[[], None]) -> Iterator[None]:
    """Hold a lock that the operating system releases if the process dies, and leave no file behind."""
    if sys.platform == "win32":
        from filelock import FileLock

        with FileLock(path):
            yield
        return

    import fcntl

    while True:
        with path.open("a") as file:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                on_wait()
                fcntl.flock(file, fcntl.LOCK_EX)
            try:
                current = os.path.samestat(os.fstat(file.fileno()), path.stat())
            except FileNotFoundError:
                current = False
            if current:  # Else the last holder removed this file, and a newcomer may have locked the next.
                try:
                    yield
                finally:
                    path.unlink(missing_ok=True)
                return


def _exchange(first: Path, second: Path) -> None:
    """Swap two folders: in one step where the system can, else in three that each leave both whole."""
    if _exchange_at_once(first, second):
        return
    aside = next_replaced(second)
    second.rename(aside)
    try:
        first.rename(second)
    except OSError:
        aside.rename(second)
        raise
    aside.rename(first)


def _exchange_at_once(first: Path, second: Path) -> bool:
    at_cwd, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and rename(at_cwd, bytes(first), at_cwd, bytes(second), exchange) == 0
