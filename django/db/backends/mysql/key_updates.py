from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import chain
from typing import TYPE_CHECKING, Any

from django.db import IntegrityError
from django.db.backends.base.key_updates import (
    BaseKeyUpdater,
    Updates,
    get_changed_fields,
)
from django.db.backends.utils import strip_quotes
from django.db.models import BooleanField, Q
from django.db.models.expressions import RawSQL
from django.db.models.sql import Query

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper
    from django.db.models import Expression
    from django.db.models.key_updates.moves import Move


class KeyUpdater(BaseKeyUpdater):
    """MySQL checks foreign keys row by row, so this checks them itself."""

    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        with self.checks_disabled(cursor):
            # Targets go first: once they're locked, no new row can refer to
            # them.
            for moves in updates.values():
                cursor.execute(*self.update_sql(moves))
        self.verify(cursor, updates)

    @contextmanager
    def checks_disabled(self, cursor: CursorWrapper) -> Iterator[None]:
        cursor.execute("SELECT @@foreign_key_checks")
        if not cursor.fetchone()[0]:
            yield
            return
        try:
            self.connection.disable_constraint_checking()
            yield
        finally:
            self.enable_checks()

    def enable_checks(self) -> None:
        try:
            self.connection.enable_constraint_checking()
        except BaseException:
            try:
                self.connection.enable_constraint_checking()
            except BaseException:
                # Nothing may go on using a connection that doesn't check.
                self.connection.close()
            raise

    def update_sql(self, moves: Sequence[Move]) -> tuple[str, Sequence[Any]]:
        if len(moves) == 1:
            return super().update_sql(moves)
        # Each assignment sees the results of those before it, so the moves
        # that a row is in are decided beforehand, in a derived table.
        query = Query(moves[0].model)
        compiler = query.get_compiler(connection=self.connection)
        table = compiler.quote_name(query.get_initial_alias())
        params: list[Any] = []

        def write(expression: Expression) -> str:
            resolved = expression.resolve_expression(query, for_save=True)
            sql, expression_params = compiler.compile(resolved)
            params.extend(expression_params)
            return str(sql)

        tested = sorted({field for move in moves for field in move.tested_fields})
        columns = [write(moves[0].get_col(field)) for field in tested]
        conditions = [move.get_condition() for move in moves]
        selected = [f"{sql} AS column_{i}" for i, sql in enumerate(columns)]
        selected += [f"({write(c)}) AS move_{i}" for i, c in enumerate(conditions)]
        where = write(Q.create(conditions, connector=Q.OR))
        join = [f"{sql} <=> moved.column_{i}" for i, sql in enumerate(columns)]
        flags = [
            RawSQL(f"moved.move_{i}", (), BooleanField()) for i in range(len(moves))
        ]
        assignments = [
            f"{write(moves[0].get_col(f))} = "
            f"{write(self.get_new_value(f, moves, flags))}"
            for f in get_changed_fields(moves)
        ]
        return (
            f"UPDATE {table} JOIN (SELECT DISTINCT {', '.join(selected)} FROM {table} "
            f"WHERE {where}) moved ON {' AND '.join(join)} "
            f"SET {', '.join(assignments)}",
            params,
        )

    def verify(self, cursor: CursorWrapper, updates: Updates) -> None:
        """
        Check the constraints on changed columns, even those with no model.
        """
        old, new = defaultdict(list), defaultdict(list)
        for model, moves in updates.items():
            table = strip_quotes(model._meta.db_table).lower()
            for field, change in chain(*(move.changes.items() for move in moves)):
                place = table, field.column.lower()
                old[place].append(field.get_db_prep_save(change.old, self.connection))
                if not change.clears:
                    new[place].append(
                        field.get_db_prep_save(change.new, self.connection)
                    )
        tables = [strip_quotes(model._meta.db_table) for model in updates]
        for key, pairs in self.get_constraints(cursor, tables).items():
            table, to_table = key[1].lower(), key[2].lower()
            # An orphan has taken a new value, or still has its target's old
            # one.
            suspects = [
                (column, value)
                for column, to_column in pairs
                for value in new[table, column.lower()]
                + old[to_table, to_column.lower()]
            ]
            if suspects:
                self.verify_constraint(cursor, key, pairs, suspects)

    def get_constraints(
        self, cursor: CursorWrapper, tables: list[str]
    ) -> dict[Any, list[Any]]:
        """
        Map the foreign keys from and to tables to their pairs of columns.
        """
        cursor.execute(
            """
            SELECT
                constraint_name,
                table_name,
                referenced_table_name,
                column_name,
                referenced_column_name
            FROM information_schema.key_column_usage
            WHERE table_schema = DATABASE()
                AND referenced_table_schema = DATABASE()
                AND (table_name IN %s OR referenced_table_name IN %s)
            """,
            [tables, tables],
        )
        constraints = defaultdict(list)
        for row in cursor.fetchall():
            constraints[row[:3]].append(row[3:])
        return constraints

    def verify_constraint(
        self, cursor: CursorWrapper, key: Any, pairs: list[Any], suspects: list[Any]
    ) -> None:
        """
        Look for orphans among the rows with these values. None means any.
        """
        name, table, to_table = key
        quote = self.connection.ops.quote_name
        members = [f"referring.{quote(column)}" for column, _ in pairs]
        targets = [f"referred.{quote(column)}" for _, column in pairs]
        conditions = [f"{member} IS NOT NULL" for member in members]
        values = [value for _, value in suspects]
        if None in values:
            values = []
        else:
            tests = [f"referring.{quote(column)} = %s" for column, _ in suspects]
            conditions.append(f"({' OR '.join(tests)})")
        cursor.execute(
            f"SELECT {', '.join(members)} FROM {quote(table)} referring "
            f"LEFT JOIN {quote(to_table)} referred "
            f"ON {' AND '.join(map('{} = {}'.format, members, targets))} "
            f"WHERE {targets[0]} IS NULL AND {' AND '.join(conditions)} LIMIT 1",
            values,
        )
        if (row := cursor.fetchone()) is not None:
            raise IntegrityError(
                f"Changing the key would break the constraint {name!r}: a row of "
                f"{table!r} would refer to {row!r}, which {to_table!r} doesn't have."
            )
