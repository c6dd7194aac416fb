"""Whether the members of a foreign key have types that suit their targets."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field, ForeignKey


TYPE_FAMILIES = {
    "AutoField": "integer",
    "BigAutoField": "integer",
    "BigIntegerField": "integer",
    "IntegerField": "integer",
    "PositiveBigIntegerField": "integer",
    "PositiveIntegerField": "integer",
    "PositiveSmallIntegerField": "integer",
    "SmallAutoField": "integer",
    "SmallIntegerField": "integer",
    "DecimalField": "fraction",
    "FloatField": "fraction",
    "CharField": "text",
    "FileField": "text",
    "FilePathField": "text",
    "SlugField": "text",
    "TextField": "text",
    "BinaryField": "binary",
    "BooleanField": "boolean",
    "DateField": "date",
    "DateTimeField": "datetime",
    "DurationField": "duration",
    "GenericIPAddressField": "address",
    "JSONField": "json",
    "TimeField": "time",
    "UUIDField": "uuid",
}


def type_can_hold(
    member_type: str, target_type: str, target_places: int | None
) -> bool:
    """Compare internal types. Only the database can judge unknown ones."""
    member, target = TYPE_FAMILIES.get(member_type), TYPE_FAMILIES.get(target_type)
    if member is None or target is None or member == target:
        return True
    if (member, target_type) == ("integer", "DecimalField"):
        return not target_places
    return (member, target) == ("fraction", "integer")


def get_typed_pairs(relation: ForeignKey) -> Iterator[tuple[Any, Any]]:
    """Yield each member with its target, if both types are known."""
    for pair in relation.related_fields:
        if not any(f.is_relation and isinstance(f._remote_model, str) for f in pair):
            yield pair


def can_hold(member: Field, target: Field) -> bool:
    member, target = (f.get_col(None).output_field for f in (member, target))
    return type_can_hold(
        member.get_internal_type(),
        target.get_internal_type(),
        getattr(target, "decimal_places", None),
    )


def describe_type(field: Field, connection: BaseDatabaseWrapper) -> tuple[Any, Any]:
    """Return what must match where a database is strict. A length needn't."""
    field = field.get_col(None).output_field
    is_text = TYPE_FAMILIES.get(field.get_internal_type()) == "text"
    return (
        "text" if is_text else field.rel_db_type(connection),
        field.db_parameters(connection).get("collation"),
    )


def get_unsuited_pairs(
    relation: ForeignKey, connection: BaseDatabaseWrapper
) -> Iterator[tuple[Any, Any]]:
    """Yield the members that a constraint can't pair with their targets."""
    for member, target in () if relation.concrete else get_typed_pairs(relation):
        if not can_hold(member, target) or (
            connection.features.related_fields_match_type
            and describe_type(member, connection) != describe_type(target, connection)
        ):
            yield member, target
