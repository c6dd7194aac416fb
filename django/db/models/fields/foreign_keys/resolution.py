"""
Finding out how many columns a foreign key has.

A foreign key starts with one column. It's *settled* once its target is loaded,
and every relation inside the target's key is settled too. If that key has
several columns, the foreign key then trades its column for auxiliary fields.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any

from django.db.models.fields.auxiliary import create_auxiliary_field
from django.db.models.fields.composite import CompositeField
from django.db.models.fields.foreign_keys.descriptors import (
    MemberAttribute,
    RawValueAttribute,
)
from django.db.models.query_utils import DeferredAttribute

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey, Model


def find_field(model: type[Model], name: str) -> Any:
    # Unlike get_field(), this never needs the other models to be loaded.
    return model._meta._forward_fields_map.get(name)


def find_unsettled(
    model: type[Model], names: Iterable[str], seen: tuple[Any, ...] = ()
) -> Any:
    """Return a foreign key that the columns of the named fields depend on."""
    for name in names:
        field = find_field(model, name)
        # A missing name may be that of an auxiliary field that's yet to come.
        candidates = [field] if field else model._meta.local_fields
        for candidate in candidates:
            is_origin = field or name.startswith(f"{candidate.name}_")
            if is_origin and not getattr(candidate, "_is_settled", True):
                return candidate
        if field and field not in seen:
            members = getattr(field, "_member_names", ())
            if found := find_unsettled(field.model, members, (*seen, field)):
                return found
    return None


def has_valid_members(field: Field) -> bool:
    members = [find_field(field.model, name) for name in field._member_names]
    return all(
        member is not None
        and (
            member.concrete
            or (
                member in field.model._meta.composite_relations
                and not field.is_relation
            )
            and has_valid_members(member)
        )
        for member in members
    )


def when_settled(
    model: type[Model], names: list[str], callback: Callable[[], None]
) -> None:
    if blocker := find_unsettled(model, names):
        blocker._on_settled += (partial(when_settled, model, names, callback),)
    else:
        callback()


def expire_fields(model: type[Model]) -> None:
    model._meta._expire_cache(reverse=False)
    for subclass in model.__subclasses__():
        expire_fields(subclass)


def find_key(relation: ForeignKey) -> Any:
    """Return the field that relation points at, or None if there's none."""
    model = relation._remote_model._meta.concrete_model
    names = relation.to_fields
    if len(names) == 1:
        pk = model._meta.pk
        is_pk = names[0] is None or (pk is not None and names[0] == pk.name)
        return pk if is_pk else find_field(model, names[0])
    # The hyphens keep it apart from any name that a model can declare.
    name = relation.remote_field.field_name = "-".join(names)
    if find_field(model, name) is None:
        key = CompositeField(*names, unique=True)
        key.hidden = True
        key.contribute_to_class(model, name)
        expire_fields(model)
    return find_field(model, name)


def find_members(relation: ForeignKey) -> tuple[Field, ...]:
    # Bad names are left out, for the sake of the system checks.
    fields = (find_field(relation.model, name) for name in relation._member_names)
    return tuple(field for field in fields if field and field.concrete)


def unsettle(relation: ForeignKey) -> None:
    """Forget what a copy has worked out for the model that it came from."""
    for name in (
        "_is_settled",
        "_on_settled",
        "_settled_names",
        "foreign_related_fields",
        "local_related_fields",
        "related_fields",
        "reverse_related_fields",
    ):
        vars(relation).pop(name, None)


def start_settling(relation: ForeignKey) -> None:
    """Do what a relation's own arguments allow, as it joins its model."""
    if relation._is_composite:
        make_composite(relation)
        # With no column to make, it needn't wait. This lets keys form cycles.
        if None not in (relation._enclosed_fields or [None]):
            relation._is_settled = True


def settle(relation: ForeignKey) -> None:
    """Settle relation, now or as soon as its target's key allows."""
    target = relation._remote_model
    # A model's automatic many-to-many tables are made before its later fields.
    if isinstance(target, str) or not (
        target._meta.is_prepared or target._meta.abstract
    ):
        return
    key = find_key(relation)
    if relation._is_settled or relation._is_held:
        return
    if key is None:
        finish_settling(relation, None)
    else:
        when_settled(key.model, [key.name], partial(finish_settling, relation, key))


def finish_settling(relation: ForeignKey, key: Field) -> None:
    if relation._is_settled:
        return
    if key is not None and key._is_composite:
        if not has_valid_members(key):
            return
        make_composite(relation)
        add_auxiliary_fields(relation, key._column_fields)
    relation._is_settled = True
    callbacks, relation._on_settled = relation._on_settled, ()
    for callback in callbacks:
        callback()


def make_composite(relation: ForeignKey) -> None:
    """Withdraw the one column that relation started with."""
    model = relation.model
    if not relation._is_composite:
        owner: Any = getattr(vars(model).get(relation.attname), "field", None)
        if owner is relation:
            delattr(model, relation.attname)
            if relation._displaced_attribute is not None:
                setattr(model, relation.attname, relation._displaced_attribute)
        relation._is_composite = True
        relation.set_attributes_from_name(relation.name)
    setattr(model, relation.attname, RawValueAttribute(relation))
    relation._expire_members()
    expire_fields(model)


def add_auxiliary_fields(relation: ForeignKey, targets: tuple[Any, ...]) -> None:
    model = relation.model
    enclosed = relation._enclosed_fields or (None,) * len(targets)
    names = []
    for position, (name, target) in enumerate(zip(enclosed, targets), start=1):
        alias = relation._member_aliases.get(target.attname)
        names.append(name or alias or f"{relation.name}_{target.attname}")
        # A clash is left for the system checks to report.
        if name or find_field(model, names[-1]) or names[-1] in vars(model):
            continue
        field = create_auxiliary_field(target, relation, names[-1])
        field.verbose_name = names[-1].replace("_", " ")
        field.db_comment = relation.db_comment
        # Sort right after the relation, however late its target was loaded.
        offset = position / (len(targets) + 1)
        field.creation_counter = relation.creation_counter + offset
        # What the class would do to a model is for its source alone.
        model._meta.add_field(field)
        setattr(model, field.attname, DeferredAttribute(field))
    relation._expire_members()
    relation._settled_names = tuple(names)
    expire_fields(model)


def install_member_descriptors(relation: ForeignKey) -> None:
    def install() -> None:
        for name in relation._member_names:
            field = find_field(relation.model, name)
            if field is None or not field.concrete or field.model is not relation.model:
                continue
            descriptor = vars(field.model).get(field.attname)
            if not isinstance(descriptor, MemberAttribute):
                setattr(field.model, field.attname, MemberAttribute(field, descriptor))

    when_settled(relation.model, [relation.name], install)
