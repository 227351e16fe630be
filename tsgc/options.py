"""The base of every group of settings, from a spec or from Python, and what is said when one is wrong."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ConfigDict, ValidationError

from tsgc.errors import InputError, did_you_mean

Place = tuple[str | int, ...]
_Model = TypeVar("_Model", bound=BaseModel)

_MOST_SHOWN = 10
_GROUP = "should be a group of keys", ", written as {key: value} or on indented lines"
_LIST = "should be a list", ", written as [a, b] or on lines that start with -"
# What was expected, and how YAML writes it.
_EXPECTED = {
    "model_type": _GROUP,
    "dict_type": _GROUP,
    "tuple_type": _LIST,
    "list_type": _LIST,
    "string_type": ("should be text", " (put it in single quotes)"),
    "int_parsing": ("should be a whole number", ""),
    "float_parsing": ("should be a number", ", with a point for decimals"),
    "bool_parsing": ("should be true or false", ""),
}


class Options(BaseModel):
    """Frozen and closed to unknown keys. Each field's docstring is its entry in the spec reference."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", use_attribute_docstrings=True, allow_inf_nan=False, defer_build=True
    )


def validated(model: type[_Model], given: Any, name: str = "") -> _Model:
    """Build settings from Python values, or raise an InputError whose message starts with `name`."""
    try:
        return model.model_validate(given)
    except ValidationError as error:
        found = problems(error, given, model, in_spec=False)
    text = " ".join(f"{key_name(place)}: {problem}".removeprefix(": ") for place, problem in found.items())
    raise InputError(f"{name}: {text}" if name else text)


def problems(error: ValidationError, given: Any, model: type[BaseModel], in_spec: bool) -> dict[Place, str]:
    """Return what is wrong at each place in the data that failed validation, in plain words."""
    found: dict[Place, list[str]] = {}
    for detail in error.errors():
        place = _place(detail["loc"], given)
        found.setdefault(place, []).append(_problem(detail, place, model, in_spec))
    # A value that may take several forms fails once for each; the form that got furthest is the one meant.
    meant = [place for place in found if not any(_inside(other, place) for other in found)]
    return {place: "; or ".join(dict.fromkeys(found[place])) for place in meant[:_MOST_SHOWN]}


def key_name(place: Place) -> str:
    """Return a place as users would write it: `windows[2].end`, counting items from 1."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place).lstrip(".")


def _inside(inner: Place, outer: Place) -> bool:
    return len(inner) > len(outer) and inner[: len(outer)] == outer


def _place(location: Place, data: Any) -> Place:
    """Keep the parts of a location that the user wrote; pydantic adds the names of union members."""
    place: list[str | int] = []
    for part in location:
        is_item = isinstance(data, list | tuple) and isinstance(part, int) and part < len(data)
        if is_item or (isinstance(data, Mapping) and part in data):
            data = data[part]
            place.append(part)
    return tuple(place)


def _problem(detail: Mapping[str, Any], place: Place, model: type[BaseModel], in_spec: bool) -> str:
    kind, given = detail["type"], detail["input"]
    if kind == "extra_forbidden":
        key, valid = str(detail["loc"][-1]), sorted(set(_keys(model, place[:-1])))
        if in_spec:
            return f"unknown key.{did_you_mean(key, valid)} The keys here are: {', '.join(valid)}."
        return f"there is no option '{key}'.{did_you_mean(key, valid)}"
    if kind == "missing":
        return f"the key '{detail['loc'][-1]}' is required. Add it."
    if kind == "value_error":
        return f"{str(detail['ctx']['error']).rstrip('.')}."
    if given is None:
        return "has no value. Give it one, or remove the key."
    expected, in_yaml = _EXPECTED.get(kind, (detail["msg"].removeprefix("Input "), ""))
    expected += in_yaml if in_spec else ""
    return f"{expected}, not '{given[:60]}'." if isinstance(given, str) else f"{expected}."


def _keys(annotation: Any, place: Place) -> Iterator[str]:
    """Yield the keys that are valid at a place below a type."""
    origin = get_origin(annotation)
    if origin is dict:
        yield from _keys(get_args(annotation)[1], place[1:]) if place else ()
    elif origin is not None and place and isinstance(place[0], int):
        yield from _keys(annotation, place[1:])
    elif origin is not None:
        for member in get_args(annotation):
            yield from _keys(member, place)
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        fields = annotation.model_fields
        if not place:
            yield from fields
        elif place[0] in fields:
            yield from _keys(fields[str(place[0])].annotation, place[1:])
