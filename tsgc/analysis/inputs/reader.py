"""Reads the files that a spec names."""

import datetime
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tsgc.data import CountSeries, Note, file_hash, locate, read_columns, read_regions
from tsgc.data.sources import is_downloaded, is_url
from tsgc.errors import InputError, errors_under
from tsgc.spec.data_files import DataFile

Regions = dict[str, CountSeries | InputError]


class SpecReader:
    """Reads what a spec names, and says in any error which key named it.

    `origin` is the spec's file or, for a spec that has none, the folder in which its files are looked for.
    `sources` collects the SHA-256 of each data file by its name.
    """

    def __init__(self, origin: Path, as_of: datetime.date | None) -> None:
        self.name, self.folder = ("spec", origin) if origin.is_dir() else (str(origin), origin.parent)
        self.as_of = as_of
        self.sources: dict[str, str] = {}
        self._located: dict[tuple[str | None, ...], Path] = {}

    def error(self, key: str, problem: object) -> InputError:
        """Return an error that names the spec and its key."""
        return InputError(f"{self.name}, {key}: {problem}")

    def counts(self, source: DataFile, key: str) -> Regions:
        """Return each region's series or error. If no region can be read, the first error is raised."""
        path = self.locate(source, key)
        with self.errors_under(key):
            regions = dict(read_regions(path, source.read_options, self.as_of))
            if all(isinstance(series, InputError) for series in regions.values()):
                raise InputError(next(iter(regions.values()), "there are no rows to read."))
        if is_url(source.file or "") and not source.sha256 and not is_downloaded(path):
            return {name: _from_saved_copy(series, path) for name, series in regions.items()}
        return regions

    def columns(self, source: DataFile, columns: tuple[str, ...], key: str) -> pd.DataFrame:
        """Return columns of numbers by date, as they are in the file."""
        path = self.locate(source, key)
        with self.errors_under(key):
            return read_columns(path, list(columns), source.read_options)

    def beside(self, name: str, key: str) -> bytes:
        """Return the content of a file in the spec's folder."""
        path = self.folder / name
        if not path.is_file():
            raise self.error(key, f"there is no file {path}. Put it there, or correct the name.")
        return path.read_bytes()

    def locate(self, source: DataFile, key: str) -> Path:
        """Return a file's path. A feed is fetched once, so that all that a run takes from it agrees."""
        where = source.model_dump(include={"url", "sha256", "token_env", "token_header"})
        identity = (source.file, *where.values())
        if identity not in self._located:
            with self.errors_under(f"{key}.file"):
                path = self._located[identity] = locate(source.file or "", beside=self.folder, **where)
            name, digest = path.name or path.resolve().name, file_hash(path)
            # The addresses of two feeds often end alike, as in `query`.
            self.sources[name if self.sources.get(name, digest) == digest else f"{name} ({key})"] = digest
        return self._located[identity]

    def errors_under(self, key: str) -> AbstractContextManager[None]:
        """Name the spec and its key in any error."""
        return errors_under(f"{self.name}, {key}")


def _from_saved_copy(series: CountSeries | InputError, path: Path) -> CountSeries | InputError:
    if isinstance(series, InputError):
        return series
    text = f"The feed could not be downloaded, so a saved copy was used: {path.name}. It may be out of date."
    return replace(series, notes=(*series.notes, Note("saved_copy", text, warning=True)))
