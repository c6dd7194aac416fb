"""Composite relations among the arguments of QuerySet.update()."""

from typing import Any

from django.db.models.composite_expressions import split_value
from django.db.models.expressions import Col
from django.db.models.fields import shared_members
from django.db.models.lookups import Exact
from django.db.models.query_utils import Q
from django.db.models.sql.query import Query


def split_relation_update(
    query: Any, relation: Any, value: Any
) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any, Any]]]:
    """
    Return the (member, value) pairs to write, and the (relation, member,
    value) triples that the rows must already agree with.
    """
    if hasattr(value, "prepare_database_save"):
        if not isinstance(value, relation.remote_model._meta.concrete_model):
            raise ValueError(
                f'Cannot assign "{value!r}": "{relation.model._meta.object_name}.'
                f'{relation.name}" must be a "{relation.remote_model.__name__}" '
                "instance."
            )
        if not value._is_pk_set():
            raise ValueError(
                f"Unsaved model instance {value!r} cannot be used in an ORM query. "
                f"Save it before using it for {relation.name!r}."
            )
        value = relation.get_foreign_related_value(value)
    values = split_value(relation, value, query)
    if any(item is None for item in values):
        return [(f, None) for f in shared_members.get_fields_to_clear(relation)], []
    pairs = list(zip(relation.local_related_fields, values))
    shared = relation.shared_fields
    expected = [(relation, member, item) for member, item in pairs if member in shared]
    # With nothing of its own to write, the statement still counts the rows.
    return [pair for pair in pairs if pair[0] not in shared] or pairs, expected


def check_shared_members(query: Any, using: str) -> None:
    """
    Raise if a row that query is about to update would change its shared
    members.
    """
    for relation, member, value in query.expected_members:
        if member in query.named_values:
            new = query.named_values[member]
            if hasattr(new, "prepare_database_save"):
                new = new.prepare_database_save(member)
            if not any(hasattr(item, "resolve_expression") for item in (new, value)):
                if shared_members.is_same(member, new, value):
                    continue
                found = f"it's being updated to {new!r}"
                raise shared_members.conflict(relation, member, value, found)
            if not hasattr(new, "resolve_expression"):
                new, value = value, new
            disagrees = ~Q(Exact(new, value))
        elif isinstance(value, Col) and value.target == member:
            continue
        else:
            disagrees = ~Q((member.attname, value))
        rows = query.chain(Query)
        rows.add_q(disagrees)
        if rows.has_results(using):
            found = "a row to update has another value"
            raise shared_members.conflict(relation, member, value, found)
