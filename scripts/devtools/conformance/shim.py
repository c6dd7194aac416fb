"""
Every patch that the conformance run makes to Django.

A patch may only translate what a test says: a row number for a key, or
`<fk>_id` for `<fk>_pk`. It must not mend what Django does with a key.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import wraps

from devtools.conformance.keys import make_key_fields
from devtools.conformance.variants import MEMBERS, TEXT_FORM, Variant
from django.apps import apps
from django.db import models
from django.db.models.expressions import ColPairs
from django.db.models.options import Options
from django.db.models.query import ValuesIterable
from django.forms.models import InlineForeignKeyField, ModelMultipleChoiceField
from django.test import SimpleTestCase
from django.test.runner import DiscoverRunner
from django.urls.converters import IntConverter


def install(variant: Variant) -> None:
    replace_implicit_ids(variant)
    # No member is named "id", so that name is free for the raw value.
    models.ForeignKey.get_attname = lambda self: f"{self.name}_id"
    move_options_to_members(variant)
    accept_row_numbers(variant)
    accept_row_numbers_in_forms()
    store_row_numbers_in_integer_fields(variant)
    compare_with_row_numbers(variant)
    compare_output_by_row_numbers(variant)
    compare_messages_by_row_numbers(variant)
    join_members_in_values()
    accept_keys_in_urls()
    compare_query_strings_unquoted()


def wrap(cls: type, name: str, wrapper: Callable[..., object]) -> None:
    """Call wrapper(self, original, ...) in place of a method."""
    original = getattr(cls, name)

    # Managers copy a method's name, and templates read its alters_data.
    @wraps(original)
    def method(self: object, /, *args: object, **kwargs: object) -> object:
        return wrapper(self, original, *args, **kwargs)

    setattr(cls, name, method)


def replace_implicit_ids(variant: Variant) -> None:
    def prepare(
        opts: Options, original: Callable[..., None], model: type[models.Model]
    ) -> None:
        # A project can't choose the key of a contrib model, nor give these
        # members to the table of a many-to-many field.
        is_foreign = model.__module__.startswith(("django.", "__fake__"))
        if not (is_foreign or opts.auto_created):
            if opts.pk is None and not opts.parents:
                for name, field in make_key_fields(variant).items():
                    model.add_to_class(name, field)
            store_object_ids_as_text(opts)
        original(opts, model)

    wrap(Options, "_prepare", prepare)


def store_object_ids_as_text(opts: Options) -> None:
    """A GenericForeignKey to a composite key needs a text column."""
    names = {getattr(field, "fk_field", None) for field in opts.private_fields}
    for field in opts.local_fields:
        if field.name in names and isinstance(field, models.IntegerField):
            field.__class__ = models.CharField
            field.max_length, field.db_collation = 40, None
            vars(field).pop("validators", None)


def move_options_to_members(variant: Variant) -> None:
    """A composite relation takes no db_column or db_default. Members do."""

    def move(relation: models.ForeignKey) -> None:
        relation.db_column = None
        if relation.has_db_default():
            number = getattr(relation.db_default, "value", relation.db_default)
            key = (None, None) if number is None else variant.key(number)
            for member, value in zip(relation.concrete_fields, key):
                member.db_default = value
            relation.db_default = models.NOT_PROVIDED

    def setup_databases(
        runner: DiscoverRunner, original: Callable[..., object], **kwargs: object
    ) -> object:
        # Only now is every relation's target known.
        for model in apps.get_models():
            for field in model._meta.local_fields:
                if field.is_relation and is_replaced_key(field.concrete_fields):
                    move(field)
        return original(runner, **kwargs)

    wrap(DiscoverRunner, "setup_databases", setup_databases)


def is_replaced_key(fields: Sequence[models.Field]) -> bool:
    """Whether these are the members of our key, or of a relation to it."""
    return len(fields) == 2 and all(f.name.endswith(MEMBERS) for f in fields)


def is_row_number(value: object) -> bool:
    return type(value) is int or isinstance(value, str) and value.isdecimal()


def accept_row_numbers(variant: Variant) -> None:
    """Take 5 or "5" for the fifth key, in assignments and in lookups."""

    def widen(value: object) -> object:
        return variant.key(int(str(value))) if is_row_number(value) else value

    def widen_each(values: object) -> object:
        if isinstance(values, Iterator):
            return map(widen, values)
        # Exact types, since a key in place of a list of keys is a fault.
        if type(values) in (list, tuple, set, frozenset, range):
            assert isinstance(values, (list, tuple, set, frozenset, range))
            if any(map(is_row_number, values)):
                return list(map(widen, values))
        return values

    def convert(
        field: models.Field, original: Callable[..., object], value: object
    ) -> object:
        if is_row_number(value) and is_replaced_key(field.concrete_fields):
            value = widen(value)
        return original(field, value)

    def widen_for(opts: Options, name: str, value: object) -> object:
        if is_row_number(value):
            for field in [opts.pk] if name == "pk" else opts.fields:
                if name in ("pk", field.name, field.attname):
                    if is_replaced_key(field.concrete_fields):
                        return widen(value)
        return value

    def assign(
        obj: models.Model, original: Callable[..., None], name: str, value: object
    ) -> None:
        if name.endswith(("id", "pk")):
            value = widen_for(obj._meta, name, value)
        original(obj, name, value)

    def update(
        queryset: models.QuerySet, original: Callable[..., int], /, **values: object
    ) -> int:
        opts = queryset.model._meta
        values = {name: widen_for(opts, name, value) for name, value in values.items()}
        return original(queryset, **values)

    def init_lookup(
        lookup: models.Lookup, original: Callable[..., None], lhs: object, rhs: object
    ) -> None:
        if isinstance(lhs, ColPairs) and is_replaced_key(lhs.targets):
            is_list = lookup.lookup_name in ("in", "range")
            rhs = widen_each(rhs) if is_list else widen(rhs)
        original(lookup, lhs, rhs)

    wrap(models.Model, "__setattr__", assign)
    wrap(models.QuerySet, "update", update)
    wrap(models.VirtualField, "resolve_concrete_values", convert)
    wrap(models.CompositeField, "to_python", convert)
    wrap(models.CompositeField, "get_prep_value", convert)
    wrap(models.Lookup, "__init__", init_lookup)


def accept_row_numbers_in_forms() -> None:
    """These fields compare what was posted with a key's text form."""

    def widen(value: object, key: models.Field) -> object:
        if is_row_number(value) and is_replaced_key(key.concrete_fields):
            return str(key.to_python(value))
        return value

    def clean_parent(
        field: InlineForeignKeyField, original: Callable[..., object], value: object
    ) -> object:
        opts = field.parent_instance._meta
        key = opts.get_field(field.to_field) if field.to_field else opts.pk
        return original(field, widen(value, key))

    def clean_choices(
        field: ModelMultipleChoiceField, original: Callable[..., object], values: object
    ) -> object:
        if type(values) in (list, tuple) and field.to_field_name in (None, "id"):
            assert isinstance(values, Sequence)
            values = [widen(value, field.queryset.model._meta.pk) for value in values]
        return original(field, values)

    wrap(InlineForeignKeyField, "clean", clean_parent)
    wrap(ModelMultipleChoiceField, "clean", clean_choices)


