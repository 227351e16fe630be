"""Write the archive of simulated data that is kept for the current format version.

Run `python -m tests.archives.kept.make` once, when the format version rises. An archive that
has been released is never made again: it stands for those that users hold.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from tests.running.support import Project
from tsgc.running.manifest import FORMAT_VERSION


def main():
    archive = Path(__file__).resolve().with_name(f"format-{FORMAT_VERSION}.zip")
    if archive.exists():
        sys.exit(f"{archive.name} exists already.")
    with tempfile.TemporaryDirectory() as folder:
        project = Project(Path(folder), None).write(
            spec="formats: html\nlicense: MIT\nrt: {generation_time: 4}"
        )
        report = ["report", "weekly.yml", "--engine", "builtin"]
        # The earlier run puts "Since the last report" among the inputs.
        for command in (
            [*report, "--as-of", "2021-02-22"],
            report,
            ["archive", project.out, "--out", archive],
        ):
            subprocess.run([sys.executable, "-m", "tsgc", *command], cwd=folder, check=True)


if __name__ == "__main__":
    main()
