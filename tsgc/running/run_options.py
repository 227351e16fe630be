"""What is asked of a run, and what became of it."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from tsgc.running import CELL_SECONDS


@dataclass(frozen=True)
class RunOptions:
    """The choices that belong to one run rather than to its spec."""

    as_of: datetime.date | None = None
    out: Path | None = None
    formats: tuple[str, ...] = ()
    engine: str = "auto"
    jobs: int = 1
    scheduler: str | None = None
    overview_only: bool = False
    timeout: int = CELL_SECONDS
    say: Callable[[str], None] = lambda message: None
    """Receives remarks on the way."""
    progress: Callable[[int, int], None] = lambda done, total: None
    """Receives the number of regions finished, and of all regions."""


@dataclass(frozen=True)
class Outcome:
    """What became of a run."""

    folder: Path
    unchanged: bool = False
    replaced: Path | None = None
    """Where the run that this one replaced is kept."""
    failures: dict[str, str] = field(default_factory=dict)
    """Region → why it has no report."""
