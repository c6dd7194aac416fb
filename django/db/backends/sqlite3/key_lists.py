from __future__ import annotations

import json
from collections.abc import Sequence
from decimal import Decimal
from itertools import chain
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_lists import group_pairs

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field


# The SQL of a table, that of each member in its rows, and the parameters.
Source = tuple[str, list[str], list[Any]]


def has_text_affinity(field: Field, connection: BaseDatabaseWrapper) -> bool:
    db_type = (field.db_type(connection) or "").lower()
    return "int" not in db_type and any(t in db_type for t in ("char", "clob", "text"))


def json_source(rows: Sequence[Any]) -> Source | None:
    """
    Send one parameter, so that the limit on their number doesn't apply. Return
    None if a value wouldn't survive.
    """
    # SQLite's parser may not restore a float exactly, and ends strings at NUL.
    types = set(map(type, chain.from_iterable(rows)))
    if not all(issubclass(cls, (int, str, Decimal)) for cls in types):
        return None
    groups = group_pairs(rows)
    text = json.dumps(
        groups or rows, ensure_ascii=False, check_circular=False, default=str
    )
    if "\\u0000" in text and any("\0" in str(v) for v in chain.from_iterable(rows)):
        return None
    if groups:
        # This parses no row twice. The + leaves the columns' affinity to
        # decide how values compare.
        source = "json_each(%s) firsts, json_each(firsts.value) seconds"
        return source, ["firsts.key + 0", "+seconds.value"], [text]
    members = [f"json_extract(value, '$[{index}]')" for index in range(len(rows[0]))]
    return "json_each(%s)", members, [text]


def values_source(rows: Sequence[Any]) -> Source:
    width = len(rows[0])
    row_sql = f"({', '.join(['%s'] * width)})"
    return (
        f"(VALUES {', '.join([row_sql] * len(rows))})",
        [f"column{index + 1}" for index in range(width)],
        list(chain.from_iterable(rows)),
    )


def subquery_sql(
    connection: BaseDatabaseWrapper,
    columns: Sequence[str],
    fields: Sequence[Field],
    rows: Sequence[Any],
) -> tuple[str, list[Any]]:
    """
    Compare with a subquery. For a row-value list, SQLite scans the table.
    """
    indexes = list(range(len(columns)))
    # JSON is built in since 3.38, which saves the query that tests for it.
    has_json = (
        connection.get_database_version() >= (3, 38)
        or connection.features.supports_json_field
    )
    source, members, params = has_json and json_source(rows) or values_source(rows)
    # SQLite judges every column of an index by the affinity of the first
    # comparison. That of two TEXT operands is the only one that suits them
    # all.
    text = [index for index in indexes if has_text_affinity(fields[index], connection)]
    if text:
        first = indexes.pop(text[0])
        indexes.insert(0, first)
        members[first] = f"CAST({members[first]} AS TEXT)"
    lhs, selected = (", ".join(sqls[i] for i in indexes) for sqls in (columns, members))
    return f"({lhs}) IN (SELECT {selected} FROM {source})", params
