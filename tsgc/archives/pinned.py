"""Reproduce a run with the software that made it, in an environment that is built for the purpose."""

import subprocess
from collections.abc import Callable, Sequence
from pathlib import Path

from tsgc.archives.checking import verify
from tsgc.archives.environments import pinned_environment
from tsgc.archives.origin import way_to_the_original, wheel_that_made
from tsgc.errors import InputError, RunError
from tsgc.files import write_files
from tsgc.running.manifest import Manifest, read_manifest
from tsgc.running.wheel import SOFTWARE, wheel_path


def reproduce_pinned(
    folder: Path,
    run: Path,
    options: Sequence[str],
    *,
    source: str | None,
    python: Path | None,
    say: Callable[[str], None],
) -> subprocess.CompletedProcess[str]:
    """Have the run's own tsgc reproduce it, and return what that printed. This runs the archive's code.

    `run` is what the user calls the folder, and `options` go to that tsgc's `reproduce`. `source` is
    anything that pip can install, to stand in for the run's wheel.
    """
    folder = folder.resolve()
    manifest = read_manifest(folder)
    _refuse_damaged_software(folder, run)
    name = wheel_path(manifest.tsgc_version)
    wheel = {} if source else {name: _wheel(folder, run, manifest)}
    has_packages = any(path != folder / name for path in (folder / SOFTWARE).glob("*.whl"))
    with pinned_environment(manifest, python, say) as environment:
        say("Installing the run's own tsgc and packages in a temporary folder. This can take a few minutes.")
        write_files(environment.folder, wheel)
        environment.install(source or environment.folder / name, folder / SOFTWARE if has_packages else None)
        done = environment.python("-m", "tsgc", "reproduce", folder, "--trust", *options)
    done.stdout, done.stderr = (text.replace(str(folder), str(run)) for text in (done.stdout, done.stderr))
    return done


def _refuse_damaged_software(folder: Path, run: Path) -> None:
    problems = verify(folder).problems
    for name, what in problems.items():
        # Wheels may be added by hand, for a package that no index has any more.
        if name.startswith(f"{SOFTWARE}/") and what != "added":
            raise RunError(f"{run} is not as it was written: {name} was {what}. Get an intact copy.")


def _wheel(folder: Path, run: Path, manifest: Manifest) -> bytes:
    if wheel := wheel_that_made(folder, manifest):
        return wheel
    if manifest.format_version == 1:
        raise InputError(f"{run} has no wheel for --pinned. {way_to_the_original(run, manifest)}")
    raise InputError(
        f"{run} has no wheel for --pinned. A region's is in the folder of its overview, as "
        f"{wheel_path(manifest.tsgc_version)}. Give that file with --from."
    )
