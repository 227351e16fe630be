"""The check that an author's Markdown is prose alone: it can run no code and read no file.

The text is parsed as the renderer will parse it, and whatever is not known to be harmless is refused.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Any

from tsgc.errors import InputError, RunError, did_you_mean
from tsgc.rendering import parse
from tsgc.rendering.paper.maths import maths_problem

# Quarto acts on these before Pandoc sees the text, even inside a code block.
_BEFORE_PARSING = {
    r"^[ \t>]*`{3,}[ \t]*\{.*": "starts a code cell, which prose cannot run. Remove the braces.",
    r"^[ \t>]*---[ \t]*$": "starts front matter. Put the title and authors in the spec; use *** for a rule.",
    r"\{\{+[<%].*": "is a shortcode, which prose cannot use. Remove it.",
}
_COMMENT = re.compile(r"<!--[^<>]*-->\s*")
_LINK = re.compile(r"(https?://|mailto:|#)", re.IGNORECASE)
_LABEL = re.compile(r"[\w.-]*")
_CROSS_REFERENCE = re.compile(r"(fig|tbl|eq|sec)-")
_ATTRIBUTES = {"fig-alt": r".*", "width": r"[\d.]+(%|in|cm)", "when-format": r"\w+", "unless-format": r"\w+"}


@dataclass(frozen=True)
class Source:
    """An author's text, and the name that stands for it in messages."""

    name: str
    text: str
    markdown: str = ""
    """The text with its results filled in."""

    def error(self, words: str, problem: str, at: int | None = None) -> InputError:
        """Return the error for some words, with their line where they can be found."""
        words = words.strip().partition("\n")[0]
        at = self.text.find(words) if at is None else at
        line = self.text.count("\n", 0, at) + 1
        place = f"{self.name}, line {line}" if at >= 0 else self.name
        return InputError(f"{place}: `{words[:80]}` {problem}")


class Checker:
    """Checks the abstract and the prose, and notes what the template needs to know of them."""

    def __init__(self, figures: Collection[str], bibliography: Source | None) -> None:
        self._figures = figures
        self._bibliography = bibliography
        self._entries = _entries(bibliography) if bibliography else {}
        self._cited: dict[str, Source] = {}
        self.labels: set[str] = set()
        self.heading_levels: set[int] = set()

    def check(self, abstract: Source, prose: Source) -> None:
        """Check both as one document, since either may define a link that the other uses."""
        for source in (abstract, prose):
            for pattern, problem in _BEFORE_PARSING.items():
                if found := re.search(pattern, source.markdown, re.MULTILINE):
                    raise source.error(found[0], problem)
        indented = "\n  ".join(abstract.markdown.strip().splitlines())
        try:
            tree = parse(f"---\nabstract: |\n  {indented}\n---\n\n{prose.markdown}\n", "markdown")
        except RunError as error:
            raise InputError(f"{prose.name} or the abstract cannot be read as Markdown. {error}") from None
        for source, part in ((abstract, tree["meta"]), (prose, tree["blocks"])):
            for kind, content in _elements(part):
                _check_harmless(source, kind, content)
                self._check_element(source, kind, content)
        for key, source in self._cited.items():
            self._check_citation(source, key)

    @property
    def cites_literature(self) -> bool:
        return any(key in self._entries for key in self._cited)

    def _check_citation(self, source: Source, key: str) -> None:
        if _CROSS_REFERENCE.match(key):
            if key not in self.labels:
                raise source.error(f"@{key}", f"refers to no label.{did_you_mean(key, self.labels)}")
        elif self._bibliography and key in self._entries:
            for kind, content in _elements(self._entries[key]):
                _check_harmless(self._bibliography, kind, content)
        else:
            remedy = did_you_mean(key, self._entries) or r" Add it to paper.bibliography, or write \@."
            raise source.error(f"@{key}", f"is not in the bibliography.{remedy}")

    def _check_element(self, source: Source, kind: str, content: Any) -> None:
        if kind == "Cite":
            self._cited |= {citation["citationId"]: source for citation in content[0]}
        elif kind == "Image" and (path := content[2][0]) not in self._figures:
            remedy = did_you_mean(path, self._figures) or " They are in the output folder, under figures/."
            raise source.error(path, f"is not one of this run's figures.{remedy}")
        elif kind == "Image" and f"]({path}" not in source.markdown:
            raise source.error(path, f"must be written in place, as in ![caption]({path}).")
        elif kind == "Header":
            self.heading_levels.add(content[0])
        elif kind == "Link" and not _LINK.match(content[2][0]):
            raise source.error(content[2][0], "is not a web address. Start it with https://.")
        elif kind == "Str" and (equation := re.fullmatch(r"\{#(eq-[\w-]+)\}", content)):
            self._add_label(source, equation[1])
        elif kind == "Attr":
            self._add_label(source, content[0])
            for key, value in [*(("", name) for name in content[1]), *content[2]]:
                if not re.fullmatch(_ATTRIBUTES.get(key, r"(?!)") if key else _LABEL, value):
                    raise source.error(
                        key or value, f"is not allowed here. Prose may set {', '.join(_ATTRIBUTES)}."
                    )

    def _add_label(self, source: Source, label: str) -> None:
        if not _LABEL.fullmatch(label):
            raise source.error(label, "cannot be a label. Use letters, digits and hyphens.")
        if label in self.labels and _CROSS_REFERENCE.match(label):
            raise source.error(f"#{label}", "labels two things. Give one of them another label.")
        self.labels.add(label)


def _check_harmless(source: Source, kind: str, content: Any) -> None:
    if kind in ("RawInline", "RawBlock") and not (content[0] == "html" and _COMMENT.fullmatch(content[1])):
        raise source.error(
            content[1],
            f"is {content[0]} code, which a paper cannot hold. "
            r"Use Markdown, put maths between $ signs, or write \< or \\ to print it.",
        )
    if kind == "Math" and (problem := maths_problem(content[1])):
        raise source.error(*problem)


def _entries(bibliography: Source) -> dict[str, Any]:
    try:
        meta = parse(bibliography.text, "biblatex")["meta"]
    except RunError as error:
        raise InputError(f"{bibliography.name} cannot be read as BibTeX. Mend the entry. {error}") from None
    return {entry["c"]["id"]["c"]: entry for entry in meta.get("references", {}).get("c", [])}


def _elements(node: Any) -> Iterator[tuple[str, Any]]:
    """Yield the kind and content of each element of Pandoc's tree, and each set of attributes as "Attr"."""
    if isinstance(node, dict):
        if isinstance(node.get("t"), str):
            yield node["t"], node.get("c")
        node = list(node.values())
    elif isinstance(node, list) and [type(part) for part in node] == [str, list, list]:
        yield "Attr", node
    if isinstance(node, list):
        for child in node:
            yield from _elements(child)
