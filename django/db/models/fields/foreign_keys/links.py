"""
ManyToManyField.shared_members: one column in the automatic table for a member
that both keys have. The link to the field's own model makes that column, and
the other link encloses it.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

from django.db.models.fields.foreign_keys import resolution
from django.db.models.fields.foreign_keys.checks import error
from django.db.models.fields.foreign_keys.member_types import can_hold
from django.db.models.fields.foreign_keys.structure import check_structure

if TYPE_CHECKING:
    from django.core.checks import CheckMessage
    from django.db.models import Field, ForeignKey, ManyToManyField, Model


def get_key_columns(model: type[Model], name: str) -> dict[str, Field]:
    """
    Return the columns of the model's composite key that name stands for, by
    their attnames in the model that declares them.
    """
    opts = model._meta.concrete_model._meta
    columns, key = {column: column for column in opts.pk_fields}, opts.pk
    while key.is_relation and key.remote_field.parent_link:
        columns = {target: columns[member] for member, target in key.related_fields}
        key = key._remote_model._meta.pk
    field = resolution.find_field(opts.model, name)
    if field and opts.is_composite_pk and columns.keys() >= {*field._column_fields}:
        return {column.attname: columns[column] for column in field._column_fields}
    return {}


def get_shared_columns(
    models: Sequence[type[Model]], name: str
) -> list[tuple[str, Field, Field]]:
    """Return nothing for a name that the system checks will report."""
    own, other = (get_key_columns(model, name) for model in models)
    columns = list(zip(own, own.values(), other.values()))
    is_valid = len(own) == len(other) and all(can_hold(a, b) for _, a, b in columns)
    return columns if is_valid else []


def share_members(links: Sequence[ForeignKey], names: Sequence[str]) -> None:
    """Settle the two links, which were held until their models were loaded."""
    source, target = links
    models = [link._remote_model for link in links]
    for model in models:
        key = model._meta.concrete_model._meta.pk
        if blocker := resolution.find_unsettled(key.model, [key.name]):
            blocker._on_settled += (partial(share_members, links, names),)
            return
    if columns := [
        found for name in names for found in get_shared_columns(models, name)
    ]:
        source._member_aliases = {own.attname: name for name, own, _ in columns}
        enclosed = {other: name for name, _, other in columns}
        target.from_fields = [*map(enclosed.get, models[1]._meta.pk_fields)]
        target._has_enclosed_fields = True
    for link in links:
        link._is_held = False
        resolution.settle(link)


def check_shared_members(field: ManyToManyField) -> Iterator[CheckMessage]:
    models = field.model, field._remote_model
    if (
        not field._shared_members
        or isinstance(models[1], str)
        or field.model._meta.swapped
    ):
        return
    problems = [
        f"{name!r} is not a member of both {models[0]._meta.label}'s and "
        f"{models[1]._meta.label}'s composite primary keys, with the same type."
        for name in field._shared_members
        if not get_shared_columns(models, name)
    ]
    if not problems:
        links = field.remote_field.through._meta.composite_relations
        problems = [found.msg for link in links for found in check_structure(link)]
    for problem in problems:
        yield error(
            field,
            "E367",
            f"Invalid 'shared_members': {problem}",
            "Correct the names, or use a through model with 'enclosed_fields'.",
        )
