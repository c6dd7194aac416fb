"""The columns and the constraint of a foreign key with several columns."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from django.db.backends.base.composite_indexes import get_columns
from django.db.backends.ddl_references import Statement
from django.db.models import NOT_PROVIDED
from django.db.models.fields.foreign_keys.checks import get_unique_keys

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.models import Field, ForeignKey


class CompositeForeignKeyStatement(Statement):
    """
    When deferred, it runs last: the key that it refers to may be deferred too.
    """


def get_constraint_columns(relation: ForeignKey) -> tuple[list[str], list[str]]:
    """
    Return both sides' columns in the order of the target's index, as MySQL
    needs.
    """
    target = relation.target_field
    members = dict(zip(target._column_fields, relation._column_fields))
    keys = get_unique_keys(target.model._meta) if len(members) > 1 else []
    exact = [key for key in keys if set(key) == set(members)]
    targets = list(members) if list(members) in exact or not exact else exact[0]
    return [members[f].column for f in targets], [f.column for f in targets]


def get_shape(field: Field) -> tuple[bool, list[bool]] | None:
    """Return what AlterField can't change about a composite relation."""
    if field not in field.model._meta.composite_relations:
        return None
    return field.primary_key, [f in field._owned_fields for f in field._column_fields]


def describe_relation(
    editor: BaseDatabaseSchemaEditor, relation: ForeignKey
) -> tuple[object, ...]:
    """Return all that the schema knows of a composite relation."""
    return (
        get_columns(relation),
        [
            (f.null, f.db_comment, f.db_parameters(editor.connection))
            for f in relation._owned_fields
        ],
        relation.unique,
        relation.db_index,
        relation.db_constraint,
        relation.target_field.model._meta.db_table,
        get_columns(relation.target_field),
        editor._create_on_delete_sql(relation.model, relation),
    )


@contextmanager
def defaults_on_members(relation: ForeignKey) -> Iterator[None]:
    """
    Lend the relation's default to its auxiliary fields, to fill existing rows.
    """
    if relation._owned_fields and relation.has_default():
        default = relation.to_python(relation.get_default())
        for field, value in zip(
            relation._column_fields, relation._split_value(default)
        ):
            if field in relation._owned_fields:
                field.default = value
    try:
        yield
    finally:
        for field in relation._owned_fields:
            field.default = NOT_PROVIDED
