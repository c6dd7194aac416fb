"""Portable SQL for "these columns hold one of these keys"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import batched, chain
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper

Rows = Sequence[Sequence[Any]]
# Databases limit the terms of a compound SELECT, SQLite to 500.
UNION_SIZE = 250
# Up to this many keys, no form of a list is faster than the simplest.
SHORT_LIST = 20


def group_pairs(rows: Rows) -> dict[int, list[Any]] | None:
    """
    Return the second members by the first, if that's an integer that repeats,
    as a tenant does. Databases read a plain list faster than a list of rows.
    """
    if len(rows) <= SHORT_LIST or len(rows[0]) != 2:
        return None
    groups = defaultdict(list)
    for first, second in rows:
        if type(first) is not int:
            return None
        groups[first].append(second)
    return groups if len(groups) * 2 <= len(rows) else None


def row_list_sql(
    columns: Sequence[str], rows: Rows, limit: int | None = None
) -> tuple[str, list[Any]]:
    """(a, b) IN ((%s, %s), ...), in lists of at most limit rows."""
    row_sql = f"({', '.join(['%s'] * len(columns))})"
    lists = [
        f"({', '.join(columns)}) IN ({', '.join([row_sql] * len(batch))})"
        for batch in batched(rows, limit or len(rows))
    ]
    sql = lists[0] if len(lists) == 1 else f"({' OR '.join(lists)})"
    return sql, list(chain.from_iterable(rows))


def union_sql(
    connection: BaseDatabaseWrapper, columns: Sequence[str], rows: Rows
) -> tuple[str, list[Any]]:
    """EXISTS over a UNION ALL of the rows, which needs no row values."""
    names = [f"member_{index}" for index in range(len(columns))]
    members = ", ".join(f"%s AS {name}" for name in names)
    selects = [f"SELECT {members}{connection.features.bare_select_suffix}"] * len(rows)
    while len(selects) > UNION_SIZE:
        selects = [
            f"SELECT * FROM ({' UNION ALL '.join(batch)}) key_batch"
            for batch in batched(selects, UNION_SIZE)
        ]
    conditions = (f"{column} = key_list.{name}" for column, name in zip(columns, names))
    return (
        f"EXISTS (SELECT 1 FROM ({' UNION ALL '.join(selects)}) key_list "
        f"WHERE {' AND '.join(conditions)})",
        list(chain.from_iterable(rows)),
    )
