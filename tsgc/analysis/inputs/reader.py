"""Reads the files that a spec names."""

import datetime
from pathlib import Path

import pandas as pd

from tsgc.data import CountSeries, ReadOptions, file_hash, locate, read_columns, read_regions
from tsgc.errors import InputError
from tsgc.spec.data_files import DataFile

Regions = dict[str, CountSeries | InputError]


class SpecReader:
    """Reads what a spec names, and says in any error which key named it."""

    def __init__(self, spec_path: Path, as_of: datetime.date | None) -> None:
        self.spec_path, self.as_of = spec_path, as_of
        self.sources: dict[str, str] = {}

    def error(self, key: str, problem: object) -> InputError:
        return InputError(f"{self.spec_path}, {key}: {problem}")

    def counts(self, source: DataFile, key: str) -> Regions:
        path = self._locate(source, key)
        try:
            regions = dict(read_regions(path, _read_options(source), self.as_of))
            if all(isinstance(series, InputError) for series in regions.values()):
                raise InputError(next(iter(regions.values()), "there are no rows to read."))
        except InputError as error:
            raise self.error(key, error) from None
        return regions

    def columns(self, source: DataFile, columns: tuple[str, ...], key: str) -> pd.DataFrame:
        path = self._locate(source, key)
        try:
            return read_columns(path, list(columns), _read_options(source))
        except InputError as error:
            raise self.error(key, error) from None

    def beside(self, name: str, key: str) -> bytes:
        path = self.spec_path.parent / name
        if not path.is_file():
            raise self.error(key, f"there is no file {path}. Put it there, or correct the name.")
        return path.read_bytes()

    def _locate(self, source: DataFile, key: str) -> Path:
        try:
            path = locate(
                source.file or "", beside=self.spec_path.parent, url=source.url, sha256=source.sha256
            )
        except InputError as error:
            raise self.error(f"{key}.file", error) from None
        self.sources[path.name] = file_hash(path)
        return path


def _read_options(source: DataFile) -> ReadOptions:
    return ReadOptions(**source.model_dump(include=set(ReadOptions.model_fields)))
