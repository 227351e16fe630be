"""Reads the files that a spec names."""

import datetime
from dataclasses import replace
from pathlib import Path

import pandas as pd

from tsgc.data import CountSeries, Note, ReadOptions, file_hash, locate, read_columns, read_regions
from tsgc.data.sources import is_downloaded, is_url
from tsgc.errors import InputError
from tsgc.spec.data_files import DataFile

Regions = dict[str, CountSeries | InputError]


class SpecReader:
    """Reads what a spec names, and says in any error which key named it.

    `origin` is the spec's file or, for a spec that has none, the folder in which its files are looked for.
    """

    def __init__(self, origin: Path, as_of: datetime.date | None) -> None:
        self.name, self.folder = ("spec", origin) if origin.is_dir() else (str(origin), origin.parent)
        self.as_of = as_of
        self.sources: dict[str, str] = {}
        self._located: dict[tuple[str | None, ...], Path] = {}

    def error(self, key: str, problem: object) -> InputError:
        return InputError(f"{self.name}, {key}: {problem}")

    def counts(self, source: DataFile, key: str) -> Regions:
        path = self.locate(source, key)
        try:
            regions = dict(read_regions(path, _read_options(source), self.as_of))
            if all(isinstance(series, InputError) for series in regions.values()):
                raise InputError(next(iter(regions.values()), "there are no rows to read."))
        except InputError as error:
            raise self.error(key, error) from None
        if is_url(source.file or "") and not source.sha256 and not is_downloaded(path):
            return {name: _from_saved_copy(series, path) for name, series in regions.items()}
        return regions

    def columns(self, source: DataFile, columns: tuple[str, ...], key: str) -> pd.DataFrame:
        path = self.locate(source, key)
        try:
            return read_columns(path, list(columns), _read_options(source))
        except InputError as error:
            raise self.error(key, error) from None

    def beside(self, name: str, key: str) -> bytes:
        path = self.folder / name
        if not path.is_file():
            raise self.error(key, f"there is no file {path}. Put it there, or correct the name.")
        return path.read_bytes()

    def locate(self, source: DataFile, key: str) -> Path:
        """Return a file's path. A feed is fetched once, so that all that a run takes from it agrees."""
        where = source.model_dump(include={"url", "sha256", "token_env", "token_header"})
        identity = (source.file, *where.values())
        if identity not in self._located:
            try:
                path = self._located[identity] = locate(source.file or "", beside=self.folder, **where)
            except InputError as error:
                raise self.error(f"{key}.file", error) from None
            name, digest = path.name or path.resolve().name, file_hash(path)
            # The addresses of two feeds often end alike, as in `query`.
            self.sources[name if self.sources.get(name, digest) == digest else f"{name} ({key})"] = digest
        return self._located[identity]


def _read_options(source: DataFile) -> ReadOptions:
    return ReadOptions(**source.model_dump(include=set(ReadOptions.model_fields)))


def _from_saved_copy(series: CountSeries | InputError, path: Path) -> CountSeries | InputError:
    if isinstance(series, InputError):
        return series
    text = f"The feed could not be downloaded, so a saved copy was used: {path.name}. It may be out of date."
    return replace(series, notes=(*series.notes, Note("saved_copy", text, warning=True)))
