from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.backends.ddl_references import Statement
    from django.db.models import Field, Model


def get_stored_type(connection: BaseDatabaseWrapper, field: Field) -> list[Any]:
    """Return the type that the field's column has in the database."""
    introspection = connection.introspection
    with connection.cursor() as cursor:
        found = introspection.get_table_description(cursor, field.model._meta.db_table)
    name = introspection.identifier_converter(field.column)
    traits = ("type_code", "precision", "scale", "is_unsigned", "collation")
    return [
        getattr(c, trait, None) for c in found if c.name == name for trait in traits
    ]


class ExistingNames:
    """
    The names that a table's indexes and constraints have in the database.
    """

    def __init__(self, editor: BaseDatabaseSchemaEditor, model: type[Model]) -> None:
        self.editor = editor
        self.introspection = editor.connection.introspection
        opts = model._meta
        self.taken = {part.name for part in (*opts.indexes, *opts.constraints)}
        self.constraints: dict[str, Any] = {}
        with editor.connection.cursor() as cursor:
            # sqlmigrate may run before the table is created.
            if not editor.collect_sql or self.convert(opts.db_table) in (
                self.introspection.table_names(cursor)
            ):
                self.constraints = self.introspection.get_constraints(
                    cursor, opts.db_table
                )

    def convert(self, name: str) -> str:
        return str(self.introspection.identifier_converter(name))

    def find(self, columns: Sequence[str], **flags: bool) -> list[str]:
        return [
            name
            for name, info in self.constraints.items()
            if info["columns"] == list(map(self.convert, columns))
            and all(bool(info[flag]) == value for flag, value in flags.items())
        ]

    def or_expected(
        self, names: list[str], statements: Sequence[Statement]
    ) -> list[str]:
        """
        For sqlmigrate, stand in for names that the database doesn't have now.
        """
        if names or not self.editor.collect_sql:
            return names
        return [str(statement.parts["name"]) for statement in statements]

    def take_indexes(self, columns: Sequence[str], unique: bool) -> list[str]:
        """
        Return the unnamed indexes on these columns. Each is returned once.
        """
        flags = {"unique": True} if unique else {"unique": False, "index": True}
        found = self.find(columns, primary_key=False, **flags)
        names = [name for name in found if name not in self.taken]
        self.taken.update(names)
        return names

    def get_foreign_keys(self, columns: Sequence[str], to_table: str) -> list[str]:
        return [
            name
            for name in self.find(columns, foreign_key=True)
            if self.constraints[name]["foreign_key"][0] == self.convert(to_table)
        ]

    def get_primary_key(self) -> str | None:
        names = (name for name, info in self.constraints.items() if info["primary_key"])
        return next(names, None)
