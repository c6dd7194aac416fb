"""Which of the things on a table are its model's, and which were hand-made."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING

from django.db.backends.base.composite_relations import get_constraint_columns
from django.db.backends.base.key_changes.catalog import Catalog, Entry, Kind, Reference
from django.db.backends.base.key_changes.parts import get_parts
from django.db.backends.base.key_changes.plan import (
    get_column_names,
    get_relations,
    get_target,
)

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.parts import Part
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement
    from django.db.models import Field, ForeignKey, Model


def get_name(statement: Statement) -> str:
    return str(statement.parts["name"]).strip('"`')


def is_named_by_django(entry: Entry) -> bool:
    return re.search(r"_[0-9a-f]{8}(_|$)", entry.name) is not None


def get_pairs(catalog: Catalog, relation: ForeignKey) -> frozenset[tuple[str, str]]:
    return frozenset(zip(*map(catalog.fold_all, get_constraint_columns(relation))))


class Inventory:
    def __init__(
        self, editor: BaseDatabaseSchemaEditor, catalog: Catalog, model: type[Model]
    ) -> None:
        self.editor = editor
        self.catalog = catalog
        self.model = model
        # sqlmigrate may run before the table is created.
        self.table = table = catalog.locate(model._meta.db_table)
        self.columns = catalog.get_columns(table) if table else {}
        self.references = list(catalog.get_foreign_keys(table)) if table else []
        self.hand_made = list(catalog.get_entries(table)) if table else []
        self.primary_key = self.take(lambda entry: entry.kind == Kind.PRIMARY_KEY)
        # By the statements that would create them.
        self.claims: dict[str, Entry | None] = {}
        parts = list(get_parts(editor, model))
        statements = [(part, sql) for part in parts for sql in part.statements]
        for _, statement in statements:
            name = catalog.fold(get_name(statement))
            self.claims[str(statement)] = self.take(
                lambda e: catalog.fold(e.name) == name
            )
        for part, statement in statements:
            if not self.claims[str(statement)] and part.columns:
                self.claims[str(statement)] = self.take_renamed(part, statement)
        for field in model._meta.local_concrete_fields:
            self.take_column_parts(field)
        self.indexed_columns = {
            catalog.fold_all(columns)
            for columns in (
                *(part.columns for part in parts),
                *(get_constraint_columns(f)[0] for f in get_relations(model)),
                get_column_names(filter(None, [model._meta.auto_field])),
            )
        }

    def take(self, matches: Callable[[Entry], bool]) -> Entry | None:
        entry = next((e for e in self.hand_made if not e.rests_on and matches(e)), None)
        if entry:
            self.hand_made.remove(entry)
        return entry

    def take_renamed(self, part: Part, statement: Statement) -> Entry | None:
        """A table or a column may have been renamed, or adopted."""
        columns = self.catalog.fold_all(part.columns)
        is_for_like = get_name(statement).endswith("_like")
        return self.take(
            lambda entry: entry.columns == columns
            and entry.is_unique == (part.unique and not is_for_like)
            and (entry.name.endswith("_like") if is_for_like else entry.is_plain)
            and (entry.is_unique or is_named_by_django(entry))
        )

    def take_column_parts(self, field: Field) -> None:
        column = self.catalog.fold(field.column)
        if field.generated:
            self.take(
                lambda e: e.kind == Kind.GENERATED
                and self.catalog.fold(e.name) == column
            )
        # MariaDB gives a JSON column a check by itself.
        has_check = field.db_parameters(self.catalog.connection)["check"]
        if has_check or field.get_internal_type() == "JSONField":
            self.take(lambda entry: entry.kind == Kind.CHECK and entry.uses == {column})

    def is_lookalike(self, entry: Entry) -> bool:
        """Whether an index does a job that the model asks for anyway."""
        return (
            entry.kind == Kind.INDEX
            and entry.is_plain
            and entry.columns in self.indexed_columns
        )

    def take_implicit_indexes(self, columns: Sequence[str]) -> list[Entry]:
        """Return the indexes that MySQL made on these columns by itself."""
        key = self.catalog.fold_all(columns)
        names = {key[0], *(self.catalog.fold(r.name) for r in self.references)}

        def is_implicit(entry: Entry) -> bool:
            name = self.catalog.fold(entry.name)
            is_automatic = {
                name,
                re.sub(r"_\d+$", "", name),
            } & names or is_named_by_django(entry)
            return bool(
                entry.columns == key and self.is_lookalike(entry) and is_automatic
            )

        return list(iter(lambda: self.take(is_implicit), None))

    def get_foreign_keys(self, relation: ForeignKey) -> list[Reference]:
        """A legacy one may have any name, and its columns in any order."""
        pairs = get_pairs(self.catalog, relation)
        found = [reference for reference in self.references if reference.pairs == pairs]
        target = (
            self.catalog.locate(get_target(relation)._meta.db_table) if found else None
        )
        return [reference for reference in found if reference.to_table == target]

    def get_hand_made_foreign_keys(self) -> list[Reference]:
        relations = [f for f in get_relations(self.model) if f.db_constraint]
        known = [reference for f in relations for reference in self.get_foreign_keys(f)]
        return [reference for reference in self.references if reference not in known]

    def get_unknown_referrers(self, models: Iterable[type[Model]]) -> list[Reference]:
        """Return the foreign keys to the table that none of the models has."""
        if self.table is None:
            return []
        known = {
            (
                self.catalog.locate(model._meta.db_table),
                get_pairs(self.catalog, relation),
            )
            for model in models
            for relation in get_relations(model)
            if relation.db_constraint
            and get_target(relation)._meta.db_table == self.model._meta.db_table
        }
        referrers = self.catalog.get_referrers(self.table)
        return [found for found in referrers if (found.table, found.pairs) not in known]