def store_row_numbers_in_integer_fields(variant: Variant) -> None:
    """Let a test give a model with an explicit `id` another model's key."""

    def create(
        queryset: models.QuerySet, original: Callable[..., object], /, **kwargs: object
    ) -> object:
        for field in queryset.model._meta.concrete_fields:
            key = kwargs.get(field.name)
            is_integer = isinstance(field, models.IntegerField)
            if is_integer and isinstance(key, models.CompositeValue):
                kwargs[field.name] = variant.number(*key)
        return original(queryset, **kwargs)

    wrap(models.QuerySet, "create", create)


def compare_with_row_numbers(variant: Variant) -> None:
    """Let a test say `obj.pk == 5`, and `obj.pk + 1` for another key."""

    def compare(
        key: models.CompositeValue, original: Callable[..., object], other: object
    ) -> object:
        return original(key, variant.key(other) if type(other) is int else other)

    def add(key: models.CompositeValue, other: tuple[object, ...] | int) -> object:
        if isinstance(other, int):
            return key._make(variant.key(variant.number(*key) + other))
        return tuple.__add__(key, other)

    for name in ("__eq__", "__ne__", "__lt__", "__le__", "__gt__", "__ge__"):
        wrap(models.CompositeValue, name, compare)
    models.CompositeValue.__add__ = add


