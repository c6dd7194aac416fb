from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.db.backends.base.key_changes import changer
from django.db.backends.base.key_changes.changer import get_bare_column
from django.db.backends.base.key_changes.plan import TableChange, get_relations

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import Source
    from django.db.models import Field, Model


def is_unique(field: Field) -> bool:
    return bool(field and field.unique and not field.primary_key)


class KeyChanger(changer.KeyChanger):
    """An AUTO_INCREMENT column must be the first of an index at all times."""

    foreign_keys_need_indexes = True

    def can_combine_alterations(self) -> bool:
        # The feature is off for two changes to one column, which these never
        # are.
        return True

    def assigned_column_sql(self, table: str, column: str) -> str:
        return f"{table}.{column}"

    def add_primary_key_sql(
        self, table: TableChange, name: str, columns: Sequence[str]
    ) -> str:
        # Its name is always PRIMARY, which may not be given.
        return str(
            self.alter_table_sql(
                table, f"ADD {self.editor._pk_constraint_sql(columns)}"
            )
        )

    def get_default_collation(self, table: TableChange) -> str | None:
        name = self.get_inventory(table).table
        return self.catalog.get_options(name)["table_collation"] if name else None

    def get_collation(self, field: Field) -> str | None:
        """
        Return the collation that a new field's column will have. A foreign key
        needs the same at both ends, whatever the tables' defaults.
        """
        parameters = field.db_parameters(self.connection)
        if parameters.get("collation") or not re.search(
            "char|text", parameters["type"]
        ):
            return str(parameters.get("collation") or "") or None
        table = self.plan.get_table(field.model)
        old = table.kept.get(field)
        if old and not old.db_parameters(self.connection).get("collation"):
            column = self.get_inventory(table).columns.get(old.column.lower())
            if column and column.collation:
                return column.collation
        for relation in get_relations(table.new):
            for member, target in relation.related_fields:
                if member is field and field in relation._owned_fields:
                    return self.get_collation(target)
        return self.get_default_collation(table)

    def make_column(self, field: Field, **attributes: object) -> Field:
        column = super().make_column(field, **attributes)
        collation = self.get_collation(field)
        if collation not in (
            None,
            self.get_default_collation(self.plan.get_table(field.model)),
        ):
            parameters = {
                **column.db_parameters(self.connection),
                "collation": collation,
            }
            # Not every type of text has a db_collation.
            column.db_parameters = lambda connection: parameters
        return column

    @contextmanager
    def keeping_unknown_referrers(self) -> Iterator[None]:
        # They need a unique index at all times.
        stand_ins = {
            (table, referrer.to_columns): self.editor.quote_name(
                self.editor._create_index_name(table.table, referrer.to_columns, "_tmp")
            )
            for table in self.plan.changed
            for referrer in self.get_unknown_referrers(table)
            if any(
                key.columns == referrer.to_columns
                for key in self.get_dropped_keys(table)
            )
        }
        for (table, columns), name in stand_ins.items():
            quoted = ", ".join(map(self.editor.quote_name, columns))
            self.editor.execute(
                self.alter_table_sql(table, f"ADD UNIQUE KEY {name} ({quoted})"), None
            )
        yield
        for (table, _), name in stand_ins.items():
            self.editor.execute(self.alter_table_sql(table, f"DROP KEY {name}"), None)

    def not_null_sql(self, model: type[Model], field: Field) -> str | None:
        # MODIFY resets whatever it doesn't repeat, such as the collation.
        bare = self.make_column(field)
        definition, params = self.editor.column_sql(model, bare)
        if params:
            definition %= tuple(map(self.editor.quote_value, params))
        return f"MODIFY {self.editor.quote_name(field.column)} {definition}"

    def numbering_index(self, table: TableChange, field: Field) -> str:
        return str(
            self.editor.quote_name(
                self.editor._create_index_name(table.table, [field.column])
            )
        )

    def add_numbered_column(self, table: TableChange, field: Field) -> None:
        column = self.editor.quote_name(field.column)
        definition = self.editor.column_sql(table.new, get_bare_column(field))[0]
        changes = [
            f"ADD COLUMN {column} {definition}",
            f"ADD KEY {self.numbering_index(table, field)} ({column})",
        ]
        old_auto = table.old._meta.auto_field
        if old_auto in table.dropped:
            # A table can't have two.
            db_type = old_auto.rel_db_type(self.connection)
            changes.append(
                f"MODIFY {self.editor.quote_name(old_auto.column)} {db_type} NOT NULL"
            )
        self.editor.execute(self.alter_table_sql(table, ", ".join(changes)), None)

    def reshape_table(
        self, table: TableChange, get_column: Callable[[Source], str]
    ) -> None:
        # A unique index comes and goes in statements of its own, so another
        # must stand in for it.
        old, new = (model._meta.auto_field for model in (table.old, table.new))
        stand_ins = []
        if is_unique(new) and new in table.filled:
            stand_ins.append(self.numbering_index(table, new))
        elif is_unique(old) or (is_unique(new) and table.kept[new] is old):
            index = self.numbering_index(table, old)
            self.editor.execute(
                self.alter_table_sql(
                    table, f"ADD KEY {index} ({self.editor.quote_name(old.column)})"
                ),
                None,
            )
            if old not in table.dropped:
                stand_ins.append(index)
        super().reshape_table(table, get_column)
        for index in stand_ins:
            self.editor.execute(self.alter_table_sql(table, f"DROP KEY {index}"), None)

    def auto_member_index_changes(self, table: TableChange) -> list[str]:
        old, new = (model._meta.auto_field for model in (table.old, table.new))
        had_index, needs_index = map(self.editor._is_unindexed_auto_member, (old, new))
        if had_index and needs_index and table.kept.get(new) is old:
            return []
        changes = []
        if had_index:
            found = self.get_inventory(table).take_implicit_indexes([old.column])
            changes += [f"DROP KEY {self.editor.quote_name(e.name)}" for e in found]
        if new in table.filled:
            if not needs_index and not is_unique(new):
                changes.append(f"DROP KEY {self.numbering_index(table, new)}")
        elif needs_index:
            changes.append(f"ADD KEY ({self.editor.quote_name(new.column)})")
        return [self.alter_table_sql(table, change) for change in changes]
