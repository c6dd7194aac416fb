"""Pairing a foreign key's members with those of its target."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.core import checks
from django.core.exceptions import FieldError
from django.db.models.fields.foreign_keys.resolution import (
    find_field,
    has_valid_members,
)

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import Field, ForeignKey


def error(relation: ForeignKey, id: str, message: str, hint: str) -> CheckMessage:
    return checks.Error(message, hint=hint, obj=relation, id=f"fields.{id}")


def check_structure(relation: ForeignKey) -> Iterator[CheckMessage]:
    """
    Yield what keeps the relation's members from being paired with a key's.
    """
    target = relation._remote_model
    if isinstance(target, str) or target._meta.abstract:
        return
    key = find_field(target, relation.remote_field.field_name or target._meta.pk.name)
    if key is None:
        return
    if not key._is_composite:
        if relation._enclosed_fields is not None:
            yield error(
                relation,
                "E349",
                "'enclosed_fields' is only for relations to a composite key.",
                "Use 'db_column' to choose the column.",
            )
        return
    if not (relation._is_settled and has_valid_members(key)):
        yield error(
            relation,
            "E350",
            f"The columns of the key of {target._meta.label!r} cannot be determined.",
            "Check the names of its members. If it depends on this relation, list "
            "existing fields in 'enclosed_fields'.",
        )
        return
    targets = key._column_fields
    enclosed = relation._enclosed_fields
    if enclosed is not None and len(enclosed) != len(targets):
        names = ", ".join(field.name for field in targets)
        yield error(
            relation,
            "E351",
            f"'enclosed_fields' has {len(enclosed)} items, but the key of "
            f"{target._meta.label!r} has {len(targets)} columns.",
            f"Give a field name or None for each of: {names}.",
        )
        return
    seen: list[Field] = []
    for given, name in zip(enclosed or [None] * len(targets), relation._member_names):
        field = find_field(relation.model, name)
        if given is None and field not in relation._auxiliary_fields:
            yield error(
                relation,
                "E353",
                f"The auxiliary field {name!r} clashes with an attribute of that name.",
                "Rename one of them, or reuse the field through 'enclosed_fields'.",
            )
        elif hint := get_enclosed_problem(relation, name, field, seen):
            yield error(
                relation, "E352", f"{name!r} cannot be in 'enclosed_fields'.", hint
            )
        seen.append(field)


def pair_members(relation: ForeignKey) -> list[tuple[Field, Field]]:
    """Pair each member with its target, or raise what the checks report."""
    key = relation.target_field
    for error in check_structure(relation):
        # In the midst of a migration, a declared field may hold the name and
        # the column of an auxiliary one.
        if not (relation.model._meta.apps.is_historical and error.id == "fields.E353"):
            raise FieldError(f"{relation}: {error.msg}")
    return list(zip(relation._member_fields, key._column_fields))


def get_enclosed_problem(
    relation: ForeignKey, name: str, field: Field, seen: list[Field]
) -> str:
    if field is None:
        return f"{name!r} is not a field of {relation.model._meta.object_name}."
    if not field.concrete:
        return f"{name!r} doesn't have exactly one column."
    if field.model is not relation.model:
        return f"{name!r} is in the table of {field.model._meta.object_name}."
    return f"{name!r} is listed twice." if field in seen else ""
