"""
The members that a composite declares, and adds to each model that uses it.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from django.db.models.constants import LOOKUP_SEP
from django.db.models.fields import Field
from django.db.models.fields.base import BaseField
from django.db.models.fields.value_fields.objects import get_member_dict
from django.db.models.fields.virtual import VirtualField

if TYPE_CHECKING:
    from django.db.models import CompositeField


OWN_ATTRIBUTES = ("composite", "field", "name")


class Subfield(BaseField):
    """
    Stands for a member of a composite. Other attributes are the member's own.
    """

    def __init__(self, composite: CompositeField, name: str, field: Field) -> None:
        self.composite = composite
        self.name = name
        self.field = field

    def __getattribute__(self, name: str) -> Any:
        if name in OWN_ATTRIBUTES or name.startswith("__"):
            return super().__getattribute__(name)
        return getattr(self.field, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in OWN_ATTRIBUTES:
            super().__setattr__(name, value)
        else:
            setattr(self.field, name, value)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Subfield)
            and self.composite is other.composite
            and self.name == other.name
        )

    def __hash__(self) -> int:
        return hash((id(self.composite), self.name))

    def __repr__(self) -> str:
        return f"<Subfield: {self.name}>"


def copy_subfield(field: Field) -> Field:
    # clone() brings the validators in line with changed options. A relation
    # can't be deconstructed while models are loading.
    return copy.deepcopy(field) if field.is_relation else field.clone()


def get_relative_name(member_name: str) -> str:
    return member_name.partition(LOOKUP_SEP)[2]


def collect_declared(cls: type[CompositeField]) -> None:
    """Take the fields out of the body of a composite's class."""
    declared = {n: f for n, f in vars(cls).items() if isinstance(f, Field)}
    if declared:
        cls._declared_subfields = declared
        for name in declared:
            delattr(cls, name)
    owners = [c.__name__ for c in cls.__mro__ if vars(c).get("_declared_subfields")]
    if len(owners) > 1:
        raise TypeError(
            "Only one class in a composite field's hierarchy may declare "
            f"subfields, but {' and '.join(owners)} both do."
        )


def take_from_options(composite: CompositeField, options: dict[str, Any]) -> None:
    """
    Remove the inline and the frozen subfields from a composite's options.

    The subfields option is for migrations. It takes the place of what the
    class declares today: either (name, field) pairs, since migrations would
    sort a dict, or the names of the model's fields that are the members.
    """
    names = [name for name, value in options.items() if isinstance(value, Field)]
    if names and composite._declared_subfields:
        raise TypeError(
            f"{type(composite).__name__} declares its subfields, so it can't be "
            f"given {', '.join(names)}."
        )
    if names:
        composite._templates = {n: copy.deepcopy(options.pop(n)) for n in names}
    frozen = options.pop("subfields", None)
    has_fields = frozen and not isinstance(frozen[0], str)
    composite._frozen_subfields = dict(frozen) if has_fields else frozen
    composite._has_managed_members = bool(composite._templates or frozen)
    if options.get("editable") is False and not frozen:
        for template in composite._templates.values():
            template.editable = False
    for name, field in composite._get_templates().items():
        if LOOKUP_SEP in name or name.startswith("_") or name.endswith("_"):
            raise ValueError(f"{name!r} cannot be the name of a subfield.")
        if field.many_to_many or (
            isinstance(field, VirtualField) and not field.is_relation
        ):
            raise ValueError(f"The subfield {name!r} must have columns of its own.")


def name_templates(templates: Mapping[str, Field]) -> tuple[Field, ...]:
    """Return the members of a composite that's on no model."""
    members = {name: copy.copy(template) for name, template in templates.items()}
    for name, member in members.items():
        member.set_attributes_from_name(name)
    return tuple(members.values())


def make_members(composite: CompositeField, name: str) -> dict[str, Field]:
    """Return new, unbound members for a composite of that name."""
    members = {n: copy_subfield(f) for n, f in composite._get_templates().items()}
    if members and composite.has_default() and not callable(composite.default):
        defaults = get_member_dict(composite, composite.default, members, name)
        for key, value in defaults.items():
            members[key].default = getattr(value, "pk", value)
    for member in members.values():
        member.blank = member.blank or composite.blank
    return {name + LOOKUP_SEP + key: member for key, member in members.items()}


def add_members(composite: CompositeField) -> None:
    model = composite.model
    members = make_members(composite, composite.name)
    composite.field_names = tuple(members) or composite.field_names
    # Each child of an abstract model gets members of its own.
    if model._meta.abstract:
        return
    present = {field.name for field in model._meta.local_fields}
    for position, (name, member) in enumerate(members.items(), start=1):
        if name in present:
            continue
        # Sort right after the composite, and before any auxiliary field.
        member.creation_counter = composite.creation_counter + position / 100_000
        member._is_subfield = True
        if member.verbose_name is None:
            member.verbose_name = " ".join(filter(None, name.split("_")))
        model.add_to_class(name, member)
