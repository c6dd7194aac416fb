"""Composites whose value is a dict, or an object that's made from one."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from django.core import checks
from django.db.models.fields.virtual import split_iterable

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import CompositeField, Field, ForeignKey, Model
    from django.db.models.options import Options


class ColumnValues(tuple[Any, ...]):
    """A value that's already split into one for each column."""


def get_raw_values(member: Field, value: Any) -> Sequence[Any]:
    """Return the columns' values. A relation takes an object or a key."""
    if not (member.is_relation and hasattr(value, "_meta")):
        return tuple(member._split_value(value))
    if not isinstance(value, member.related_model._meta.concrete_model):
        raise ValueError(
            f"{member.name!r} must be a {member.related_model.__name__!r} "
            f"instance, not {value!r}."
        )
    return tuple(member.get_foreign_related_value(value))


def get_member_dict(
    composite: CompositeField, value: Any, members: Mapping[str, Field], label: str
) -> dict[str, Any]:
    """Return value_to_dict()'s result, if that has exactly these members."""
    if value is None and not composite.null:
        raise ValueError(
            f"{label!r} cannot be None, as it doesn't have null=True. Give a "
            f"value for {', '.join(map(repr, members))}."
        )
    try:
        values = composite.value_to_dict(value)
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


def split_object(composite: CompositeField, value: Any) -> ColumnValues:
    if isinstance(value, ColumnValues):
        return value
    if isinstance(value, tuple) and not hasattr(composite, "model"):
        # The output_field of an expression takes a key's members in order.
        return ColumnValues(split_iterable("output_field", value, len(composite)))
    members = composite._get_members()
    columns: dict[Field, Any] = {}
    label = composite.name or type(composite).__name__
    for name, item in get_member_dict(composite, value, members, label).items():
        member = members[name]
        columns.update(zip(member._column_fields, get_raw_values(member, item)))
    return ColumnValues(columns[field] for field in composite._column_fields)


def get_null_values(composite: CompositeField) -> tuple[Any, ...]:
    """Return what the columns hold when the value is None."""
    if composite.null:
        return tuple(split_object(composite, None))
    return (None,) * len(composite._column_fields)


def compose_object(
    composite: CompositeField, values: Sequence[Any], instance: Model | None = None
) -> Any:
    """Relations give their objects for an instance, else their keys."""
    if composite.null and tuple(values) == get_null_values(composite):
        return None
    # The columns of a row that an outer join didn't find.
    if instance is None and all(value is None for value in values):
        if not all(field.null for field in composite._column_fields):
            return None
    columns = dict(zip(composite._column_fields, values))
    result = {}
    for name, member in composite._get_members().items():
        raw = [columns[field] for field in member._column_fields]
        result[name] = member._compose_value(raw)
        if member.is_relation and instance is not None:
            if result[name] is not None or member.is_cached(instance):
                result[name] = getattr(instance, member.name)
    return composite.value_from_dict(result)


def convert_object(composite: CompositeField, method: str, value: Any) -> Any:
    """Return value with each member passed through its field's method."""
    pairs = zip(composite._column_fields, split_object(composite, value))
    values = [None if v is None else getattr(f, method)(v) for f, v in pairs]
    return compose_object(composite, values)


def get_arguments(composite: CompositeField, value: Any) -> dict[str, Any]:
    """Return the attributes of the model that add up to value."""
    members = composite._get_members()
    arguments = {}
    for name, item in get_member_dict(
        composite, value, members, composite.name
    ).items():
        member = members[name]
        # Refuse a bad value before any member is changed.
        get_raw_values(member, item)
        is_object = member.is_relation and hasattr(item, "_meta")
        arguments[member.name if is_object else member.attname] = item
    return arguments


def set_object(composite: CompositeField, instance: Model, value: Any) -> None:
    for name, item in get_arguments(composite, value).items():
        setattr(instance, name, item)


def release_relation(relation: ForeignKey, arguments: dict[str, Any]) -> None:
    """
    Replace each value that holds relation with its other members, so that a
    related manager can set the relation.
    """
    for composite in relation.model._meta.composite_fields:
        if composite.name not in arguments or composite._value_is_tuple:
            continue
        for name, member in composite._get_members().items():
            if member == relation:
                value = arguments.pop(composite.name)
                if isinstance(value, Mapping):
                    value = {name: None, **value}
                arguments.update(get_arguments(composite, value))
                arguments.pop(relation.name, None)
                arguments.pop(relation.attname, None)


def check_object_value(composite: CompositeField) -> Iterator[CheckMessage]:
    if composite.null:
        for field, value in zip(composite._column_fields, get_null_values(composite)):
            if value is None and not field.null:
                yield checks.Error(
                    f"{composite.name!r} has null=True, but its subfield "
                    f"{field.name!r} can't be NULL.",
                    hint="Set null=True on the subfield, or give it a value in "
                    "value_to_dict(None).",
                    obj=composite,
                    id="fields.E015",
                )
    for rel in composite.model._meta._get_fields(forward=False, include_hidden=True):
        if getattr(rel, "field_name", None) == composite.name:
            yield checks.Error(
                f"{rel.field} cannot refer to {composite.name!r}, whose value isn't "
                "a tuple.",
                hint="Use existing fields as members, with value_is_tuple=True.",
                obj=composite,
                id="fields.E016",
            )


def add_callable_defaults(opts: Options, kwargs: dict[str, Any]) -> None:
    """Complete a model's arguments. Other defaults are the members' own."""
    for composite in opts.composite_fields:
        if composite.name in kwargs or not composite.has_default():
            continue
        if callable(composite.default):
            values = split_object(composite, composite.default())
            for field, value in zip(composite._column_fields, values):
                if field.name not in kwargs:
                    kwargs.setdefault(field.attname, value)
