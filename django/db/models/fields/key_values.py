"""Preparing the keys in a lookup without an expression for each value."""

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

from django.db.models.fields import IntegerField


def get_value_fields(col_pairs: Any) -> list[Any]:
    """Return the fields that decide each column's type: never a relation."""
    return [
        source.get_col(None).output_field if source.is_relation else source
        for source in col_pairs.sources
    ]


def has_plain_values(
    keys: Sequence[Any], col_pairs: Any, compiler: Any, connection: Any
) -> bool:
    """Whether each value of the keys can be sent as a bare parameter."""
    types = set(map(type, chain.from_iterable(filter(None, keys))))
    if any(hasattr(cls, "as_sql") for cls in types):
        return False
    sample = next((key for key in keys if key and None not in key), ())
    return all(
        field.get_placeholder_sql(value, compiler, connection)[0] == "%s"
        for field, value in zip(get_value_fields(col_pairs), sample)
        if hasattr(field, "get_placeholder_sql")
    )


def get_integer_range(connection: Any) -> tuple[int, int]:
    # A column may be wider than its field says, so only the widest type counts.
    return (
        connection.ops.integer_field_range("BigIntegerField")[0],
        connection.ops.integer_field_range("PositiveBigIntegerField")[1],
    )


def is_in_range(key: Iterable[Any], fields: Sequence[Any], connection: Any) -> bool:
    """Whether the database could hold each of the key's integers."""
    low, high = get_integer_range(connection)
    return all(
        low <= value <= high
        for field, value in zip(fields, key)
        if isinstance(field, IntegerField) and isinstance(value, int)
    )


def prepare_keys(
    keys: Iterable[Any], fields: Sequence[Any], connection: Any
) -> list[Any]:
    """Return the keys that a row could have, prepared for the database."""
    complete = [key for key in keys if key is not None and None not in key]
    columns = [
        [field.get_db_prep_value(value, connection) for value in values]
        for field, values in zip(fields, zip(*complete))
    ]
    rows = [row for row in zip(*columns) if None not in row]
    low, high = get_integer_range(connection)
    for field, values in zip(fields, zip(*rows)):
        if isinstance(field, IntegerField) and isinstance(values[0], int):
            if min(values) < low or max(values) > high:
                return [row for row in rows if is_in_range(row, fields, connection)]
    return rows
