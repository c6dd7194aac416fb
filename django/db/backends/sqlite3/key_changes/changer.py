from __future__ import annotations

from contextlib import suppress
from typing import TYPE_CHECKING

from django.db import IntegrityError, OperationalError
from django.db.backends.base.key_changes import changer
from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.plan import (
    Source,
    TableChange,
    get_column_names,
)
from django.db.backends.utils import strip_quotes

if TYPE_CHECKING:
    from django.db.backends.ddl_references import Statement


def get_column(source: Source) -> str:
    return "_rowid_" if source.is_generated else str(source.field.column)


def get_copy_name(table: TableChange) -> str:
    return f"new__{strip_quotes(table.table)}"


class KeyChanger(changer.KeyChanger):
    """SQLite can't alter a key, so each table is copied into its new form."""

    def prepare(self) -> None:
        pass

    def alter_keys(self, defer_foreign_keys: bool) -> None:
        tables = self.plan.changed
        hand_made = [sql for table in tables for sql in self.get_hand_made_sql(table)]
        views = self.get_working_views()
        # The copies read each other's old tables, so those go last.
        indexes = []
        for table in tables:
            indexes += self.create_copy(table)
            self.carry_sequence(table)
            self.fill_copy(table)
        for table in tables:
            self.editor.delete_model(table.old, handle_autom2m=False)
        self.rename_copies()
        for sql in (*indexes, *hand_made):
            self.editor.execute(sql, None)
        if broken := sorted(views - self.get_working_views()):
            raise IntegrityError(
                "Cannot change the key, as that would break these views. Drop them, "
                f"and create them again afterward: {', '.join(broken)}."
            )

    def get_hand_made_sql(self, table: TableChange) -> list[str]:
        """Return what makes the indexes and triggers that no model has."""
        dropped = self.catalog.fold_all(get_column_names(table.dropped))
        remaining = self.catalog.fold_all(get_column_names(table.regenerated))
        return [
            entry.definition
            for entry in self.get_inventory(table).hand_made
            if entry.definition and entry.uses.isdisjoint({*dropped} - {*remaining})
        ]

    def get_working_views(self) -> set[str]:
        found = set()
        for (name,) in self.catalog.query(
            "SELECT name FROM sqlite_master WHERE type = 'view'"
        ):
            with suppress(OperationalError):
                self.catalog.query(
                    f"SELECT * FROM {self.editor.quote_name(name)} LIMIT 0"
                )
                found.add(name)
        return found

    def rename_copies(self) -> None:
        # Otherwise SQLite objects to the views whose tables are gone for now.
        self.editor.execute("PRAGMA legacy_alter_table = ON")
        try:
            for table in self.plan.changed:
                names = {"old_table": get_copy_name(table), "new_table": table.table}
                quoted = {
                    key: self.editor.quote_name(name) for key, name in names.items()
                }
                self.editor.execute(self.editor.sql_rename_table % quoted, None)
        finally:
            self.editor.execute("PRAGMA legacy_alter_table = OFF")

    def create_copy(self, table: TableChange) -> list[Statement]:
        """
        Create the table under another name. Return the SQL of its indexes.
        """
        pending, self.editor.deferred_sql = self.editor.deferred_sql, []
        sql, params = self.editor.table_sql(table.new)
        indexes, self.editor.deferred_sql = self.editor.deferred_sql, pending
        name, copy_name = map(
            self.editor.quote_name, (table.table, get_copy_name(table))
        )
        self.editor.execute(sql.replace(name, copy_name, 1), params or None)
        return [*filter(None, indexes), *self.editor._model_indexes_sql(table.new)]

    def carry_sequence(self, table: TableChange) -> None:
        """
        Keep the highest value ever used, if the table has a record of it.
        """
        old, new = (model._meta.auto_field for model in (table.old, table.new))
        if old is None or not self.connection.ops.has_sequence_table():
            return
        name, copy_name = map(
            self.editor.quote_value, (strip_quotes(table.table), get_copy_name(table))
        )
        if table.kept.get(new) is old:
            sql = f"UPDATE sqlite_sequence SET name = {copy_name} WHERE name = {name}"
        else:
            sql = f"DELETE FROM sqlite_sequence WHERE name = {name}"
        self.editor.execute(sql, None)

    def fill_copy(self, table: TableChange) -> None:
        joins = Joins(table, get_column)
        values = {}
        for field, source in table.sources.items():
            if field.generated or not self.plan.can_reach(source):
                continue
            sql = joins.column(source)
            if source.field.null and not field.null:
                if field.has_db_default():
                    sql = f"COALESCE({sql}, {self.editor.db_default_sql(field)[0]})"
                elif field.has_default():
                    default = self.editor.prepare_default(
                        self.editor.effective_default(field)
                    )
                    sql = f"COALESCE({sql}, {default})"
            values[self.editor.quote_name(field.column)] = sql
        self.editor.execute(
            f"INSERT INTO {self.editor.quote_name(get_copy_name(table))} "
            f"({', '.join(values)}) SELECT {', '.join(values.values())} "
            f"{joins.from_clause()}",
            None,
        )
