"""How operations hand a change of keys to the schema editor."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.backends.base.key_changes.plan import (
    Plan,
    describe_column,
    get_own_fields,
    get_relations,
)
from django.db.migrations.composite_keys import (
    get_declaring_name,
    has_composites,
    is_composite,
)
from django.db.models import ForeignKey


def get_plan(operation: Any, editor: Any, from_state: Any, to_state: Any) -> Plan:
    # A delayed state may hold relations to outdated classes.
    from_state.clear_delayed_apps_cache()
    to_state.clear_delayed_apps_cache()
    return Plan(
        editor.connection,
        from_state.apps,
        to_state.apps,
        lambda model: operation.allow_migrate_model(editor.connection.alias, model),
    )


def may_be_referenced(field: Any, state: Any) -> bool:
    """Whether composite relations may copy the field's columns."""
    opts = field.model._meta
    composites = (*opts.composite_fields, *opts.hidden_keys, *opts.composite_relations)
    return (
        field.is_composite
        or any(field in composite.concrete_fields for composite in composites)
        or (field.unique and has_composites(state))
    )


def may_move_references(old: Any, new: Any, state: Any, connection: Any) -> bool:
    """Rule out most alterations without comparing every table."""
    if old.many_to_many or new.many_to_many:
        return getattr(old, "composite_pk", False) != getattr(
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
    operation: Any, editor: Any, states: tuple[Any, Any], old: Any, new: Any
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


def has_auxiliary_field(model: Any, name: str) -> bool:
    return any(f.is_auxiliary and f.name == name for f in model._meta.local_fields)


def hand_over_column(
    operation: Any, app_label: str, editor: Any, states: tuple[Any, Any]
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


def takes_over_column(detector: Any, model_key: tuple[str, str], name: str) -> bool:
    """Whether a new field of that name gets an auxiliary field's values."""
    state = detector.from_state
    fields = state.models[model_key].fields if model_key in state.models else {}
    relation_name = get_declaring_name(fields, name)
    relation = fields.get(relation_name)
    return (
        relation is not None
        and relation_name in detector.to_state.models[model_key].fields
        and is_composite(state, model_key, relation)
        and has_auxiliary_field(state.apps.get_model(*model_key), name)
    )


def is_reshaped(old: Any, new: Any) -> bool:
    """Whether a composite relation gains, loses or repurposes columns."""
    if not any(field.is_composite and field.is_relation for field in (old, new)):
        return False
    if not (isinstance(old, ForeignKey) and isinstance(new, ForeignKey)):
        # The columns of a ForeignObject are other fields'.
        return all(f.is_relation for f in (old, new))
    old_shape, new_shape = (
        [local.name if local not in get_own_fields(f) else None for local in f.fields]
        for f in (old, new)
    )
    old_targets, new_targets = (
        [target.name for target in f.foreign_related_fields] for f in (old, new)
    )
    is_retargeted = old.related_model._meta.label != new.related_model._meta.label
    return old_shape != new_shape or (old_targets != new_targets and not is_retargeted)


def get_followers(plan: Plan, field: Any) -> Iterator[Any]:
    """Yield the other composite relations that the plan changes."""
    for table in plan.allowed:
        for relation in get_relations(table.new):
            is_self = (relation.model._meta.label, relation.name) == (
                field.model._meta.label,
                field.name,
            )
            if relation.is_composite and not is_self:
                if table.is_relation_changed(relation):
                    yield relation


def rename_with_references(
    operation: Any, editor: Any, states: tuple[Any, Any], old: Any, new: Any
) -> bool:
    """
    Rename a member's columns, and the auxiliary ones named after them. Return
    False, having done nothing, if the field has no part in a composite.
    """
    opts = old.model._meta
    composites = (*opts.composite_fields, *opts.hidden_keys, *opts.composite_relations)
    if not old.is_composite and not any(old in c.concrete_fields for c in composites):
        return False
    for table in get_plan(operation, editor, *states).allowed:
        is_owner = table.new._meta.label == opts.label
        for before in table.old._meta.local_fields:
            if before.is_auxiliary:
                continue
            name = new.name if is_owner and before.name == old.name else before.name
            after = table.new._meta.get_field(name)
            is_relation = isinstance(before, ForeignKey)
            pairs = zip(
                *(get_own_fields(f) if is_relation else [f] for f in (before, after))
            )
            for old_member, new_member in pairs:
                if old_member.column != new_member.column:
                    editor._rename_column(table.table, old_member, new_member.column)
    return True


def check_ahead(
    app_label: str, editor: Any, steps: Iterable[tuple[Any, Any]], start: Any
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


def needs_checking_ahead(migration: Any, editor: Any) -> bool:
    """Whether a failed check would leave earlier operations applied."""
    return not (editor.atomic_migration or editor.collect_sql) and any(
        map(checks_data, migration.operations)
    )


def checks_data(operation: Any) -> bool:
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
    if not any(getattr(field, "is_composite", False) is True for field in fields):
        return full_plan
    reversing = {migration for migration, _ in plan}
    staying = [step for step in full_plan if step[0] not in reversing]
    return staying + [(migration, False) for migration, _ in reversed(plan)]


def get_created_fields(operation: Any) -> Any:
    from django.db.migrations.operations import CreateModel

    return operation.fields if isinstance(operation, CreateModel) else ()


def get_forward_steps(migration: Any, state: Any) -> Iterator[tuple[Any, Any]]:
    for operation in migration.operations:
        state = state.clone()
        operation.state_forwards(migration.app_label, state)
        yield operation, state
