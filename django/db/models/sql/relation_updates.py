"""Composite relations among the arguments of QuerySet.update()."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db.models.expressions import Case, Col, F, Value
from django.db.models.fields.foreign_keys import shared_members
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact, IsNull
from django.db.models.query_utils import Q
from django.db.models.sql.query import Query

if TYPE_CHECKING:
    from django.db.models import Field, ForeignKey


def split_relation_update(
    query: Query, relation: ForeignKey, value: Any
) -> tuple[list[tuple[Any, Any]], list[tuple[Any, Any, Any]]]:
    """
    Return the (member, value) pairs to write, and the (relation, member,
    value) triples that the rows must already agree with.
    """
    if hasattr(value, "prepare_database_save"):
        if not isinstance(value, relation._remote_model._meta.concrete_model):
            raise ValueError(
                f'Cannot assign "{value!r}": "{relation.model._meta.object_name}.'
                f'{relation.name}" must be a "{relation._remote_model.__name__}" '
                "instance."
            )
        if not value._is_pk_set():
            raise ValueError(
                f"Unsaved model instance {value!r} cannot be used in an ORM query. "
                f"Save it before using it for {relation.name!r}."
            )
        value = relation.get_foreign_related_value(value)
    values = query.split_value(relation, value)
    if any(item is None for item in values):
        return [(f, None) for f in shared_members.get_fields_to_clear(relation)], []
    shared, clearable = relation._shared_fields, relation._clearable_fields
    written, expected = [], []
    for member, item in zip(relation.local_related_fields, values):
        if member in shared:
            expected.append((relation, member, item))
        elif clearable and not member.null and hasattr(item, "resolve_expression"):
            # Where the expression is null, the other members clear the row.
            written.append((member, Coalesce(item, F(member.attname))))
        else:
            written.append((member, item))
    # With nothing of its own to write, the statement still counts the rows.
    return written or [(member, F(member.attname)) for member in shared], expected


def is_own_column(value: object, member: Field) -> bool:
    """Whether value is the member's own in each row, if it isn't NULL."""
    if isinstance(value, Case):
        results = [*(case.result for case in value.cases), value.default]
        return all(is_own_column(result, member) for result in results)
    if isinstance(value, Value):
        return value.value is None
    return isinstance(value, Col) and value.target == member


def check_shared_members(query: Query, using: str) -> None:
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
        elif is_own_column(value, member):
            continue
        elif hasattr(value, "resolve_expression"):
            # It's NULL in the rows where it clears the relation.
            disagrees = ~Q((member.attname, value)) & Q(IsNull(value, False))
        else:
            disagrees = ~Q((member.attname, value))
        rows = query.chain(Query)
        rows.add_q(disagrees)
        if rows.has_results(using):
            found = "a row to update has another value"
            raise shared_members.conflict(relation, member, value, found)
