"""How operations hand a change of keys to the schema editor."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_changes.plan import (
    Plan,
    describe_column,
    get_relations,
)
from django.db.migrations.keys.state import (
    get_declaring_name,
    has_composites,
    is_composite_in_state,
)
from django.db.models import ForeignKey
from django.db.models.fields import Field

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.migrations import Migration
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.state import ProjectState
    from django.db.models import Model


def get_plan(
    operation: Operation,
    editor: BaseDatabaseSchemaEditor,
    from_state: ProjectState,
    to_state: ProjectState,
) -> Plan:
    # A delayed state may hold relations to outdated classes.
    from_state.clear_delayed_apps_cache()
    to_state.clear_delayed_apps_cache()
    return Plan(
        editor.connection,
        from_state.apps,
        to_state.apps,
        lambda model: operation.allow_migrate_model(editor.connection.alias, model),
    )


def may_be_referenced(field: Field, state: ProjectState) -> bool:
    """Whether composite relations may copy the field's columns."""
    return is_in_composite(field) or (field.unique and has_composites(state))


def is_in_composite(field: Field) -> bool:
    """Whether the field is a composite, or holds a column of one."""
    opts = field.model._meta
    composites = (*opts.composite_fields, *opts.hidden_keys, *opts.composite_relations)
    return any(field in (other, *other._column_fields) for other in composites)


def may_move_references(
    old: Field, new: Field, state: ProjectState, connection: BaseDatabaseWrapper
) -> bool:
    """Rule out most alterations without comparing every table."""
    if old.many_to_many or new.many_to_many:
        return getattr(old, "_composite_pk", False) != getattr(
            new, "composite_pk", False
        )
    # In migrations from before AlterPrimaryKey, AlterField leaves keys alone.
    if old.primary_key != new.primary_key:
        return False
    if not all(field.concrete or field.is_relation for field in (old, new)):
        return False
    if not any(may_be_referenced(field, state) for field in (old, new)):
        return False
    if old.is_relation or new.is_relation:
        return True
    before, after = (
        (describe_column(field, connection), field.rel_db_type(connection))
        for field in (old, new)
    )
    return before != after


def alter_with_references(
    operation: Operation,
    editor: BaseDatabaseSchemaEditor,
    states: tuple[Any, Any],
    old: Field,
    new: Any,
) -> bool:
    """
    Alter a field together with the composite relations that depend on it.
    Return False, having done nothing, if alter_field() can do the work alone.
    """
    if not may_move_references(old, new, states[1], editor.connection):
        return False
    plan = get_plan(operation, editor, *states)
    if not new.many_to_many and not is_reshaped(old, new):
        if not any(get_followers(plan, new)):
            return False
    # The plan's models may have been rendered anew, without a one-off default.
    model = plan.tables[new.model._meta.label].new
    planned = model._meta.get_field(new.name)
    default, planned.default = planned.default, new.default
    vars(planned).pop("_get_default", None)
    try:
        editor.alter_keys(plan, defer_foreign_keys=True)
    finally:
        planned.default = default
        vars(planned).pop("_get_default", None)
    return True


def has_auxiliary_field(model: type[Model], name: str) -> bool:
    return any(f._is_auxiliary and f.name == name for f in model._meta.local_fields)


def hand_over_column(
    operation: Operation,
    app_label: str,
    editor: BaseDatabaseSchemaEditor,
    states: tuple[Any, Any],
) -> bool:
    """
    Keep the column of a field that's added in place of an auxiliary one, or
    that's removed in favor of one. Return False if there's no such field.
    """
    models = (state.apps.get_model(app_label, operation.model_name) for state in states)
    if not any(has_auxiliary_field(model, operation.name) for model in models):
        return False
    editor.alter_keys(get_plan(operation, editor, *states), defer_foreign_keys=True)
    return True


def takes_over_column(
    detector: MigrationAutodetector, model_key: tuple[str, str], name: str
) -> bool:
    """Whether a new field of that name gets an auxiliary field's values."""
    state = detector.from_state
    fields = state.models[model_key].fields if model_key in state.models else {}
    relation_name = get_declaring_name(fields, name)
    relation = fields.get(relation_name)
    return (
        relation is not None
        and relation_name in detector.to_state.models[model_key].fields
        and is_composite_in_state(state, model_key, relation)
        and has_auxiliary_field(state.apps.get_model(*model_key), name)
    )


