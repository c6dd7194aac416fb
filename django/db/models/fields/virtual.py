from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.core.exceptions import FieldError
from django.db.models.expressions import ColPairs
from django.db.models.fields import Field
from django.db.models.fields.base import assignable_property
from django.db.models.fields.tuple_lookups import tuple_lookups

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Lookup
    from django.db.models.expressions import Col


class VirtualField(Field):
    """
    A field that owns no column. Its value, if it has one, is stored by the
    fields that it lists in `fields`.
    """

    is_virtual = True
    fields: Sequence[Field] = ()
    # Relations can be edited and serialized by default.
    _exposed_by_default = False
    # Only resolve_concrete_values() knows what a subclass's values are.
    _value_is_tuple = False
    _owned_fields: tuple[Field, ...] = ()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        if not self._exposed_by_default:
            kwargs.setdefault("editable", False)
            kwargs.setdefault("serialize", False)
        super().__init__(*args, **kwargs)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, path, args, kwargs = super().deconstruct()
        if not self._exposed_by_default:
            # Field leaves these out when they're True.
            kwargs.update(editable=self.editable, serialize=self.serialize)
        return name, path, args, kwargs

    @assignable_property
    def concrete_fields(self) -> tuple[Field, ...]:
        if self.concrete:
            return (self,)
        return tuple(f for member in self._member_fields for f in member._column_fields)

    def resolve_concrete_values(self, value: Any) -> tuple[Any, ...]:
        """
        Split a value of this field into one value for each concrete field.
        """
        return split_iterable(self.name, value, len(self.concrete_fields))

    @property
    def _member_fields(self) -> tuple[Field, ...]:
        return tuple(self.fields)

    @property
    def _column_fields(self) -> tuple[Field, ...]:
        return tuple(self.concrete_fields) or (self,)

    def _split_value(self, value: Any) -> tuple[Any, ...]:
        return tuple(self.resolve_concrete_values(value))

    def get_attname_column(self) -> tuple[str, str | None]:
        return self.get_attname(), None

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return None

    def db_check(self, connection: BaseDatabaseWrapper) -> str | None:
        return None

    def get_col(
        self, alias: str | None, output_field: Field | None = None
    ) -> Col | ColPairs:
        fields = self._column_fields
        if len(fields) > 1:
            sources = tuple(field.get_col(alias).output_field for field in fields)
            return ColPairs(alias, fields, sources, output_field or self)
        if fields[0] is not self:
            return fields[0].get_col(alias)
        if not (self.concrete or self.is_relation):
            raise FieldError(f"Cannot query {self.name!r}, which has no columns.")
        return super().get_col(alias, output_field)

    def get_lookup(self, lookup_name: str) -> type[Lookup] | None:
        lookup = super().get_lookup(lookup_name)
        # Those that every field inherits are for one column.
        is_inherited = lookup is Field.get_class_lookups().get(lookup_name)
        if is_inherited and len(self._column_fields) > 1:
            return tuple_lookups.get(lookup_name)
        return lookup


def split_iterable(name: str, value: Any, width: int) -> tuple[Any, ...]:
    if value is None:
        return (None,) * width
    if width == 1:
        return (value,)
    try:
        # Iterating over an F() slices it without end.
        if isinstance(value, (str, bytes)) or hasattr(value, "resolve_expression"):
            raise TypeError
        values = tuple(value)
    except TypeError:
        raise ValueError(f"{name!r} must be a list or a tuple.") from None
    if len(values) != width:
        raise ValueError(f"{name!r} must have {width} elements.")
    return values
