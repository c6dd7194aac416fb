"""
Finding out how many columns a foreign key has.

A foreign key starts with one column. It's *settled* once its target is loaded,
and every relation inside the target's key is settled too. If that key has
several columns, the foreign key then trades its column for auxiliary fields.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from django.db.models.fields.composite_field import CompositeField
from django.db.models.fields.member_descriptors import (
    MemberAttribute,
    RawValueAttribute,
)


def find_field(model: Any, name: str) -> Any:
    # Unlike get_field(), this never needs the other models to be loaded.
    return model._meta._forward_fields_map.get(name)


def find_unsettled(model: Any, names: Iterable[str], seen: tuple[Any, ...] = ()) -> Any:
    """Return a foreign key that the columns of the named fields depend on."""
    for name in names:
        field = find_field(model, name)
        # A missing name may be that of an auxiliary field that's yet to come.
        candidates = [field] if field else model._meta.local_fields
        for candidate in candidates:
            is_origin = field or name.startswith(f"{candidate.name}_")
            if is_origin and not getattr(candidate, "is_settled", True):
                return candidate
        if field and field.is_composite and field not in seen:
            if found := find_unsettled(field.model, field.field_names, (*seen, field)):
                return found
    return None


def has_valid_members(field: Any) -> bool:
    members = [find_field(field.model, name) for name in field.field_names]
    return all(
        member is not None
        and (
            member.concrete
            or (member.is_relation and member.is_composite and not field.is_relation)
            and has_valid_members(member)
        )
        for member in members
    )


def when_settled(model: Any, names: list[str], callback: Callable[[], None]) -> None:
    if blocker := find_unsettled(model, names):
        blocker.on_settled += (partial(when_settled, model, names, callback),)
    else:
        callback()


def expire_fields(model: Any) -> None:
    model._meta._expire_cache(reverse=False)
    for subclass in model.__subclasses__():
        expire_fields(subclass)


def find_key(relation: Any) -> Any:
    """Return the field that relation points at, or None if there's none."""
    model = relation.remote_model._meta.concrete_model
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


def settle(relation: Any) -> None:
    """Settle relation, now or as soon as its target's key allows."""
    # A class has no concrete_model until all its fields have been added.
    target = relation.remote_model
    if isinstance(target, str) or target._meta.concrete_model is None:
        return
    key = find_key(relation)
    if relation.is_settled:
        return
    if key is None or not (key.is_composite or key.is_relation):
        finish_settling(relation, None)
    else:
        when_settled(key.model, [key.name], partial(finish_settling, relation, key))


def finish_settling(relation: Any, key: Any) -> None:
    if relation.is_settled:
        return
    if key is not None and key.is_composite:
        if not has_valid_members(key):
            return
        make_composite(relation)
        add_auxiliary_fields(relation, key.concrete_fields)
    relation.is_settled = True
    callbacks, relation.on_settled = relation.on_settled, ()
    for callback in callbacks:
        callback()


def make_composite(relation: Any) -> None:
    """Withdraw the one column that relation started with."""
    model = relation.model
    if not relation.is_composite:
        owner: Any = getattr(vars(model).get(relation.attname), "field", None)
        if owner is relation:
            delattr(model, relation.attname)
            if relation.displaced_attribute is not None:
                setattr(model, relation.attname, relation.displaced_attribute)
        relation.is_composite = True
        relation.set_attributes_from_name(relation.name)
    setattr(model, relation.attname, RawValueAttribute(relation))
    expire_fields(model)


def add_auxiliary_fields(relation: Any, targets: tuple[Any, ...]) -> None:
    model = relation.model
    enclosed = relation.enclosed_fields or (None,) * len(targets)
    names, fields = [], []
    for position, (name, target) in enumerate(zip(enclosed, targets), start=1):
        names.append(name or f"{relation.name}_{target.attname}")
        # A clash is left for the system checks to report.
        if name or find_field(model, names[-1]) or names[-1] in vars(model):
            continue
        field = target.create_auxiliary_copy()
        field.null = relation.null
        field.is_subfield = relation.is_subfield
        field.db_comment = relation.db_comment
        # Sort right after the relation, however late its target was loaded.
        offset = position / (len(targets) + 1)
        field.creation_counter = relation.creation_counter + offset
        field.contribute_to_class(model, names[-1])
        fields.append(field)
    relation.field_names = tuple(names)
    relation.auxiliary_fields = tuple(fields)
    expire_fields(model)


def install_member_descriptors(relation: Any) -> None:
    def install() -> None:
        for name in relation.field_names:
            field = find_field(relation.model, name)
            if field is None or not field.concrete or field.model is not relation.model:
                continue
            descriptor = vars(field.model).get(field.attname)
            if not isinstance(descriptor, MemberAttribute):
                setattr(field.model, field.attname, MemberAttribute(field, descriptor))

    when_settled(relation.model, [relation.name], install)
