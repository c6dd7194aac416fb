"""
The rules for the members that a composite foreign key shares with the primary
key or with another relation. Changing one relation never moves another.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db.models.expressions import DatabaseDefault

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, Model
    from django.db.models.options import Options


class SharedMemberError(ValueError):
    """A relation's target disagrees with a member that the relation shares."""

    def __init__(
        self,
        message: str,
        relation: ForeignKey | None = None,
        member: Field | None = None,
    ) -> None:
        super().__init__(message)
        self.relation = relation
        self.member = member


def find_shared(opts: Options) -> dict[Any, tuple[Any, ...]]:
    """
    Map each composite relation that's local to opts to its shared members.
    """
    relations = [f for f in opts.local_fields if f.is_relation]
    shared = {}
    for relation in filter(relations.__contains__, opts.composite_relations):
        members = relation._column_fields
        used = {
            member
            for other in relations
            if other is not relation
            for member in (*other._column_fields, *other._member_fields)
        }
        if not set(members) <= set(opts.pk_fields):
            used.update(opts.pk_fields)
        shared[relation] = tuple(member for member in members if member in used)
    return shared


def is_same(member: Field, first: Any, second: Any) -> bool:
    try:
        return bool(
            first == second or member.to_python(first) == member.to_python(second)
        )
    except ValidationError:
        return False


def conflict(
    relation: ForeignKey, member: Field, wanted: Any, found: str
) -> SharedMemberError:
    return SharedMemberError(
        f"Cannot set {relation.model._meta.object_name}.{relation.name}: its target "
        f"has {member.attname}={wanted!r}, but {found}. That member is shared, so it "
        "can only be changed by its own name.",
        relation,
        member,
    )


def get_fields_to_clear(relation: ForeignKey) -> tuple[Any, ...]:
    # Like one column, a required relation can hold None until it's written.
    fields = relation._clearable_fields or relation._written_fields
    if not fields:
        raise SharedMemberError(
            f"Cannot clear {relation.model._meta.object_name}.{relation.name}: all "
            "its members are shared. Set one of them to None by its own name.",
            relation,
        )
    return tuple(fields)


def clear(relation: ForeignKey, instance: Model) -> None:
    if relation.primary_key:
        fields = relation._column_fields
    elif not relation._written_fields and relation.value_from_object(instance) is None:
        return
    else:
        fields = get_fields_to_clear(relation)
    forget_filling(relation, instance)
    for member in fields:
        setattr(instance, member.attname, None)


def get_set_value(instance: Model, member: Field) -> Any:
    """Return the member's value, or None if it was never given one."""
    state = instance._state
    if not state.adding:
        return getattr(instance, member.attname)
    if member.attname in state.unset_members:
        return None
    return vars(instance).get(member.attname)


def assign(relation: ForeignKey, instance: Model, values: Sequence[Any]) -> None:
    """
    Point relation at values. If a shared member disagrees, change nothing.
    """
    shared = relation._shared_fields
    changes = []
    for member, value in zip(relation.local_related_fields, values):
        if isinstance(value, DatabaseDefault):
            value = None
        if member in shared:
            # The target gets this member when it's saved.
            if value is None:
                continue
            if (current := get_set_value(instance, member)) is not None:
                if hasattr(value, "resolve_expression"):
                    raise SharedMemberError(
                        f"Cannot set {relation} to an expression, which may disagree "
                        f"with the shared {member.attname!r}. Use QuerySet.update().",
                        relation,
                        member,
                    )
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
        changes += [(member, None) for member in relation._clearable_fields]
    forget_filling(relation, instance)
    for member, value in changes:
        setattr(instance, member.attname, value)


class Filling(NamedTuple):
    """What assigning an object did to the members of an unsaved instance."""

    # By attname, the members that got their values from it alone.
    values: dict[str, Any]
    # The relation's members that have been set since.
    touched: frozenset[str] = frozenset()


def assign_object(relation: ForeignKey, instance: Model, target: Model) -> None:
    values = [
        getattr(target, field.attname) for field in relation.foreign_related_fields
    ]
    filled = {}
    if relation._has_enclosed_fields and instance._state.adding:
        earlier = get_filled_members(instance)
        filled = {
            member.attname: value
            for member, value in zip(relation.local_related_fields, values)
            if value is not None
            and member._relation_name != relation.name
            and (member.attname in earlier or get_set_value(instance, member) != value)
        }
    assign(relation, instance, values)
    if filled:
        state = instance._state
        state.fillings = {**(state.fillings or {}), relation.name: Filling(filled)}


def get_filled_members(instance: Model) -> set[str]:
    """Return the attnames that were last set through an assigned object."""
    fillings = (instance._state.fillings or {}).values()
    return {
        name for values, touched in fillings for name in values if name not in touched
    }


def forget_filling(relation: ForeignKey, instance: Model) -> None:
    if fillings := instance._state.fillings:
        instance._state.fillings = {
            n: f for n, f in fillings.items() if n != relation.name
        }


def note_member_set(instance: Model, member: Field) -> None:
    get_field = instance._meta.get_field
    instance._state.fillings = {
        name: (
            filling._replace(touched=filling.touched | {member.attname})
            if member in get_field(name)._column_fields
            else filling
        )
        for name, filling in instance._state.fillings.items()
    }
