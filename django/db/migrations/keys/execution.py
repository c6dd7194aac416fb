"""How an operation hands a change of keys to the schema editor."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.backends.base.key_changes.generic_references import GenericReferences
from django.db.backends.base.key_changes.plan import Plan

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations.state import ProjectState


def get_plan(
    editor: BaseDatabaseSchemaEditor,
    from_state: ProjectState,
    to_state: ProjectState,
    **options: Any,
) -> Plan:
    # A delayed state may hold relations to outdated classes.
    from_state.clear_delayed_apps_cache()
    to_state.clear_delayed_apps_cache()
    return Plan(editor.connection, from_state.apps, to_state.apps, **options)


def needs_preflight(editor: BaseDatabaseSchemaEditor) -> bool:
    return not (editor.collect_sql or editor.journal.is_resuming)


def run_once(editor: BaseDatabaseSchemaEditor, step: Callable[[], None]) -> None:
    """Run a step in a transaction, unless an earlier run got past it."""
    if not editor.journal.has_run_step():
        with transaction.atomic(using=editor.connection.alias):
            step()
            editor.journal.record_step()


def carry_out(
    editor: BaseDatabaseSchemaEditor,
    plan: Plan,
    generic_references: Sequence[Sequence[str]] = (),
    defer_foreign_keys: bool = False,
) -> None:
    references = GenericReferences(plan, generic_references)

    def change_all() -> None:
        references.rewrite_before()
        editor.alter_keys(plan, defer_foreign_keys)
        if references.tables:
            references.rewrite_after()
            editor.key_changer_class(editor, plan).run_pending_checks()

    if editor.collect_sql:
        editor.alter_keys(plan, defer_foreign_keys)
        if references.tables:
            editor.collected_sql.append(references.describe())
    elif editor.connection.features.can_rollback_ddl:
        run_once(editor, change_all)
    else:
        run_once(editor, references.rewrite_before)
        editor.alter_keys(plan, defer_foreign_keys)
        run_once(editor, references.rewrite_after)
