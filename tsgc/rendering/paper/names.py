"""Results cited by name, as in `{{ windows.onset.growth.fit | change }}`.

This looks like Jinja2 but evaluates nothing: a name is a path into results.json, and a style is one
of a fixed list.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from tsgc.errors import InputError, did_you_mean
from tsgc.markup import markdown_text
from tsgc.rendering.paper.prose import Source
from tsgc.wording import numbers

# Double braces, unless they are groups in maths, as in x^{{2}} or \frac{{a}}{b}.
_CITATION = re.compile(r"(?P<maths>(?:\\[A-Za-z]+|[_^}])\{\{(?![\s{]))|\{\{(?!\{)(?P<inside>.*?\}\}|.*)")
_GRAMMAR = re.compile(r"\s*([\w.-]+)\s*(?:\|\s*(\w+)\s*(?:\(([\w\s,]*)\))?\s*)?\}\}")
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_MOST_DIGITS = 12
_MOST_LISTED = 30
_ROW_NAMES = ("name", "model", "parameter", "test")
_STYLES: dict[str, Callable[..., str]] = {
    style.__name__: style
    for style in (
        *(numbers.count, numbers.about, numbers.number, numbers.significant),
        *(numbers.percent, numbers.change, numbers.chance, numbers.p_value),
        *(numbers.span, numbers.span_of_numbers, numbers.span_of_changes),
        *(numbers.day, numbers.short_day),
    )
}


def filled(source: Source, values: Mapping[str, Any]) -> Source:
    """Return the source with each citation replaced by its value, as Markdown."""

    def fill(found: re.Match[str]) -> str:
        if found["maths"]:
            return found[0]
        try:
            return _cited(found["inside"], values)
        except InputError as error:
            raise source.error(found[0], str(error), found.start()) from None

    return replace(source, markdown=_CITATION.sub(fill, source.text))


def _cited(citation: str, values: Mapping[str, Any]) -> str:
    parts = _GRAMMAR.fullmatch(citation)
    if not parts:
        raise InputError(
            "is not a result's name. Write {{ name }} or {{ name | style }} on one line: "
            r"prose computes nothing. To print the braces, write \{\{."
        )
    name, style, arguments = parts[1], parts[2], re.findall(r"\w+", parts[3] or "")
    value = _look_up(name, values)
    if style == "table":
        return _table(value, arguments)
    if style is None:
        return markdown_text(_plain(value, name))
    if style not in _STYLES:
        styles = [*_STYLES, "table"]
        raise InputError(f"has an unknown style.{did_you_mean(style, styles) or ' Use ' + ', '.join(styles)}")
    try:
        digits = (min(int(argument), _MOST_DIGITS) for argument in arguments)
        return markdown_text(_STYLES[style](value, *digits))
    except (TypeError, ValueError, LookupError):
        raise InputError(f"cannot be written in the style '{style}'. Choose another, or none.") from None


def _look_up(name: str, values: Any) -> Any:
    """Follow a dotted name. Where a step is wrong, the nearest valid name is the error's remedy."""
    value, path, steps = values, "", name.split(".")
    for at, step in enumerate(steps):
        children = _children(value)
        if step not in children:
            rest = "".join(f".{later}" for later in steps[at + 1 :])
            nearest = did_you_mean(step, children).replace("'", f"'{path}", 1).replace("'?", f"{rest}'?")
            raise InputError(f"names no result.{nearest or _contents(path[:-1], children)}")
        value, path = children[step], f"{path}{step}."
        if value is None or value == []:
            raise InputError(f"has no value in this run, as {path[:-1]} is empty. Reword the sentence.")
    return value


def _children(value: Any) -> Mapping[str, Any]:
    """A list's items go by their name where they have one of their own, and by position from 1."""
    if not isinstance(value, list):
        return value if isinstance(value, dict) else {}
    names = [_row_name(item) for item in value]
    named = {name: item for name, item in zip(names, value, strict=True) if name and names.count(name) == 1}
    return named | {str(position): item for position, item in enumerate(value, start=1)}


def _row_name(row: Any) -> str:
    """`Third wave, reinitialised` → third_wave_reinitialised. What is in brackets is left out."""
    label = next((row[key] for key in _ROW_NAMES if isinstance(row, dict) and row.get(key)), "")
    return "_".join(re.findall(r"\w+", re.sub(r"\(.*\)", "", str(label)).lower()))


def _contents(name: str, children: Mapping[str, Any]) -> str:
    if not children:
        return f" {name} is a single value."
    place = f"Under {name}" if name else "At the top"
    more = ", ..." if len(children) > _MOST_LISTED else "."
    return f" {place} there are: {', '.join(list(children)[:_MOST_LISTED])}{more}"


def _plain(value: Any, name: str) -> str:
    """Write a value that has no style: a date in words, and a number to three figures or more."""
    if isinstance(value, list) and not any(map(_children, value)):
        return numbers.listed(_plain(item, name) for item in value or ["none"])
    if isinstance(value, list | dict):
        raise InputError(f"is a group of results, not one.{_contents(name, _children(value))}")
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int | float):
        return numbers.significant(value)
    return "–" if value is None else numbers.day(value) if _DATE.fullmatch(value) else value


def _table(rows: Any, columns: list[str]) -> str:
    """Return a list of rows as a pipe table, of the given columns or else of all with single values."""
    if not (isinstance(rows, list) and all(isinstance(row, dict) for row in rows)):
        raise InputError("is not a list of rows, so it makes no table. Remove the style.")
    valid = [key for key in rows[0] if not any(_children(row.get(key)) for row in rows)]
    if unknown := [column for column in columns if column not in valid]:
        raise InputError(
            f"has no column '{unknown[0]}'.{did_you_mean(unknown[0], valid) or _contents('it', rows[0])}"
        )
    columns = columns or valid
    numeric = [any(isinstance(row.get(column), int | float) for row in rows) for column in columns]
    lines = [
        [markdown_text(numbers.upper_first(column.replace("_", " "))) for column in columns],
        ["--:" if is_number else ":--" for is_number in numeric],
        *([markdown_text(_plain(row.get(column), column)) for column in columns] for row in rows),
    ]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)
