"""The part of a spec that names a data file."""

from typing import Self

from pydantic import field_validator, model_validator

from tsgc.data import ReadOptions
from tsgc.data.feeds.tokens import is_variable_name
from tsgc.spec.values import Text


class DataFile(ReadOptions):
    """A data file, where to get it, and how to read it."""

    file: Text | None = None
    """Looked for beside the spec, in the folders of `TSGC_DATA`, in the cache, then fetched from `url`."""
    url: Text | None = None
    """Where to download the file. Needs `sha256`."""
    sha256: Text | None = None
    """The file's SHA-256 hash. A file with another hash is refused."""
    token_env: Text | None = None
    """The environment variable that holds a token for the feed. It is sent to the feed's host only."""
    token_header: Text | None = None
    """How to send the token, as `X-API-Key` or `Authorization: Token`. Default: by the kind of feed."""

    @property
    def read_options(self) -> ReadOptions:
        """The keys that say how to read the file, without those that say where it is."""
        return ReadOptions(**self.model_dump(include=set(ReadOptions.model_fields)))

    @field_validator("token_env")
    @classmethod
    def _is_a_name(cls, name: str | None) -> str | None:
        if name and not is_variable_name(name):
            raise ValueError("give the name of an environment variable, such as FEED_TOKEN, not the token.")
        return name

    @model_validator(mode="after")
    def _pinned(self) -> Self:
        if self.url and not self.sha256:
            raise ValueError(
                "a url needs sha256, so that the file cannot change unseen. Add the file's hash."
            )
        if self.token_header and not self.token_env:
            raise ValueError("token_header needs token_env, the environment variable that holds the token.")
        return self
