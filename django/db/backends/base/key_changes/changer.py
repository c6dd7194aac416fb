"""The statements that turn a plan's old tables into its new ones."""

from __future__ import annotations

import copy
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING

from django.core.management.color import no_style
from django.db.backends.base.composite_relations import (
    CompositeForeignKeyStatement,
    get_constraint_columns,
)
from django.db.backends.base.key_changes.catalog import Column, Entry, Kind
from django.db.backends.base.key_changes.inventory import Inventory, get_name
from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.parts import TableParts, get_rebuilt_relations
from django.db.backends.base.key_changes.plan import (
    Plan,
    Source,
    TableChange,
    describe_column,
    get_column_names,
)
from django.db.models import NOT_PROVIDED, AutoField, ConcreteField
from django.db.models.fields.foreign_keys.member_types import get_unsuited_pairs
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Reference
    from django.db.backends.base.key_changes.parts import RebuiltRelation
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement
    from django.db.models import BaseConstraint, Field, ForeignKey, Index, Model


def get_bare_column(field: Field, **attributes: object) -> Field:
    """
    Return a copy of field with no key, index or relation, for alter_field().
    """
    if field.is_relation:
        bare = copy.copy(field._auxiliary_fields[0])
        bare.db_comment, bare.db_default = field.db_comment, field.db_default
        bare.default = field.get_default if field.has_default() else NOT_PROVIDED
    else:
        bare = copy.copy(field)
    for name in ("unique", "_get_default", "_db_default_expression"):
        vars(bare).pop(name, None)
    bare.primary_key = bare._unique = bare.db_index = False
    vars(bare).update(attributes)
    return bare


def get_unnumbered(auto_field: Field) -> Field:
    """Return the plain integer field with the same column."""
    field = ConcreteField.create_auxiliary_copy(auto_field)
    field.db_column = auto_field.column
    field.set_attributes_from_name(auto_field.name)
    field.model = auto_field.model
    return field


