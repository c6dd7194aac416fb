"""System checks for foreign keys with several columns."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from django.core import checks
from django.db import connections, router
from django.db.models.deletion import DB_SET_DEFAULT, DB_SET_NULL, SET_NULL
from django.db.models.fields.composite import has_columns
from django.db.models.fields.foreign_keys.member_types import (
    can_hold,
    get_typed_pairs,
    get_unsuited_pairs,
)
from django.db.models.fields.foreign_keys.resolution import find_field
from django.db.models.fields.foreign_keys.structure import error

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import ForeignKey
    from django.db.models.options import Options


def check_types(relation: ForeignKey) -> Iterator[CheckMessage]:
    for member, target in get_typed_pairs(relation):
        if not can_hold(member, target):
            target_type = target.get_col(None).output_field.get_internal_type()
            yield error(
                relation,
                "E354",
                f"{member.name!r} cannot hold the values of '{target}'.",
                f"Make it a {target_type}, or check the order of 'enclosed_fields'.",
            )


def check_constraint_types(
    relation: ForeignKey, databases: Sequence[str]
) -> Iterator[CheckMessage]:
    model = relation.model
    for alias in databases if relation.db_constraint else ():
        connection = connections[alias]
        if model._meta.can_migrate(alias) and router.allow_migrate_model(alias, model):
            for member, target in get_unsuited_pairs(relation, connection):
                yield checks.Warning(
                    f"{connection.display_name} cannot create a foreign key "
                    f"constraint while {member.name!r} and '{target}' differ in type "
                    "or collation.",
                    hint="Make them match, or set db_constraint=False.",
                    obj=relation,
                    id="fields.W354",
                )


def get_unique_keys(opts: Options) -> list[Sequence[Any]]:
    """
    Return the lists of fields that a foreign key constraint can refer to.
    """
    names = [
        *opts.unique_together,
        *(c.fields for c in opts.total_unique_constraints if not c.deferrable),
        *([f.name] for f in opts.local_fields if f.unique and has_columns(f)),
    ]
    valid = (key for key in names if all(find_field(opts.model, n) for n in key))
    return [opts.pk_fields, *map(opts.get_concrete_fields, valid)]


def check_unique_target(relation: ForeignKey) -> Iterator[CheckMessage]:
    opts = relation._remote_model._meta.concrete_model._meta
    targets = relation.foreign_related_fields
    if not any(set(key) == set(targets) for key in get_unique_keys(opts)):
        names = ", ".join(repr(field.name) for field in targets)
        yield error(
            relation,
            "E355",
            f"The fields {names} of {opts.label!r} must be unique together because a "
            "foreign key refers to them.",
            "Set unique=True on their CompositeField, or add a UniqueConstraint "
            "(without condition) on exactly these fields.",
        )


def check_options(relation: ForeignKey) -> Iterator[CheckMessage]:
    for option, is_set in [
        ("db_column", relation.db_column is not None),
        ("db_default", relation.has_db_default()),
        ("db_comment", relation.db_comment and not relation._auxiliary_fields),
    ]:
        if is_set:
            yield error(
                relation,
                "E356",
                f"{option!r} is not supported on a relation to a composite key.",
                "Set it on the members, and list them in 'enclosed_fields'.",
            )


def get_fields_set_on_delete(relation: ForeignKey) -> tuple[Any, ...] | None:
    """
    Return the members that a database-level on_delete is meant to change.
    """
    on_delete = relation.remote_field.on_delete
    if on_delete is DB_SET_NULL:
        return tuple(relation._clearable_fields)
    return tuple(relation._written_fields) if on_delete is DB_SET_DEFAULT else None


def check_on_delete(
    relation: ForeignKey, databases: Sequence[str]
) -> Iterator[CheckMessage]:
    on_delete = relation.remote_field.on_delete
    changed = (
        relation._clearable_fields
        if on_delete is SET_NULL
        else get_fields_set_on_delete(relation)
    )
    if changed is None:
        return
    if not changed:
        # fields.E320 covers a relation that isn't nullable at all.
        if relation.null or on_delete is DB_SET_DEFAULT:
            yield error(
                relation,
                "E357",
                f"Field specifies on_delete={on_delete.__name__}, but has no member "
                "that it could set.",
                "Make an unshared member nullable, or change the on_delete rule.",
            )
        return
    kept = [field.name for field in relation._column_fields if field not in changed]
    feature = "supports_on_delete_column_list"
    if on_delete is SET_NULL or feature in relation.model._meta.required_db_features:
        return
    for alias in databases if kept else ():
        connection = connections[alias]
        is_routed = router.allow_migrate_model(alias, relation.model)
        if is_routed and not getattr(connection.features, feature):
            yield error(
                relation,
                "E358",
                f"On {connection.display_name}, on_delete={on_delete.__name__} would "
                f"also change {kept[0]!r}, which is shared or cannot be null.",
                f"Change the on_delete rule to {str(on_delete).removeprefix('DB_')}.",
            )


def check_composite_relation(
    relation: ForeignKey, databases: Sequence[str]
) -> list[CheckMessage]:
    """Check a relation whose structure is sound."""
    return [
        *check_unique_target(relation),
        *(list(check_types(relation)) or check_constraint_types(relation, databases)),
        *check_options(relation),
        *check_on_delete(relation, databases),
    ]
