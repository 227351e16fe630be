"""manifest.json: what a run was asked for, what made it, and the hash of every file."""

import datetime
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, Literal, Self, get_args

from pydantic import BaseModel, ConfigDict, model_validator

from tsgc.errors import InputError
from tsgc.files import is_litter, json_bytes, names_in, sha256, sha256_of, stays_inside
from tsgc.options import validated
from tsgc.running import environment

MANIFEST = "manifest.json"
FORMAT_VERSION = 2

Format = Literal["html", "pdf", "docx"]
FORMATS = get_args(Format)


class Request(BaseModel):
    """What is asked of a run, besides its input files."""

    model_config = ConfigDict(frozen=True)

    kind: Literal["report", "glance", "overview"]
    """A `glance` is a region's row in an overview, with no report of its own."""
    name: str
    """The spec's file name without its suffix."""
    title: str
    series: dict[str, Any]
    """The spec's choice of file, columns and rows."""
    region: str
    date: datetime.date
    seed: int
    formats: tuple[Format, ...]
    engine: Literal["quarto", "builtin"]
    pdf_engine: Literal["typst", "latex"]

    def installed(self) -> dict[str, dict[str, str]]:
        """Return the versions that would serve this request here."""
        return environment.describe(self.engine if self.formats else None, self.pdf_engine)


class Manifest(BaseModel):
    """The record of one folder. An overview's record holds the hashes of its regions' records."""

    format_version: int = FORMAT_VERSION
    request: Request
    sources: dict[str, str]
    inputs: dict[str, str]
    outputs: dict[str, str]
    regions: dict[str, str]
    """Region → its subfolder."""
    warnings: list[str]
    environment: dict[str, dict[str, str]]

    @model_validator(mode="after")
    def _paths_stay_inside(self) -> Self:
        for name in (*self.inputs, *self.outputs, *self.regions.values()):
            if not stays_inside(name):
                raise ValueError(f"the path {name!r} leads out of the folder")
        if any(not name.startswith("inputs/") for name in self.inputs):
            raise ValueError("an input lies outside inputs/")
        return self

    @property
    def hashes(self) -> dict[str, str]:
        """Return the hash of each of the folder's own files."""
        return self.inputs | self.outputs

    @property
    def tsgc_version(self) -> str:
        return self.environment.get("packages", {}).get("tsgc", "unknown")

    @property
    def source_hash(self) -> str:
        """Return the hash of the source of the tsgc that made the run."""
        return self.environment.get("code", {}).get(environment.SOURCE_HASH, "")

    def to_bytes(self) -> bytes:
        record = self.model_dump(mode="json")
        return json_bytes(record | {"digest": _digest(record)})


def _digest(record: Mapping[str, Any]) -> str:
    """Hash a manifest's content. It is kept in the manifest, since no other file could hold it."""
    return sha256(json.dumps(record, sort_keys=True, separators=(",", ":")).encode())


def is_unedited(folder: Path) -> bool:
    """Tell whether a readable manifest still has the content that it was written with."""
    content = (folder / MANIFEST).read_bytes()
    record = json.loads(content)
    return content == json_bytes(record) and record.pop("digest", None) == _digest(record)


class NewerFormatError(InputError):
    """The manifest may be sound, but only a later release can tell."""


def read_manifest(folder: Path) -> Manifest:
    """Read a folder's manifest, or raise an InputError that says what is wrong with it."""
    try:
        record = json.loads((folder / MANIFEST).read_bytes())
        if record["format_version"] > FORMAT_VERSION:
            raise NewerFormatError(
                f"{MANIFEST} has format version {record['format_version']}, and this release of tsgc "
                f"reads up to version {FORMAT_VERSION}. Install a later release."
            )
        return validated(Manifest, record, f"{MANIFEST} cannot be read")
    except InputError:
        raise
    except OSError as error:
        reason = str(error.strerror)
    except (ValueError, TypeError, KeyError, RecursionError):
        reason = "it is not the JSON that tsgc writes"
    raise InputError(f"{MANIFEST} cannot be read: {reason}.")


def manifest_if_any(folder: Path) -> Manifest | None:
    try:
        return read_manifest(folder)
    except InputError:
        return None


def damage(folder: Path, hashes: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Yield `(path, "changed" | "removed")` for each file that no longer has its hash."""
    root = folder.resolve()
    for name, expected in hashes.items():
        path = root / name
        if not path.is_file():
            yield name, "removed"
        elif path.resolve() != path or sha256_of(path) != expected:  # A link could lead to any file.
            yield name, "changed"


def is_intact(folder: Path, manifest: Manifest) -> bool:
    """Tell whether a folder's own files are as they were written. Files added since do not count."""
    return is_unedited(folder) and not any(damage(folder, manifest.hashes))


def all_hashes(folder: Path, manifest: Manifest) -> dict[str, str]:
    """Return the hashes of a folder's files, with those of its regions whose manifests can be read."""
    hashes = manifest.hashes
    for subfolder in manifest.regions.values():
        if region := manifest_if_any(folder / subfolder):
            hashes |= {f"{subfolder}/{name}": value for name, value in region.hashes.items()}
    return hashes


def added_files(folder: Path, manifest: Manifest) -> list[str]:
    """Name the files in a folder that its run did not write."""
    ours = {MANIFEST, *all_hashes(folder, manifest)}
    # Where a region's manifest is lost, its own files cannot be told from added ones.
    unknown = tuple(f"{sub}/" for sub in manifest.regions.values() if not manifest_if_any(folder / sub))
    others = (name for name in names_in(folder) if name not in ours and not is_litter(name))
    return [name for name in others if not name.startswith(unknown)]
