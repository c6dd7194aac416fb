"""The progress of an unfinished migration, kept in a table."""

from __future__ import annotations

import functools
import hashlib
import json
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING

from django.apps.registry import Apps
from django.db import Error, models, transaction
from django.db.backends.base.composite_relations import CompositeForeignKeyStatement
from django.db.backends.base.journal import Journal
from django.db.backends.ddl_references import Statement
from django.db.backends.utils import truncate_name
from django.db.migrations.exceptions import InconsistentMigrationHistory
from django.utils.regex_helper import _lazy_re_compile

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations import Migration
    from django.db.migrations.loader import MigrationLoader
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.state import ProjectState
    from django.db.models import Model


TABLE = "django_migration_journal"

_altered_table_re = _lazy_re_compile(
    r"^(?:ALTER TABLE|(?:CREATE|DROP) (?:UNIQUE )?INDEX .+? ON) "
    r"""([`"][^`"]+[`"](?:\.[`"][^`"]+[`"])?)"""
)


@functools.cache
def get_model() -> type[Model]:
    # A model can't be defined before the apps are loaded.
    class Entry(models.Model):
        migration = models.CharField(max_length=191, primary_key=True)
        progress = models.TextField()

        class Meta:
            apps = Apps()
            app_label = "migrations"
            db_table = TABLE

    return Entry


def has_table(connection: BaseDatabaseWrapper) -> bool:
    return connection.introspection.get_catalog().locate(TABLE) is not None


def get_key(migration: Migration) -> str:
    return str(truncate_name(str(migration), 191))


def is_resumable(migration: Migration) -> bool:
    return any(getattr(op, "resumable", False) for op in migration.operations)


def get_interrupted(connection: BaseDatabaseWrapper) -> dict[str, bool]:
    """Map each unfinished migration to whether it was being unapplied."""
    entries = get_model().objects.using(connection.alias)
    return {
        entry.pk: json.loads(entry.progress)["backwards"]
        for entry in (entries if has_table(connection) else ())
    }


def forget(connection: BaseDatabaseWrapper, keys: Collection[str]) -> None:
    """Delete entries. The table only exists while it has some."""
    entries = get_model().objects.using(connection.alias)
    entries.filter(pk__in=keys)._raw_delete(connection.alias)
    if not entries.exists():
        with connection.schema_editor() as editor:
            editor.delete_model(get_model())


def tidy_up(connection: BaseDatabaseWrapper, loader: MigrationLoader) -> None:
    """Forget migrations that were interrupted after they were recorded."""
    migrations = list(filter(is_resumable, loader.graph.nodes.values()))
    if not (migrations and has_table(connection)):
        return
    entries = get_interrupted(connection)
    done = [
        key
        for migration in migrations
        if (key := get_key(migration)) in entries
        and entries[key]
        != ((migration.app_label, migration.name) in loader.applied_migrations)
    ]
    forget(connection, done)


def open_journal(
    migration: Migration,
    editor: BaseDatabaseSchemaEditor,
    state: ProjectState,
    backwards: bool,
) -> Journal:
    if not is_resumable(migration) or editor.atomic_migration or editor.collect_sql:
        return Journal()
    editor.journal.close()
    editor.journal = journal = StoredJournal(migration, editor, state, backwards)
    return journal


@dataclass
class Progress:
    backwards: bool
    # The app's tables as they were. If they have been altered and are like
    # that again, a backup was restored, and the migration starts over.
    initial_schema: str
    has_altered_schema: bool = False
    operations: list[str] = field(default_factory=list)
    # How many steps of the next operation are done.
    steps: int = 0
    # What's left of the next step.
    script: list[str] = field(default_factory=list)
    # The table of the script's first statement, before that was sent.
    table_before: str | None = None
    # The SQL, the name, and whether it's a composite foreign key.
    deferred: list[tuple[str, str, bool]] = field(default_factory=list)


