"""ForeignKey.on_update: its values and its system checks."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from django.db import connections, router
from django.db.models.deletion import CASCADE, DB_CASCADE, DO_NOTHING, PROTECT, SET_NULL
from django.db.models.fields.foreign_keys.structure import error

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.models import ForeignKey


RULES = (CASCADE, PROTECT, SET_NULL, DO_NOTHING, DB_CASCADE)


def validate_on_update(rule: Any) -> None:
    if rule not in RULES:
        names = ", ".join(known.__name__ for known in RULES)
        raise ValueError(f"on_update must be one of {names}.")


def check_on_update(
    relation: ForeignKey, databases: Sequence[str]
) -> Iterator[CheckMessage]:
    rule = relation.remote_field._on_update
    if rule in (None, CASCADE):
        return
    if relation.remote_field.parent_link and rule is not DB_CASCADE:
        yield error(
            relation,
            "E359",
            f"Field specifies on_update={rule.__name__}, but is a parent link.",
            "Change the on_update rule to CASCADE or DB_CASCADE.",
        )
    elif rule is SET_NULL and not (relation.null and relation._clearable_fields):
        yield error(
            relation,
            "E360",
            "Field specifies on_update=SET_NULL, but has no column that it could set "
            "to NULL.",
            "Set null=True on the field, or change the on_update rule. Shared members "
            "are never set to NULL.",
        )
    elif rule is DB_CASCADE:
        yield from check_db_cascade(relation, databases)


def check_db_cascade(
    relation: ForeignKey, databases: Sequence[str]
) -> Iterator[CheckMessage]:
    hint = "Change the on_update rule to CASCADE."
    if not relation.db_constraint:
        message = "Field specifies on_update=DB_CASCADE, but has db_constraint=False."
        yield error(relation, "E361", message, hint)
    feature = "supports_on_update_db_cascade"
    if feature in relation.model._meta.required_db_features:
        return
    for alias in databases:
        connection = connections[alias]
        is_routed = router.allow_migrate_model(alias, relation.model)
        if is_routed and not getattr(connection.features, feature):
            message = (
                f"{connection.display_name} does not support on_update=DB_CASCADE."
            )
            yield error(relation, "E362", message, hint)
        elif is_routed and relation.model._meta.managed:
            yield from check_cascading_members(relation, connection)


def check_cascading_members(
    relation: ForeignKey, connection: BaseDatabaseWrapper
) -> Iterator[CheckMessage]:
    if connection.features.supports_checks_on_cascading_columns:
        return
    opts = relation.model._meta
    named = opts.get_concrete_fields(
        opts.pk.name if name == "pk" else name
        for constraint in opts.constraints
        if not hasattr(constraint, "fields")
        for name in getattr(
            getattr(constraint, "condition", None), "referenced_base_fields", ()
        )
    )
    for member in relation._column_fields:
        if member in named or member.db_parameters(connection)["check"]:
            yield error(
                relation,
                "E368",
                f"{connection.display_name} does not support on_update=DB_CASCADE on "
                f"{member.name!r}, whose column has a check constraint.",
                "Change the on_update rule to CASCADE.",
            )
