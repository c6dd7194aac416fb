"""
The rules for the members that a composite foreign key shares with the primary
key or with another relation. Changing one relation never moves another.
"""

from collections.abc import Iterable, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import connections
from django.db.models.expressions import DatabaseDefault


class SharedMemberError(ValueError):
    """A relation's target disagrees with a member that the relation shares."""

    def __init__(self, message: str, relation: Any = None, member: Any = None) -> None:
        super().__init__(message)
        self.relation = relation
        self.member = member


def find_shared(opts: Any) -> dict[Any, tuple[Any, ...]]:
    """
    Map each composite relation that's local to opts to its shared members.
    """
    relations = [f for f in opts.local_fields if f.is_relation]
    shared = {}
    for relation in relations:
        if not relation.is_composite:
            continue
        members = relation.concrete_fields
        used = {
            member
            for other in relations
            if other is not relation
            for member in other.concrete_fields
        }
        if not set(members) <= set(opts.pk_fields):
            used.update(opts.pk_fields)
        shared[relation] = tuple(member for member in members if member in used)
    return shared


def is_same(member: Any, first: Any, second: Any) -> bool:
    try:
        return bool(
            first == second or member.to_python(first) == member.to_python(second)
        )
    except ValidationError:
        return False


def conflict(relation: Any, member: Any, wanted: Any, found: str) -> SharedMemberError:
    return SharedMemberError(
        f"Cannot set {relation.model._meta.object_name}.{relation.name}: its target "
        f"has {member.attname}={wanted!r}, but {found}. That member is shared, so it "
        "can only be changed by its own name.",
        relation,
        member,
    )


def get_fields_to_clear(relation: Any) -> tuple[Any, ...]:
    # Like one column, a required relation can hold None until it's written.
    fields = relation.clearable_fields or relation.unshared_fields
    if not fields:
        raise SharedMemberError(
            f"Cannot clear {relation.model._meta.object_name}.{relation.name}: all "
            "its members are shared. Set one of them to None by its own name.",
            relation,
        )
    return tuple(fields)


def clear(relation: Any, instance: Any) -> None:
    if relation.primary_key:
        fields = relation.concrete_fields
    elif not relation.unshared_fields and relation.value_from_object(instance) is None:
        return
    else:
        fields = get_fields_to_clear(relation)
    for member in fields:
        setattr(instance, member.attname, None)


def get_set_value(instance: Any, member: Any) -> Any:
    """Return the member's value, or None if it was never given one."""
    state = instance._state
    if not state.adding:
        return getattr(instance, member.attname)
    if member.attname in state.unset_members:
        return None
    return vars(instance).get(member.attname)


def assign(relation: Any, instance: Any, values: Sequence[Any]) -> None:
    """
    Point relation at values. If a shared member disagrees, change nothing.
    """
    shared = relation.shared_fields
    changes = []
    for member, value in zip(relation.local_related_fields, values):
        if isinstance(value, DatabaseDefault):
            value = None
        if member in shared:
            # The target gets this member when it's saved.
            if value is None:
                continue
            if (current := get_set_value(instance, member)) is not None:
                if is_same(member, current, value):
                    continue
                raise conflict(
                    relation, member, value, f"this instance has {current!r}"
                )
        changes.append((member, value))
    if any(value is None for value in values) and not any(
        value is None for _, value in changes
    ):
        # A partly null key matches nothing, whatever the shared members hold.
        changes += [(member, None) for member in relation.clearable_fields]
    for member, value in changes:
        setattr(instance, member.attname, value)


def get_written_fields(fields: Iterable[Any]) -> list[Any]:
    """
    Return the concrete fields that writing the given ones by name changes.
    """
    written: list[Any] = []
    for field in fields:
        if not field.is_composite:
            written.append(field)
            continue
        members = field.unshared_fields if field.is_relation else field.concrete_fields
        written += [member for member in members if member not in written]
    return written


def check_stored_members(
    queryset: Any, fields: Sequence[Any], objs: Sequence[Any]
) -> None:
    """Before fields are written, check objs' rows for the members left out."""
    relations = [f for f in fields if f.is_composite and f.is_relation]
    if not relations:
        return
    opts = queryset.model._meta
    # The rows are found by their keys, so those members can't disagree.
    settled = {*get_written_fields(fields), *opts.pk_fields}
    checks = [(r, m) for r in relations for m in r.shared_fields if m not in settled]
    objs = [obj for obj in objs if any(r.value_from_object(obj) for r, _ in checks)]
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
