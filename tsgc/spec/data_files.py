"""The part of a spec that names a data file."""

from typing import Self

from pydantic import model_validator

from tsgc.data import ReadOptions
from tsgc.spec.values import Text


class DataFile(ReadOptions):
    """A data file, where to get it, and how to read it."""

    file: Text | None = None
    """Looked for beside the spec, in the folders of `TSGC_DATA`, in the cache, then fetched from `url`."""
    url: Text | None = None
    """Where to download the file. Needs `sha256`."""
    sha256: Text | None = None
    """The file's SHA-256 hash. A file with another hash is refused."""

    @model_validator(mode="after")
    def _pinned(self) -> Self:
        if self.url and not self.sha256:
            raise ValueError(
                "a url needs sha256, so that the file cannot change unseen. Add the file's hash."
            )
        return self
