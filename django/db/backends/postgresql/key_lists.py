from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from decimal import Decimal
from itertools import batched
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.db.backends.base.key_lists import (
    SHORT_LIST,
    Condition,
    Groups,
    Rows,
    get_distinct,
    in_sql,
    join_conditions,
    row_list_sql,
)
from django.db.models.fields.composites.key_lists import get_columns

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import Field


# A row-value list becomes nested ORs, which overflow the stack at some
# thousands of rows. Up to this many keys, values that aren't integers stay
# literals.
MAX_LITERAL_LIST = 100
# The planner rules partitions and shards out by so many plain values.
FEW_VALUES = 8
# Beyond this, a chain of ORs costs more to plan than its index saves.
MAX_GROUPS = 1000
# The planner only hashes a subquery that fits into work_mem.
HASHED_ROWS = 20_000
# The types that a driver gives to single values. A column's own type could
# round a value, or refuse it.
VALUE_TYPES = [
    (bool, "boolean"),
    (int, "bigint"),
    (Decimal, "numeric"),
    (float, "double precision"),
    (datetime.datetime, "timestamp"),
    (datetime.date, "date"),
    (datetime.timedelta, "interval"),
    (UUID, "uuid"),
]
NARROW_INTEGERS = {"smallint": 2**15, "integer": 2**31}
# Without a length, these would mean a length of one.
UNBOUNDED_TYPES = {"bit": "varbit", "char": "bpchar", "character": "bpchar"}


def get_element_type(
    values: Sequence[Any], field: Field, connection: BaseDatabaseWrapper
) -> str | None:
    """Return a type that compares as each of the values would on its own."""
    types = set(map(type, values))
    for cls, db_type in VALUE_TYPES:
        if all(issubclass(other, cls) for other in types):
            if cls is int and not -(2**63) <= min(values) <= max(values) < 2**63:
                return "numeric"
            if cls is datetime.datetime and values[0].tzinfo:
                return "timestamptz"
            return db_type
    declared = field.rel_db_type(connection)
    if declared is None or "[" in declared:
        return None
    declared = re.sub(r"\(.*?\)", "", declared).strip()
    return UNBOUNDED_TYPES.get(declared.lower(), declared)


def write_text_array(values: Sequence[str]) -> str:
    if re.search(r'["\\]', "".join(values)):
        values = [v.replace("\\", "\\\\").replace('"', '\\"') for v in values]
    return '{"%s"}' % '","'.join(values)


class KeyList:
    """The forms of "these columns hold one of these keys"."""

    def __init__(
        self,
        connection: BaseDatabaseWrapper,
        columns: Sequence[str],
        fields: Sequence[Field],
        rows: Rows,
    ) -> None:
        self.connection = connection
        self.columns = columns
        self.fields = fields
        self.rows = rows
        self.values = get_columns(rows, len(columns))
        self.types = [
            get_element_type(values, field, connection)
            for values, field in zip(self.values, fields)
        ]

    @property
    def needs_literals(self) -> bool:
        return len(self.rows) <= SHORT_LIST or None in self.types

    def as_conjunct(self) -> Condition:
        """The planner can join the table to the list."""
        if self.needs_literals:
            return self.literals_sql()
        if len(self.rows) <= MAX_LITERAL_LIST and set(self.types) != {"bigint"}:
            return self.literals_sql()
        conditions = [
            in_sql(column, distinct)
            for column, values in zip(self.columns, self.values)
            if len(distinct := get_distinct(values)) <= FEW_VALUES
        ]
        if conditions and len(groups := Groups(self.columns, self.rows)) <= FEW_VALUES:
            # For a tenant that its statistics don't know yet, the planner
            # would expect one row, and read the whole list again for each.
            return self.groups_sql(groups)
        return join_conditions("AND", [*conditions, self.unnest_sql(self.values)])

    def as_negated(self) -> Condition:
        """Every row is tested, so the list must be hashed."""
        if self.needs_literals:
            return self.literals_sql()
        # A row with a NULL would be compared with every key.
        guards: list[Condition] = [(f"{c} IS NOT NULL", []) for c in self.columns]
        return join_conditions("AND", [*guards, self.hashed_sql()])

    def as_alternative(self) -> Condition:
        """Under OR, only plain conditions can use an index."""
        if self.needs_literals:
            return self.literals_sql()
        groups = Groups(self.columns, self.rows)
        if len(groups) > MAX_GROUPS:
            first = self.any_sql(0, get_distinct(self.values[0]))
            return join_conditions("AND", [first, self.as_negated()])
        alternatives = self.groups_sql(groups)
        if len(groups) <= SHORT_LIST:
            return alternatives
        # Where the table is scanned anyway, most rows then skip the chain.
        sieve = self.any_sql(groups.position, groups.values)
        return join_conditions("AND", [sieve, alternatives])

    def groups_sql(self, groups: Groups) -> Condition:
        return join_conditions(
            "OR",
            groups.get_conditions(
                lambda column, values: self.any_sql(groups.position, values)
            ),
        )

    def literals_sql(self) -> Condition:
        if len(self.rows) <= SHORT_LIST:
            return row_list_sql(self.columns, self.rows)
        return join_conditions("OR", Groups(self.columns, self.rows).get_conditions())

    def hashed_sql(self) -> Condition:
        batches = batched(self.rows, HASHED_ROWS)
        width = len(self.columns)
        return join_conditions(
            "OR", (self.unnest_sql(get_columns(rows, width)) for rows in batches)
        )

    def any_sql(self, position: int, values: Sequence[Any]) -> Condition:
        if len(values) == 1:
            return in_sql(self.columns[position], values)
        if all(isinstance(value, str) for value in values):
            # The comparison gives the array its column's type.
            sql, param = "%s", write_text_array(values)
        else:
            sql, param = self.array_sql(position, values)
        return f"{self.columns[position]} = ANY({sql})", [param]

    def unnest_sql(self, values: Sequence[Sequence[Any]]) -> Condition:
        sqls, params = zip(*map(self.array_sql, range(len(values)), values))
        source = f"unnest({', '.join(sqls)})"
        return f"({', '.join(self.columns)}) IN (SELECT * FROM {source})", list(params)

    def array_sql(self, position: int, values: Sequence[Any]) -> tuple[str, Any]:
        """Write simple values as text, which drivers do item by item."""
        field, db_type = self.fields[position], self.types[position]
        types = set(map(type, values))
        if hasattr(field, "model") and all(issubclass(cls, str) for cls in types):
            # Strings get their column's type, as literals do: it may be an
            # enum or a citext. The subquery only lends it, and the planner
            # drops that. The NULL turns a domain into its base type.
            quote = self.connection.ops.quote_name
            column, table = quote(field.column), quote(field.model._meta.db_table)
            sql = f"COALESCE(%s, (SELECT ARRAY[{column}, NULL] FROM {table} LIMIT 0))"
            return sql, write_text_array(values)
        if db_type == "bigint" and types == {int}:
            # Only an array of the column's own type is hashed.
            declared = field.rel_db_type(self.connection)
            limit = NARROW_INTEGERS.get(declared, 0)
            if -limit <= min(values) <= max(values) < limit:
                db_type = declared
            return f"%s::{db_type}[]", "{%s}" % str(list(values))[1:-1]
        return f"%s::{db_type}[]", list(values)
