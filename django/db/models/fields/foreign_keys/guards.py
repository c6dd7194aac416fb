"""Refusing a write that would leave a relation at a row that nobody chose."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from django.db import connections
from django.db.models.fields.foreign_keys.shared_members import (
    SharedMemberError,
    conflict,
    is_same,
)

if TYPE_CHECKING:
    from django.db.models import Field, Model, QuerySet


def check_fillings(instance: Model, operation_name: str) -> None:
    """Refuse to save a reference to a row that nobody chose."""
    for name, (values, touched) in instance._state.fillings.items():
        if len(touched) != 1 or (attname := min(touched)) not in values:
            continue
        relation, member = map(instance._meta.get_field, (name, attname))
        value = getattr(instance, attname)
        if relation.value_from_object(instance) is not None and not is_same(
            member, value, values[attname]
        ):
            raise SharedMemberError(
                f"{operation_name}() prohibited: the object that was assigned to "
                f"{name!r} has {attname}={values[attname]!r}, which has since been set "
                f"to {value!r}. Set {member.name!r} first, or assign {name!r} again.",
                relation,
                member,
            )
    instance._state.fillings = None


def check_stored_members(
    queryset: QuerySet, fields: Sequence[Field], objs: Sequence[Model]
) -> None:
    """Before fields are written, check objs' rows for the members left out."""
    opts = queryset.model._meta
    relations = [f for f in opts.composite_relations if f in fields]
    if not relations:
        return
    # The rows are found by their keys, so those members can't disagree.
    settled = {*opts.get_written_fields(fields), *opts.pk_fields}
    checks = [(r, m) for r in relations for m in r._shared_fields if m not in settled]
    objs = [
        obj
        for obj in objs
        if any(r.value_from_object(obj) is not None for r, _ in checks)
    ]
    if not objs:
        return
    queryset = queryset.values_list("pk", *(member.attname for _, member in checks))
    size = connections[queryset.db].ops.bulk_batch_size([opts.pk], objs)
    for start in range(0, len(objs), size):
        batch = {opts.pk.to_python(obj.pk): obj for obj in objs[start : start + size]}
        for pk, *stored_values in queryset.filter(pk__in=list(batch)):
            obj = batch.get(pk)
            for (relation, member), stored in zip(checks, stored_values):
                if obj is None or relation.value_from_object(obj) is None:
                    continue
                if not is_same(member, wanted := getattr(obj, member.attname), stored):
                    raise conflict(relation, member, wanted, f"row {pk} has {stored!r}")
