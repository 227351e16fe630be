"""From the bytes of a text file to UTF-8."""

import codecs
import re

from tsgc.data.options import option
from tsgc.errors import InputError

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = [
    "cp1252",
    "cp1250",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp850",
    "mac_roman",
    "cp932",
    "gb18030",
    "cp949",
]
# Accented letters of western Europe, at most two in a row, and its usual punctuation.
_NOT_WESTERN = re.compile("[^\0-\x7f\xa0À-ÖØ-öø-ÿœ€–—‘’“”…«»°ºª§©®±µ·]|[À-ÿ]{4}")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a]")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """Return the text as UTF-8 without byte-order marks, and the code page if one had to be guessed."""
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide(data)
    if not known and data[:10_000].count(0) > len(data[:10_000]) / 5:
        raise _not_text()
    guess = None
    # Text is UTF-8 by no accident, even where a spec still names an earlier code page.
    if known in (None, "utf-8") and (data.isascii() or _decodes(data, "utf-8")):
        data = data.replace(codecs.BOM_UTF8, b"") if known else data
    elif known == "utf-8" or (not known and _has_stray_bytes(data)):
        data = data.decode("utf-8-sig", "replace").encode()
    else:
        guess = None if known or encoding else _guess_code_page(data)
        data = _recode(data, known or encoding or guess or "")
    # Fixed-width exports pad with NUL, and DOS ends a file with Ctrl-Z.
    data = (data.replace(b"\0", b"") if b"\0" in data else data).rstrip(b"\x1a")
    if data.startswith(b"%PDF") or len(_CONTROL.findall(data[:2000])) > len(data[:2000]) / 50:
        raise _not_text()
    return data, guess


def _recode(data: bytes, encoding: str) -> bytes:
    try:
        return data.decode(encoding).replace("\ufeff", "").encode()
    except (UnicodeError, LookupError) as error:
        raise InputError(
            f"It cannot be read as {encoding} text. Save it as UTF-8, or give {option('encoding')}."
        ) from error


def _has_stray_bytes(data: bytes) -> bool:
    """Tell UTF-8 with the odd letter pasted in from a code page."""
    text = data[:2_000_000].decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > 3 * broken


def _wide(data: bytes) -> str | None:
    """Tell UTF-16 without a mark by the zero byte in each Latin letter."""
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > len(data[:400]) / 4 > 10 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _guess_code_page(data: bytes) -> str:
    if _decodes(data, "cp1252") and not _NOT_WESTERN.search(data.decode("cp1252")):
        return "cp1252"
    from charset_normalizer import from_bytes

    # Digits say nothing of the language, so only the cells with other letters are shown to the detector.
    cells = dict.fromkeys(cell for cell in re.split(rb"[,;\t\r\n]", data[:2_000_000]) if not cell.isascii())
    guesses = [match.encoding for match in from_bytes(b" ".join(cells), cp_isolation=_CODE_PAGES)]
    return next(name for name in [*guesses, "cp1252", "latin-1"] if _decodes(data, name))


def _not_text() -> InputError:
    return InputError("It is not CSV, TSV, Excel, Parquet, JSON or R data. Save it in one of these formats.")
