from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_lists import SHORT_LIST, group_pairs
from django.db.models import IntegerField
from django.db.models.fields.composites.key_lists import get_columns

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field

# A row-value list becomes nested ORs, which overflow the stack at some
# thousands of rows. Up to this many keys, values that aren't integers stay
# literals.
MAX_LITERAL_LIST = 100
# Without a length, these would mean a length of one.
UNBOUNDED_TYPES = {"bit": "varbit", "char": "bpchar", "character": "bpchar"}


def get_element_type(field: Field, connection: BaseDatabaseWrapper) -> str | None:
    """
    Return a type for field's values that neither rounds nor truncates them.
    """
    db_type = field.db_type(connection)
    if db_type is None or "[" in db_type:
        return None
    if isinstance(field, IntegerField) and db_type in ("integer", "smallint"):
        return "bigint"
    db_type = re.sub(r"\(.*?\)", "", db_type).strip()
    return UNBOUNDED_TYPES.get(db_type.lower(), db_type)


def text_array_sql(
    connection: BaseDatabaseWrapper, field: Field, values: list[str]
) -> tuple[str, str]:
    """
    Give strings their column's type, as literals get it. A legacy column may
    be an enum or a citext where its field says text.
    """
    if re.search(r'["\\]', "".join(values)):
        values = [v.replace("\\", "\\\\").replace('"', '\\"') for v in values]
    quote = connection.ops.quote_name
    column, table = quote(field.column), quote(field.model._meta.db_table)
    # The subquery only lends its type, and the planner drops it. The NULL
    # turns a domain into its base type, which refuses no value.
    sql = f"COALESCE(%s, (SELECT ARRAY[{column}, NULL] FROM {table} LIMIT 0))"
    return sql, '{"%s"}' % '","'.join(values)


def array_sql(
    connection: BaseDatabaseWrapper,
    field: Field,
    db_type: str | None,
    values: list[Any],
) -> tuple[str, Any]:
    """
    Write simple values as an array's text, which drivers do item by item.
    """
    types = set(map(type, values))
    if hasattr(field, "model") and all(issubclass(cls, str) for cls in types):
        return text_array_sql(connection, field, values)
    if db_type == "bigint":
        # int() unwraps psycopg's integers of a fixed width.
        integers = values if types == {int} else list(map(int, values))
        return "%s::bigint[]", "{%s}" % str(integers)[1:-1]
    return f"%s::{db_type}[]", values


def key_list_sql(
    connection: BaseDatabaseWrapper,
    columns: Sequence[str],
    fields: Sequence[Field],
    rows: Sequence[Any],
) -> tuple[str, list[Any]] | None:
    """Return None where a row-value list suits best."""
    if len(rows) <= SHORT_LIST:
        return None
    if len(rows) > MAX_LITERAL_LIST or all(isinstance(f, IntegerField) for f in fields):
        return unnest_sql(connection, columns, fields, rows)
    groups = group_pairs(rows)
    return grouped_sql(columns, groups) if groups else None


def grouped_sql(
    columns: Sequence[str], groups: dict[int, list[Any]]
) -> tuple[str, list[Any]]:
    """(a = %s AND b IN (%s, ...)) OR ..."""
    conditions = [
        f"({columns[0]} = %s AND {columns[1]} IN ({', '.join(['%s'] * len(values))}))"
        for values in groups.values()
    ]
    params = [value for first, values in groups.items() for value in (first, *values)]
    return f"({' OR '.join(conditions)})", params


def unnest_sql(
    connection: BaseDatabaseWrapper,
    columns: Sequence[str],
    fields: Sequence[Field],
    rows: Sequence[Any],
) -> tuple[str, list[Any]] | None:
    """Send one typed array for each column, if each has such a type."""
    types = [get_element_type(field, connection) for field in fields]
    if None in types:
        return None
    arrays = [
        array_sql(connection, *column)
        for column in zip(fields, types, get_columns(rows, len(columns)))
    ]
    source = f"unnest({', '.join(sql for sql, _ in arrays)})"
    params = [param for _, param in arrays]
    return f"({', '.join(columns)}) IN (SELECT * FROM {source})", params
