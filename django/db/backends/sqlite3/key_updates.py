from __future__ import annotations

from typing import TYPE_CHECKING

from django.db.backends.base.key_updates import BaseKeyUpdater, Updates

if TYPE_CHECKING:
    from django.db.backends.utils import CursorWrapper


class KeyUpdater(BaseKeyUpdater):
    def update_with_references(self, cursor: CursorWrapper, updates: Updates) -> None:
        # This lasts until the transaction ends. Switching it off any sooner
        # would make SQLite forget the violations that it has yet to report.
        cursor.execute("PRAGMA defer_foreign_keys = ON")
        self.update_each(cursor, updates)