class KeyChanger:
    """Carry out a plan by altering its tables in place."""

    # Whether a foreign key needs an index at both ends for as long as it
    # exists.
    foreign_keys_need_indexes = False

    def __init__(self, editor: BaseDatabaseSchemaEditor, plan: Plan) -> None:
        self.editor = editor
        self.connection = editor.connection
        self.plan = plan
        self.catalog = plan.catalog
        # For sqlmigrate, the database needn't be in the plan's old state.
        self.is_preview = editor.collect_sql
        self.inventories: dict[TableChange, Inventory] = {}
        # The old relations whose constraints were yet to be created.
        self.cancelled: list[ForeignKey] = []
        self.dropped_foreign_keys: set[tuple[TableChange, str]] = set()

    @cached_property
    def parts(self) -> dict[str, TableParts]:
        return {t.table: TableParts(self.editor, t) for t in self.plan.changed}

    @cached_property
    def relations(self) -> list[RebuiltRelation]:
        needs_indexes = self.foreign_keys_need_indexes
        return list(get_rebuilt_relations(self.plan, self.parts, needs_indexes))

    @cached_property
    def stale_relations(self) -> list[tuple[TableChange, ForeignKey]]:
        return [(t, old) for t, old, _ in self.relations if self.has_foreign_key(old)]

    def get_inventory(self, table: TableChange) -> Inventory:
        if table not in self.inventories:
            self.inventories[table] = Inventory(self.editor, self.catalog, table.old)
        return self.inventories[table]

    def run(self, defer_foreign_keys: bool = False) -> None:
        self.plan.check()
        if self.plan.changed:
            self.editor.journal.run_script(self.prepare)
            self.editor.journal.run_script(partial(self.alter_keys, defer_foreign_keys))

    def prepare(self) -> None:
        self.run_pending_checks()
        self.cancelled = [
            old
            for table, old in self.stale_relations
            if self.editor._cancel_deferred(self.foreign_key_sql(table.old, old))
        ]
        self.run_deferred_indexes()

    def alter_keys(self, defer_foreign_keys: bool) -> None:
        tables = self.plan.changed
        # The database is read before any of it changes.
        for table in (*tables, *(table for table, _ in self.stale_relations)):
            self.get_inventory(table)
        with self.keeping_unknown_referrers():
            for table, relation in self.stale_relations:
                if relation not in self.cancelled:
                    self.drop_foreign_key(table, relation)
            # Indexes would slow the filling down, but it needs the unique
            # ones.
            for table in tables:
                self.drop_stale_parts(table, unique=False)
                self.drop_generated_columns(table)
            get_column = self.add_new_columns(tables)
            with self.hooks_disabled([table for table in tables if table.filled]):
                for table in tables:
                    self.fill_new_columns(table, get_column)
                self.run_pending_checks()
            for table in tables:
                self.reshape_table(table, get_column)
        self.add_foreign_keys(defer_foreign_keys)

    def add_foreign_keys(self, defer: bool) -> None:
        foreign_keys = defaultdict(list)
        for table, _, relation in self.relations:
            if self.has_foreign_key(relation) and not self.awaits_type(relation):
                statement = self.foreign_key_sql(table.new, relation)
                # A later operation may have to give an enclosed member its
                # type.
                if defer and isinstance(statement, CompositeForeignKeyStatement):
                    self.editor.deferred_sql.append(statement)
                else:
                    foreign_keys[table].append(statement)
        for table, statements in foreign_keys.items():
            self.execute_together(table, statements)

    def get_unknown_referrers(self, table: TableChange) -> list[Reference]:
        return self.get_inventory(table).get_unknown_referrers(self.plan.old_models)

    def get_dropped_keys(self, table: TableChange) -> list[Entry]:
        """Return the indexes and constraints that the table has, and loses."""
        inventory = self.get_inventory(table)
        stale = (
            str(sql)
            for part in self.parts[table.table].stale
            for sql in part.statements
        )
        entries = [*map(inventory.claims.get, stale)]
        if table.is_key_changed:
            entries.append(inventory.primary_key)
        return list(filter(None, entries))

    @contextmanager
    def keeping_unknown_referrers(self) -> Iterator[None]:
        """Let foreign keys that no model has outlast the keys they rest on."""
        yield

    @contextmanager
    def hooks_disabled(self, tables: Sequence[TableChange]) -> Iterator[None]:
        """Keep updates from firing triggers, where that can be done."""
        yield

    def run_pending_checks(self) -> None:
        """Run the deferred constraint checks that would block ALTER TABLE."""

    def run_deferred_indexes(self) -> None:
        """Let the introspection find what earlier operations have put off."""
        pending, self.editor.deferred_sql = self.editor.deferred_sql, []
        for sql in pending:
            if isinstance(sql, CompositeForeignKeyStatement):
                self.editor.deferred_sql.append(sql)
            else:
                self.editor.execute(sql, None)

    def execute_together(
        self, table: TableChange, statements: Iterable[Statement]
    ) -> None:
        """
        Execute ALTER TABLE statements, as one if possible: each may copy rows.
        """
        prefix = self.alter_table_sql(table, "")
        sqls = list(map(str, statements))
        if self.can_combine_alterations() and sqls:
            if all(sql.startswith(prefix) for sql in sqls):
                sqls = [prefix + ", ".join(sql.removeprefix(prefix) for sql in sqls)]
        for sql in sqls:
            self.editor.execute(sql, None)

    def can_combine_alterations(self) -> bool:
        return bool(self.connection.features.supports_combined_alters)

    def alter_table_sql(self, table: TableChange, changes: str) -> str:
        values = {"table": self.editor.quote_name(table.table), "changes": changes}
        return str(self.editor.sql_alter_column % values)

    def has_foreign_key(self, relation: ForeignKey) -> bool:
        supported = self.connection.features.supports_foreign_keys
        return bool(supported and relation and relation.db_constraint)

    def awaits_type(self, relation: ForeignKey) -> bool:
        """
        Whether an enclosed member has yet to get its target's new type, or the
        reverse. The operation that gives it, perhaps in another app, then
        makes the constraint.
        """
        # A model may only approximate a legacy table.
        pairs = (
            map(self.get_final_type, p)
            for p in get_unsuited_pairs(relation, self.connection)
        )
        return any(self.is_preview or a != b for a, b in pairs)

    def get_lasting_column(self, field: Field) -> Column | None:
        """Return the column that a field has now, if that keeps its type."""
        table = self.plan.get_table(field.model)
        if field.model is table.old:
            old = field
        elif field in table.kept and field not in table.retyped:
            old = table.kept[field]
        else:
            return None
        inventory = self.get_inventory(table)
        # When looking ahead, an earlier operation may have yet to alter it.
        if describe_column(old, self.connection) not in (
            describe_column(stored, self.connection)
            for stored in inventory.model._meta.local_concrete_fields
        ):
            return None
        return inventory.columns.get(self.catalog.fold(old.column))

    def get_collation(self, field: Field) -> str | None:
        return field.db_parameters(self.connection).get("collation") or None

    def get_final_column(self, field: Field) -> Column:
        """Return the column that a field will have after the change."""
        return self.get_lasting_column(field) or Column(
            field.db_type(self.connection), self.get_collation(field)
        )

    def get_final_type(self, field: Field) -> tuple[str, str | None]:
        column = self.get_final_column(field)
        name = re.sub(r"\(\d+\)| auto_increment", "", column.type.lower())
        return name.replace("integer", "int"), column.collation

    def foreign_key_sql(self, model: type[Model], relation: ForeignKey) -> Statement:
        return self.editor._create_fk_sql(
            model, relation, "_fk_%(to_table)s_%(to_column)s"
        )

    def drop_foreign_key(self, table: TableChange, relation: ForeignKey) -> None:
        inventory = self.get_inventory(table)
        names = [found.name for found in inventory.get_foreign_keys(relation)]
        # sqlmigrate mustn't expect a constraint that was left out.
        if self.is_preview and not names and not self.awaits_type(relation):
            names = [get_name(self.foreign_key_sql(table.old, relation))]
        for name in names:
            # Several relations may have the same columns and the same target.
            if (table, name) not in self.dropped_foreign_keys:
                self.dropped_foreign_keys.add((table, name))
                self.editor.execute(self.delete_foreign_key_sql(table, name), None)

    def delete_foreign_key_sql(self, table: TableChange, name: str) -> Statement:
        return self.editor._delete_fk_sql(table.old, name)

    def drop_generated_columns(self, table: TableChange) -> None:
        for old in table.regenerated.values():
            self.editor.execute(self.delete_column_sql(table, old.column), None)

    def delete_column_sql(self, table: TableChange, column: str) -> str:
        quote_name = self.editor.quote_name
        names = {"table": quote_name(table.table), "column": quote_name(column)}
        return str(self.editor.sql_delete_column % names)

    def make_column(self, field: Field, **attributes: object) -> Field:
        """Return a new field as add_field() or alter_field() should get it."""
        return get_bare_column(field, **attributes)

    def add_new_columns(self, tables: Sequence[TableChange]) -> Callable[[Source], str]:
        """
        Add the columns to fill. Return what tells a source's column from then
        on.
        """
        moved = {}
        for table in tables:
            old_auto = table.old._meta.auto_field
            for new, old in table.kept.items():
                # MySQL's auto column needs an index, which is about to go.
                if old is old_auto and not isinstance(new, AutoField):
                    self.editor.alter_field(
                        table.old, get_bare_column(old), get_unnumbered(old)
                    )
            new_columns = get_column_names(table.filled)
            for field in table.dropped:
                if (
                    field.column in new_columns
                    and field not in table.regenerated.values()
                ):
                    moved[field] = self.editor._create_index_name("old", [field.column])
                    self.editor._rename_column(table.table, field, moved[field])
            for new, old in table.kept.items():
                if new.column != old.column:
                    moved[old] = new.column
                    self.editor._rename_column(table.table, old, new.column)
            for field, source in table.filled.items():
                if source.numbers_rows:
                    self.add_numbered_column(table, field)
                else:
                    empty = self.make_column(field, null=True, default=NOT_PROVIDED)
                    self.editor.add_field(table.new, empty)

        def get_column(source: Source) -> str:
            column = source.field.column
            return str(
                column if source.is_generated else moved.get(source.field, column)
            )

        return get_column

    def add_numbered_column(self, table: TableChange, field: Field) -> None:
        self.editor.add_field(table.new, get_bare_column(field))

    def fill_new_columns(
        self, table: TableChange, get_column: Callable[[Source], str]
    ) -> None:
        by_relation: dict[object, dict[Field, Source]] = defaultdict(dict)
        for field, source in table.filled.items():
            # With its target in another database, the table has no references.
            if not source.numbers_rows and self.plan.can_reach(source):
                by_relation[source.path[:1]][field] = source
        for sources in by_relation.values():
            joins = Joins(table, get_column)
            values = {
                self.editor.quote_name(field.column): self.converted_sql(
                    joins.column(source), source.field, field
                )
                for field, source in sources.items()
            }
            for name, column in self.get_inventory(table).columns.items():
                # Unless it's assigned, MySQL would set it to the time.
                if column.is_touched:
                    quoted = self.editor.quote_name(name)
                    values[quoted] = f"{joins.table}.{quoted}"
            self.editor.execute(self.fill_sql(joins, values), None)

    def fill_sql(self, joins: Joins, values: dict[str, str]) -> str:
        template, parts = "UPDATE %(table)s SET %(values)s", {"table": joins.table}
        if joins.steps:
            target, parts["condition"] = joins.steps[0]
            parts["source"] = target + joins.left_joins(start=1)
            if self.editor.sql_update_from:
                template = self.editor.sql_update_from
            else:
                subquery = "FROM %(source)s WHERE %(condition)s" % parts
                values = {c: f"(SELECT {sql} {subquery})" for c, sql in values.items()}
        parts["values"] = ", ".join(
            f"{self.assigned_column_sql(joins.table, column)} = {sql}"
            for column, sql in values.items()
        )
        return template % parts

    def converted_sql(self, sql: str, old_field: Field, new_field: Field) -> str:
        """Return sql in a form that can be assigned to new_field's column."""
        return sql

    def assigned_column_sql(self, table: str, column: str) -> str:
        return column

    def reshape_table(
        self, table: TableChange, get_column: Callable[[Source], str]
    ) -> None:
        self.drop_stale_parts(table, unique=True)
        self.drop_leftover_indexes(table)
        self.swap_columns_and_key(table, get_column)
        self.alter_kept_columns(table)
        for field in table.regenerated:
            self.editor.add_field(table.new, get_bare_column(field))
        for part in self.parts[table.table].fresh:
            for statement in part.statements:
                self.editor.execute(statement, None)

    def drop_stale_parts(self, table: TableChange, unique: bool) -> None:
        claims = self.get_inventory(table).claims
        generated = get_column_names(table.regenerated.values())
        for part in self.parts[table.table].stale:
            if (part.unique and not {*part.columns} & {*generated}) != unique:
                continue
            for statement in part.statements:
                entry = claims.get(str(statement))
                if not entry and (self.is_preview or part.declaration):
                    is_unique = part.unique and "UNIQUE" in statement.template
                    entry = Entry(
                        Kind.UNIQUE if is_unique else Kind.INDEX, get_name(statement)
                    )
                if entry:
                    self.editor.execute(
                        self.delete_sql(table, entry, part.declaration), None
                    )

    def delete_sql(
        self,
        table: TableChange,
        entry: Entry,
        declaration: Index | BaseConstraint | None = None,
    ) -> Statement | str:
        if declaration:
            return declaration.remove_sql(table.old, self.editor)
        if entry.kind == Kind.UNIQUE:
            return self.editor._delete_unique_sql(table.old, entry.name)
        return self.editor._delete_index_sql(table.old, entry.name)

    def drop_leftover_indexes(self, table: TableChange) -> None:
        """Drop the indexes that dropped foreign keys and columns had."""
        inventory = self.get_inventory(table)
        lasting = self.parts[table.table].lasting
        wanted = [p.columns for p in lasting if not (p.unique or p.declaration)]
        entries = []
        for owner, relation in (
            self.stale_relations if self.foreign_keys_need_indexes else ()
        ):
            columns = get_constraint_columns(relation)[0]
            if owner is table and columns not in wanted:
                entries += inventory.take_implicit_indexes(columns)
        # An auto column needs its index to the last.
        dropped = [f for f in table.dropped if f is not table.old._meta.auto_field]
        columns = self.catalog.fold_all(get_column_names(dropped))
        entries += [
            entry
            for entry in inventory.hand_made
            if inventory.is_lookalike(entry) and entry.uses.intersection(columns)
        ]
        for entry in entries:
            self.editor.execute(self.delete_sql(table, entry), None)

    def swap_columns_and_key(
        self, table: TableChange, get_column: Callable[[Source], str]
    ) -> None:
        statements = []
        old_key = self.get_inventory(table).primary_key
        name = old_key.name if old_key else self.default_primary_key_name(table)
        if table.is_key_changed and (old_key or self.is_preview):
            statements.append(
                self.editor._delete_constraint_sql(
                    self.editor.sql_delete_pk, table.old, name
                )
            )
        for field in table.dropped:
            if field not in table.regenerated.values():
                statements.append(
                    self.delete_column_sql(table, get_column(Source((), field)))
                )
        for field, source in table.filled.items():
            if not field.null and not source.numbers_rows:
                if change := self.not_null_sql(table.new, field):
                    statements.append(self.alter_table_sql(table, change))
        if table.is_key_changed:
            columns = get_column_names(table.new._meta.pk_fields)
            statements.append(self.add_primary_key_sql(table, name, columns))
        statements += self.auto_member_index_changes(table)
        self.execute_together(table, statements)

    def default_primary_key_name(self, table: TableChange) -> str:
        return str(self.editor._create_index_name(table.table, [], suffix="_pk"))

    def add_primary_key_sql(
        self, table: TableChange, name: str, columns: Sequence[str]
    ) -> str:
        return str(self.editor.sql_create_pk) % {
            "table": self.editor.quote_name(table.table),
            "name": self.editor.quote_name(name),
            "columns": ", ".join(map(self.editor.quote_name, columns)),
        }

    def not_null_sql(self, model: type[Model], field: Field) -> str | None:
        change = self.editor._alter_column_null_sql(model, field, field)
        return str(change[0]) if change else None

    def auto_member_index_changes(self, table: TableChange) -> list[str]:
        return []

    def alter_kept_columns(self, table: TableChange) -> None:
        for new, old in table.altered.items():
            was_auto, is_auto = (isinstance(f, AutoField) for f in (old, new))
            if was_auto and not is_auto:
                before = get_bare_column(get_unnumbered(old), column=new.column)
            else:
                before = get_bare_column(old, column=new.column)
            after = self.make_column(new)
            descriptions = [
                describe_column(f, self.connection) for f in (before, after)
            ]
            if descriptions[0] != descriptions[1] or (is_auto and not was_auto):
                self.editor.alter_field(table.new, before, after)
            if is_auto and not was_auto:
                ops = self.connection.ops
                for sql in ops.sequence_reset_sql(no_style(), [table.new]):
                    self.editor.execute(sql, None)
