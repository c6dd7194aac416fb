"""The attributes that hold the columns of a composite foreign key."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.models.fields.composite import CompositeAttribute
from django.db.models.fields.foreign_keys import shared_members

if TYPE_CHECKING:
    from django.db.models import Field, Model


class RawValueAttribute(CompositeAttribute):
    """`<relation>_pk`: the related object's key, or None."""

    def __get__(self, instance: Model | None, cls: type | None = None) -> Any:
        if instance is None:
            return self
        return self.field._value_field.value_from_object(instance)

    def __set__(self, instance: Model, value: Any) -> None:
        previous = [vars(instance).get(attname) for attname in self.attnames]
        if value is None:
            shared_members.clear(self.field, instance)
        else:
            shared_members.assign(self.field, instance, self.field._split_value(value))
        # As with one column, an unsaved object is only kept while nothing
        # changes.
        current = [vars(instance).get(attname) for attname in self.attnames]
        if previous != current and self.field.is_cached(instance):
            self.field.delete_cached_value(instance)


class MemberAttribute:
    """Wrap a member's descriptor, to keep its relations in step with it."""

    def __init__(self, field: Field, descriptor: Any) -> None:
        self.field = field
        self.attname = field.attname
        self.descriptor = descriptor
        self.setter = getattr(descriptor, "__set__", None)

    def __get__(self, instance: Model, cls: type | None = None) -> Any:
        if instance is not None and self.setter is None:
            try:
                return instance.__dict__[self.attname]
            except KeyError:
                pass
        return self.descriptor.__get__(instance, cls)

    def __set__(self, instance: Model, value: Any) -> None:
        data = instance.__dict__
        # Otherwise it's being initialized or loaded, and nothing depends on
        # it.
        if self.attname in data:
            state = instance._state
            if self.attname in state.unset_members:
                state.unset_members -= {self.attname}
            if state.fillings:
                shared_members.note_member_set(instance, self.field)
            if data[self.attname] != value:
                self.drop_stale_objects(instance, value)
        if self.setter is None:
            data[self.attname] = value
        else:
            self.setter(instance, value)

    def __delete__(self, instance: Model) -> None:
        if self.attname not in instance.__dict__:
            raise AttributeError(self.attname)
        self.drop_stale_objects(instance, object())
        del instance.__dict__[self.attname]

    def drop_stale_objects(self, instance: Model, value: Any) -> None:
        for relation in instance._meta.composite_relations:
            if self.field not in relation._column_fields or not relation.is_cached(
                instance
            ):
                continue
            if (related := relation.get_cached_value(instance)) is not None:
                target = dict(relation.related_fields)[self.field]
                expected = getattr(related, target.attname)
                # An unsaved object may yet get this value for a shared member.
                is_open = expected is None and self.field in relation._shared_fields
                if is_open or expected == value:
                    continue
            relation.delete_cached_value(instance)
