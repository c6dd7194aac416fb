"""What can't be changed while the old code and the new both use the tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.contrib.postgres.key_changes.changer import is_check, is_index
from django.contrib.postgres.key_changes.links import PREFIX
from django.db.backends.base.key_changes.checks import list_columns
from django.db.backends.base.key_changes.inventory import get_name
from django.db.backends.base.key_changes.plan import (
    describe_column,
    get_column_names,
    get_relations,
)
from django.db.backends.postgresql.key_changes import preflight
from django.db.models import AutoField
from django.db.models.fields.foreign_keys.checks import get_unique_keys

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Entry, Hook, Reference
    from django.db.backends.base.key_changes.inventory import Inventory
    from django.db.backends.base.key_changes.plan import TableChange


INSTEAD = "Use AlterPrimaryKey, with the application stopped."


class ConcurrentPreflight(preflight.Preflight):
    locks = (
        "ACCESS EXCLUSIVE for moments, each waited for at most lock_timeout",
        "ACCESS EXCLUSIVE for moments, each waited for at most lock_timeout",
    )
    # Disabling a trigger would disable it for the application too.
    can_disable_hooks = False
    # The model whose operation it is.
    label: str

    def why_lost(
        self, table: TableChange, inventory: Inventory, entry: Entry
    ) -> str | None:
        return (
            None
            if entry.name.startswith(PREFIX)
            else super().why_lost(table, inventory, entry)
        )

    def get_update_hooks(self, inventory: Inventory) -> list[Hook]:
        hooks = super().get_update_hooks(inventory)
        return [hook for hook in hooks if not hook.name.startswith(PREFIX)]

    def check_visible(self, table: str) -> Iterator[str]:
        yield from super().check_visible(table)
        if self.catalog.has_family(table):
            yield (
                "PostgreSQL can't index and constrain a partitioned or inherited table "
                f"concurrently. {INSTEAD}"
            )

    def check_table(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        yield from super().check_table(table, inventory)
        yield from (f"{problem}. {INSTEAD}" for problem in self.check_columns(table))
        for part in self.changer.parts[table.table].fresh:
            for statement in part.statements:
                if not (is_index(statement) or is_check(statement)):
                    yield (
                        f"{get_name(statement)} can't be built concurrently. {INSTEAD}"
                    )

    def check_columns(self, table: TableChange) -> Iterator[str]:
        owned = {
            m
            for model in (table.old, table.new)
            for f in get_relations(model)
            for m in f._owned_fields
        }
        for field in table.dropped:
            if field not in owned:
                yield (
                    f"{field.column} would be dropped or made anew, but the old code"
                    " needs it"
                )
            elif field.column in get_column_names(table.filled):
                yield (
                    f"{field.column} would hold one value for the old code and another"
                    " for the new"
                )
        for field in table.filled:
            if field not in owned:
                yield f"adding {field.column} would rewrite the table"
        for new, old in table.altered.items():
            before, after = (describe_column(f, self.connection) for f in (old, new))
            if before[:4] + before[5:] != after[:4] + after[
                5:
            ] or old in self.get_retyped(table):
                yield (
                    f"{old.column} would be altered, which an earlier migration"
                    " could do"
                )
        for relation in get_relations(table.new):
            if old := table.get_old_relation(relation):
                if (
                    table.kept.keys() & set(relation._owned_fields)
                    and table.filled.keys() & set(relation._owned_fields)
                    and set(table.dropped) & set(old._owned_fields)
                ):
                    yield (
                        f"a write to {relation} could mean its old columns or its new"
                        " ones"
                    )


class StartingPreflight(ConcurrentPreflight):
    """The checks for AlterPrimaryKeyConcurrently."""

    def check_schema(self) -> Iterator[str]:
        table = self.plan.tables[self.label]
        key = table.old._meta.pk_fields
        new_fields = {old: new for new, old in table.kept.items()}
        members = {new_fields.get(field) for field in key}
        names = list_columns(key)
        if None in members:
            yield (
                f"{table.table}: the old key {names} would be dropped, but the old code"
                " needs it. Keep its fields until the change is finished. Or:"
                f" {INSTEAD}"
            )
        elif not any(isinstance(field, AutoField) for field in members) and not any(
            members.issuperset(unique)
            for unique in (
                *get_unique_keys(table.new._meta),
                *([f] for f in table.kept if f.unique),
            )
        ):
            yield (
                f"{table.table}: the old key {names} could repeat, but the old code"
                " finds rows by it. Declare it unique until the change is finished."
                f" Or: {INSTEAD}"
            )
        yield from super().check_schema()


class ReopeningPreflight(ConcurrentPreflight):
    """The checks for reversing FinishPrimaryKeyChange, which drops nothing."""

    def why_lost(self, table: TableChange, inventory: Inventory, entry: Entry) -> None:
        return None

    def why_foreign_key_lost(
        self, table: TableChange, inventory: Inventory, key: Reference
    ) -> None:
        return None

    def can_keep_referrer(self, table: TableChange, referrer: Reference) -> bool:
        return True


class FinishingPreflight(ConcurrentPreflight):
    """The checks before columns are dropped. The new ones are full already."""

    def is_updated(self, table: TableChange) -> bool:
        return False

    def check_rows(self) -> Iterator[str]:
        return iter(())
