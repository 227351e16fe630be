"""Writes a run's file for a forecast hub."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tsgc.files import Files, write_files


def write_hub_file(folder: Path, inputs: Files, glances: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Write the file under hub/ if the inputs ask for one, and return the warnings."""
    from tsgc.analysis.hub import hub_file

    files, warnings = hub_file(inputs, glances)
    write_files(folder, files)
    return warnings
