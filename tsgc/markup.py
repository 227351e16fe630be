"""Escapes that keep users' text as text in Markdown, front matter and LaTeX.

Each function returns one line: line breaks and tabs become spaces, so that the result is safe in a
heading or a table cell. Split text into paragraphs before escaping it.
"""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence

GUARD = "\u2060"
"""An invisible word joiner. Quarto expands even an escaped `{{< env X >}}`, unless this splits the braces."""

_SPACES = re.compile(r"[ \t\n\r\v\f\x85\u2028\u2029]+")
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
# All ASCII punctuation, but for what never means anything: , ; ? / % and the . or - inside a word.
_MARKDOWN_SPECIAL = re.compile(r"[!\"#$&'()*+:<=>@\[\\\]^_`{|}~]|(?<![^\W_])[.-]|[.-](?![^\W_])")

_LATEX_ASCII = {
    **{character: "\\" + character for character in "#$%&_{}"},
    # Braces keep a row that starts with one of these from being read as an option of \\.
    **{character: "{" + character + "}" for character in "[]*"},
    "\\": r"\textbackslash{}",
    "^": r"\textasciicircum{}",
    "~": r"\textasciitilde{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\texttt{\char34}",
}
_LATEX_LIGATURE = re.compile(r"([-,])(?=\1)")
# What pdflatex sets as it is, in any font encoding and with no package.
_LATEX_NATIVE = frozenset(map(chr, range(0xA0, 0x17F))).union("ȘșȚț–—‘’“”†‡•…‰€™") - set(
    "«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲų"
)
_GREEK = (
    "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma "
    "tau upsilon phi chi psi omega"
)
_SYMBOLS = (
    "Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi Ψ Psi Ω Omega ≤ leq ≥ geq ≈ approx ≠ neq "
    "∞ infty ← leftarrow → rightarrow ↑ uparrow ↓ downarrow ↗ nearrow ↘ searrow ℓ ell √ surd ∼ sim"
)
_LATEX_MATH = {
    **{chr(0x3B1 + i): "\\" + name for i, name in enumerate(_GREEK.split()) if name != "-"},
    **{symbol: "\\" + name for symbol, name in re.findall(r"(\S) (\w+)", _SYMBOLS)},
    **{digit: f"{{}}_{i}" for i, digit in enumerate("₀₁₂₃₄₅₆₇₈₉")},
    **{digit: f"{{}}^{unicodedata.digit(digit)}" for digit in "⁰⁴⁵⁶⁷⁸⁹"},
    **{"−": "-", "⁻": "{}^-", "ₜ": "{}_t", "′": "'"},
}
_LATEX_SPACING = {GUARD: "", "\u200b": "", "\u2009": r"\,", "\u202f": r"\,", "\u2010": "-", "\u2011": "-"}
_LATEX_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0327\u0331",
        "`'^~=u.\"rHvdcb",
        strict=True,
    )
)


def markdown_text(text: object) -> str:
    """Return text for a paragraph, heading, table cell or figure caption."""
    guarded = one_line(text).replace("{", "{" + GUARD).replace("}", GUARD + "}")
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", guarded)


def attribute_text(text: object) -> str:
    """Return text for the inside of `fig-alt="..."`, where Pandoc undoes the same escapes."""
    return markdown_text(text)


def yaml_text(text: object) -> str:
    """Return a whole front-matter value, with its quotes. Pandoc reads such values as Markdown."""
    return json.dumps(markdown_text(text), ensure_ascii=False)


def latex_text(text: object) -> str:
    """Return text that pdflatex sets with no package. A character that it lacks becomes `[U+4E2D]`."""
    composed = unicodedata.normalize("NFC", one_line(text))
    escaped = "".join(latex_character(character) for character in composed)
    return _LATEX_LIGATURE.sub(r"\1{}", escaped)


def latex_character(character: str) -> str:
    """Return the LaTeX for one character, or for its code point where pdflatex has no such glyph."""
    if character.isascii() or character in _LATEX_NATIVE:
        return _LATEX_ASCII.get(character, character)
    if character in _LATEX_MATH:
        return rf"\ensuremath{{{_LATEX_MATH[character]}}}"
    if character in _LATEX_SPACING:
        return _LATEX_SPACING[character]
    letter, *accents = list(unicodedata.normalize("NFD", character))
    if letter.isascii() and letter.isalpha() and all(accent in _LATEX_ACCENTS for accent in accents):
        for accent in accents:
            letter = f"\\{_LATEX_ACCENTS[accent]}{{{letter}}}"
        return letter
    return f"{{[{code_point(character)}]}}"


def code_point(character: str) -> str:
    """Return a character's name in the form U+4E2D."""
    return f"U+{ord(character):04X}"


def booktabs(
    header: Sequence[str], rows: Iterable[Sequence[str]], caption: str | None = None, align: str | None = None
) -> str:
    """Return a LaTeX table that needs the booktabs package alone.

    The cells and the caption are LaTeX already. `align` has a letter for each column; by default the
    first is set left and the others right. A caption makes the table a float.
    """
    lines = [
        rf"\begin{{tabular}}{{{align or 'l' + 'r' * (len(header) - 1)}}}",
        r"\toprule",
        " & ".join(header) + r" \\",
        r"\midrule",
        *(" & ".join(row) + r" \\" for row in rows),
        r"\bottomrule",
        r"\end{tabular}",
    ]
    if caption is not None:
        lines = [r"\begin{table}[htbp]", r"\centering", rf"\caption{{{caption}}}", *lines, r"\end{table}"]
    return "\n".join(lines) + "\n"


def one_line(text: object) -> str:
    """Return text without line breaks, and with a visible mark for each control character."""
    return _UNPRINTABLE.sub("\ufffd", _SPACES.sub(" ", str(text))).strip(" ")
