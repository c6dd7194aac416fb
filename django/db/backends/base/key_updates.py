"""Changing a key and its references without breaking their constraints."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from django.core.exceptions import EmptyResultSet
from django.db.models.expressions import Case, When
from django.db.models.query_utils import Q
from django.db.models.sql import UpdateQuery

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.utils import CursorWrapper
    from django.db.models import Expression, Field, Model
    from django.db.models.key_updates.moves import Move


# The moves of each model, starting with the table whose key changes.
Updates = Mapping[type["Model"], Sequence["Move"]]


def get_changed_fields(moves: Sequence[Move]) -> list[Field]:
    return list(dict.fromkeys(field for move in moves for field in move.changes))


class BaseKeyUpdater:
    """Run one UPDATE for each table. The caller has begun a transaction."""

    # What makes a SELECT keep the keys of its rows from changing.
    share_lock_sql: str | None = None

    def __init__(self, connection: BaseDatabaseWrapper) -> None:
        self.connection = connection

    def share_locks(self, targets: Sequence[Move]) -> None:
        for target in targets if self.share_lock_sql else ():
            rows = target.get_queryset(self.connection.alias).values_list("pk")
            with suppress(EmptyResultSet), self.connection.cursor() as cursor:
                sql, params = rows.query.get_compiler(
                    connection=self.connection
                ).as_sql()
                cursor.execute(f"{sql} {self.share_lock_sql}", params)

    def require_all_rows(self, models: Collection[type[Model]]) -> None:
        """Raise IntegrityError if some of the models' rows may be hidden."""

    def update(self, updates: Updates) -> None:
        with self.connection.cursor() as cursor:
            first, *others = updates.values()
            if len(first) == 1 and not others:
                cursor.execute(*self.update_sql(first))
            else:
                self.update_with_references(cursor, updates)

    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        """
        Update tables that only agree with each other once all have changed.
        """
        if self.connection.features.can_defer_constraint_checks:
            self.update_each(cursor, updates)
            return
        with self.connection.constraint_checks_disabled():
            self.update_each(cursor, updates)
        self.connection.check_constraints()

    def update_each(self, cursor: CursorWrapper, updates: Updates) -> None:
        # Referring rows go first, while no ON UPDATE rule has changed them.
        for moves in reversed(list(updates.values())):
            cursor.execute(*self.update_sql(moves))

    def update_sql(self, moves: Sequence[Move]) -> tuple[str, Sequence[Any]]:
        """
        Make all of a table's moves at once, since a row can be in several.
        """
        conditions = [move.get_condition() for move in moves]
        query = UpdateQuery(moves[0].model)
        query.get_initial_alias()
        query.add_q(Q.create(conditions, connector=Q.OR))
        query.add_update_fields(
            (field, None, self.get_new_value(field, moves, conditions))
            for field in get_changed_fields(moves)
        )
        sql, params = query.get_compiler(connection=self.connection).as_sql()
        return sql, params

    def get_new_value(
        self, field: Field, moves: Sequence[Move], conditions: Sequence[Any]
    ) -> Any:
        col = moves[0].get_col(field)
        if len(moves) == 1:
            return moves[0].changes[field].as_expression(col)
        cases = [
            When(
                condition,
                then=self.as_case_result(field, move.changes[field].as_expression(col)),
            )
            for move, condition in zip(moves, conditions)
            if field in move.changes
        ]
        return Case(*cases, default=self.as_case_result(field, col), output_field=field)

    def as_case_result(self, field: Field, expression: Expression) -> Any:
        """Return expression in a type that field's other results have too."""
        return expression
