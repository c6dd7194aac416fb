from typing import Any

from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.plan import Plan, Source, TableChange
from django.db.backends.utils import strip_quotes


def get_column(source: Source) -> str:
    return "_rowid_" if source.is_generated else str(source.field.column)


def get_copy_name(table: TableChange) -> str:
    return f"new__{strip_quotes(table.table)}"


class KeyChangeSchemaMixin:
    """SQLite can't alter a key, so each table is copied into its new form."""

    def _alter_keys(self: Any, plan: Plan, defer_foreign_keys: bool) -> None:
        # The copies read each other's old tables, so those go last.
        indexes = []
        for table in plan.changed:
            indexes += self._create_copy(table)
            self._carry_sequence(table)
            self._fill_copy(table)
        for table in plan.changed:
            self.delete_model(table.old, handle_autom2m=False)
        for table in plan.changed:
            names = {"old_table": get_copy_name(table), "new_table": table.table}
            quoted = {key: self.quote_name(name) for key, name in names.items()}
            self.execute(self.sql_rename_table % quoted, None)
        for sql in indexes:
            self.execute(sql, None)

    def _create_copy(self: Any, table: TableChange) -> list[Any]:
        """
        Create the table under another name. Return the SQL of its indexes.
        """
        pending, self.deferred_sql = self.deferred_sql, []
        sql, params = self.table_sql(table.new)
        indexes, self.deferred_sql = self.deferred_sql, pending
        name, copy_name = map(self.quote_name, (table.table, get_copy_name(table)))
        self.execute(sql.replace(name, copy_name, 1), params or None)
        return [*filter(None, indexes), *self._model_indexes_sql(table.new)]

    def _carry_sequence(self: Any, table: TableChange) -> None:
        """
        Keep the highest value ever used, if the table has a record of it.
        """
        old, new = (model._meta.auto_field for model in (table.old, table.new))
        if old is None or not self.connection.ops.has_sequence_table():
            return
        name, copy_name = map(
            self.quote_value, (strip_quotes(table.table), get_copy_name(table))
        )
        if table.kept.get(new) is old:
            sql = f"UPDATE sqlite_sequence SET name = {copy_name} WHERE name = {name}"
        else:
            sql = f"DELETE FROM sqlite_sequence WHERE name = {name}"
        self.execute(sql, None)

    def _forget_sequence(self: Any, model: Any) -> None:
        """SQLite only does this by itself for an AUTOINCREMENT table."""
        field = model._meta.auto_field
        if field and field.is_key_member and self.connection.ops.has_sequence_table():
            name = self.quote_value(strip_quotes(model._meta.db_table))
            self.execute(f"DELETE FROM sqlite_sequence WHERE name = {name}", None)

    def _fill_copy(self: Any, table: TableChange) -> None:
        joins = Joins(self.connection, table.table, get_column)
        values = {}
        for field, source in table.sources.items():
            if field.generated:
                continue
            sql = joins.column(source)
            if source.field.null and not field.null:
                if field.has_db_default():
                    sql = f"COALESCE({sql}, {self.db_default_sql(field)[0]})"
                elif field.has_default():
                    default = self.prepare_default(self.effective_default(field))
                    sql = f"COALESCE({sql}, {default})"
            values[self.quote_name(field.column)] = sql
        self.execute(
            f"INSERT INTO {self.quote_name(get_copy_name(table))} "
            f"({', '.join(values)}) SELECT {', '.join(values.values())} "
            f"{joins.from_clause()}",
            None,
        )
