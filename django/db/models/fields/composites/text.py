"""
The text form of a key. Users store it, so none of it may change.
"""

from __future__ import annotations

import base64
import datetime
import decimal
import enum
import json
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.duration import duration_iso_string
from django.utils.regex_helper import _lazy_re_compile

if TYPE_CHECKING:
    from django.db.models import Field


SEPARATOR = ","
NULL = "~00"
# "[" is escaped to tell the text form from a JSON array, which is also read.
ESCAPES = {"~": "~7E", ",": "~2C", "[": "~5B"}
# A few characters, such as 1e9999999999, could otherwise fill the memory.
MAX_DIGITS = 100_000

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


def write_text(values: Iterable[Any]) -> str:
    return SEPARATOR.join(
        NULL if value is None else member_to_text(value).translate(_ESCAPE_TABLE)
        for value in values
    )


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


def is_text_form(value: object) -> bool:
    """Whether value is a string that sets out to be a key of some width."""
    return isinstance(value, str) and (SEPARATOR in value or value.startswith("["))


def split_text(text: str) -> list[str | None]:
    """Return the members of a text form or of a JSON array, unconverted."""
    if not text.startswith("["):
        return [
            None if part == NULL else _escape_re.sub(lambda m: _UNESCAPES[m[0]], part)
            for part in text.split(SEPARATOR)
        ]
    # As text, 1.5 and true can't pass for the integer 1.
    members = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    if any(isinstance(member, (list, dict)) for member in members):
        raise ValueError("Members cannot be nested.")
    return [None if member is None else str(member) for member in members]


def read_member(field: Field, text: str) -> Any:
    # No database holds a lone surrogate.
    text.encode()
    value = field.to_python(text)
    if isinstance(value, decimal.Decimal) and abs(value.adjusted()) >= MAX_DIGITS:
        raise ValueError("The number has too many digits.")
    if isinstance(value, datetime.datetime):
        aware = value
        if settings.USE_TZ and timezone.is_naive(value):
            aware = timezone.make_aware(value, timezone.get_default_timezone())
        if timezone.is_aware(aware):
            # Near the ends of the calendar, it may have no place in UTC.
            aware.astimezone(datetime.UTC)
    return value


def parse_text(text: str, fields: Sequence[Field], name: str) -> tuple[Any, ...]:
    """Return the values in text for the members of the field called name."""
    try:
        return tuple(
            None if member is None else read_member(field, member)
            for field, member in zip(fields, split_text(text), strict=True)
        )
    except MALFORMED_TEXT_ERRORS as error:
        raise ValueError(
            f"Field {name!r} expected a key of {len(fields)} values but got {text!r}."
        ) from error
