from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from django.core.management.inspection.tables import Table
from django.db.models import DB_CASCADE, DB_SET_NULL
from django.db.models.deletion import DatabaseOnDelete

if TYPE_CHECKING:
    from django.db.backends.base.features import BaseDatabaseFeatures
    from django.db.backends.base.foreign_keys import ForeignKeyInfo


@dataclass
class Relation:
    """A foreign key constraint that can be written as a field."""

    table: Table
    target: Table
    # Both are in the order of the target's key.
    columns: list[str]
    to_columns: list[str]
    constraint: ForeignKeyInfo
    name: str = ""
    related_name: str | None = None
    on_delete: DatabaseOnDelete | None = None
    is_enforced: bool = True
    notes: list[str] = field(default_factory=list)

    @property
    def is_composite(self) -> bool:
        return len(self.columns) > 1

    @property
    def is_one_to_one(self) -> bool:
        if self.is_composite:
            return self.table.find_key(tuple(self.columns)) is not None
        return self.table.primary_key == self.columns or any(
            constraint["unique"] and constraint["columns"] == self.columns
            for constraint in self.table.constraints.values()
        )

    @property
    def is_nullable(self) -> bool:
        return any(map(self.table.is_nullable, self.columns))

    def get_clearable_columns(self, relations: list["Relation"]) -> list[str]:
        shared = {c for other in relations if other is not self for c in other.columns}
        return [
            column
            for column in self.columns
            if self.table.is_nullable(column)
            and not (self.is_composite and column in shared)
        ]

    def choose_on_delete(
        self, relations: list["Relation"], features: BaseDatabaseFeatures
    ) -> None:
        """Keep the constraint's rule if the field would do just the same."""
        rule = self.constraint.on_delete
        if not (isinstance(rule, DatabaseOnDelete) and self.is_enforced):
            return
        nulled = self.constraint.on_delete_columns or self.columns
        if not self.table.primary_key:
            # The admin would load the rows, to list what a deletion removes.
            self.notes.append(f"The database applies ON DELETE {rule.operation}.")
        elif rule is DB_CASCADE and features.supports_on_delete_db_cascade:
            self.on_delete = rule
        elif rule is DB_SET_NULL and {*nulled} == {
            *self.get_clearable_columns(relations)
        }:
            self.on_delete = rule
        else:
            self.notes.append(
                f"The database's rule, ON DELETE {rule.operation}, isn't valid for "
                "this field. The database still applies it."
            )
