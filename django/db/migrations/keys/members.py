"""Following a changed member into the relations that copy its column."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from django.db.backends.base.key_changes.checks import TableChecks
from django.db.backends.base.key_changes.plan import (
    Plan,
    describe_column,
    get_relations,
)
from django.db.backends.base.key_changes.preflight import raise_for
from django.db.migrations.keys.execution import carry_out, get_plan, needs_preflight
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
    from django.db.migrations.autodetector import MigrationAutodetector
    from django.db.migrations.operations.base import Operation
    from django.db.migrations.state import ProjectState
    from django.db.models import Model


States = tuple["ProjectState", "ProjectState"]


def check_and_carry_out(editor: BaseDatabaseSchemaEditor, plan: Plan) -> None:
    if needs_preflight(editor):
        raise_for(editor.key_preflight_class(editor, plan).get_obstacles())
    carry_out(editor, plan, defer_foreign_keys=True)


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
        return any(
            getattr(old, option, None) != getattr(new, option, None)
            for option in ("_composite_pk", "_shared_members")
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
    editor: BaseDatabaseSchemaEditor,
    states: States,
    old: Field,
    new: Field,
) -> bool:
    """
    Alter a field together with the composite relations that depend on it.
    Return False, having done nothing, if alter_field() can do the work alone.
    """
    if not may_move_references(old, new, states[1], editor.connection):
        return False
    plan = get_plan(editor, *states)
    if not new.many_to_many and not is_reshaped(old, new):
        if not any(get_followers(plan, new)):
            return False
    # The plan's models may have been rendered anew, without a one-off default.
    model = plan.tables[new.model._meta.label].new
    planned = model._meta.get_field(new.name)
    default, planned.default = planned.default, new.default
    vars(planned).pop("_get_default", None)
    try:
        check_and_carry_out(editor, plan)
    finally:
        planned.default = default
        vars(planned).pop("_get_default", None)
    return True


def check_links(
    editor: BaseDatabaseSchemaEditor, states: States, old: Field, new: Field
) -> None:
    """
    Raise IntegrityError if a many-to-many's rows don't fit its new table.
    """
    if not (old.many_to_many and new.many_to_many):
        return
    if may_move_references(old, new, states[1], editor.connection):
        label = new.remote_field.through._meta.label
        table = get_plan(editor, *states).tables.get(label)
        if table and table.plan.catalog.locate(table.table):
            raise_for(TableChecks(table).get_problems())


def has_auxiliary_field(model: type[Model], name: str) -> bool:
    return any(f._is_auxiliary and f.name == name for f in model._meta.local_fields)


def hand_over_column(
    operation: Operation,
    app_label: str,
    editor: BaseDatabaseSchemaEditor,
    states: States,
) -> bool:
    """
    Keep the column of a field that's added in place of an auxiliary one, or
    that's removed in favor of one. Return False if there's no such field.
    """
    models = (state.apps.get_model(app_label, operation.model_name) for state in states)
    if not any(has_auxiliary_field(model, operation.name) for model in models):
        return False
    check_and_carry_out(editor, get_plan(editor, *states))
    return True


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
    editor: BaseDatabaseSchemaEditor,
    states: States,
    old: Field,
    new: Field,
) -> bool:
    """
    Rename a member's columns, and the auxiliary ones named after them. Return
    False, having done nothing, if the field has no part in a composite.
    """
    opts = old.model._meta
    if not is_in_composite(old):
        return False
    for table in get_plan(editor, *states).allowed:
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


def follow_in_other_database(
    editor: BaseDatabaseSchemaEditor,
    states: States,
    model_key: tuple[str, str],
    names: tuple[str, str],
) -> None:
    """
    Alter or rename the copies of a field whose own table a router keeps in
    another database.
    """
    models = [state.apps.get_model(*model_key) for state in states]
    if models[1]._meta.can_migrate(editor.connection) and has_composites(states[1]):
        old, new = (model._meta.get_field(name) for model, name in zip(models, names))
        follow = (
            alter_with_references if old.name == new.name else rename_with_references
        )
        follow(editor, states, old, new)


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
