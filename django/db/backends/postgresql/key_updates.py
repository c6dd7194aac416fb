from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

from django.db import DatabaseError, IntegrityError, transaction
from django.db.backends.base.key_updates import BaseKeyUpdater, Updates
from django.db.backends.postgresql.sqlstate import get_sqlstate

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper
    from django.db.models import Model
    from django.db.models.key_updates.moves import Move


TRIGGERED_DATA_CHANGE_VIOLATION = "27000"


class KeyUpdater(BaseKeyUpdater):
    share_lock_sql = "FOR KEY SHARE"

    def find_tables(self, models: Iterable[type[Model]], condition: str) -> set[str]:
        """Return the db_table of each model whose quoted name meets it."""
        names = {
            self.connection.ops.quote_name(m._meta.db_table): m._meta.db_table
            for m in models
        }
        if not names:
            return set()
        with self.connection.cursor() as cursor:
            cursor.execute(
                f"SELECT name FROM unnest(%s::text[]) name WHERE {condition}",
                [list(names)],
            )
            return {names[name] for (name,) in cursor.fetchall()}

    def share_locks(self, targets: Sequence[Move]) -> None:
        # Even this lock needs the privilege.
        allowed = self.find_tables(
            (target.model for target in targets),
            "has_any_column_privilege(name, 'UPDATE')",
        )
        super().share_locks([t for t in targets if t.model._meta.db_table in allowed])

    def require_all_rows(self, models: Collection[type[Model]]) -> None:
        if tables := self.find_tables(models, "row_security_active(name)"):
            raise IntegrityError(
                "Cannot change the key: row-level security may hide references that "
                f"have no constraint, in {', '.join(sorted(tables))}."
            )

    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        # Constraints that can't be deferred are checked after a whole
        # statement. That fails if a trigger gets to one of its rows first,
        # which depends on the order.
        statements = [self.update_sql(moves) for moves in updates.values()]
        for ordered in (statements, statements[::-1]):
            try:
                with transaction.atomic(using=self.connection.alias):
                    return self.update_together(cursor, ordered)
            except DatabaseError as error:
                if get_sqlstate(error) != TRIGGERED_DATA_CHANGE_VIOLATION:
                    raise
        self.update_each(cursor, updates)

    def update_together(
        self, cursor: CursorWrapper, statements: Sequence[tuple[str, Sequence[object]]]
    ) -> None:
        """The statements run from the last to the first."""
        *others, last = (sql for sql, _ in statements)
        parts = [f"key_update_{i} AS ({sql})" for i, sql in enumerate(others)]
        cursor.execute(
            f"WITH {', '.join(parts)} {last}" if parts else last,
            [param for _, params in statements for param in params],
        )
