"""Checking key changes before the operations ahead of them have run."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import takewhile
from typing import TYPE_CHECKING, NamedTuple

from django.db.backends.base.key_changes.preflight import raise_for
from django.db.migrations.keys.execution import get_plan, needs_preflight

if TYPE_CHECKING:
    from django.db.backends.base.key_changes.preflight import Preflight
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations import Migration
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.state import ProjectState


class Step(NamedTuple):
    """An operation, with the states before and after it in running order."""

    migration: Migration
    operation: Operation
    from_state: ProjectState
    to_state: ProjectState
    backwards: bool


class Forecast(NamedTuple):
    step: Step
    preflight: Preflight
    # An earlier step that may change the rows or the schema in any way.
    hidden_by: Step | None


def get_steps(migration: Migration, state: ProjectState, backwards: bool) -> list[Step]:
    """state is the one before the migration is applied."""
    steps = []
    for operation in migration.operations:
        before, state = state, state.clone()
        operation.state_forwards(migration.app_label, state)
        states = (state, before) if backwards else (before, state)
        steps.append(Step(migration, operation, *states, backwards))
    return steps[::-1] if backwards else steps


def changes_key(operation: Operation) -> bool:
    return hasattr(operation, "get_preflight")


def checks_data(operation: Operation) -> bool:
    """Whether the operation has a check_data() that's worth calling."""
    return getattr(operation, "checks_data", False)


def is_predictable(operation: Operation) -> bool:
    """Whether the state tells all that the operation does."""
    # The operations import this module's package.
    from django.db.migrations.operations import fields, models

    known = (fields.FieldOperation, models.IndexOperation, models.ModelOperation)
    return changes_key(operation) or isinstance(operation, known)


def look_ahead(
    editor: BaseDatabaseSchemaEditor, steps: Iterable[Step]
) -> Iterator[Forecast]:
    """The database must be in the state that the first step starts from."""
    start: ProjectState | None = None
    hidden_by = None
    # By model, each field's present name with its latest one.
    renames: dict[str, dict[str, str]] = defaultdict(dict)
    for step in steps:
        operation, app_label = step.operation, step.migration.app_label
        if changes_key(operation):
            present = start and get_plan(
                editor, start, step.to_state, renamed_fields=renames
            )
            preflight = operation.get_preflight(
                app_label,
                editor,
                step.from_state,
                step.to_state,
                step.backwards,
                present,
            )
            if preflight:
                yield Forecast(step, preflight, hidden_by)
        elif not is_predictable(operation):
            hidden_by = hidden_by or step
        elif hasattr(operation, "model_name") and getattr(operation, "old_name", None):
            old, new = [operation.old_name, operation.new_name][
                :: -1 if step.backwards else 1
            ]
            names = renames[f"{app_label}.{operation.model_name_lower}"]
            names[next((first for first in names if names[first] == old), old)] = new
        start = start or step.from_state


def check_ahead(
    migration: Migration,
    editor: BaseDatabaseSchemaEditor,
    state: ProjectState,
    backwards: bool,
) -> None:
    """
    Where a failed check would leave earlier operations applied, make it before
    the first.
    """
    if not any(changes_key(op) or checks_data(op) for op in migration.operations):
        return
    if editor.atomic_migration or not needs_preflight(editor):
        return
    steps = get_steps(migration, state, backwards)
    for step, preflight, hidden_by in look_ahead(editor, steps):
        if step is not steps[0] and not hidden_by:
            raise_for(preflight.get_obstacles())
    for step in takewhile(lambda step: is_predictable(step.operation), steps):
        if step is not steps[0] and checks_data(step.operation):
            step.operation.check_data(
                migration.app_label, editor, steps[0].from_state, step.to_state
            )
