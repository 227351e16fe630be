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
_EAST_ASIAN = ["cp950", "big5hkscs", "gb18030", "cp932", "euc_jp", "cp949"]
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp850", "mac_roman", *_EAST_ASIAN]
# The characters of words for dates, cases and places. The wrong code page seldom makes two of them.
_TELLING = frozenset(
    "年月日週周期付数數人者例病症感染患報报告確确診诊新增規发發死亡陽阳性別别齢齡龄県縣县市区區省都道府全国國合計计"
    "년월일주날짜자수확진환발생신규사망합계지역시도연령성별"
)
_FEWEST_TELLING = 2
_SAMPLED_BYTES = 2_000_000
# Anything but western Europe's usual punctuation and its accented letters, at most three in a row.
_NOT_WESTERN = re.compile("[^\0-\x7f\xa0À-ÖØ-öø-ÿœ€–—‘’“”…«»°ºª§©®±µ·]|[À-ÿ]{4}")
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x1a]")


def to_utf8(data: bytes, encoding: str | None) -> tuple[bytes, str | None]:
    """Return the text as UTF-8 without byte-order marks, and the code page if one had to be guessed."""
    known = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _wide(data)
    if not known and data[:10_000].count(0) > len(data[:10_000]) / 5:
        raise _not_text()
    guess = None
    # Other encodings hardly ever give valid UTF-8, so that wins even where a spec names a code page.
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
    text = data[:_SAMPLED_BYTES].decode("utf-8", "replace")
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
    # Digits say nothing of the language, so only the cells with other letters are looked at.
    sampled = re.split(rb"[,;\t\r\n]", data[:_SAMPLED_BYTES])
    cells = dict.fromkeys(cell for cell in sampled if not cell.isascii())
    if by_words := _east_asian(data, b" ".join(list(cells)[:50])):
        return by_words
    from charset_normalizer import from_bytes

    guesses = [match.encoding for match in from_bytes(b" ".join(cells), cp_isolation=_CODE_PAGES)]
    return next(name for name in [*guesses, "cp1252", "latin-1"] if _decodes(data, name))


def _east_asian(data: bytes, first_cells: bytes) -> str | None:
    """Return the code page that gives the header familiar words. It is too short for a statistical guess."""
    found = {name: len(_TELLING & set(first_cells.decode(name, "ignore"))) for name in _EAST_ASIAN}
    likely = sorted((name for name in found if found[name] >= _FEWEST_TELLING), key=lambda name: -found[name])
    return next((name for name in likely if _decodes(data, name)), None)


def _not_text() -> InputError:
    return InputError(
        "It is not CSV, TSV, Excel, Parquet, JSON, R, Stata, SPSS or SAS data. "
        "Save it in one of these formats."
    )
