from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.backends.base.key_updates import (
    BaseKeyUpdater,
    Updates,
    get_changed_fields,
)
from django.db.backends.mysql.orphans import verify
from django.db.models import BooleanField, ForeignKey, Q
from django.db.models.expressions import RawSQL
from django.db.models.fields.foreign_keys.checks import get_unique_keys
from django.db.models.sql import Query

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper
    from django.db.models import Expression, Model
    from django.db.models.key_updates.moves import Move


def changes_key(moves: Sequence[Move]) -> bool:
    """Whether they change columns that a foreign key could refer to."""
    changed = set(get_changed_fields(moves))
    keys = get_unique_keys(moves[0].model._meta)
    return any(field.unique for field in changed) or not all(
        map(changed.isdisjoint, keys)
    )


def sees_all_tables(cursor: CursorWrapper) -> bool:
    cursor.execute("""
        SELECT 1 FROM information_schema.user_privileges
        WHERE privilege_type = 'SELECT' AND REPLACE(grantee, '''', '') = CURRENT_USER()
        """)
    return cursor.fetchone() is not None


class KeyUpdater(BaseKeyUpdater):
    """MySQL checks foreign keys row by row, so this checks them itself."""

    share_lock_sql = "LOCK IN SHARE MODE"

    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        origin = next(iter(updates))
        # Its row is locked already. Once its references have moved, the server
        # can check it, or carry out a rule of its own.
        checked = origin if len(updates[origin]) == 1 else None
        referable = [
            model
            for model, moves in updates.items()
            if model is not checked and changes_key(moves)
        ]
        if self.is_respelled(updates[origin][0]):
            # The server would take the moved references for old ones.
            checked = None
        elif referable and not sees_all_tables(cursor):
            for model in referable:
                self.rehearse(cursor, updates, model)
        self.update_all_but(cursor, updates, checked)
        if checked:
            cursor.execute(*self.update_sql(updates[checked]))
        verify(self.connection, updates)

    def is_respelled(self, move: Move) -> bool:
        """Whether the row's new key equals its old one, as "A" does "a"."""
        changes = {f: change for f, change in move.changes.items() if f in move.equal}
        if not any(isinstance(change.new, str) for change in changes.values()):
            return False
        rows = move.get_queryset(self.connection.alias)
        return bool(
            rows.filter(**{f.attname: c.new for f, c in changes.items()}).exists()
        )

    def update_all_but(
        self, cursor: CursorWrapper, updates: Updates, last: type[Model] | None
    ) -> None:
        with self.checks_disabled(cursor):
            # Targets go first: once they're locked, no new row can refer to
            # them.
            for model, moves in updates.items():
                if model is not last:
                    cursor.execute(*self.update_sql(moves))

    def rehearse(
        self, cursor: CursorWrapper, updates: Updates, model: type[Model]
    ) -> None:
        """
        Have the server check one table's change against the foreign keys that
        the account can't see, then undo it. The locks stay.
        """
        moves, alias = updates[model], self.connection.alias
        with transaction.atomic(using=alias):
            self.update_all_but(cursor, updates, model)
            # Row by row, the table's references to itself would be in the way.
            cleared = {
                member.attname: None
                for field in model._meta.local_fields
                if isinstance(field, ForeignKey)
                and field._remote_model._meta.concrete_model is model
                for member in field._clearable_fields
            }
            with self.checks_disabled(cursor):
                for move in moves if cleared else ():
                    move.get_queryset(alias).update(**cleared)
            cursor.execute(*self.update_sql(moves))
            transaction.set_rollback(True, using=alias)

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
