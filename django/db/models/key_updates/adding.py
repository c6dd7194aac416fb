"""A related manager's add(), where the relation is part of a primary key."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from django.db.models.fields.foreign_keys.shared_members import is_same

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, Model


def get_assigned_values(relation: ForeignKey, target: Field) -> dict[Any, Any]:
    """Return what assigning target to the relation would write, by field."""
    pairs = zip(
        relation.local_related_fields, relation.get_foreign_related_value(target)
    )
    shared = getattr(relation, "_shared_fields", ())
    return {field: value for field, value in pairs if field not in shared}


def can_add_in_bulk(
    model: type[Model], objs: Iterable[Model], values: dict[Any, Any]
) -> bool:
    """
    Return whether one UPDATE can give objs the values. Only save() changes a
    key, so raise ValueError if that's needed and the model doesn't allow it.
    """
    opts = model._meta
    members = [field for field in values if field in opts.key_columns.fields]
    if opts.updatable_pk:
        return not members
    for field in members if opts.is_composite_pk else ():
        for obj in objs:
            if not isinstance(obj, model) or obj._state.adding:
                continue
            if not is_same(field, getattr(obj, field.attname), values[field]):
                raise ValueError(
                    f"Cannot add {obj!r}: that would change {field.name!r}, which is "
                    "part of its primary key. Set Meta.updatable_pk, or assign the "
                    "relation and call save(update_pk=True)."
                )
    return True
