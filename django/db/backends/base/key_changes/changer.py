from __future__ import annotations

import copy
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

from django.core.management.color import no_style
from django.db.backends.base.composite_relations import (
    CompositeForeignKeyStatement,
    get_constraint_columns,
)
from django.db.backends.base.key_changes.checks import check_plan
from django.db.backends.base.key_changes.existing import ExistingNames, get_stored_type
from django.db.backends.base.key_changes.joins import Joins
from django.db.backends.base.key_changes.parts import TableParts, get_rebuilt_relations
from django.db.backends.base.key_changes.plan import (
    Plan,
    Source,
    TableChange,
    describe_column,
    get_column_names,
    get_target,
)
from django.db.models import NOT_PROVIDED, AutoField, ConcreteField
from django.db.models.fields.foreign_keys.member_types import get_unsuited_pairs

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement
    from django.db.models import Field, ForeignKey, Model


def get_bare_column(field: Field, **attributes: Any) -> Any:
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


def get_unnumbered(auto_field: Field) -> Any:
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

    def run(self, defer_foreign_keys: bool = False) -> None:
        plan = self.plan
        if not plan.changed:
            return
        # An unknown source is an error, which must come before any change too.
        for table in plan.changed:
            table.check_names()
            table.sources
        if not self.editor.collect_sql:
            check_plan(plan)
        self.alter_keys(plan, defer_foreign_keys)

    def alter_keys(self, plan: Plan, defer_foreign_keys: bool) -> None:
        self.run_pending_checks()
        parts = {table.table: TableParts(self.editor, table) for table in plan.changed}
        relations = list(
            get_rebuilt_relations(plan, parts, self.foreign_keys_need_indexes)
        )
        stale = [(t, old) for t, old, _ in relations if self.has_foreign_key(old)]
        created = [
            (table, old)
            for table, old in stale
            if not self.editor._cancel_deferred(self.foreign_key_sql(table.old, old))
        ]
        self.run_deferred_indexes()
        tables = {*plan.changed, *(table for table, _ in stale)}
        names = {table: ExistingNames(self.editor, table.old) for table in tables}

        for table, relation in created:
            self.drop_foreign_key(table.old, relation, names[table])
        # Indexes would slow the filling down, but it needs the unique ones.
        for table in plan.changed:
            self.drop_stale_parts(parts[table.table], names[table], unique=False)
        get_column = self.add_new_columns(plan.changed)
        for table in plan.changed:
            self.fill_new_columns(table, get_column)
        self.run_pending_checks()
        for table in plan.changed:
            old_relations = [old for owner, old in stale if owner is table]
            self.reshape_table(
                parts[table.table], old_relations, get_column, names[table]
            )

        foreign_keys = defaultdict(list)
        for table, _, relation in relations:
            if self.has_foreign_key(relation) and not self.awaits_type(relation):
                statement = self.foreign_key_sql(table.new, relation)
                # A later operation may have to give an enclosed member its
                # type.
                if defer_foreign_keys and isinstance(statement, CompositeForeignKeyStatement):
                    self.editor.deferred_sql.append(statement)
                else:
                    foreign_keys[table].append(statement)
        for table, statements in foreign_keys.items():
            self.execute_together(table, statements)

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
        return any(
            # A model may only approximate a legacy table.
            self.editor.collect_sql
            or get_stored_type(self.connection, member)
            != get_stored_type(self.connection, target)
            for member, target in get_unsuited_pairs(relation, self.connection)
        )

    def foreign_key_sql(self, model: type[Model], relation: ForeignKey) -> Any:
        return self.editor._create_fk_sql(model, relation, "_fk_%(to_table)s_%(to_column)s")

    def drop_foreign_key(
        self, model: type[Model], relation: ForeignKey, names: ExistingNames
    ) -> None:
        columns = get_constraint_columns(relation)[0]
        found = names.get_foreign_keys(columns, get_target(relation)._meta.db_table)
        # sqlmigrate mustn't expect a constraint that was left out.
        if self.editor.collect_sql and not found and self.awaits_type(relation):
            return
        for name in names.or_expected(found, [self.foreign_key_sql(model, relation)]):
            self.editor.execute(self.editor._delete_fk_sql(model, name))
            if name in names.constraints:
                names.constraints[name]["foreign_key"] = None

    def add_new_columns(
        self, tables: Sequence[TableChange]
    ) -> Callable[[Source], str]:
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
                if field.column in new_columns:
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
                    empty = get_bare_column(field, null=True, default=NOT_PROVIDED)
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
        by_relation: dict[Any, dict[Any, Source]] = defaultdict(dict)
        for field, source in table.filled.items():
            if not source.numbers_rows:
                by_relation[source.path[:1]][field] = source
        for sources in by_relation.values():
            joins = Joins(self.connection, table.table, get_column)
            values = {
                self.editor.quote_name(field.column): self.converted_sql(
                    joins.column(source), source.field, field
                )
                for field, source in sources.items()
            }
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
        self,
        parts: TableParts,
        old_relations: Sequence[ForeignKey],
        get_column: Callable[[Source], str],
        names: ExistingNames,
    ) -> None:
        self.drop_stale_parts(parts, names, unique=True)
        if self.foreign_keys_need_indexes:
            self.drop_implicit_indexes(parts, old_relations, names)
        self.swap_columns_and_key(parts.table, get_column, names)
        self.alter_kept_columns(parts.table)
        for part in parts.fresh:
            for statement in part.statements:
                self.editor.execute(statement, None)

    def drop_stale_parts(
        self, parts: TableParts, names: ExistingNames, unique: bool
    ) -> None:
        model = parts.table.old
        for part in (part for part in parts.stale if part.unique == unique):
            if part.declaration:
                self.editor.execute(part.declaration.remove_sql(model, self.editor), None)
                continue
            delete = self.editor._delete_unique_sql if part.unique else self.editor._delete_index_sql
            found = names.take_indexes(part.columns, part.unique)
            for name in names.or_expected(found, part.statements):
                self.editor.execute(delete(model, name), None)

    def drop_implicit_indexes(
        self, parts: TableParts, relations: Sequence[ForeignKey], names: ExistingNames
    ) -> None:
        """Drop the indexes that dropped foreign keys leave behind."""
        wanted = [p.columns for p in parts.lasting if not (p.unique or p.declaration)]
        for relation in relations:
            if (columns := get_constraint_columns(relation)[0]) not in wanted:
                for name in names.take_indexes(columns, unique=False):
                    self.editor.execute(self.editor._delete_index_sql(parts.table.old, name), None)

    def swap_columns_and_key(
        self,
        table: TableChange,
        get_column: Callable[[Source], str],
        names: ExistingNames,
    ) -> None:
        quoted_table = self.editor.quote_name(table.table)
        statements = []
        old_name = names.get_primary_key()
        name = old_name or self.default_primary_key_name(table)
        if table.is_key_changed and (old_name or self.editor.collect_sql):
            statements.append(
                self.editor._delete_constraint_sql(self.editor.sql_delete_pk, table.old, name)
            )
        for field in table.dropped:
            column = self.editor.quote_name(get_column(Source((), field)))
            statements.append(
                self.editor.sql_delete_column % {"table": quoted_table, "column": column}
            )
        for field, source in table.filled.items():
            if not field.null and not source.numbers_rows:
                if change := self.not_null_sql(table.new, field):
                    statements.append(self.alter_table_sql(table, change))
        if table.is_key_changed:
            columns = get_column_names(table.new._meta.pk_fields)
            statements.append(self.add_primary_key_sql(table, name, columns))
        statements += self.auto_member_index_changes(table, names)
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

    def auto_member_index_changes(
        self, table: TableChange, names: ExistingNames
    ) -> list[str]:
        return []

    def alter_kept_columns(self, table: TableChange) -> None:
        for new, old in table.kept.items():
            was_auto, is_auto = (isinstance(f, AutoField) for f in (old, new))
            if was_auto and not is_auto:
                before = get_bare_column(get_unnumbered(old), column=new.column)
            else:
                before = get_bare_column(old, column=new.column)
            after = get_bare_column(new)
            descriptions = [
                describe_column(f, self.connection) for f in (before, after)
            ]
            if descriptions[0] != descriptions[1] or (is_auto and not was_auto):
                self.editor.alter_field(table.new, before, after)
            if is_auto and not was_auto:
                ops = self.connection.ops
                for sql in ops.sequence_reset_sql(no_style(), [table.new]):
                    self.editor.execute(sql, None)
