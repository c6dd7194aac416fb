from typing import Any

from django.db.backends.base.key_changes import changer
from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.plan import Plan, Source, TableChange
from django.db.backends.utils import strip_quotes


def get_column(source: Source) -> str:
    return "_rowid_" if source.is_generated else str(source.field.column)


def get_copy_name(table: TableChange) -> str:
    return f"new__{strip_quotes(table.table)}"


class KeyChanger(changer.KeyChanger):
    """SQLite can't alter a key, so each table is copied into its new form."""

    def alter_keys(self, plan: Plan, defer_foreign_keys: bool) -> None:
        # The copies read each other's old tables, so those go last.
        indexes = []
        for table in plan.changed:
            indexes += self.create_copy(table)
            self.carry_sequence(table)
            self.fill_copy(table)
        for table in plan.changed:
            self.editor.delete_model(table.old, handle_autom2m=False)
        for table in plan.changed:
            names = {"old_table": get_copy_name(table), "new_table": table.table}
            quoted = {key: self.editor.quote_name(name) for key, name in names.items()}
            self.editor.execute(self.editor.sql_rename_table % quoted, None)
        for sql in indexes:
            self.editor.execute(sql, None)

    def create_copy(self, table: TableChange) -> list[Any]:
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
        joins = Joins(self.connection, table.table, get_column)
        values = {}
        for field, source in table.sources.items():
            if field.generated:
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