def is_reshaped(old: Field, new: Field) -> bool:
    """Whether a composite relation gains, loses or repurposes columns."""
    if not any(f in f.model._meta.composite_relations for f in (old, new)):
        return False
    if not (isinstance(old, ForeignKey) and isinstance(new, ForeignKey)):
        # The columns of a ForeignObject are other fields'.
        return all(f.is_relation for f in (old, new))
    old_shape, new_shape = (
        [None if local in f._owned_fields else local.name for local in f._column_fields]
        for f in (old, new)
    )
    old_targets, new_targets = (
        [target.name for target in f.foreign_related_fields] for f in (old, new)
    )
    is_retargeted = old.related_model._meta.label != new.related_model._meta.label
    return old_shape != new_shape or (old_targets != new_targets and not is_retargeted)


def get_followers(plan: Plan, field: Field) -> Iterator[Any]:
    """Yield the other composite relations that the plan changes."""
    for table in plan.allowed:
        for relation in get_relations(table.new):
            is_self = (relation.model._meta.label, relation.name) == (
                field.model._meta.label,
                field.name,
            )
            if not relation.concrete and not is_self:
                if table.is_relation_changed(relation):
                    yield relation


def rename_with_references(
    operation: Operation,
    editor: BaseDatabaseSchemaEditor,
    states: tuple[Any, Any],
    old: Field,
    new: Any,
) -> bool:
    """
    Rename a member's columns, and the auxiliary ones named after them. Return
    False, having done nothing, if the field has no part in a composite.
    """
    opts = old.model._meta
    if not is_in_composite(old):
        return False
    for table in get_plan(operation, editor, *states).allowed:
        is_owner = table.new._meta.label == opts.label
        for before in table.old._meta.local_fields:
            if before._is_auxiliary:
                continue
            name = new.name if is_owner and before.name == old.name else before.name
            after = table.new._meta.get_field(name)
            for old_member, new_member in zip(
                before._owned_fields, after._owned_fields
            ):
                if old_member.column != new_member.column:
                    editor._rename_column(table.table, old_member, new_member.column)
    return True


def check_ahead(
    app_label: str,
    editor: BaseDatabaseSchemaEditor,
    steps: Iterable[tuple[Any, Any]],
    start: ProjectState,
) -> None:
    """
    Check the data for a migration's key changes before its first operation.
    steps has each operation that's to run, with the state that it leads to.
    """
    from django.db.migrations import operations

    leaving_rows_alone = (
        operations.AddField,
        operations.AlterField,
        operations.AlterPrimaryKey,
        operations.CreateModel,
        operations.DeleteModel,
        operations.RemoveField,
        operations.models.IndexOperation,
        operations.models.ModelOptionOperation,
    )
    for index, (operation, state) in enumerate(steps):
        if not isinstance(operation, leaving_rows_alone) or isinstance(
            operation, operations.AlterModelTable
        ):
            return
        if index and checks_data(operation):
            operation.check_data(app_label, editor, start, state)


def needs_checking_ahead(
    migration: Migration, editor: BaseDatabaseSchemaEditor
) -> bool:
    """Whether a failed check would leave earlier operations applied."""
    return not (editor.atomic_migration or editor.collect_sql) and any(
        map(checks_data, migration.operations)
    )


def checks_data(operation: Operation) -> bool:
    """Whether the operation has a check_data() that's worth calling."""
    return getattr(operation, "checks_data", False)


def order_for_reversal(full_plan: Any, plan: Any) -> Any:
    """
    Put the migrations to unapply last, in the opposite order of their
    reversal. Keys are followed into other apps' tables, so the state must have
    everything that's still applied.
    """
    fields = (
        field
        for migration, _ in full_plan
        for operation in migration.operations
        for field in (
            getattr(operation, "field", None),
            *(field for _, field in get_created_fields(operation)),
        )
    )
    if not any(isinstance(field, Field) and field._is_composite for field in fields):
        return full_plan
    reversing = {migration for migration, _ in plan}
    staying = [step for step in full_plan if step[0] not in reversing]
    return staying + [(migration, False) for migration, _ in reversed(plan)]


def get_created_fields(operation: Operation) -> Any:
    from django.db.migrations.operations import CreateModel

    return operation.fields if isinstance(operation, CreateModel) else ()


def get_forward_steps(
    migration: Migration, state: ProjectState
) -> Iterator[tuple[Any, Any]]:
    for operation in migration.operations:
        state = state.clone()
        operation.state_forwards(migration.app_label, state)
        yield operation, state
