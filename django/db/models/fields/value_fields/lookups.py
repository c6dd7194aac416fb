"""
Lookups on a composite whose value isn't a tuple. Part of one may be None.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.db.models.fields.tuple_lookups import TupleExact, TupleIn, TupleIsNull
from django.db.models.fields.value_fields.objects import get_null_values
from django.db.models.lookups import IsNull
from django.db.models.sql.where import AND, OR, WhereNode

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models.sql.compiler import SQLCompiler


def is_partial(values: Any) -> bool:
    return isinstance(values, tuple) and any(value is None for value in values)


def matching(cols: Any, values: Sequence[Any]) -> Any:
    """Return a condition that the columns hold values. It's never NULL."""
    conditions = []
    for col, value in zip(cols, values):
        conditions.append(IsNull(col, value is None))
        if value is not None:
            conditions.append(col.get_lookup("exact")(col, value))
    return WhereNode(conditions, connector=AND)


class ObjectExact(TupleExact):
    @property
    def is_null_safe(self) -> bool:
        return is_partial(self.rhs)

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        if self.is_null_safe:
            return compiler.compile(matching(self.lhs, self.rhs))
        return super().as_sql(compiler, connection)


class ObjectIn(TupleIn):
    @property
    def is_null_safe(self) -> bool:
        return isinstance(self.rhs, list) and any(map(is_partial, self.rhs))

    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        if not self.is_null_safe:
            return super().as_sql(compiler, connection)
        conditions = [matching(self.lhs, row) for row in self.rhs if is_partial(row)]
        is_whole = TupleIsNull(self.lhs, False)
        conditions.append(WhereNode([TupleIn(self.lhs, self.rhs), is_whole]))
        return compiler.compile(WhereNode(conditions, connector=OR))


class ObjectIsNull(TupleIsNull):
    def as_sql(
        self, compiler: SQLCompiler, connection: BaseDatabaseWrapper
    ) -> tuple[str, Sequence[object]]:
        values = get_null_values(self.lhs.output_field)
        conditions = [matching(self.lhs, values)]
        # The columns of a row that an outer join didn't find.
        if any(value is not None for value in values):
            conditions.append(matching(self.lhs, [None] * len(values)))
        return compiler.compile(WhereNode(conditions, OR, negated=not self.rhs))


OBJECT_LOOKUPS = {"exact": ObjectExact, "in": ObjectIn, "isnull": ObjectIsNull}
