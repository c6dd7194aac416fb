"""The value of a composite field, and its text form."""

import base64
import datetime
import decimal
import enum
import functools
import json
from collections import namedtuple
from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.duration import duration_iso_string
from django.utils.regex_helper import _lazy_re_compile

# Users store the text form, so none of this may change. "[" is escaped to tell
# the text form from a JSON array, which is also read.
SEPARATOR = ","
NULL = "~00"
ESCAPES = {"~": "~7E", ",": "~2C", "[": "~5B"}

MALFORMED_TEXT_ERRORS = (
    ArithmeticError,
    KeyError,
    RecursionError,
    TypeError,
    ValidationError,
    ValueError,
)

_ESCAPE_TABLE = str.maketrans(ESCAPES)
_UNESCAPES = {escape: character for character, escape in ESCAPES.items()}
_escape_re = _lazy_re_compile(r"(?s)~.{0,2}")


class CompositeValue(tuple[Any, ...]):
    """A named tuple of the members' values. str() gives its text form."""

    __slots__ = ()
    _attnames: tuple[str, ...] = ()

    __repr__ = tuple.__repr__

    def __str__(self) -> str:
        return SEPARATOR.join(
            NULL if value is None else member_to_text(value).translate(_ESCAPE_TABLE)
            for value in self
        )

    def __reduce__(self) -> tuple[Any, ...]:
        return unpickle_composite_value, (self._attnames, tuple(self))


@functools.cache
def composite_value_class(attnames: tuple[str, ...]) -> Any:
    members = namedtuple("members", attnames, rename=True)  # type: ignore[misc]
    namespace = {"__slots__": (), "__module__": __name__, "_attnames": attnames}
    return type("CompositeValue", (CompositeValue, members), namespace)


def unpickle_composite_value(attnames: tuple[str, ...], values: Sequence[Any]) -> Any:
    return composite_value_class(attnames)._make(values)


def member_to_text(value: Any) -> str:
    """Return text that's the same for equal values, and loses no precision."""
    if isinstance(value, enum.Enum):
        value = value.value
    if isinstance(value, int):
        return str(int(value))
    if isinstance(value, (float, decimal.Decimal)):
        # Decimal.normalize() would round to the context's precision.
        text = format(decimal.Decimal(str(value)), "f") if value else "0"
        return text.rstrip("0").removesuffix(".") if "." in text else text
    if isinstance(value, datetime.datetime) and value.utcoffset() is not None:
        value = value.astimezone(datetime.UTC)
    if isinstance(value, (datetime.date, datetime.time)):
        return value.isoformat()
    if isinstance(value, datetime.timedelta):
        return str(duration_iso_string(value))
    if isinstance(value, (bytes, bytearray, memoryview)):
        return base64.b64encode(value).decode("ascii")
    return str(value)


def split_text(text: str) -> list[Any]:
    """Return the members of a text form or of a JSON array, unconverted."""
    if text.startswith("["):
        members = json.loads(text)
        if any(isinstance(member, (list, dict)) for member in members):
            raise ValueError("Members cannot be nested.")
        return list(members)
    return [
        None if part == NULL else _escape_re.sub(lambda m: _UNESCAPES[m[0]], part)
        for part in text.split(SEPARATOR)
    ]


def parse_text(text: str, fields: Sequence[Any], name: str) -> tuple[Any, ...]:
    """Return the values in text for the members of the field called name."""
    try:
        return tuple(
            None if member is None else field.to_python(member)
            for field, member in zip(fields, split_text(text), strict=True)
        )
    except MALFORMED_TEXT_ERRORS as error:
        raise ValueError(
            f"Field {name!r} expected a key of {len(fields)} values but got {text!r}."
        ) from error
