"""
What stands in the way of a key change. Whatever the database has and the
models don't is either kept by the change, or named here before it begins.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import TYPE_CHECKING

from django.db import IntegrityError
from django.db.backends.base.key_changes.catalog import Entry, Reference
from django.db.backends.base.key_changes.checks import TableChecks
from django.db.backends.base.key_changes.inventory import Inventory
from django.db.backends.base.key_changes.plan import (
    UnknownSource,
    get_column_names,
    get_relations,
    get_target,
)
from django.db.backends.base.key_changes.routing import check_routed_tables
from django.db.models import DB_CASCADE
from django.db.models.fields import AutoField
from django.utils.functional import cached_property

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.catalog import Hook
    from django.db.backends.base.key_changes.parts import RebuiltRelation
    from django.db.backends.base.key_changes.plan import Plan, TableChange
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.models import Field


PASSIVE_RULES = ("NO ACTION", "RESTRICT")


def raise_for(obstacles: Iterable[str]) -> None:
    if lines := "".join(f"\n  {obstacle}" for obstacle in obstacles):
        raise IntegrityError(
            f"Cannot change the key. Correct the following, then migrate again:{lines}"
        )


class Preflight:
    # What holds up others on a table that's altered, and on one that only gets
    # or loses a foreign key.
    locks = ("locked during each statement", "locked during each statement")
    # What goes on using a column's old name when that's renamed.
    broken_by_renaming: Collection[str] = ()
    # What keeps a column's type from changing.
    pinning_types: Collection[str] = ()
    can_disable_hooks = False

    def __init__(
        self,
        editor: BaseDatabaseSchemaEditor,
        plan: Plan,
        present: Plan | None = None,
        fire_triggers: bool = False,
        extra_checks: Iterable[Callable[[Plan], Iterable[str]]] = (),
    ) -> None:
        """
        If other operations come first, present leads from the models that the
        database has now to the plan's new ones. The extra checks get that.
        """
        self.editor = editor
        self.connection = editor.connection
        self.plan = plan
        self.present = present or plan
        self.fire_triggers = fire_triggers
        self.extra_checks = extra_checks
        self.catalog = plan.catalog
        self.changer = editor.key_changer_class(editor, plan)
        # The models and fields that don't exist yet, so couldn't be checked.
        self.unknowns: list[str] = []
        if present:
            for table in self.get_locks():
                if (label := table.new._meta.label) in present.tables:
                    model = present.tables[label].old
                    self.changer.inventories[table] = Inventory(
                        editor, self.catalog, model
                    )

    @cached_property
    def related_tables(self) -> list[TableChange]:
        """The tables at either end of the foreign keys that are rebuilt."""
        return [
            end
            for table, old, new in self.changer.relations
            for end in (table, self.plan.get_table(get_target(new or old)))
        ]

    def get_locks(self) -> dict[TableChange, str]:
        """Return the tables that take part, and how each is locked."""
        locks = dict.fromkeys(self.plan.changed, self.locks[0])
        return locks | {t: self.locks[1] for t in self.related_tables if t not in locks}

    def count_rows(self, table: TableChange) -> int | None:
        if not self.catalog.locate(table.table):
            return None
        name = self.editor.quote_name(table.table)
        return int(self.catalog.query(f"SELECT COUNT(*) FROM {name}")[0][0])

    def get_obstacles(self) -> list[str]:
        self.plan.check()
        obstacles = [*self.check_schema(), *self.check_rows()]
        for check in self.extra_checks:
            try:
                obstacles += check(self.present)
            except UnknownSource as error:
                self.unknowns.append(str(error.field))
        return list(dict.fromkeys(obstacles))

    def check_schema(self) -> Iterator[str]:
        for table in self.get_locks():
            if self.plan.is_absent(table.old):
                continue
            inventory = self.changer.get_inventory(table)
            if table.new._meta.label not in self.present.tables or not inventory.table:
                self.unknowns.append(table.new._meta.label)
                continue
            problems = [*self.check_visible(inventory.table)]
            problems += self.check_rules(table, inventory)
            if table in self.plan.changed:
                problems += self.check_table(table, inventory)
            yield from (f"{table.table}: {problem}" for problem in problems)
            if table in self.plan.changed:
                yield from self.check_referrers(table, inventory)
        yield from check_routed_tables(self.plan)

    def check_rows(self) -> Iterator[str]:
        for table in self.plan.changed:
            present = self.present.tables.get(table.new._meta.label)
            if present and self.catalog.locate(present.table):
                checks = TableChecks(present)
                yield from checks.get_problems()
                self.unknowns += map(str, checks.unknowns)

    def check_visible(self, table: str) -> Iterator[str]:
        if self.catalog.hides_rows(table):
            yield (
                "row-level security may hide some of its rows from this role. Migrate "
                "as one with BYPASSRLS, or use NO FORCE ROW LEVEL SECURITY meanwhile."
            )

    def fold(self, fields: Iterable[Field]) -> frozenset[str]:
        return frozenset(self.catalog.fold_all(get_column_names(fields)))

    def check_table(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        for entry in inventory.hand_made:
            if reason := self.why_lost(table, inventory, entry):
                yield (
                    f"the {entry.kind} {entry.name} {reason}. Drop it, and create it "
                    "again afterward."
                )
        for key in inventory.get_hand_made_foreign_keys():
            if reason := self.why_foreign_key_lost(table, inventory, key):
                yield (
                    f"the foreign key {key.name} {reason}. Drop it, or declare it in "
                    "the model."
                )
        if self.is_updated(table) and not (
            self.fire_triggers or self.can_disable_hooks
        ):
            for hook in self.get_update_hooks(inventory):
                yield (
                    f"filling its new columns would fire the {hook.kind} {hook.name} "
                    "for every row. Drop it meanwhile, or give the key's operation "
                    "fire_triggers=True."
                )

    def is_updated(self, table: TableChange) -> bool:
        return any(not source.numbers_rows for source in table.filled.values())

    def get_update_hooks(self, inventory: Inventory) -> list[Hook]:
        return self.catalog.get_update_hooks(inventory.table)

    def why_lost(
        self, table: TableChange, inventory: Inventory, entry: Entry
    ) -> str | None:
        if inventory.is_lookalike(entry):
            return None
        renamed = [old for new, old in table.kept.items() if new.column != old.column]
        for fields, verb, is_affected in [
            (table.dropped, "dropped", True),
            (renamed, "renamed", entry.kind in self.broken_by_renaming),
            (
                self.get_retyped(table),
                "given another type",
                entry.kind in self.pinning_types,
            ),
        ]:
            if is_affected and (columns := entry.uses & self.fold(fields)):
                return f"uses {', '.join(sorted(columns))}, which would be {verb}"
        if any(
            key.name == entry.rests_on for key in self.changer.get_dropped_keys(table)
        ):
            return f"rests on {entry.rests_on}, which would be dropped"
        return None

    def get_retyped(self, table: TableChange) -> list[Field]:
        return [
            old
            for new, old in table.altered.items()
            if new in table.retyped
            or isinstance(new, AutoField) != isinstance(old, AutoField)
        ]

    def why_foreign_key_lost(
        self, table: TableChange, inventory: Inventory, key: Reference
    ) -> str | None:
        if columns := self.fold([*table.dropped, *table.retyped.values()]) & {
            *key.columns
        }:
            return f"uses {', '.join(sorted(columns))}, which would change"
        return None

    def get_rebuilt_relations(self, table: TableChange) -> list[RebuiltRelation]:
        return [r for r in self.changer.relations if r.table is table]

    def check_rules(self, table: TableChange, inventory: Inventory) -> Iterator[str]:
        """A foreign key that's made anew only has the rules of its model."""
        known = get_relations(inventory.model)
        for _, old, new in self.get_rebuilt_relations(table):
            if not (old and new):
                continue
            rels = [f.remote_field for f in (old, new, *known) if f.name == old.name]
            declared: dict[str, list[str | None]] = {
                "DELETE": [getattr(rel.on_delete, "operation", None) for rel in rels],
                "UPDATE": [
                    "CASCADE"
                    for rel in rels
                    if getattr(rel, "_on_update", None) is DB_CASCADE
                ],
            }
            for key in inventory.get_foreign_keys(old):
                for event, rule in [
                    ("DELETE", key.on_delete),
                    ("UPDATE", key.on_update),
                ]:
                    if rule not in (*PASSIVE_RULES, *declared[event]):
                        yield (
                            f"the foreign key {key.name} has ON {event} {rule}, which "
                            f"{old} doesn't declare. Declare it first, or remove it."
                        )

    def check_referrers(
        self, table: TableChange, inventory: Inventory
    ) -> Iterator[str]:
        for referrer in inventory.get_unknown_referrers(self.present.old_models):
            if not self.can_keep_referrer(table, referrer):
                yield (
                    f"{referrer.table}: its foreign key to {table.table} can't follow, "
                    "as no earlier migration manages it. Drop the constraint, keep "
                    f"({', '.join(referrer.to_columns)}) unique, or depend on the "
                    "migration that creates it."
                )

    def can_keep_referrer(self, table: TableChange, referrer: Reference) -> bool:
        columns = set(referrer.to_columns)
        old_fields = table.old._meta.local_concrete_fields
        targets = [f for f in old_fields if self.catalog.fold(f.column) in columns]
        if columns & self.fold([*table.dropped, *self.get_retyped(table)]):
            return False
        lost_keys = self.changer.parts[table.table].lost_keys
        is_lost = any(set(self.catalog.fold_all(key)) == columns for key in lost_keys)
        return not is_lost or table.stays_unique(targets)
