"""Preparing the keys in a lookup without an expression for each value."""

from __future__ import annotations

import decimal
from collections.abc import Callable, Sequence
from datetime import date, datetime, time
from decimal import Decimal
from itertools import chain
from operator import attrgetter, itemgetter
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.db.models import fields as model_fields
from django.db.models.expressions import get_value_field
from django.utils.regex_helper import _lazy_re_compile

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field, Model
    from django.db.models.expressions import ColPairs
    from django.db.models.sql.compiler import SQLCompiler


# These classes, though not their subclasses, pass values of one type as they
# are.
UNCHANGED_TYPES = {
    model_fields.AutoField: int,
    model_fields.BigAutoField: int,
    model_fields.BigIntegerField: int,
    model_fields.CharField: str,
    model_fields.IntegerField: int,
    model_fields.PositiveBigIntegerField: int,
    model_fields.PositiveIntegerField: int,
    model_fields.PositiveSmallIntegerField: int,
    model_fields.SlugField: str,
    model_fields.SmallAutoField: int,
    model_fields.SmallIntegerField: int,
    model_fields.TextField: str,
}
SCALAR_TYPES = {bool, bytes, date, datetime, Decimal, float, int, str, time, UUID}
SURROGATE = _lazy_re_compile("[\ud800-\udfff]")

# PostgreSQL refuses a number with many more places.
MAX_SCALE = 16_000


def is_scalar_key_list(values: Any, width: int | None = None) -> bool:
    """
    Whether values is a list of tuples of simple values, so that nothing in it
    needs resolving. It takes no Python call for each item.
    """
    return (
        type(values) in (list, tuple, set)
        and all(issubclass(cls, tuple) for cls in set(map(type, values)))
        and (width is None or set(map(len, values)) <= {width})
        and SCALAR_TYPES.issuperset(map(type, chain.from_iterable(values)))
    )


def get_value_fields(col_pairs: ColPairs) -> list[Any]:
    """Return the fields that decide each column's type: never a relation."""
    return [
        target._custom_copy or get_value_field(source)
        for target, source in zip(col_pairs.targets, col_pairs.sources)
    ]


def get_compared_fields(col_pairs: ColPairs, row: Sequence[Any]) -> list[Any]:
    """
    Return the fields as whose types a prepared key is compared. A string takes
    the type of its column, which a relation's target doesn't tell.
    """
    fields = get_value_fields(col_pairs)
    for index, (target, value) in enumerate(zip(col_pairs.targets, row)):
        if isinstance(value, str):
            fields[index] = target._value_field if target.is_relation else target
    return fields


def has_plain_values(
    keys: Sequence[Any],
    col_pairs: ColPairs,
    compiler: SQLCompiler,
    connection: BaseDatabaseWrapper,
) -> bool:
    """Whether each value of the keys can be sent as a bare parameter."""
    keys = [key for key in keys if key is not None]
    types = set(map(type, chain.from_iterable(keys)))
    if any(hasattr(cls, "as_sql") for cls in types):
        return False
    sample = next((key for key in keys if None not in key), ())
    return all(
        field.get_placeholder_sql(value, compiler, connection)[0] == "%s"
        for field, value in zip(get_value_fields(col_pairs), sample)
        if hasattr(field, "get_placeholder_sql")
    )


def has_bare_parameters(key: Sequence[Any], fields: Sequence[Field]) -> bool:
    """
    Whether each member can be sent as it would be in a lookup of its own.
    """
    return all(
        value is not None
        and not hasattr(value, "resolve_expression")
        and not hasattr(field, "get_placeholder_sql")
        for field, value in zip(fields, key)
    )


def get_integer_range(connection: BaseDatabaseWrapper) -> tuple[int, int]:
    # A column may be wider than its field says, so only the widest type
    # counts.
    return (
        connection.ops.integer_field_range("BigIntegerField")[0],
        connection.ops.integer_field_range("PositiveBigIntegerField")[1],
    )


def prepare_member(value: Any, field: Field, connection: BaseDatabaseWrapper) -> Any:
    value = field.get_db_prep_value(value, connection)
    # A driver's integer of a fixed width would refuse a greater one.
    return int(value) if isinstance(value, int) and type(value) is not bool else value


