"""The halves of a concurrent key change, each with its reverse."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from django.contrib.postgres.key_changes.changer import ConcurrentChanger
from django.contrib.postgres.key_changes.locks import Runner
from django.contrib.postgres.key_changes.preflight import (
    INSTEAD,
    ConcurrentPreflight,
    FinishingPreflight,
    ReopeningPreflight,
    StartingPreflight,
)
from django.db import NotSupportedError
from django.db.backends.base.key_changes.generic_references import GenericReferences
from django.db.backends.base.key_changes.plan import get_relations
from django.db.backends.base.key_changes.preflight import raise_for
from django.db.migrations.keys.execution import get_plan, needs_preflight

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.plan import Plan
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.operations.keys import AlterPrimaryKey
    from django.db.migrations.state import ProjectState
    from django.db.models import Field


class ConcurrentChange(NamedTuple):
    """What the project's state remembers between the two operations."""

    operation: AlterPrimaryKey
    label: str
    before: ProjectState
    after: ProjectState

    def get_plan(self, editor: BaseDatabaseSchemaEditor, backwards: bool) -> Plan:
        if editor.connection.vendor != "postgresql":
            raise NotSupportedError(
                "A primary key can only be changed concurrently on PostgreSQL. Use "
                "AlterPrimaryKey."
            )
        states = (self.after, self.before) if backwards else (self.before, self.after)
        return get_plan(editor, *states, renames_columns=False)

    def check_undisturbed(
        self,
        editor: BaseDatabaseSchemaEditor,
        operation: Operation,
        state: ProjectState,
    ) -> None:
        """
        Refuse an operation that takes away what the change has yet to use.
        """
        if editor.connection.vendor != "postgresql":
            return
        plan = self.get_plan(editor, backwards=False)
        used = [
            field
            for table in plan.changed
            for key in (
                table.new._meta.pk,
                *filter(table.is_relation_changed, get_relations(table.new)),
            )
            for field in key._column_fields
        ]
        references = self.get_references(plan)
        for table in references.tables:
            used += (field for field, _ in references.get_rows(table, plan.new_apps))

        def describe(field: Field) -> tuple[str, str, str]:
            table = field.model._meta.db_table
            return table, field.column, field.db_type(editor.connection)

        state.clear_delayed_apps_cache()
        remaining = {
            describe(field)
            for model in state.apps.get_models(include_auto_created=True)
            for field in model._meta.local_concrete_fields
        }
        for name, column, _ in sorted(set(map(describe, used)) - remaining):
            raise NotSupportedError(
                f'"{operation.describe()}" must come after FinishPrimaryKeyChange, '
                f"as the key change of {self.label} uses {name}.{column}."
            )

    def get_references(self, plan: Plan) -> GenericReferences:
        return GenericReferences(plan, self.operation.generic_references)

    def check_references(self, plan: Plan, is_changed: bool) -> Iterator[str]:
        references = self.get_references(plan)
        for table in references.tables:
            is_ambiguous = len(table.old._meta.pk_fields) == len(
                table.new._meta.pk_fields
            )
            for field, rows in (
                references.get_rows(table, plan.old_apps) if is_ambiguous else ()
            ):
                if rows.exists():
                    yield (
                        f"{field.model._meta.db_table}: its generic references to the"
                        f" old key of {table.table} would look like new ones. {INSTEAD}"
                    )
        yield from references.get_obstacles(is_changed)

    def get_preflight(
        self,
        editor: BaseDatabaseSchemaEditor,
        is_first: bool,
        backwards: bool,
        present: Plan | None,
    ) -> ConcurrentPreflight:
        """is_first: whether it's for the operation that starts the change."""
        plan = self.get_plan(editor, backwards)
        fire_triggers = self.operation.fire_triggers
        preflight: ConcurrentPreflight
        if is_first == backwards:
            # Both versions' columns are there.
            checks = (
                [] if present else [partial(self.check_references, is_changed=True)]
            )
            preflight = FinishingPreflight(editor, plan, present, fire_triggers, checks)
        else:
            checks = [partial(self.check_references, is_changed=False)]
            preflight_class = StartingPreflight if is_first else ReopeningPreflight
            preflight = preflight_class(editor, plan, present, fire_triggers, checks)
        preflight.label = self.label
        return preflight

    def run(
        self, editor: BaseDatabaseSchemaEditor, is_first: bool, backwards: bool
    ) -> None:
        operation = self.operation
        preflight = self.get_preflight(editor, is_first, backwards, None)
        if needs_preflight(editor):
            raise_for(preflight.get_obstacles())
        runner = Runner(editor, operation.lock_timeout)
        changer = ConcurrentChanger(
            runner, preflight.plan, self.label, operation.batch_size
        )
        # Whether this half has the step that swaps the primary keys.
        swaps = is_first == operation.swap_key
        if is_first != backwards:
            changer.expand()
        if is_first:
            changer.constrain()
        if not is_first or backwards:
            self.rewrite_references(runner, preflight.plan)
        if swaps:
            changer.swap(keep_old_key=is_first != backwards)
        if is_first == backwards:
            changer.contract()

    def rewrite_references(self, runner: Runner, plan: Plan) -> None:
        references = self.get_references(plan)
        if references.tables and runner.editor.collect_sql:
            runner.editor.collected_sql.append(references.describe())
        elif references.tables:
            runner.run(partial(references.rewrite, references.tables, is_changed=True))
