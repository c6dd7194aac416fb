"""Portable SQL for "these columns hold one of these keys"."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import batched, chain
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper


Rows = Sequence[Sequence[Any]]
Condition = tuple[str, list[Any]]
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


def get_distinct(values: Iterable[Any]) -> list[Any]:
    values = list(values)
    try:
        return list(dict.fromkeys(values))
    except TypeError:
        # A driver's adapter may not be hashable.
        return values


def in_sql(column: str, values: Sequence[Any]) -> Condition:
    if len(values) == 1:
        return f"{column} = %s", list(values)
    return f"{column} IN ({', '.join(['%s'] * len(values))})", list(values)


def join_conditions(connector: str, conditions: Iterable[Condition]) -> Condition:
    sqls, params = zip(*conditions)
    sql = sqls[0] if len(sqls) == 1 else f"({f' {connector} '.join(sqls)})"
    return sql, list(chain.from_iterable(params))


class Groups:
    """
    Keys that differ in one member only, which is the one with the most values.
    Each group needs nothing but one equality a member, and a plain list.
    """

    def __init__(self, columns: Sequence[str], rows: Rows) -> None:
        distinct = [get_distinct(column) for column in zip(*rows)]
        at = max(reversed(range(len(columns))), key=lambda i: len(distinct[i]))
        self.position, self.values = at, distinct[at]
        self.column, self.others = columns[at], [*columns[:at], *columns[at + 1 :]]
        self.groups: list[tuple[Sequence[Any], list[Any]]]
        try:
            groups = defaultdict(list)
            for row in rows:
                groups[(*row[:at], *row[at + 1 :])].append(row[at])
            self.groups = list(groups.items())
        except TypeError:
            self.groups = [((*row[:at], *row[at + 1 :]), [row[at]]) for row in rows]

    def __len__(self) -> int:
        return len(self.groups)

    def get_conditions(
        self, list_sql: Callable[[str, Sequence[Any]], Condition] = in_sql
    ) -> Iterator[Condition]:
        """Yield (a = %s AND b IN (%s, ...)) for each group."""
        equalities = "".join(f"{column} = %s AND " for column in self.others)
        for others, values in self.groups:
            sql, params = list_sql(self.column, values)
            yield f"({equalities}{sql})", [*others, *params]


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
