"""Saving one HTTP reply, with retries, and never a part of one.

urllib3 can retry a request, but not a reply that breaks off, and it takes a cut gzip stream for a whole
one. So the attempts are counted here, and the body is unpacked here.
"""

import gzip
import math
import tempfile
import time
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import IO, Any

import requests
import urllib3

from tsgc import __version__
from tsgc.data import limits
from tsgc.data.feeds.tokens import Token
from tsgc.errors import InputError, RunError

TIMEOUT_SECONDS = 30
PAUSES_SECONDS = (0.5, 1.5, 4)
LONGEST_PAUSE_SECONDS = 120
_TRANSIENT_STATUSES = {408, 425, 429, 500, 502, 503, 504, *range(520, 525)}
_CHUNK = 1 << 20


@dataclass(frozen=True)
class Reply:
    """What came with a body: its address after any redirects, and what its headers say about paging."""

    url: str
    next_link: str | None
    is_socrata: bool


class _TransientError(Exception):
    """A failure that may be over soon. `pause` is how long the server asked us to wait."""

    def __init__(self, cause: str, pause: float = 0) -> None:
        super().__init__(cause)
        self.pause = pause


class Connection(requests.Session):
    """A session that retries, and that gives its token to the token's own host alone."""

    def __init__(self, token: Token | None) -> None:
        super().__init__()
        self._token = token
        self.headers.update({"User-Agent": f"tsgc/{__version__}", "Accept-Encoding": "gzip"})

    def save(self, url: str, file: IO[bytes]) -> Reply:
        """Replace a file's content with a reply. A wrong address is an InputError, all else a RunError."""
        pauses = list(PAUSES_SECONDS)
        while True:
            try:
                return self._attempt(url, file)
            except _TransientError as failure:
                if failure.pause > LONGEST_PAUSE_SECONDS:
                    wait = math.ceil(failure.pause / 60)
                    raise RunError(f"{failure}, and asks for a wait of {wait:,} minutes") from None
                if not pauses:
                    raise RunError(f"{failure}, on each of {len(PAUSES_SECONDS) + 1} attempts") from None
                time.sleep(max(failure.pause, pauses.pop(0)))

    def prepare_request(self, request: requests.Request) -> requests.PreparedRequest:
        return self._signed(super().prepare_request(request))

    def rebuild_auth(self, prepared_request: Any, response: Any) -> None:
        """After a redirect, requests would send any header but Authorization on to the new host."""
        if self._token:
            prepared_request.headers.pop(self._token.header, None)
        super().rebuild_auth(prepared_request, response)
        self._signed(prepared_request)

    def _signed(self, request: requests.PreparedRequest) -> requests.PreparedRequest:
        if self._token and self._token.is_for(str(request.url)):
            request.headers[self._token.header] = self._token.value
        return request

    def _attempt(self, url: str, file: IO[bytes]) -> Reply:
        file.seek(0)
        file.truncate()
        try:
            with self.get(url, stream=True, timeout=TIMEOUT_SECONDS) as response:
                self._check_status(response)
                _save_body(response, file)
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise _explained(error) from None
        link = response.links.get("next", {}).get("url")
        return Reply(response.url, link, "X-SODA2-Fields" in response.headers)

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        answer = f"the server answered {status} {response.reason or ''}".strip()
        if status in _TRANSIENT_STATUSES:
            raise _TransientError(answer, _asked_pause(response))
        if status in (401, 403):
            advice = "check the token" if self._token else "if it needs a token, see --token-env"
            raise InputError(f"{answer}; {advice}")
        if status != 200:  # Such as 202, for an export that is not ready, and 206, for a part of one.
            raise (InputError if 400 <= status < 500 else RunError)(answer)


def _asked_pause(response: requests.Response) -> float:
    try:
        return urllib3.Retry().parse_retry_after(response.headers.get("Retry-After", "0"))
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        return 0


def _save_body(response: requests.Response, file: IO[bytes]) -> None:
    declared = response.headers.get("Content-Length", "")
    limits.check(int(declared) if declared.isdecimal() else 0, limits.FILE_BYTES, "bytes")
    if response.headers.get("Content-Encoding", "").lower() not in ("gzip", "x-gzip"):
        _write(response.raw.stream(_CHUNK, decode_content=True), file)
        return
    with tempfile.TemporaryFile() as packed:
        _write(response.raw.stream(_CHUNK, decode_content=False), packed)
        packed.seek(0)
        try:
            with gzip.open(packed) as stream:
                _write(iter(lambda: stream.read(_CHUNK), b""), file)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise _TransientError("its gzip stream was cut short or damaged") from None


def _write(chunks: Iterable[bytes], file: IO[bytes]) -> None:
    for chunk in chunks:
        file.write(chunk)
        limits.check(file.tell(), limits.FILE_BYTES, "bytes")


def _explained(error: Exception) -> Exception:
    """Return the error that says what went wrong with a connection, and whether to try again."""
    if isinstance(error, requests.TooManyRedirects):
        return RunError("its redirects go round in a loop, as they do where a site wants a login")
    if isinstance(error, requests.exceptions.SSLError) and "CERTIFICATE_VERIFY_FAILED" in str(error):
        reason = str(error).partition("certificate verify failed: ")[2].partition(" (_ssl")[0]
        return RunError(
            f"the server's certificate is not trusted: {reason.rstrip('.') or 'no reason is given'}. If your "
            "organisation signs its own, set REQUESTS_CA_BUNDLE to the file with its certificate"
        )
    if isinstance(error, ValueError | urllib3.exceptions.LocationValueError):
        return InputError("it is not a valid http or https address, or it redirects to one that is not")
    if isinstance(error, requests.exceptions.ProxyError):
        return _TransientError("the proxy that HTTPS_PROXY or HTTP_PROXY names could not be used")
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return _TransientError(f"the server was silent for {TIMEOUT_SECONDS} seconds")
    if isinstance(error, requests.exceptions.SSLError):
        return _TransientError("no secure connection could be agreed")
    if "NameResolutionError" in str(error):
        return _TransientError(
            "the host's name was not found, so the address is wrong or there is no network"
        )
    if "NewConnectionError" in str(error):
        return _TransientError("the server could not be reached")
    return _TransientError("the connection broke off")
