"""
The steps of a concurrent key change. With a plan from A to B:

expand      Add B's columns and indexes beside A's, and fill them.
constrain   Put B's foreign keys and checks in place of A's.
swap        Put B's primary keys in place, and give B's indexes their names.
contract    Remove what's left of A.

The reversed plan's expand() undoes contract(), and its other steps the rest.
An index that's not in service under its own name has a standby name.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

from django.contrib.postgres.key_changes.filling import Filler
from django.contrib.postgres.key_changes.links import get_links, make_name
from django.contrib.postgres.key_changes.locks import Runner
from django.db.backends.base.key_changes.catalog import Entry, Kind
from django.db.backends.base.key_changes.changer import get_bare_column
from django.db.backends.base.key_changes.inventory import get_name
from django.db.backends.base.key_changes.plan import get_target
from django.db.backends.ddl_references import Statement
from django.db.models import NOT_PROVIDED

if TYPE_CHECKING:
    from django.contrib.postgres.key_changes.links import Link
    from django.db.backends.base.key_changes.catalog import Reference
    from django.db.backends.base.key_changes.plan import Plan, TableChange
    from django.db.models import Field, ForeignKey, Model


# The comment on a foreign key that was valid before it was added again.
UNVERIFIED = "To be validated by Django."


def is_index(statement: Statement) -> bool:
    return "INDEX" in statement.template or "UNIQUE" in statement.template


def is_check(statement: Statement) -> bool:
    return "CHECK" in statement.template


class ConcurrentChanger:
    def __init__(self, runner: Runner, plan: Plan, label: str, batch_size: int) -> None:
        self.runner = runner
        self.execute = runner.execute
        self.editor = runner.editor
        self.quote = self.editor.quote_name
        self.plan = plan
        self.catalog = plan.catalog
        self.label = label
        self.batch_size = batch_size
        self.changer = self.editor.key_changer_class(self.editor, plan)
        self.links = list(get_links(plan))
        self.all_links = [*self.links, *get_links(plan.reversed())]

    def expand(self) -> None:
        self.runner.run(self.editor._run_deferred_sql)
        for table in self.plan.changed:
            if table.filled:
                self.run_locked(table, partial(self.add_columns, table))
            else:
                # Once a column is in a unique index, changing it waits for the
                # triggers that are copying it.
                self.build_indexes(table)
        for link in self.all_links:
            step = partial(self.create_triggers, link)
            self.runner.run_locked(
                [link.target, link.table], step, "SHARE ROW EXCLUSIVE"
            )
        tables = {self.quote(table.table): table for table in self.plan.changed}
        by_turn = attrgetter("depth", "table")
        for (_, name), links in groupby(sorted(self.links, key=by_turn), by_turn):
            self.runner.run(
                Filler(self.runner, tables[name], list(links), self.batch_size).run
            )
        for table in self.plan.changed:
            if table.filled:
                self.build_indexes(table)

    def constrain(self) -> None:
        relations = [
            r
            for r in self.changer.relations
            if not r.new or r.table.is_relation_changed(r.new)
        ]
        for table in self.plan.changed:
            # Going back, the other side's key may have been served by a unique
            # constraint all along.
            if table.is_key_changed:
                self.build_key(table, table.new)
        for table, old, new in relations:
            tables = [
                self.quote(get_target(new or old)._meta.db_table),
                self.quote(table.table),
            ]
            if self.changer.has_foreign_key(new):
                statement = self.changer.foreign_key_sql(table.new, new)
                self.add_validated(table, statement, get_name(statement), tables)
            if self.changer.has_foreign_key(old):
                self.runner.run_locked(
                    tables, partial(self.drop_foreign_key, table, old)
                )
        for table in self.plan.changed:
            parts = self.changer.parts[table.table]
            fresh = [
                sql for part in parts.fresh for sql in part.statements if is_check(sql)
            ]
            stale = [
                sql for part in parts.stale for sql in part.statements if is_check(sql)
            ]
            for statement in fresh:
                self.add_validated(table, statement, self.get_standby_name(statement))
            if fresh or stale:
                self.run_locked(table, partial(self.swap_checks, table, stale, fresh))

    def swap(self, keep_old_key: bool) -> None:
        for table in self.plan.changed:
            if table.is_key_changed:
                for field in table.new._meta.pk_fields:
                    self.forbid_null(table, field)
                if keep_old_key and not table.stays_unique(table.old._meta.pk_fields):
                    self.build_key(table, table.old)
            self.run_locked(
                table, partial(self.swap_indexes, table), with_referrers=True
            )
            self.runner.run(partial(self.validate_referrers, table))

    def contract(self) -> None:
        for table in self.plan.changed:
            for field in table.new._meta.local_concrete_fields:
                if not field.null and field not in table.new._meta.pk_fields:
                    self.forbid_null(table, field)
            optional = [
                *table.dropped,
                *(f for f, old in table.kept.items() if f.null and not old.null),
            ]
            changes = [f"ALTER {self.quote(f.column)} DROP NOT NULL" for f in optional]
            if changes:
                self.run_locked(table, partial(self.alter, table, *changes))
        for link in self.all_links:
            self.runner.run_locked(
                [link.target, link.table], partial(self.execute, link.drop_sql())
            )
        for table in self.plan.changed:
            for statement in self.get_indexes(table, "stale"):
                self.drop_index(
                    table,
                    self.get_standby_name(statement),
                    "UNIQUE" in statement.template,
                )
            for model in (table.old, table.new) if table.is_key_changed else ():
                self.drop_index(
                    table, self.get_standby_name(self.key_sql(model)), is_unique=True
                )
            changes = [f"DROP COLUMN {self.quote(f.column)}" for f in table.dropped]
            if changes:
                self.run_locked(table, partial(self.alter, table, *changes))

    def alter(self, table: TableChange, *changes: str) -> None:
        self.execute(self.changer.alter_table_sql(table, ", ".join(changes)))

    def run_locked(
        self, table: TableChange, step: Callable[[], None], with_referrers: bool = False
    ) -> None:
        referrers = (
            [key.table for key in self.get_referrers(table)] if with_referrers else []
        )
        self.runner.run_locked([self.quote(table.table), *referrers], step)

    def get_referrers(self, table: TableChange) -> list[Reference]:
        name = self.catalog.locate(table.table)
        return list(self.catalog.get_referrers(name)) if name else []

    def find(self, table: TableChange, name: str) -> Entry | None:
        location = self.catalog.locate(table.table)
        entries = self.catalog.get_indexes(location) if location else ()
        return next((entry for entry in entries if entry.name == name), None)

    def add_columns(self, table: TableChange) -> None:
        for field in table.filled:
            self.editor.add_field(
                table.new, get_bare_column(field, null=True, default=NOT_PROVIDED)
            )

    def create_triggers(self, link: Link) -> None:
        sql = "SELECT quote_ident(unnest(current_schemas(false)))"
        self.execute(
            *link.create_sql(", ".join(name for (name,) in self.catalog.query(sql)))
        )

    def get_indexes(self, table: TableChange, which: str) -> list[Statement]:
        parts = getattr(self.changer.parts[table.table], which)
        return [sql for part in parts for sql in part.statements if is_index(sql)]

    def get_standby_name(self, statement: Statement) -> str:
        return make_name(self.label, str(statement))

    def key_sql(self, model: type[Model]) -> Statement:
        return self.editor._create_unique_sql(model, model._meta.pk_fields, name="key")

    def build_key(self, table: TableChange, model: type[Model]) -> None:
        self.runner.run(partial(self.build_index, table, self.key_sql(model)))

    def build_indexes(self, table: TableChange) -> None:
        if table.is_key_changed:
            self.build_key(table, table.new)
        for statement in self.get_indexes(table, "fresh"):
            self.runner.run(partial(self.build_index, table, statement))

    def build_index(self, table: TableChange, statement: Statement) -> None:
        name = self.get_standby_name(statement)
        qualified = self.catalog.qualify(table.table, name)
        sql = "SELECT indisvalid FROM pg_index WHERE indexrelid = to_regclass(%s)"
        for (is_valid,) in self.catalog.query(sql, [qualified]):
            if is_valid:
                return
            self.execute(f"DROP INDEX CONCURRENTLY {qualified}")
        template = statement.template
        if "INDEX" not in template:
            template = self.editor.sql_create_unique_index
        template = template.replace("INDEX", "INDEX CONCURRENTLY", 1)
        self.execute(Statement(template, **{**statement.parts, "name": name}))

    def drop_index(self, table: TableChange, name: str, is_unique: bool) -> None:
        def drop_unique() -> None:
            if entry := self.find(table, name) or (
                self.editor.collect_sql and Entry(Kind.UNIQUE_INDEX, name)
            ):
                with self.moving_referrers(table, name):
                    self.execute(self.changer.delete_sql(table, entry))

        if is_unique:
            self.run_locked(table, drop_unique, with_referrers=True)
            self.runner.run(partial(self.validate_referrers, table))
        else:
            sql = (
                "DROP INDEX CONCURRENTLY IF EXISTS"
                f" {self.catalog.qualify(table.table, name)}"
            )
            self.runner.run(partial(self.execute, sql))

    def add_validated(
        self,
        table: TableChange,
        statement: Statement,
        name: str,
        tables: Sequence[str] = (),
    ) -> None:
        sql = Statement(
            f"{statement.template} NOT VALID",
            **{**statement.parts, "name": self.quote(name)},
        )
        if tables:
            self.runner.run_locked(
                tables, partial(self.execute, sql), "SHARE ROW EXCLUSIVE"
            )
        else:
            self.run_locked(table, partial(self.execute, sql))
        self.runner.run(
            partial(self.alter, table, f"VALIDATE CONSTRAINT {self.quote(name)}")
        )

    def drop_foreign_key(self, table: TableChange, relation: ForeignKey) -> None:
        self.changer.inventories.clear()
        self.changer.drop_foreign_key(table, relation)

    def swap_checks(
        self, table: TableChange, stale: list[Statement], fresh: list[Statement]
    ) -> None:
        for statement in stale:
            self.alter(table, f"DROP CONSTRAINT IF EXISTS {statement.parts['name']}")
        for statement in fresh:
            self.alter(
                table,
                f"RENAME CONSTRAINT {self.get_standby_name(statement)} TO"
                f" {statement.parts['name']}",
            )

    def forbid_null(self, table: TableChange, field: Field) -> None:
        """With a valid check, SET NOT NULL needn't read the table."""
        if field in table.kept and not table.kept[field].null:
            return
        column = self.quote(field.column)
        name = make_name(self.label, table.table, column)
        self.add_validated(
            table,
            self.editor._create_check_sql(table.new, name, f"{column} IS NOT NULL"),
            name,
        )

        def finish() -> None:
            self.alter(table, f"ALTER {column} SET NOT NULL")
            self.alter(table, f"DROP CONSTRAINT {name}")

        self.run_locked(table, finish)

    def rename_index(self, table: TableChange, old: str, new: str) -> None:
        # A constraint is renamed with its index.
        self.execute(
            f"ALTER INDEX {self.catalog.qualify(table.table, old)} RENAME TO"
            f" {self.quote(new)}"
        )

    def swap_indexes(self, table: TableChange) -> None:
        self.changer.inventories.clear()
        inventory = self.changer.get_inventory(table)
        for statement in self.get_indexes(table, "stale"):
            entry = inventory.claims[str(statement)]
            if entry or self.editor.collect_sql:
                name = entry.name if entry else get_name(statement)
                self.rename_index(table, name, self.get_standby_name(statement))
        for statement in self.get_indexes(table, "fresh"):
            standby = self.get_standby_name(statement)
            entry = self.find(table, standby)
            if "INDEX" in statement.template or (entry and entry.kind == Kind.UNIQUE):
                self.rename_index(table, standby, get_name(statement))
            else:
                name, deferrable = (
                    statement.parts["name"],
                    statement.parts["deferrable"],
                )
                self.alter(
                    table,
                    f"ADD CONSTRAINT {name} UNIQUE USING INDEX {standby}{deferrable}",
                )
        if not table.is_key_changed:
            return
        old_key = inventory.primary_key
        name = old_key.name if old_key else self.changer.default_primary_key_name(table)
        standby = self.get_standby_name(self.key_sql(table.new))
        with self.moving_referrers(table, name):
            self.alter(
                table,
                f"DROP CONSTRAINT IF EXISTS {self.quote(name)}",
                f"ADD CONSTRAINT {self.quote(name)} PRIMARY KEY USING INDEX {standby}",
            )

    @contextmanager
    def moving_referrers(self, table: TableChange, index: str) -> Iterator[None]:
        """Move the foreign keys that rest on an index to another like it."""
        referrers = [key for key in self.get_referrers(table) if key.rests_on == index]
        for key in referrers:
            self.changer.alter(key.table, f"DROP CONSTRAINT {self.quote(key.name)}")
        yield
        for key in referrers:
            name, definition = self.quote(key.name), key.definition.removesuffix(
                " NOT VALID"
            )
            self.changer.alter(
                key.table, f"ADD CONSTRAINT {name} {definition} NOT VALID"
            )
            if definition == key.definition:
                self.execute(
                    f"COMMENT ON CONSTRAINT {name} ON {key.table} IS '{UNVERIFIED}'"
                )

    def validate_referrers(self, table: TableChange) -> None:
        for referrer, name in self.catalog.query(
            """
            SELECT conrelid::regclass::text, quote_ident(conname) FROM pg_constraint
            WHERE confrelid = to_regclass(%s)
                AND obj_description(oid, 'pg_constraint') = %s
            """,
            [self.quote(table.table), UNVERIFIED],
        ):
            self.changer.alter(referrer, f"VALIDATE CONSTRAINT {name}")
            self.execute(f"COMMENT ON CONSTRAINT {name} ON {referrer} IS NULL")
