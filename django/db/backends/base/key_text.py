"""The parts of DatabaseOperations.composite_value_to_text_sql()."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from django.db import NotSupportedError
from django.db.models.fields.composites.key_lists import get_origin
from django.db.models.fields.composites.text import ESCAPES, NULL, SEPARATOR

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field


TEXT_TYPES = {
    "CharField",
    "FileField",
    "FilePathField",
    "SlugField",
    "TextField",
}
# Where each group of a UUID's digits starts, and how long it is.
UUID_GROUPS = ((1, 8), (9, 4), (13, 4), (17, 4), (21, 12))


def get_kind(field: Field) -> str:
    internal_type = get_origin(field).get_internal_type()
    if internal_type in TEXT_TYPES:
        return "text"
    if internal_type.endswith(("IntegerField", "AutoField")):
        return "integer"
    if internal_type == "UUIDField":
        return "uuid"
    if internal_type == "DateField":
        return "date"
    raise NotSupportedError(
        f"Cannot build the text form of a key in SQL: {field} is a {internal_type}. "
        "Only integer, text, UUID, and date members are supported."
    )


def concatenate(parts: Sequence[str]) -> str:
    return "(%s)" % " || ".join(parts)


def text_sql(
    connection: BaseDatabaseWrapper,
    columns: Sequence[str],
    fields: Sequence[Field],
    templates: dict[str, str],
    concatenate: Callable[[Sequence[str]], str] = concatenate,
) -> str:
    """Join the columns, each made text by the template for its kind."""
    features = connection.features
    parts = []
    for column, field in zip(columns, fields):
        kind = get_kind(field)
        if kind == "uuid" and not features.has_native_uuid_field:
            groups = [f"SUBSTR({column}, {at}, {size})" for at, size in UUID_GROUPS]
            sql = concatenate(intersperse(groups, "'-'"))
        else:
            sql = templates[kind] % column
        if kind == "text":
            # "~" comes first, as the other escapes contain it.
            for character, escape in ESCAPES.items():
                sql = f"REPLACE({sql}, '{character}', '{escape}')"
        is_blank = kind == "text" and features.interprets_empty_strings_as_nulls
        if field.null and not is_blank:
            sql = f"CASE WHEN {column} IS NULL THEN '{NULL}' ELSE {sql} END"
        parts.append(sql)
    return concatenate(intersperse(parts, f"'{SEPARATOR}'"))


def intersperse(parts: Sequence[str], separator: str) -> list[str]:
    return [item for part in parts for item in (separator, part)][1:]
