from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.backends.base.key_updates import BaseKeyUpdater, Updates

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper


class KeyUpdater(BaseKeyUpdater):
    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        # Constraints that can't be deferred are checked after a whole
        # statement.
        statements = [self.update_sql(moves) for moves in updates.values()]
        *others, last = (sql for sql, _ in statements)
        parts = [f"key_update_{i} AS ({sql})" for i, sql in enumerate(others)]
        cursor.execute(
            f"WITH {', '.join(parts)} {last}" if parts else last,
            [param for _, params in statements for param in params],
        )
