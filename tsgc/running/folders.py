"""Put a run in place whole: under a lock, from a staging folder, keeping the run that it replaces."""

import ctypes
import os
import re
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from tsgc.errors import InputError, RunError
from tsgc.files import THEME, entries_in
from tsgc.running.locks import lock
from tsgc.running.manifest import added_files, manifest_if_any

_RENAME_RETRIES = 5
_RETRY_SECONDS = 0.2
_ENOUGH_SIGNS = 3  # Of a run's usual files, for a folder without a manifest to count as one.


@dataclass(frozen=True)
class Slot:
    """An output folder that this process alone may replace, and the empty folder to prepare that in."""

    target: Path
    staging: Path

    @property
    def pending(self) -> Path:
        """Where a finished run waits while another program holds the output folder."""
        return self.target.with_name(f"{self.target.name}.pending")

    def publish(self) -> Path | None:
        """Move the staged run into place. Return where the run that it replaced is kept."""
        try:
            return self._move_in(self.staging)
        except PermissionError:  # Windows cannot move a folder while a file in it is open.
            if self.pending.exists():
                _rename(self.pending, next_replaced(self.target))
            _rename(self.staging, self.pending)
            raise RunError(
                f"{self.target} cannot be replaced. Another program may have one of its files open, such as "
                f"report.pdf. The new run is complete, and is in {self.pending}. "
                "Close the file and give the same command again, which moves the new run into place."
            ) from None

    def publish_pending(self, say: Callable[[str], None]) -> None:
        """Move in a run that could not be moved in when it was built, if that is possible now."""
        if manifest_if_any(self.pending):
            with suppress(PermissionError):
                kept = self._move_in(self.pending)
                say(f"Moved {self.pending.name} into place.")
                if kept:
                    say(f"The run that it replaces is kept in {kept.name}.")

    def _move_in(self, run: Path) -> Path | None:
        if not self.target.exists() or not entries_in(self.target):
            with suppress(FileNotFoundError):
                shutil.rmtree(self.target)
            _rename(run, self.target)
            return None
        self._carry_over_added_files(run)
        kept = next_replaced(self.target)
        # The old run never has the staging folder's name, under which it would be swept away after a kill.
        _rename(run, kept)
        try:
            _exchange(kept, self.target)
        except OSError:
            _rename(kept, run)
            raise
        return kept

    def _carry_over_added_files(self, run: Path) -> None:
        """Copy the files that the user added into the new run, unless it has a file of that name."""
        manifest = manifest_if_any(self.target)
        if manifest is None:
            return
        for name in added_files(self.target, manifest):
            copy = run / name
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
    with lock(target.with_name(f".{target.name}.lock"), lambda: say(f"Waiting for another run on {folder}.")):
        _refuse_unless_ours(target, folder)
        shutil.rmtree(staging, ignore_errors=True)  # Left by a run that was killed.
        staging.mkdir()
        try:
            slot = Slot(target, staging)
            slot.publish_pending(say)
            yield slot
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def looks_like_a_run(folder: Path) -> bool:
    """Tell whether tsgc wrote a folder, even if the manifest has been damaged since."""
    signs = ("inputs/spec.yml", THEME, "analysis.ipynb", "overview.qmd", "report.qmd")
    present = [sign for sign in signs if (folder / sign).exists()]
    return manifest_if_any(folder) is not None or len(present) >= _ENOUGH_SIGNS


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
    if target.exists() and (entry := min(entries_in(target), default=None)) and not looks_like_a_run(target):
        raise InputError(
            f"{shown} is not the folder of a run, and holds other files, such as {entry.name}. "
            f"Name a new or empty folder, such as --out {shown / 'report'}."
        )


def _rename(source: Path, destination: Path) -> None:
    """Rename, with patience for a virus scanner or a sync client that holds a new file for a moment."""
    for _ in range(_RENAME_RETRIES):
        with suppress(PermissionError):
            source.rename(destination)
            return
        time.sleep(_RETRY_SECONDS)
    source.rename(destination)


def _exchange(first: Path, second: Path) -> None:
    """Swap two folders: in one step where the system can, else in three that each leave both whole."""
    if _exchange_at_once(first, second):
        return
    aside = next_replaced(second)
    _rename(second, aside)
    try:
        _rename(first, second)
    except OSError:
        _rename(aside, second)
        raise
    _rename(aside, first)


def _exchange_at_once(first: Path, second: Path) -> bool:
    at_cwd, exchange = -100, 2  # AT_FDCWD and RENAME_EXCHANGE
    rename = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    return rename is not None and rename(at_cwd, bytes(first), at_cwd, bytes(second), exchange) == 0