def can_be_stored(value: Any, field: Field, connection: BaseDatabaseWrapper) -> bool:
    """Whether some column of the database could hold a prepared value."""
    if isinstance(value, int):
        low, high = get_integer_range(connection)
        return bool(low <= value <= high)
    if isinstance(value, str):
        refuses_nul = connection.features.prohibits_null_characters_in_text_exception
        return not (refuses_nul and "\0" in value or SURROGATE.search(value))
    if isinstance(value, (float, Decimal)) and not Decimal(value).is_finite():
        return connection.vendor != "mysql"
    if isinstance(value, Decimal) and value:
        digits = getattr(field, "max_digits", None)
        # The widest types are MySQL's DECIMAL and PostgreSQL's numeric.
        whole, fraction = (max(digits, 65),) * 2 if digits else (131_072, 16_383)
        _, figures, exponent = value.as_tuple()
        zeros = len(figures) - len(bytes(figures).rstrip(b"\0"))
        return value.adjusted() < whole and -(int(exponent) + zeros) <= fraction
    return value is not None


def get_origin(field: Field) -> Field:
    """Return the field whose values a relation or an auxiliary field holds."""
    while not field._is_custom_copy and (field._source or field.is_relation):
        field = field._source or field._value_field
    return field


def get_unchanged_type(field: Field) -> type | None:
    return None if field._is_custom_copy else UNCHANGED_TYPES.get(type(field))


def make_key_reader(
    fields: Sequence[Field], connection: BaseDatabaseWrapper, prefix: str = ""
) -> Callable[[Any], tuple[Any, ...]]:
    """
    Return a function that gives an object's values for two or more fields, in
    a form that's equal for equal keys.
    """
    read = attrgetter(*(prefix + field.attname for field in fields))
    types = [get_unchanged_type(get_origin(field)) for field in fields]

    def read_key(obj: Model) -> tuple[Any, ...]:
        key = read(obj)
        if list(map(type, key)) == types:
            return tuple(key)
        return tuple(f.get_db_prep_value(v, connection) for f, v in zip(fields, key))

    return read_key


def is_prepared(
    values: list[Any], field: Field, connection: BaseDatabaseWrapper
) -> bool:
    """
    Whether get_db_prep_value() would leave each of a column's values as it is.
    """
    field = get_origin(field)
    value_type = get_unchanged_type(field)
    if set(map(type, values)) != {value_type}:
        return False
    # A backend may adapt values, or refuse zero for an auto field.
    samples = [values[0], 0] if value_type is int and 0 in values else values[:1]
    return all(field.get_db_prep_value(v, connection) == v for v in samples)


def prepare_keys(
    keys: Sequence[Any], fields: Sequence[Field], connection: BaseDatabaseWrapper
) -> list[Any]:
    """Return the keys that a row could have, prepared for the database."""
    rows = [key for key in keys if key is not None and None not in key]
    if connection.features.interprets_empty_strings_as_nulls:
        rows = [row for row in rows if "" not in row]
    columns = get_columns(rows, len(fields))
    is_changed = False
    for field, values in zip(fields, columns):
        if not is_prepared(values, field, connection):
            values[:] = [prepare_member(v, field, connection) for v in values]
            is_changed = True
    if is_changed:
        rows = list(zip(*columns))
    for position, (field, values) in enumerate(zip(fields, columns)):
        if not all(can_be_stored(v, field, connection) for v in get_extremes(values)):
            rows = [r for r in rows if can_be_stored(r[position], field, connection)]
    return rows


def get_extremes(values: list[Any]) -> list[Any]:
    """Return values that can be stored only if all of the given ones can."""
    types = set(map(type, values))
    if types == {int}:
        return [min(values), max(values)]
    return ["".join(values)] if types == {str} else values


def get_columns(rows: Sequence[Any], width: int) -> list[list[Any]]:
    # zip(*rows) would make an iterator for each row.
    return [list(map(itemgetter(index), rows)) for index in range(width)]


def limit_bound(value: Any, connection: BaseDatabaseWrapper) -> Any:
    """
    Return a number that the database can take, and that compares with any
    column as value does.
    """
    if type(value) is int:
        low, high = get_integer_range(connection)
        return value if low <= value <= high else 1e20 if value > 0 else -1e20
    if isinstance(value, decimal.Decimal) and value.is_finite():
        if int(value.as_tuple().exponent) < -MAX_SCALE:
            context = decimal.Context(decimal.MAX_PREC, decimal.ROUND_05UP)
            return context.quantize(value, decimal.Decimal(1).scaleb(-MAX_SCALE))
    return value
