"""
The members that a composite declares, and adds to each model that uses it.
"""

import copy
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db.models.constants import LOOKUP_SEP
from django.db.models.fields import Field


class Subfield:
    """
    Stands for a member of a composite. Other attributes are the member's own.
    """

    __slots__ = ("composite", "field", "name")

    def __init__(self, composite: Any, name: str, field: Any) -> None:
        self.composite = composite
        self.name = name
        self.field = field

    def __getattr__(self, name: str) -> Any:
        if name in self.__slots__:
            raise AttributeError(name)
        return getattr(self.field, name)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.__slots__:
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


def copy_subfield(field: Any) -> Any:
    # clone() brings the validators in line with changed options. A relation
    # can't be deconstructed while models are loading.
    return copy.deepcopy(field) if field.is_relation else field.clone()


def get_relative_name(member_name: str) -> str:
    return member_name.partition(LOOKUP_SEP)[2]


class SubfieldsMixin:
    """
    The subfields option is for migrations. It takes the place of what the
    class declares today: either (name, field) pairs, or the names of the
    model's fields that are the members.
    """

    declared_subfields: Mapping[str, Any] = {}
    has_managed_members = False
    # The fields to add to the model, by their names within the composite.
    templates: Mapping[str, Any] = {}
    frozen_subfields: Any = None

    def __init_subclass__(cls, **kwargs: Any) -> None:
        super().__init_subclass__(**kwargs)
        declared = {n: f for n, f in vars(cls).items() if isinstance(f, Field)}
        if declared:
            cls.declared_subfields = declared
            for name in declared:
                delattr(cls, name)
        owners = [c.__name__ for c in cls.__mro__ if vars(c).get("declared_subfields")]
        if len(owners) > 1:
            raise TypeError(
                "Only one class in a composite field's hierarchy may declare "
                f"subfields, but {' and '.join(owners)} both do."
            )

    def take_subfields(self, kwargs: dict[str, Any]) -> None:
        """
        Remove the inline and the frozen subfields from a composite's options.
        """
        names = [name for name, value in kwargs.items() if isinstance(value, Field)]
        inline = {name: kwargs.pop(name) for name in names}
        if inline and self.declared_subfields:
            raise TypeError(
                f"{type(self).__name__} declares its subfields, so it can't be given "
                f"{', '.join(inline)}."
            )
        templates = inline or self.declared_subfields
        self.templates = {name: copy.deepcopy(f) for name, f in templates.items()}
        # They're given as pairs, since migrations would sort a dict.
        frozen = kwargs.pop("subfields", None)
        has_fields = frozen and not isinstance(frozen[0], str)
        self.frozen_subfields = dict(frozen) if has_fields else frozen
        self.has_managed_members = bool(self.templates or self.frozen_subfields)
        if kwargs.get("editable") is False and not frozen:
            for template in self.templates.values():
                template.editable = False
        for name, field in self.get_templates().items():
            if LOOKUP_SEP in name or name.startswith("_") or name.endswith("_"):
                raise ValueError(f"{name!r} cannot be the name of a subfield.")
            if field.many_to_many or field.is_virtual and not field.is_relation:
                raise ValueError(f"The subfield {name!r} must have columns of its own.")

    def get_templates(self) -> Mapping[str, Any]:
        """Return the members to add. There are none if they're only named."""
        if self.frozen_subfields is None:
            return self.templates
        return self.frozen_subfields if isinstance(self.frozen_subfields, dict) else {}

    def make_members(self: Any, name: str) -> dict[str, Any]:
        """Return new, unbound members for a composite of that name."""
        members = {n: copy_subfield(f) for n, f in self.get_templates().items()}
        if members and self.has_default() and not callable(self.default):
            for key, value in self.get_member_dict(self.default, members, name).items():
                members[key].default = getattr(value, "pk", value)
        for member in members.values():
            member.blank = member.blank or self.blank
        return {name + LOOKUP_SEP + key: member for key, member in members.items()}

    def add_members(self: Any, cls: Any, name: str) -> None:
        members = self.make_members(name)
        self.field_names = tuple(members) or self.field_names
        # Each child of an abstract model gets members of its own.
        if cls._meta.abstract:
            return
        present = {field.name for field in cls._meta.local_fields}
        for position, (member_name, member) in enumerate(members.items(), start=1):
            if member_name in present:
                continue
            # Sort right after the composite, and before any auxiliary field.
            member.creation_counter = self.creation_counter + position / 100_000
            member.is_subfield = True
            if member.verbose_name is None:
                member.verbose_name = " ".join(filter(None, member_name.split("_")))
            cls.add_to_class(member_name, member)

    def get_member_name(self: Any, name: str) -> str:
        """Return the name on the model of what the composite calls name."""
        if not self.has_managed_members:
            return name
        return str(self.field_names[0].partition(LOOKUP_SEP)[0] + LOOKUP_SEP + name)

    def get_subfields(self: Any) -> Iterator[Subfield]:
        if hasattr(self, "model") and not (
            self.has_managed_members and self.model._meta.abstract
        ):
            for field in self.fields:
                is_managed = self.has_managed_members
                name = get_relative_name(field.name) if is_managed else field.name
                yield Subfield(self, name, field)
        else:
            # __init__() configures what the class declares, frozen or not.
            for name, field in (self.templates or self.get_templates()).items():
                yield Subfield(self, name, field)

    def get_subfield(self: Any, name: str) -> Subfield:
        for subfield in self.get_subfields():
            if subfield.name == name:
                return subfield  # type: ignore[no-any-return]
        raise FieldDoesNotExist(
            f"{self.name or type(self).__name__} has no subfield named {name!r}."
        )


def split_lookup(opts: Any, lookup: str) -> list[str]:
    """Split a lookup into names, keeping that of each managed member whole."""
    first, *rest = lookup.split(LOOKUP_SEP)
    names = [first]
    for name in rest:
        try:
            field = opts and opts.get_field(names[-1])
        except FieldDoesNotExist:
            field = None
        if getattr(field, "has_managed_members", False) and field.has_member(name):
            names[-1] = field.get_member_name(name)
        else:
            opts = getattr(getattr(field, "related_model", None), "_meta", None)
            names.append(name)
    return names