class StoredJournal(Journal):
    def __init__(
        self,
        migration: Migration,
        editor: BaseDatabaseSchemaEditor,
        state: ProjectState,
        backwards: bool,
    ) -> None:
        self.migration = migration
        self.editor = editor
        self.connection = editor.connection
        self.catalog = self.connection.introspection.get_catalog()
        self.entries = get_model().objects.using(self.connection.alias)
        self.key = get_key(migration)
        self.has_table = has_table(self.connection)
        self.operation_count = self.step_count = 0
        self.tables = sorted(
            model._meta.db_table
            for model in state.apps.get_models()
            if model._meta.app_label == migration.app_label
        )
        self.progress = Progress(backwards, self.describe(self.tables))
        self.load()

    def describe(self, tables: list[str]) -> str:
        found = filter(None, map(self.catalog.locate, tables))
        text = "".join(map(self.catalog.describe, found))
        return hashlib.sha256(text.encode()).hexdigest()

    def load(self) -> None:
        entry = self.entries.filter(pk=self.key).first() if self.has_table else None
        if entry is None:
            return
        stored = Progress(**json.loads(entry.progress))
        if stored.backwards != self.progress.backwards:
            return
        is_as_before = stored.initial_schema == self.progress.initial_schema
        if is_as_before and stored.has_altered_schema:
            return
        self.progress = stored
        self.is_resuming = True
        self.editor.deferred_sql += [
            (CompositeForeignKeyStatement if is_last else Statement)(
                "%(sql)s", sql=sql, name=name
            )
            for sql, name, is_last in stored.deferred
        ]

    def save(self) -> None:
        if not self.progress.has_altered_schema:
            schema = self.describe(self.tables)
            self.progress.has_altered_schema = schema != self.progress.initial_schema
        self.progress.deferred = [
            (
                str(sql),
                str(getattr(sql, "parts", {}).get("name")),
                isinstance(sql, CompositeForeignKeyStatement),
            )
            for sql in self.editor.deferred_sql
        ]
        self.create_table()
        get_model()(self.key, json.dumps(asdict(self.progress))).save(
            using=self.connection.alias
        )

    def create_table(self) -> None:
        if not self.has_table:
            sql, params = self.editor.table_sql(get_model())
            self.editor.execute(sql, params or None)
            self.has_table = True

    def has_run(self, operation: Operation) -> bool:
        done = self.progress.operations[self.operation_count :]
        self.operation_count += 1
        self.step_count = 0
        self.is_resuming = bool(done or self.progress.steps or self.progress.script)
        if done and done[0] != operation.describe():
            raise InconsistentMigrationHistory(
                f"Migration {self.migration} was interrupted after {done[0]!r}, and "
                "has been edited since. Restore the operations that had run."
            )
        return bool(done)

    def record(self, operation: Operation) -> None:
        self.progress.operations.append(operation.describe())
        self.progress.steps = 0
        self.save()

    def has_run_step(self) -> bool:
        self.step_count += 1
        if self.step_count <= self.progress.steps:
            return True
        # Not in the step's own transaction, which may be rolled back.
        self.create_table()
        return False

    def record_step(self) -> None:
        self.progress.steps = self.step_count
        self.save()

    def run_script(self, step: Callable[[], None]) -> None:
        if self.connection.features.can_rollback_ddl:
            return step()
        if self.has_run_step():
            return
        progress = self.progress
        if progress.script:
            self.settle()
        else:
            # It can't be worked out again from tables that are half changed.
            progress.script = self.write_script(step)
        while progress.script:
            progress.table_before = self.describe_altered_table()
            self.save()
            try:
                self.editor.execute(progress.script[0], None)
            except Error:
                # Someone may change the table before the next run.
                with suppress(Error):
                    self.settle()
                    self.save()
                raise
            del progress.script[0]
        progress.table_before = None
        self.record_step()

    def write_script(self, step: Callable[[], None]) -> list[str]:
        editor = self.editor
        editor.collect_sql = True
        editor.collected_sql, editor.collected_table_renames = [], {}
        try:
            step()
        finally:
            editor.collect_sql = False
        return list(editor.collected_sql)

    def describe_altered_table(self) -> str | None:
        """Statements that alter no table can be repeated."""
        match = _altered_table_re.match(self.progress.script[0])
        return self.describe([match[1]]) if match else None

    def settle(self) -> None:
        """Find out whether the last statement that was sent took effect."""
        progress = self.progress
        if progress.table_before not in (None, self.describe_altered_table()):
            del progress.script[0]
            if not progress.script:
                progress.steps = self.step_count
        progress.table_before = None

    def finish(self) -> None:
        self.step_count = 0
        if not self.editor.deferred_sql and not self.progress.script:
            return
        if self.connection.features.can_rollback_ddl:
            with transaction.atomic(using=self.connection.alias):
                self.editor._run_deferred_sql()
                self.save()
        else:
            self.run_script(self.editor._run_deferred_sql)

    def close(self) -> None:
        self.editor.journal = Journal()
        if self.has_table:
            forget(self.connection, [self.key])