def compare_output_by_row_numbers(variant: Variant) -> None:
    """
    Let expected HTML, XML and JSON hold row numbers. Only a whole key, in a
    form that Django reads back from that format, is taken for one.
    """
    forms = {
        "assertHTMLEqual": [TEXT_FORM],
        "assertInHTML": [TEXT_FORM],
        "assertJSONEqual": [r"\[{}, {}\]", f'"{TEXT_FORM}"', TEXT_FORM],
        "assertXMLEqual": [r'\["{}", "{}"\]', TEXT_FORM],
    }

    def narrow(name: str, text: object) -> object:
        if not isinstance(text, str):
            return text
        # The admin marks such a widget for its scripts.
        return variant.narrow(text, forms[name]).replace(" data-composite-key", "")

    def compare(
        test: SimpleTestCase,
        original: Callable[..., None],
        *args: object,
        **kwargs: object,
    ) -> None:
        original(test, *(narrow(original.__name__, arg) for arg in args), **kwargs)

    for name in forms:
        wrap(SimpleTestCase, name, compare)


def compare_messages_by_row_numbers(variant: Variant) -> None:
    """Let an expected message hold row numbers, and list no members."""

    @contextmanager
    def assert_message(
        test: SimpleTestCase,
        original: Callable[..., object],
        assertion: Callable[..., AbstractContextManager[object]],
        attribute: str,
        expected_class: type[BaseException],
        expected: str,
    ) -> Iterator[object]:
        with assertion(expected_class) as context:
            yield context
        message = str(getattr(context, attribute))
        if expected not in message:
            a, b = MEMBERS
            message = re.sub(rf"(\w+_){a}, \1{b}", r"\1id", message)
            message = message.replace(f", {a}, {b}", "")
            test.assertIn(variant.narrow(expected), variant.narrow(message))

    wrap(SimpleTestCase, "_assert_raises_or_warns_cm", assert_message)


def join_members_in_values() -> None:
    """
    With no names, values() gives an item for each column. Show the tests
    `id` and `<fk>_id` instead.
    """

    def iterate(
        rows: ValuesIterable, original: Callable[..., Iterator[dict[str, object]]]
    ) -> Iterator[dict[str, object]]:
        for row in original(rows):
            if not rows.queryset._fields:
                for field in rows.queryset.model._meta.fields:
                    names = [member.attname for member in field.concrete_fields]
                    if is_replaced_key(field.concrete_fields) and names[0] in row:
                        key = tuple(map(row.pop, names))
                        row[field.attname] = (
                            None if None in key else field.to_python(key)
                        )
            yield row

    wrap(ValuesIterable, "__iter__", iterate)


def accept_keys_in_urls() -> None:
    """Let <int:pk> match the text form, as <str:pk> does."""
    IntConverter.regex = "[0-9]+(?:,[0-9]+)?"
    IntConverter.to_python = lambda self, text: text if "," in text else int(text)


def compare_query_strings_unquoted() -> None:
    """A test that writes "?id=%s" % obj.pk doesn't quote the key's comma."""

    def compare(
        test: SimpleTestCase,
        original: Callable[..., None],
        first: str,
        second: str,
        msg: str | None = None,
    ) -> None:
        if first != second and first.startswith("?"):
            first = first.replace("%2C", ",")
        original(test, first, second, msg)

    wrap(SimpleTestCase, "assertMultiLineEqual", compare)
