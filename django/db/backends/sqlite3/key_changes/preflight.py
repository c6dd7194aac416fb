from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db.backends.base.key_changes import preflight
from django.db.backends.base.key_changes.catalog import Kind
from django.db.backends.base.key_changes.parts import RebuiltRelation
from django.db.backends.base.key_changes.plan import get_relations

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Reference
    from django.db.backends.base.key_changes.inventory import Inventory
    from django.db.backends.base.key_changes.plan import TableChange


class Preflight(preflight.Preflight):
    """A copy only has the columns and constraints that its model declares."""

    locks = ("copied, while all writers wait", "read")
    broken_by_renaming = {Kind.INDEX, Kind.TRIGGER, Kind.UNIQUE_INDEX, Kind.VIEW}
    can_disable_hooks = True

    def check_table(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        yield from super().check_table(table, inventory)
        for lost in self.get_undeclared(table, inventory):
            yield (
                f"copying the table would lose {lost}. Declare it in the model first, "
                "or remove it."
            )

    def get_undeclared(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        for entry in inventory.hand_made:
            if not entry.definition and entry.kind not in (Kind.TRIGGER, Kind.VIEW):
                yield f"the {entry.kind} {entry.name}"
        for key in inventory.get_hand_made_foreign_keys():
            yield f"the foreign key from ({', '.join(key.columns)}) to {key.to_table}"
        fields = {
            self.catalog.fold(f.column): f
            for f in inventory.model._meta.local_concrete_fields
        }
        for name, column in inventory.columns.items():
            if (field := fields.get(name)) is None:
                yield f"the column {name}"
            elif name not in self.fold(table.dropped):
                collation = (
                    field.db_parameters(self.connection).get("collation") or "binary"
                )
                if (column.collation or collation).lower() != collation.lower():
                    yield f"the collation {column.collation} of {name}"
                if (
                    column.default or "NULL"
                ).upper() != "NULL" and not field.has_db_default():
                    yield f"the default of {name}"

    def get_rebuilt_relations(self, table: TableChange) -> list[RebuiltRelation]:
        return [
            RebuiltRelation(table, table.get_old_relation(relation), relation)
            for relation in (
                get_relations(table.new) if table in self.plan.changed else ()
            )
        ]

    def can_keep_referrer(self, table: TableChange, referrer: Reference) -> bool:
        renamed = self.fold(
            old for new, old in table.kept.items() if new.column != old.column
        )
        if (referrer.rests_on and table.is_key_changed) or renamed & {
            *referrer.to_columns
        }:
            return False
        return super().can_keep_referrer(table, referrer)
