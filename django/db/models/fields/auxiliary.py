"""The fields that hold the columns of a foreign key."""

import copy
import functools
from collections.abc import Callable
from typing import Any

from django.db.models.fields import Field
from django.db.models.query_utils import DeferredAttribute
from django.utils.functional import cached_property


class AuxiliaryFieldMixin:
    """
    Turn a field class into one that stores references to a `source` field.

    The class provides lookups and converters. Whatever it does to a model, or
    to a value that's being saved, belongs to the source alone.
    """

    source: Any

    is_auxiliary = True
    descriptor_class = DeferredAttribute
    db_returning = False
    # A missing reference is NULL, never the empty string.
    empty_strings_allowed = False

    contribute_to_class = Field.contribute_to_class
    get_pk_value_on_save = Field.get_pk_value_on_save
    pre_save = Field.pre_save

    def check(self, **kwargs: Any) -> list[Any]:
        return []

    def clone(self) -> Any:
        return copy.copy(self)

    def db_type(self, connection: Any) -> str | None:
        return self.source.rel_db_type(connection=connection)

    def rel_db_type(self, connection: Any) -> str | None:
        return self.db_type(connection)

    def cast_db_type(self, connection: Any) -> str | None:
        return self.source.cast_db_type(connection=connection)

    def db_check(self, connection: Any) -> None:
        return None

    def db_type_suffix(self, connection: Any) -> None:
        return None

    def db_parameters(self, connection: Any) -> dict[str, Any]:
        return {
            "type": self.db_type(connection),
            "check": None,
            "collation": self.source.db_parameters(connection).get("collation"),
        }

    def to_python(self, value: Any) -> Any:
        return self.source.to_python(value)

    def get_prep_value(self, value: Any) -> Any:
        return self.source.get_prep_value(value)

    def get_db_prep_value(
        self, value: Any, connection: Any, prepared: bool = False
    ) -> Any:
        return self.source.get_db_prep_value(value, connection, prepared)

    def get_db_prep_save(self, value: Any, connection: Any) -> Any:
        if value is None or (value == "" and self._empty_is_null(connection)):
            return None
        return self.source.get_db_prep_save(value, connection=connection)

    def _empty_is_null(self, connection: Any) -> bool:
        return (
            connection.features.interprets_empty_strings_as_nulls
            or not self.source.empty_strings_allowed
        )

    def get_null_converters(self, connection: Any) -> list[Callable[..., Any]]:
        """Undo the conversion of NULL to "" that the source's values get."""
        if connection.features.interprets_empty_strings_as_nulls:
            return [lambda value, *args: None if value == "" else value]
        return []


@functools.cache
def auxiliary_class(field_class: type) -> type:
    if issubclass(field_class, AuxiliaryFieldMixin):
        return field_class
    # The name is kept because get_internal_type() defaults to it.
    bases = (AuxiliaryFieldMixin, field_class)
    return type(field_class.__name__, bases, {"__module__": __name__})


def create_auxiliary_field(
    source: Any, template: Any = None, field_class: type | None = None
) -> Any:
    """
    Return an unbound field that refers to source. It keeps the type arguments
    of template, and none of its options.
    """
    field = copy.copy(source if template is None else template)
    for name in list(vars(field)):
        is_cache = isinstance(getattr(type(field), name, None), cached_property)
        if is_cache or name in {"model", "attname", "column"}:
            delattr(field, name)
    field.__class__ = auxiliary_class(field_class or type(field))
    Field.__init__(
        field,
        max_length=field.max_length,
        auto_created=True,
        blank=True,
        editable=False,
        serialize=False,
    )
    field.source = source
    return field
