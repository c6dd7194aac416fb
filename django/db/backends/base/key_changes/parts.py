"""The indexes and constraints that a key change drops and makes again."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from django.db.backends.base.composite_indexes import get_columns, get_key
from django.db.backends.base.composite_relations import get_constraint_columns
from django.db.backends.base.key_changes.plan import (
    Plan,
    TableChange,
    get_column_names,
    get_relations,
    get_target,
)
from django.db.models.fields.composite import has_columns

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement
    from django.db.models import BaseConstraint, ForeignKey, Index, Model


class Part(NamedTuple):
    """
    An index, or a constraint other than the primary key and foreign keys.
    """

    columns: list[str]
    unique: bool
    statements: list[Statement]
    # The object in Meta, if it has a name there.
    declaration: Index | BaseConstraint | None = None

    @property
    def sql(self) -> str:
        return ";".join(map(str, self.statements))


def get_parts(editor: BaseDatabaseSchemaEditor, model: type[Model]) -> Iterator[Part]:
    opts = model._meta
    for names in opts.unique_together:
        fields = opts.get_concrete_fields(names)
        statement = editor._create_unique_sql(model, fields)
        yield Part(get_column_names(fields), True, [statement])
    for field in opts.local_fields:
        if field.concrete and field.unique and not field.primary_key:
            yield Part(
                [field.column], True, [editor._create_unique_sql(model, [field])]
            )
        if has_columns(field):
            if statements := editor._field_indexes_sql(model, field):
                unique = field.unique and not field.concrete
                yield Part(get_columns(field), unique, statements)
    has_expression_indexes = editor.connection.features.supports_expression_indexes
    indexes = [
        index
        for index in opts.indexes
        if has_expression_indexes or not index.contains_expressions
    ]
    for declaration in (*indexes, *opts.constraints):
        if statement := declaration.create_sql(model, editor):
            key = get_key(model, declaration)
            columns, unique = (key.columns, key.unique) if key else ([], False)
            yield Part(columns, unique, [statement], declaration)


class TableParts:
    """What one table loses and gains."""

    def __init__(self, editor: BaseDatabaseSchemaEditor, table: TableChange) -> None:
        self.table = table
        old, new = (list(get_parts(editor, m)) for m in (table.old, table.new))
        dropped = [editor.quote_name(field.column) for field in table.dropped]
        lasting = {
            part.sql for part in old if not any(name in part.sql for name in dropped)
        }.intersection(part.sql for part in new)
        self.stale = [part for part in old if part.sql not in lasting]
        self.fresh = [part for part in new if part.sql not in lasting]
        self.lasting = [part for part in new if part.sql in lasting]
        self.lost_keys = [part.columns for part in self.stale]
        self.gained_keys = [part.columns for part in self.fresh]
        if table.is_key_changed:
            self.lost_keys.append(get_column_names(table.old._meta.pk_fields))
            self.gained_keys.append(get_column_names(table.new._meta.pk_fields))


class RebuiltRelation(NamedTuple):
    table: TableChange
    old: ForeignKey | None
    new: ForeignKey | None


def get_rebuilt_relations(
    plan: Plan, parts: dict[str, TableParts], needs_indexes: bool
) -> Iterator[RebuiltRelation]:
    """
    Yield each foreign key that changes, or that rests on a key that does. With
    needs_indexes, it rests on any index that starts like it, on either side.
    """

    def is_supported(keys: list[list[str]], columns: list[str]) -> bool:
        if needs_indexes:
            return any(key[:1] == columns[:1] for key in keys)
        return any(set(key) == set(columns) for key in keys)

    for table in plan.allowed:
        own = parts.get(table.table)
        relations = {field.name: field for field in get_relations(table.new)}
        for old in get_relations(table.old):
            new = relations.pop(old.name, None)
            target = parts.get(get_target(old)._meta.db_table)
            if not (own or target):
                continue
            columns, to_columns = get_constraint_columns(old)
            if (
                new is None
                or table.is_relation_changed(new)
                or (target and is_supported(target.lost_keys, to_columns))
                or (
                    own
                    and needs_indexes
                    and is_supported(own.lost_keys + own.gained_keys, columns)
                )
            ):
                yield RebuiltRelation(table, old, new)
        for new in relations.values():
            yield RebuiltRelation(table, None, new)
