"""Where a data file comes from: beside the spec, a folder of TSGC_DATA, the cache or a download."""

import hashlib
import logging
import os
import re
import tempfile
from pathlib import Path
from urllib.parse import unquote, urlsplit

from platformdirs import user_cache_path

from tsgc.data.feeds.tokens import Token
from tsgc.errors import InputError, RunError
from tsgc.files import naming, sha256_of


def locate(
    file: str | Path,
    *,
    beside: Path,
    url: str | None = None,
    sha256: str | None = None,
    token_env: str | None = None,
    token_header: str | None = None,
) -> Path:
    """Return the path of a data file or a folder of them, checked against `sha256` if that is given.

    It is looked for in the folder `beside`, in the folders of TSGC_DATA and in the cache, and is otherwise
    downloaded from `url`. `file` may itself be a URL. Unless a hash pins it, that is a live feed: it is
    fetched anew each time, and a copy in those folders is used only if that fails.
    """
    sha256, name = sha256 and sha256.lower(), file_name(file)
    folders = [beside, *(Path(name) for name in os.environ.get("TSGC_DATA", "").split(os.pathsep) if name)]
    # Unlike pathlib's, these functions of os.path never raise.
    places = [folder / (name if is_url(file) else os.path.expanduser(file)) for folder in folders]  # noqa: PTH111
    copies = [place for place in places if os.path.exists(place) and str(file)]  # noqa: PTH110
    if is_url(file):
        url, copies = str(file), [copy for copy in copies if copy.is_file()]
    elif copies:
        return _checked(copies[0], sha256)
    if sha256:
        for copy in [*copies, _cache() / sha256 / name]:
            if copy.is_file() and file_hash(copy) == sha256:
                return copy
    named = f", named {name}," if is_url(file) else ""
    remedy = f"Put the file{named} in {beside.resolve()}, or in a folder that the variable TSGC_DATA names."
    if not url:
        looked = ", ".join(dict.fromkeys(str(place.parent.resolve()) for place in places))
        raise InputError(f"{file}: there is no such file in {looked}. {remedy}")
    if not is_url(url):
        raise InputError(f"{url}: only http and https addresses can be downloaded.")
    try:
        return _download(url, name, sha256, token_env, token_header)
    except (InputError, RunError) as error:
        failure = f"{name}: it could not be downloaded from {_without_password(url)} ({error})."
        if not copies:
            raise type(error)(f"{failure} {remedy}") from None
        logging.getLogger("tsgc").warning("%s The copy %s is used.", failure, copies[0])
        return _checked(copies[0], sha256)


def is_url(file: str | Path) -> bool:
    """Tell whether a file is named by a web address."""
    return str(file).lower().startswith(("http://", "https://"))


def is_downloaded(path: Path) -> bool:
    """Tell whether `locate` downloaded a path, rather than falling back on a saved copy."""
    return path.parent.parent == _cache()


def file_name(file: str | Path) -> str:
    """Return the name under which a download is kept, without the query, which may hold a key."""
    path = re.sub(r"^\w+://[^/?#]*|[?#].*", "", str(file)) if is_url(file) else str(file)
    return re.sub(r"[^\w.-]", "_", Path(unquote(path)).name)[-100:].lstrip(".") or "download"


def files_in(folder: Path) -> list[Path]:
    """Return a folder's files in order, without hidden ones and the locks of open spreadsheets."""
    files = (path for path in folder.iterdir() if path.is_file() and not path.name.startswith((".", "~$")))
    return sorted(files, key=lambda path: path.name)


def file_hash(path: Path) -> str:
    """Return a file's SHA-256 in hexadecimal. That of a folder covers its files' names and contents."""
    if not path.is_dir():
        return sha256_of(path)
    listing = "".join(f"{sha256_of(file)}  {file.name}\n" for file in files_in(path))
    return hashlib.sha256(listing.encode(errors="surrogateescape")).hexdigest()


def _cache() -> Path:
    return Path(os.environ.get("TSGC_CACHE") or user_cache_path("tsgc", appauthor=False))


def _without_password(url: str) -> str:
    return re.sub(r"(?<=://)[^/?#]*@", "", url, count=1)


def _checked(path: Path, sha256: str | None) -> Path:
    if sha256 and (found := file_hash(path)) != sha256:
        raise InputError(f"{path}: {_other_hash(found, sha256)}.")
    return path


def _other_hash(found: str, expected: str) -> str:
    return (
        f"its SHA-256 is {found}, but sha256 asks for {expected}. "
        "Get the file that was pinned or, if this one is right, change sha256"
    )


def _download(url: str, name: str, sha256: str | None, token_env: str | None, header: str | None) -> Path:
    """Fetch a file into the cache, under its hash. It appears there whole and checked, or not at all."""
    from tsgc.data.feeds.paging import save_feed
    from tsgc.data.feeds.transfer import Connection

    try:
        urlsplit(url).port  # noqa: B018 (raises if the address is malformed)
    except ValueError:
        raise InputError("it is not a valid address") from None
    token = Token.from_environment(token_env, header, url) if token_env else None
    _cache().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=_cache()) as folder, Connection(token) as connection:
        partial = Path(folder) / name
        try:
            with naming(_cache() / name), partial.open("w+b") as stream:
                save_feed(connection, url, stream)
        except (ValueError, RunError) as error:
            cause = (token.hidden_in(str(error)) if token else str(error)).rstrip(".")
            raise (RunError if isinstance(error, RunError) else InputError)(cause) from None
        found = file_hash(partial)
        if sha256 and found != sha256:
            raise InputError(_other_hash(found, sha256))
        (_cache() / found).mkdir(exist_ok=True)
        return partial.replace(_cache() / found / name)
