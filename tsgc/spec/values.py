"""Kinds of value that several sections share, each with a message of its own."""

import datetime
import re
from typing import Annotated, Any, Literal

from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    GetJsonSchemaHandler,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
    model_validator,
)


def _date(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value
    parts = re.fullmatch(r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)([T ]00:00(:00)?Z?)?", str(value).strip())
    if not parts:
        raise ValueError(f"'{value}' is not a date. Write the year first, as in 2021-04-19.")
    try:
        return datetime.date(*map(int, parts.groups()[:3]))
    except ValueError:
        raise ValueError(f"there is no such day as {value}. Write year-month-day.") from None


def _as_list(value: Any) -> Any:
    return () if value is None else value if isinstance(value, list | tuple) else [value]


def either(expected: str) -> WrapValidator:
    """Replace the errors of a value's several forms with one sentence."""

    def validate(value: Any, handler: ValidatorFunctionWrapHandler) -> Any:
        try:
            return handler(value)
        except ValidationError:
            raise ValueError(f"should be {expected}, not '{value}'.") from None

    return WrapValidator(validate)


def text_stands_for(key: str) -> Any:
    """Return a section's validator that reads plain text as the value of that key."""
    return model_validator(mode="before")(
        lambda cls, value: {key: value} if isinstance(value, str) else value
    )


def _reinit(value: Any) -> Any:
    if value == "auto":
        return value
    return () if value == "none" else tuple(sorted({_date(date) for date in _as_list(value)}))


class _OneOrMore(BeforeValidator):
    """Lets a list of one be written as its item."""

    def __get_pydantic_json_schema__(self, core_schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        as_list = handler(core_schema)
        return {"anyOf": [as_list, as_list["items"]]}


ONE_OR_MORE = _OneOrMore(_as_list)
NAME_OR_KEYS = ConfigDict(json_schema_extra={"type": ["string", "object"]})
Date = Annotated[datetime.date, BeforeValidator(_date)]
Text = Annotated[str, Field(min_length=1)]
Reinit = Annotated[
    tuple[datetime.date, ...] | Literal["auto"],
    BeforeValidator(_reinit, list[datetime.date] | datetime.date | Literal["auto", "none"]),
]
