"""All pages of a feed, joined into one file. A reply that is whole is kept byte for byte."""

import csv
import hashlib
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import IO, Any
from urllib.parse import parse_qsl, urlencode, urljoin, urlsplit

from tsgc.data import limits
from tsgc.data.feeds import socrata
from tsgc.data.feeds.envelopes import Envelope, open_envelope, server_error
from tsgc.data.feeds.transfer import Connection, Reply
from tsgc.errors import InputError, RunError

# Pages of CKAN's default 100 would take thousands of requests. A server lowers this to its own maximum.
_CKAN_LIMIT = "10000"
_JSON_START = re.compile(rb"(?:\xef\xbb\xbf)?\s*[\[{]")
_CHANGED = "the feed changed while its pages were read, so try again"


@dataclass
class _Page:
    """One reply. For CSV, the records are lines of text and `header` is the first. For JSON it is None."""

    reply: Reply
    envelope: Envelope
    header: bytes | None
    size: int
    digest: bytes


def save_feed(connection: Connection, url: str, file: IO[bytes]) -> None:
    """Write everything that an address offers to a file that is open for reading and writing."""
    reply = connection.save(url, file)
    is_socrata = reply.is_socrata or bool(socrata.ADDRESS.search(urlsplit(reply.url).path))
    if not (is_socrata or reply.next_link or _is_json(file)):
        return
    first = _read_page(reply, file)
    if is_socrata and socrata.may_be_cut(reply.url, len(first.envelope.records)):
        pages = _socrata_pages(connection, first, file)
    elif first.reply.next_link or first.envelope.has_more:
        pages = _linked_pages(connection, first, file)
    else:
        return
    joined = _join(first, pages)
    file.seek(0)
    file.truncate()
    file.write(joined)


def _is_json(file: IO[bytes]) -> bool:
    file.seek(0)
    return bool(_JSON_START.match(file.read(200)))


def _read_page(reply: Reply, file: IO[bytes]) -> _Page:
    if is_json := _is_json(file):
        limits.check(file.seek(0, io.SEEK_END), limits.JSON_BYTES, "bytes of JSON")
    file.seek(0)
    body, header = file.read(), None
    if is_json:
        try:
            document = json.loads(body)
        except (ValueError, RecursionError):  # One record on each line, or damage that the reader will name.
            document, header = body.splitlines(keepends=True), b""
    else:
        header, *document = list(_csv_records(body)) or [b""]
    if complaint := server_error(document):
        raise InputError(f"the server answered with the error '{complaint}'")
    envelope = open_envelope(document)
    return _Page(reply, envelope, header, len(body), hashlib.sha256(repr(envelope.records).encode()).digest())


def _csv_records(body: bytes) -> Iterator[bytes]:
    """Yield each record's own bytes. A cell in quotes may hold line breaks."""
    lines, start = body.splitlines(keepends=True), 0
    reader = csv.reader(line.decode("latin-1") for line in lines)
    try:
        for row in reader:
            if row:
                yield b"".join(lines[start : reader.line_num]).rstrip(b"\r\n") + b"\n"
            start = reader.line_num
    except csv.Error:
        raise InputError("it comes in pages, which can be joined only if they are CSV or JSON") from None


def _socrata_pages(connection: Connection, first: _Page, file: IO[bytes]) -> Iterator[_Page]:
    """Yield all pages in a fixed order. The first is fetched again, as its rows may have had no order."""
    skipped, full = 0, min(len(first.envelope.records), socrata.DEFAULT_LIMIT)
    while True:
        url = _with(first.reply.url, socrata.page_parameters(first.reply.url, skipped))
        page = _read_page(connection.save(url, file), file)
        yield page
        if len(page.envelope.records) < full:
            return
        skipped += len(page.envelope.records)


def _linked_pages(connection: Connection, first: _Page, file: IO[bytes]) -> Iterator[_Page]:
    """Yield the first page and those that follow it, then check them against the announced total."""
    page, read = first, 0
    while True:
        yield page
        read += len(page.envelope.records)
        if not (url := _next_address(first, page, read)):
            break
        page = _read_page(connection.save(url, file), file)
    total = first.envelope.total
    if total is not None and page.envelope.total not in (None, total):
        raise RunError(_CHANGED)
    if total is not None and read < total and not first.envelope.has_earlier:
        raise RunError(f"its pages hold {read:,} of the {total:,} records that it announces")


def _next_address(first: _Page, page: _Page, read: int) -> str | None:
    envelope, start = page.envelope, first.reply.url
    if link := page.reply.next_link or envelope.next_link:
        return _on_same_host(link, page.reply.url)
    if not envelope.has_more or (envelope.kind == "ckan" and not envelope.records):
        return None
    if envelope.kind == "plain" or not envelope.records:
        raise InputError("it says that there are more pages, but gives no link to the next")
    query = socrata.parameters_of(start)
    key = "offset" if envelope.kind == "ckan" else "resultOffset"
    size = {"limit": _CKAN_LIMIT} if envelope.kind == "ckan" and "limit" not in query else {}
    return _with(start, size | {key: str(int(query.get(key) or 0) + read)})


def _on_same_host(link: str, current: str) -> str:
    here, there = urlsplit(current), urlsplit(urljoin(current, link))
    if (there.hostname, there.port) != (here.hostname, here.port):
        raise InputError(f"its next page is on another host, {there.netloc.rpartition('@')[2][:100]}")
    # A server behind a proxy may write its own links with http.
    return there._replace(scheme=here.scheme, netloc=here.netloc).geturl()


def _with(url: str, parameters: dict[str, str]) -> str:
    parts = urlsplit(url)
    kept = [pair for pair in parse_qsl(parts.query, keep_blank_values=True) if pair[0] not in parameters]
    return parts._replace(query=urlencode([*kept, *parameters.items()], safe="$:,")).geturl()


def _join(first: _Page, pages: Iterator[_Page]) -> bytes:
    """Return the pages' records where the first page had its own, without what it said about paging."""
    records: list[Any] = []
    digests, size = set(), 0
    for number, page in enumerate(pages, 1):
        size += page.size
        limits.check(number, limits.PAGES, "pages")
        limits.check(size, limits.FILE_BYTES, "bytes")
        limits.check(size if page.header is None else 0, limits.JSON_BYTES, "bytes of JSON")
        if not page.envelope.records and (page.envelope.path or page.header in (None, b"", first.header)):
            continue
        if (page.header, page.envelope.path) != (first.header, first.envelope.path):
            raise RunError(f"its page {number} is not laid out as the first is")
        if page.digest in digests:
            raise RunError(f"its page {number} repeats an earlier one, so its paging does not work")
        digests.add(page.digest)
        records += page.envelope.records
    _refuse_repeated(records, first.envelope.identifier)
    if first.header is not None:
        return first.header + b"".join(line.rstrip(b"\r\n") + b"\n" for line in records)
    document: Any = records
    for key in reversed(first.envelope.path):
        document = {key: document}
    return json.dumps(document, separators=(",", ":")).encode()


def _refuse_repeated(records: list[Any], identifier: str | None) -> None:
    """Refuse a record that is on two pages, as happens when another is inserted between two requests."""
    fields = (record.get("attributes", record) for record in records if isinstance(record, dict))
    numbers = [str(field[identifier]) for field in fields if isinstance(field, dict) and identifier in field]
    if len(set(numbers)) < len(numbers):
        raise RunError(_CHANGED)
