"""A feed's access token: read from the environment, and sent in a header to the feed's own host."""

import ipaddress
import os
import re
from dataclasses import dataclass, field
from typing import Self
from urllib.parse import quote, urlsplit

from tsgc.data.feeds.socrata import ADDRESS as SOCRATA_ADDRESS
from tsgc.errors import InputError

_HEADERS_BY_ADDRESS = {
    re.compile(r"/api/(?:3/)?action/"): "Authorization",  # CKAN
    SOCRATA_ADDRESS: "X-App-Token",
    re.compile(r"(?i)/(?:Feature|Map)Server/"): "X-Esri-Authorization: Bearer",
}
_USUAL_HEADER = "Authorization: Bearer"
_PORTS = {"http": 80, "https": 443}


def is_variable_name(name: str) -> bool:
    """Tell the name of an environment variable from most tokens, which must not be written in a spec."""
    return bool(re.fullmatch(r"[A-Za-z_]\w*", name, re.ASCII)) and not re.search(r"(?=\w*\d)[^\W_]{20}", name)


@dataclass(frozen=True)
class Token:
    """A header for the requests to one address's host."""

    address: str
    header: str
    scheme: str
    secret: str = field(repr=False)

    @classmethod
    def from_environment(cls, variable: str, header: str | None, address: str) -> Self:
        """Read a token. `header` is a header's name, and may go on with a colon and a word such as Bearer."""
        if not is_variable_name(variable):
            raise InputError("Give the name of an environment variable that holds the token, not the token.")
        secret = os.environ.get(variable, "").strip()
        if not (secret and secret.isascii() and secret.isprintable()):
            state = "holds characters that no token has" if secret else "is not set"
            raise InputError(f"The environment variable {variable} {state}. Set it to the feed's token.")
        parts = urlsplit(address)
        if parts.scheme != "https" and not _is_this_machine(parts.hostname or ""):
            raise InputError("Over http, anyone on the way could read the token. Use the https address.")
        known = (usual for pattern, usual in _HEADERS_BY_ADDRESS.items() if pattern.search(parts.path))
        form = re.fullmatch(r"([\w-]+)(?:: *([\w-]*))?", header or next(known, _USUAL_HEADER), re.ASCII)
        if not form:
            raise InputError("Give the token's header as `X-API-Key`, or as `Authorization: Token`.")
        return cls(address, form[1], form[2] or "", secret)

    @property
    def value(self) -> str:
        return f"{self.scheme} {self.secret}".lstrip()

    def is_for(self, url: str) -> bool:
        """Tell whether a request has the same scheme, host and port as the token's address."""
        return _origin(url) == _origin(self.address)

    def hidden_in(self, text: str) -> str:
        """Return a message without the secret, which a server may have repeated."""
        return text.replace(self.secret, "***").replace(quote(self.secret, safe=""), "***")


def _origin(url: str) -> tuple[str, str | None, int | None]:
    parts = urlsplit(url)
    return parts.scheme, parts.hostname, parts.port or _PORTS.get(parts.scheme)


def _is_this_machine(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
