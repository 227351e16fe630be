"""Where a data file comes from: beside the spec, a folder of TSGC_DATA, the cache or a download."""

import hashlib
import os
import re
import tempfile
from pathlib import Path
from typing import IO
from urllib.parse import unquote, urlsplit

from platformdirs import user_cache_path

from tsgc import __version__
from tsgc.data import limits
from tsgc.errors import InputError

_TIMEOUT_SECONDS = 30


def locate(file: str | Path, *, beside: Path, url: str | None = None, sha256: str | None = None) -> Path:
    """Return the path of a data file, checked against `sha256` if that is given.

    It is looked for in the folder `beside`, in the folders of TSGC_DATA and in the cache, and is otherwise
    downloaded from `url`. `file` may itself be a URL, which is fetched anew unless a hash pins it.
    """
    sha256 = sha256 and sha256.lower()
    folders = [beside, *(Path(name) for name in os.environ.get("TSGC_DATA", "").split(os.pathsep) if name)]
    if is_url(file):
        url, places = str(file), []
    else:
        places = [folder / os.path.expanduser(file) for folder in folders]  # noqa: PTH111 (never raises)
    name = _safe_name(urlsplit(str(file)).path if is_url(file) else str(file))
    for place in places:
        if os.path.exists(place) and str(file):  # noqa: PTH110 (never raises)
            if sha256:
                _check_hash(str(place), file_hash(place), sha256)
            return place
    if sha256 and (cached := _cache() / sha256 / name).is_file() and file_hash(cached) == sha256:
        return cached
    remedy = f"Put the file in {beside.resolve()}, or in a folder that the variable TSGC_DATA names."
    if not url:
        looked = ", ".join(dict.fromkeys(str(place.parent.resolve()) for place in places))
        raise InputError(f"{file}: there is no such file in {looked}. {remedy}")
    try:
        return _download(url, name, sha256)
    except OSError as error:
        raise InputError(f"{name}: it could not be downloaded from {url} ({error}). {remedy}") from error


def is_url(file: str | Path) -> bool:
    """Tell whether a file is named by a web address."""
    return str(file).lower().startswith(("http://", "https://"))


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files in order, without hidden ones and the locks of open spreadsheets."""
    return sorted(
        path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$"))
    )


def file_hash(path: Path) -> str:
    """Return a file's SHA-256 in hexadecimal. That of a folder covers its files' names and contents."""
    if path.is_dir():
        listing = "".join(f"{file_hash(file)}  {file.name}\n" for file in files_in(path))
        return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _cache() -> Path:
    return Path(os.environ.get("TSGC_CACHE") or user_cache_path("tsgc", appauthor=False))


def _safe_name(path: str) -> str:
    return re.sub(r"[^\w.-]", "_", Path(unquote(path)).name)[-100:].lstrip(".") or "download"


def _check_hash(source: str, found: str, expected: str) -> None:
    if found != expected:
        raise InputError(
            f"{source}: its SHA-256 is {found}, but sha256 asks for {expected}. "
            "Get the file that was pinned or, if this one is right, change sha256."
        )


def _download(url: str, name: str, sha256: str | None) -> Path:
    """Fetch a file into the cache, under its hash. It appears there whole and checked, or not at all."""
    if not is_url(url):
        raise InputError(f"{url}: only http and https addresses can be downloaded.")
    _cache().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_cache()) as folder:
        partial = Path(folder) / name
        with partial.open("wb") as stream:
            _fetch(url, stream)
        found = file_hash(partial)
        _check_hash(url, found, sha256 or found)
        (_cache() / found).mkdir(exist_ok=True)
        return partial.replace(_cache() / found / name)


def _fetch(url: str, stream: IO[bytes]) -> None:
    import requests

    headers = {"User-Agent": f"tsgc/{__version__}"}
    try:
        with requests.get(url, headers=headers, stream=True, timeout=_TIMEOUT_SECONDS) as response:
            if not response.ok:
                raise OSError(f"the server answered {response.status_code} {response.reason}")
            declared = response.headers.get("Content-Length", "")
            limits.check(int(declared) if declared.isdecimal() else 0, limits.FILE_BYTES, "bytes")
            for chunk in response.iter_content(1 << 20):
                stream.write(chunk)
                limits.check(stream.tell(), limits.FILE_BYTES, "bytes")
    except InputError as error:
        raise InputError(f"{url}: {error}") from None
    except requests.RequestException as error:
        raise OSError("the connection failed or broke off") from error
