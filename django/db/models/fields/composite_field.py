import json
from collections.abc import Iterable, Iterator, Sequence
from types import SimpleNamespace
from typing import Any

from django.core import checks
from django.core.exceptions import FieldDoesNotExist, ValidationError
from django.db.models.expressions import ColPairs
from django.db.models.fields import NOT_PROVIDED, Field
from django.db.models.fields.composite_conditions import add_check_constraint
from django.db.models.fields.composite_descriptors import (
    CompositeAttribute,
    make_member_reader,
)
from django.db.models.fields.composite_objects import ObjectValueMixin
from django.db.models.fields.composite_value import composite_value_class, parse_text
from django.db.models.fields.object_lookups import OBJECT_LOOKUPS
from django.db.models.fields.subfields import SubfieldsMixin, copy_subfield
from django.db.models.fields.tuple_lookups import tuple_lookups
from django.db.models.fields.virtual import VirtualField
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

# What a copy has to work out again for the model that it's added to.
CACHED_ATTRIBUTES = (
    "cached_col",
    "concrete_fields",
    "fields",
    "read_members",
    "value_class",
)


class CompositeField(SubfieldsMixin, ObjectValueMixin, VirtualField):
    """Give several fields of a model one name and one value."""

    is_composite = True
    descriptor_class = CompositeAttribute
    description = _("Composite of several fields")
    default_error_messages = {"invalid": _("“%(value)s” is not a valid key.")}
    empty_strings_allowed = False

    # Options that only make sense for a member, with their unset values.
    member_options: dict[str, Any] = {
        "choices": None,
        "db_column": None,
        "db_comment": None,
        "db_default": NOT_PROVIDED,
        "default": NOT_PROVIDED,
        "editable": False,
        "max_length": None,
        "null": False,
        "serialize": False,
        "unique_for_date": None,
        "unique_for_month": None,
        "unique_for_year": None,
    }

    def __init__(self, *fields: Any, **kwargs: Any) -> None:
        name = type(self).__name__
        self.take_subfields(kwargs)
        self.condition = kwargs.pop("condition", None)
        value_is_tuple = kwargs.pop("value_is_tuple", None)
        is_object = self.has_managed_members or self.has_own_value()
        if is_object and value_is_tuple is not None:
            raise ValueError(
                f"{name} doesn't support value_is_tuple, as it has subfields or a "
                "value of its own."
            )
        self.value_is_tuple = not is_object and value_is_tuple is not False
        if kwargs.get("primary_key") and not self.value_is_tuple:
            raise ValueError(f"{name} can't be a primary key, whose value is a tuple.")
        if self.has_managed_members:
            if fields:
                raise ValueError(f"{name} has subfields, so it takes no other fields.")
            fields = tuple(self.frozen_subfields or self.templates)
        if not all(isinstance(field, (str, Field)) for field in fields):
            raise ValueError(f"{name} args must be fields or their names.")
        if len(set(fields)) != len(fields):
            raise ValueError(f"{name} args must be unique.")
        if len(fields) < 2:
            raise ValueError(f"{name} must include at least two fields.")
        allowed = ("default", "null") if self.has_managed_members else ()
        for option, unset in self.member_options.items():
            if option not in allowed and kwargs.get(option, unset) is not unset:
                raise ValueError(
                    f"{name} doesn't support {option}. Set it on the members."
                )
        kwargs.setdefault("blank", not self.has_managed_members)
        # Fields are replaced by their names in contribute_to_class().
        self.field_names = fields
        super().__init__(**kwargs)

    def __copy__(self) -> Any:
        obj = super().__copy__()
        for name in CACHED_ATTRIBUTES:
            vars(obj).pop(name, None)
        return obj

    def __iter__(self) -> Iterator[Any]:
        return iter(self.fields)

    def __len__(self) -> int:
        return len(self.field_names)

    def deconstruct(self) -> tuple[str, str, Sequence[Any], dict[str, Any]]:
        name, path, _args, kwargs = super().deconstruct()
        if self.condition is not None:
            kwargs["condition"] = self.condition
        if self.has_managed_members:
            subfields = [(n, copy_subfield(f)) for n, f in self.get_templates().items()]
            return (
                name,
                path,
                [],
                {**kwargs, "subfields": subfields or self.field_names},
            )
        kwargs["blank"] = self.blank
        if not self.value_is_tuple and not self.has_own_value():
            kwargs["value_is_tuple"] = False
        return name, path, self.field_names, kwargs

    def contribute_to_class(self, cls: Any, name: str, **kwargs: Any) -> None:
        self.field_names = tuple(getattr(f, "name", f) for f in self.field_names)
        if None in self.field_names:
            raise ValueError(
                f"The members of {cls.__name__}.{name} must be fields of that model."
            )
        super().contribute_to_class(cls, name, **kwargs)
        setattr(cls, self.attname, self.descriptor_class(self))
        if self.has_managed_members:
            self.add_members(cls, name)
        if self.condition is not None:
            add_check_constraint(self)

    @cached_property
    def fields(self) -> tuple[Any, ...]:
        return tuple(map(self.model._meta.get_field, self.field_names))

    @cached_property
    def concrete_fields(self) -> tuple[Any, ...]:
        # Two relations among the members may share a column.
        return tuple(dict.fromkeys(super().concrete_fields))

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(field.column for field in self.concrete_fields)

    @cached_property
    def value_class(self) -> Any:
        return composite_value_class(tuple(f.attname for f in self.concrete_fields))

    @cached_property
    def read_members(self) -> Any:
        return make_member_reader(self)

    def has_member(self, name: str) -> bool:
        return any(
            self.get_member_name(name) in (field.name, field.attname)
            for field in (*self.fields, *self.concrete_fields)
        )

    def resolve_concrete_values(self, value: Any) -> tuple[Any, ...]:
        if self.value_is_tuple:
            return tuple(super().resolve_concrete_values(value))
        return self.split_object(value)

    def compose_value(self, values: Sequence[Any]) -> Any:
        if not self.value_is_tuple:
            return self.compose_object(values)
        # No row has such a key: it's the missing side of an outer join.
        if self.primary_key and values[0] is None and all(v is None for v in values):
            return None
        return self.value_class._make(values)

    def value_from_object(self, obj: Any) -> Any:
        if not self.value_is_tuple:
            return self.get_object(obj)
        return tuple.__new__(self.value_class, self.read_members(obj))

    def set_value(self, instance: Any, value: Any) -> None:
        if not self.value_is_tuple:
            return self.set_object(instance, value)
        values = self.resolve_concrete_values(value)
        for field, member_value in zip(self.concrete_fields, values):
            setattr(instance, field.attname, member_value)

    def get_pk_value_on_save(self, instance: Any) -> Any:
        return self.value_class._make(
            field.get_pk_value_on_save(instance) if value is None else value
            for field, value in zip(
                self.concrete_fields, self.value_from_object(instance)
            )
        )

    def _convert(self, method: str, value: Any) -> Any:
        if value is None:
            return None
        if isinstance(value, str) and self.value_is_tuple:
            value = parse_text(value, self.concrete_fields, self.name)
        values = [
            None if item is None else getattr(field, method)(item)
            for field, item in zip(
                self.concrete_fields, self.resolve_concrete_values(value)
            )
        ]
        if self.value_is_tuple:
            return self.value_class._make(values)
        return self.compose_object(values)

    def to_python(self, value: Any) -> Any:
        try:
            return self._convert("to_python", value)
        except ValueError as error:
            raise ValidationError(
                self.error_messages["invalid"], code="invalid", params={"value": value}
            ) from error

    def get_prep_value(self, value: Any) -> Any:
        return self._convert("get_prep_value", value)

    def get_lookup(self, lookup_name: str) -> Any:
        if not self.value_is_tuple and lookup_name in OBJECT_LOOKUPS:
            if self.has_managed_members or lookup_name != "isnull":
                return OBJECT_LOOKUPS[lookup_name]
        lookup = super().get_lookup(lookup_name)
        # Those that every field inherits are for one column.
        return None if lookup is Field.get_class_lookups().get(lookup_name) else lookup

    def get_transform(self, lookup_name: str) -> Any:
        """
        Reach a member of an annotation, where there's no field to look up.
        """
        name = self.get_member_name(lookup_name)
        for index, field in enumerate(self.concrete_fields):
            if name in (field.name, field.attname):
                return lambda composite: list(composite)[index]
        return super().get_transform(lookup_name)

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        # The members have the inputs.
        return None

    def value_to_string(self, obj: Any) -> str:
        members = [
            field.value_to_string(SimpleNamespace(**{field.attname: value}))
            for field, value in zip(self.concrete_fields, self.read_members(obj))
        ]
        return json.dumps(members, ensure_ascii=False)

    @cached_property
    def cached_col(self) -> Any:
        return get_col_pairs(self, self.model._meta.db_table)

    def get_col(self, alias: str | None, output_field: Any = None) -> Any:
        if alias == self.model._meta.db_table and output_field in (None, self):
            return self.cached_col
        return get_col_pairs(self, alias, output_field)

    def check(self, **kwargs: Any) -> list[Any]:
        # The members of a primary key are checked by the model.
        errors = [] if self.primary_key else list(self._check_members())
        if not errors and not self.value_is_tuple:
            errors += self.check_object_value()
        return [*super().check(**kwargs), *errors]

    def _check_field_name(self) -> list[Any]:
        if self.primary_key and self.name == "pk":
            return []
        return list(super()._check_field_name())

    def _check_members(self) -> Iterator[Any]:
        seen: list[Any] = []
        for name in self.field_names:
            if hint := get_member_problem(self.model, name, seen):
                yield checks.Error(
                    f"{name!r} cannot be a member of {self.name!r}.",
                    hint=hint,
                    obj=self,
                    id="fields.E014",
                )


