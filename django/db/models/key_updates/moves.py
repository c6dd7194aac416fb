"""Some rows of one table, and the columns that change in them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from django.db.models.expressions import ColPairs, Value
from django.db.models.fields.foreign_keys.shared_members import is_same
from django.db.models.fields.tuple_lookups import TupleIn
from django.db.models.lookups import Exact, IsNull
from django.db.models.query import QuerySet
from django.db.models.query_utils import Q

if TYPE_CHECKING:
    from django.db.models import Field, Model
    from django.db.models.expressions import Col


@dataclass(frozen=True)
class Change:
    """A column goes from one value to another. None as old means any value."""

    old: Any
    new: Any

    @property
    def clears(self) -> bool:
        return self.new is None

    def apply(self, value: Any) -> Any:
        return self.new

    def as_expression(self, col: Col) -> Any:
        return Value(self.new, output_field=col.target)


@dataclass(frozen=True)
class Move:
    """
    Rows are described by the values that they have before any table changes,
    never by a subquery, so the tables can be updated in any order.
    """

    model: type[Model]
    changes: Mapping[Any, Change]
    equal: Mapping[Any, Any]
    not_null: frozenset[Any] = frozenset()
    # If there are listed_fields, they hold one of the listed_rows.
    listed_fields: tuple[Any, ...] = ()
    listed_rows: frozenset[Any] = field(default=frozenset(), repr=False)

    @property
    def tested_fields(self) -> set[Any]:
        return {*self.equal, *self.not_null, *self.listed_fields}

    def get_col(self, field: Field) -> Col:
        return field.get_col(self.model._meta.db_table)

    def get_condition(self) -> Q:
        lookups = [Exact(self.get_col(f), value) for f, value in self.equal.items()]
        lookups += [IsNull(self.get_col(f), False) for f in sorted(self.not_null)]
        if fields := self.listed_fields:
            cols = ColPairs(self.model._meta.db_table, fields, fields, fields[0])
            lookups.append(TupleIn(cols, list(self.listed_rows)))
        return Q(*lookups)

    def get_queryset(self, using: str) -> QuerySet:
        # Not through a manager, which may leave rows out.
        rows = QuerySet(self.model, using=using)
        return rows.filter(self.get_condition()).order_by()

    def read(
        self, fields: Iterable[Field], using: str, lock: bool = False
    ) -> set[tuple[Any, ...]]:
        """
        Return what the fields hold in the rows, leaving out partial keys.
        """
        rows = self.get_queryset(using).values_list(*(f.attname for f in fields))
        if lock:
            # This also sees rows that are newer than MySQL's snapshot.
            rows = rows.select_for_update()
        return {row for row in rows if None not in row}

    def matches(self, row: Mapping[Any, Any]) -> bool:
        listed = tuple(map(row.get, self.listed_fields))
        return (
            all(is_same(f, row.get(f), value) for f, value in self.equal.items())
            and all(row.get(field) is not None for field in self.not_null)
            and (not listed or listed in self.listed_rows)
        )

    def requiring(self, fields: Any) -> "Move":
        """Narrow this to the rows in which none of the fields is NULL."""
        nullable = {field for field in fields if field.null} - self.tested_fields
        return replace(self, not_null=self.not_null | nullable)

    def has_rows_of(self, other: "Move") -> bool:
        """Return whether every row of other is sure to be one of these."""
        return (
            self.equal.items() <= other.equal.items()
            and self.not_null <= other.tested_fields
            and self.listed_fields in ((), other.listed_fields)
            and (not self.listed_fields or other.listed_rows <= self.listed_rows)
        )

    def covers(self, other: "Move") -> bool:
        return self.has_rows_of(other) and other.changes.items() <= self.changes.items()
