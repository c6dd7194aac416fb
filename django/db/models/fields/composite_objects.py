"""Composites whose value is a dict, or an object that's made from one."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from django.core import checks


class ColumnValues(tuple[Any, ...]):
    """A value that's already split into one for each column."""


def get_raw_values(member: Any, value: Any) -> Sequence[Any]:
    """Return the columns' values. A relation takes an object or a key."""
    if member.is_relation and hasattr(value, "_meta"):
        if not isinstance(value, member.related_model._meta.concrete_model):
            raise ValueError(
                f"{member.name!r} must be a {member.related_model.__name__!r} "
                f"instance, not {value!r}."
            )
        return tuple(member.get_foreign_related_value(value))
    return member.resolve_concrete_values(value) if member.is_composite else [value]


class ObjectValueMixin:
    value_is_tuple = True

    def value_from_dict(self, values: dict[str, Any]) -> Any:
        """Return the field's value, given that of each subfield by name."""
        return values

    def value_to_dict(self, value: Any) -> Any:
        """
        Return the value of each subfield by name, given the field's value.
        """
        return value

    @classmethod
    def has_own_value(cls) -> bool:
        return any(
            getattr(cls, name) is not getattr(ObjectValueMixin, name)
            for name in ("value_from_dict", "value_to_dict")
        )

    def get_members(self: Any) -> dict[str, Any]:
        return {subfield.name: subfield.field for subfield in self.get_subfields()}

    def get_member_dict(
        self: Any, value: Any, members: Mapping[str, Any], label: str
    ) -> dict[str, Any]:
        """
        Return value_to_dict()'s result, if that has exactly these members.
        """
        if value is None and not self.null:
            raise ValueError(
                f"{label!r} cannot be None, as it doesn't have null=True. Give a "
                f"value for {', '.join(map(repr, members))}."
            )
        try:
            values = self.value_to_dict(value)
        except (AttributeError, TypeError) as error:
            if value is not None:
                raise ValueError(f"{label!r} cannot hold {value!r}: {error}") from error
            # value_to_dict() needn't provide for None.
            values = None
        if values is None and value is None:
            return dict.fromkeys(members)
        if not isinstance(values, Mapping):
            raise ValueError(
                f"{label!r} needs a dict of {', '.join(map(repr, members))}, not "
                f"{values!r}."
            )
        for name in values:
            if name not in members:
                raise ValueError(f"{label!r} has no subfield named {name!r}.")
        for name in members:
            if name not in values:
                raise ValueError(f"{label!r} needs a value for its subfield {name!r}.")
        return {name: values[name] for name in members}

    def split_object(self: Any, value: Any) -> ColumnValues:
        if isinstance(value, ColumnValues):
            return value
        members = self.get_members()
        columns: dict[Any, Any] = {}
        for name, item in self.get_member_dict(value, members, self.name).items():
            member = members[name]
            columns.update(zip(member.concrete_fields, get_raw_values(member, item)))
        return ColumnValues(columns[field] for field in self.concrete_fields)

    def get_null_values(self: Any) -> tuple[Any, ...]:
        """Return what the columns hold when the value is None."""
        if self.null:
            return tuple(self.split_object(None))
        return (None,) * len(self.concrete_fields)

    def compose_object(self: Any, values: Sequence[Any], instance: Any = None) -> Any:
        """
        Relations give their objects for an instance, and otherwise their keys.
        """
        if self.null and tuple(values) == self.get_null_values():
            return None
        # The columns of a row that an outer join didn't find.
        if instance is None and all(value is None for value in values):
            if not all(field.null for field in self.concrete_fields):
                return None
        columns = dict(zip(self.concrete_fields, values))
        result = {}
        for name, member in self.get_members().items():
            raw = [columns[field] for field in member.concrete_fields]
            result[name] = member.compose_value(raw) if member.is_composite else raw[0]
            if member.is_relation and instance is not None:
                if result[name] is not None or member.is_cached(instance):
                    result[name] = getattr(instance, member.name)
        return self.value_from_dict(result)

    def get_object(self: Any, instance: Any) -> Any:
        return self.compose_object(self.read_members(instance), instance)

    def set_object(self: Any, instance: Any, value: Any) -> None:
        members = self.get_members()
        values = self.get_member_dict(value, members, self.name)
        # Refuse a bad value before any member is changed.
        for name, item in values.items():
            get_raw_values(members[name], item)
        for name, item in values.items():
            member = members[name]
            is_object = member.is_relation and hasattr(item, "_meta")
            setattr(instance, member.name if is_object else member.attname, item)

    def check_object_value(self: Any) -> Iterator[Any]:
        if self.null:
            for field, value in zip(self.concrete_fields, self.get_null_values()):
                if value is None and not field.null:
                    yield checks.Error(
                        f"{self.name!r} has null=True, but its subfield "
                        f"{field.name!r} can't be NULL.",
                        hint="Set null=True on the subfield, or give it a value in "
                        "value_to_dict(None).",
                        obj=self,
                        id="fields.E015",
                    )
        for rel in self.model._meta._get_fields(forward=False, include_hidden=True):
            if getattr(rel, "field_name", None) == self.name:
                yield checks.Error(
                    f"{rel.field} cannot refer to {self.name!r}, whose value isn't a "
                    "tuple.",
                    hint="Use existing fields as members, with value_is_tuple=True.",
                    obj=self,
                    id="fields.E016",
                )


def add_callable_defaults(opts: Any, kwargs: dict[str, Any]) -> None:
    """Complete a model's arguments. Other defaults are the members' own."""
    for composite in opts.composite_fields:
        if composite.name in kwargs or not composite.has_default():
            continue
        if callable(composite.default):
            values = composite.split_object(composite.default())
            for field, value in zip(composite.concrete_fields, values):
                if field.name not in kwargs:
                    kwargs.setdefault(field.attname, value)