for lookup in tuple_lookups.values():
    CompositeField.register_lookup(lookup)


def get_col_pairs(field: Any, alias: str | None, output_field: Any = None) -> Any:
    targets = field.concrete_fields
    sources = tuple(target.get_col(alias).output_field for target in targets)
    return ColPairs(alias, targets, sources, output_field or field)


def get_member_problem(model: Any, name: str, seen: list[Any]) -> str | None:
    """
    Return why the named field can't be a member. Add it to seen if it can.
    """
    try:
        field = model._meta.get_field(name)
    except FieldDoesNotExist:
        return f"{name!r} is not a field of {model._meta.object_name}."
    if field.is_composite and not field.is_relation:
        return f"{name!r} is a composite field. List its members instead."
    if not (field.concrete or field.is_composite):
        return f"{name!r} has no column."
    if field.model is not model:
        return f"{name!r} is in the table of {field.model._meta.object_name}."
    if field in seen:
        return f"{field.name!r} is listed twice."
    seen.append(field)
    return None


def check_composite_arguments(opts: Any, arg_count: int, names: Iterable[str]) -> None:
    """
    Refuse model arguments that give a member both alone and in a composite.
    """
    names = list(names)
    for composite in opts.composite_fields:
        if composite.name == "pk" or composite.name not in names:
            continue
        given = [*(field.name for field in opts.fields[:arg_count]), *names]
        for name in given:
            other = opts._forward_fields_map.get(name)
            if other is None or other is composite or name == "pk":
                continue
            # A relation checks for itself that the members it shares agree.
            if other.is_relation and other.is_composite and other not in composite:
                continue
            for member in other.concrete_fields:
                if member in composite.concrete_fields:
                    raise ValueError(
                        f"Multiple values for field {member.name!r} (via keyword "
                        f"arguments {name!r} and {composite.name!r})"
                    )
