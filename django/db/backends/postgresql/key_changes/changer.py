from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.db.backends.base.key_changes import changer
from django.db.backends.base.key_changes.catalog import Entry
from django.db.backends.utils import split_identifier

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import TableChange
    from django.db.backends.ddl_references import Statement
    from django.db.models import BaseConstraint, Field, Index


class KeyChanger(changer.KeyChanger):
    def run_pending_checks(self) -> None:
        self.editor.execute(
            "SET CONSTRAINTS ALL IMMEDIATE; SET CONSTRAINTS ALL DEFERRED"
        )

    def alter(self, table: str, change: str) -> None:
        self.editor.execute(f"ALTER TABLE {table} {change}", None)

    @contextmanager
    def keeping_unknown_referrers(self) -> Iterator[None]:
        referrers = [
            referrer
            for table in self.plan.changed
            for referrer in self.get_unknown_referrers(table)
            if referrer.rests_on in {key.name for key in self.get_dropped_keys(table)}
        ]
        quote_name = self.editor.quote_name
        for key in referrers:
            self.alter(key.table, f"DROP CONSTRAINT {quote_name(key.name)}")
        yield
        for key in referrers:
            self.alter(
                key.table, f"ADD CONSTRAINT {quote_name(key.name)} {key.definition}"
            )

    @contextmanager
    def hooks_disabled(self, tables: Sequence[TableChange]) -> Iterator[None]:
        names = filter(None, (self.get_inventory(table).table for table in tables))
        hooks = {
            hook: f"{hook.kind.upper()} {self.editor.quote_name(hook.name)}"
            for name in names
            for hook in self.catalog.get_update_hooks(name)
        }
        for hook, name in hooks.items():
            self.alter(f"ONLY {hook.table}", f"DISABLE {name}")
        yield
        for hook, name in hooks.items():
            self.alter(
                f"ONLY {hook.table}", f"ENABLE{' ALWAYS' * hook.is_always_on} {name}"
            )

    def delete_foreign_key_sql(self, table: TableChange, name: str) -> str:
        # The editor's statement can't find one outside the search path.
        return self.alter_table_sql(
            table, f"DROP CONSTRAINT {self.editor.quote_name(name)}"
        )

    def delete_sql(
        self,
        table: TableChange,
        entry: Entry,
        declaration: Index | BaseConstraint | None = None,
    ) -> Statement | str:
        sql = str(super().delete_sql(table, entry, declaration))
        if sql.startswith("DROP INDEX"):
            return (
                f"DROP INDEX IF EXISTS {self.catalog.qualify(table.table, entry.name)}"
            )
        return sql

    def converted_sql(self, sql: str, old_field: Field, new_field: Field) -> str:
        old_type, new_type = (
            f.db_type(self.connection) for f in (old_field, new_field)
        )
        # Anything can be assigned to text, which a cast would truncate.
        if old_type == new_type or new_type.startswith(("char", "text", "varchar")):
            return sql
        return f"{sql}::{new_type}"

    def default_primary_key_name(self, table: TableChange) -> str:
        return f"{split_identifier(table.table)[1]}_pkey"
