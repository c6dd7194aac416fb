"""
The fields that hold the columns of a foreign key.

An auxiliary field has its source's class, for the sake of lookups and
converters. It's made without running any code of that class, and what the
class does to a model, or to a value that's being saved, is left to the source.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property as stdlib_cached_property
from functools import partial
from typing import TYPE_CHECKING, Any

from django.db.models.fields import ConcreteField, Field
from django.db.models.query_utils import DeferredAttribute
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import ForeignKey, Model


# What a field has by being on a model.
BINDING = {"attname", "column", "concrete", "model", "pre_save", "_relation_name"}


class Reference:
    """
    What a column that refers to source answers in place of its field's class.
    """

    def __init__(self, source: Field) -> None:
        self.source = source

    def db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return self.source.rel_db_type(connection=connection)

    def rel_db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return self.db_type(connection)

    def cast_db_type(self, connection: BaseDatabaseWrapper) -> str | None:
        return self.source.cast_db_type(connection=connection)

    def db_check(self, connection: BaseDatabaseWrapper) -> None:
        return None

    def db_type_suffix(self, connection: BaseDatabaseWrapper) -> None:
        return None

    def db_parameters(self, connection: BaseDatabaseWrapper) -> dict[str, str | None]:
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
        self, value: Any, connection: BaseDatabaseWrapper, prepared: bool = False
    ) -> Any:
        return self.source.get_db_prep_value(value, connection, prepared)

    def get_db_prep_save(self, value: Any, connection: BaseDatabaseWrapper) -> Any:
        if value is None or (
            value == ""
            and (
                connection.features.interprets_empty_strings_as_nulls
                or not self.source.empty_strings_allowed
            )
        ):
            return None
        return self.source.get_db_prep_save(value, connection=connection)

    def get_pk_value_on_save(self, instance: Model) -> None:
        return None

    def check(self, **kwargs: Any) -> list[CheckMessage]:
        return []

    def get_methods(self) -> dict[str, Callable[..., Any]]:
        names = vars(Reference).keys() & dir(Field)
        return {name: getattr(self, name) for name in names if name[0] != "_"}


def copy_type(template: Field, field_class: type[Field]) -> Field:
    """Return a field with template's state, and none of its cached values."""
    field: Field = object.__new__(field_class)
    state: Any = object.__getstate__(template)
    attributes, slots = state if isinstance(state, tuple) else (state, {})
    for name, value in attributes.items():
        declared = getattr(type(template), name, None)
        is_cache = isinstance(declared, (cached_property, stdlib_cached_property))
        if not is_cache and name not in BINDING:
            vars(field)[name] = value
    for name, value in slots.items() if field_class is type(template) else ():
        object.__setattr__(field, name, value)
    return field


def create_copy(source: Field, template: Field, field_class: type[Field]) -> Field:
    """
    Return an unbound field that refers to source. It keeps the type arguments
    of template, and none of its options.
    """
    field = copy_type(template, field_class)
    options = Field(
        max_length=template.max_length,
        auto_created=True,
        blank=True,
        editable=False,
        serialize=False,
    )
    vars(field).update(
        vars(options),
        **Reference(source).get_methods(),
        # A missing reference is NULL, never the empty string.
        empty_strings_allowed=False,
        db_returning=False,
        descriptor_class=DeferredAttribute,
        _is_auxiliary=True,
        _source=source,
    )
    # The plain class of an auto field knows nothing of its converters.
    if field_class is not type(template):
        if type(source).get_db_converters is not field_class.get_db_converters:
            vars(field)["get_db_converters"] = source.get_db_converters
        elif hasattr(source, "from_db_value"):
            vars(field)["from_db_value"] = source.from_db_value
    return field


def create_auxiliary_field(
    target: Field, relation: ForeignKey, name: str, db_column: str | None = None
) -> Field:
    """Return the field that holds relation's references to target."""
    field: Field = target._run_hook("create_auxiliary_copy")
    hook = type(target).create_auxiliary_copy
    is_custom = callable(hook) and hook is not ConcreteField.create_auxiliary_copy
    vars(field).update(
        name=name,
        attname=name,
        column=db_column or name,
        db_column=db_column,
        concrete=True,
        null=relation.null,
        auto_created=True,
        blank=True,
        editable=False,
        serialize=False,
        pre_save=partial(read_attribute, name),
        _is_auxiliary=True,
        _relation_name=relation.name,
        _is_custom_copy=is_custom or field._is_custom_copy,
    )
    if hasattr(relation, "model"):
        vars(field)["model"] = relation.model
    return field


def read_attribute(name: str, model_instance: Model, add: bool) -> Any:
    return getattr(model_instance, name)
