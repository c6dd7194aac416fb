"""Naming a composite relation after the column that sets it apart."""

from __future__ import annotations

import os.path
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from django.core.management.inspection.relations import Relation


def get_common_prefix(columns: Sequence[str]) -> str:
    """Return the abbreviation that some schemas put before every column."""
    common = os.path.commonprefix([column.lower() for column in columns])
    return common[: common.find("_") + 1]


def get_stem(column: str, to_column: str, prefix: str) -> str:
    """to_user_id, which refers to an id, gives to_user."""
    name = column.lower().removeprefix(prefix)
    for suffix in (f"_{to_column.lower()}", "_id"):
        if name.endswith(suffix):
            return name.removesuffix(suffix)
    return name


def get_telling_name(relation: Relation, relations: Sequence[Relation]) -> str | None:
    """Return None if no column says more than the target's name does."""
    table, target = relation.table, relation.target
    others = [other for other in relations if other is not relation]
    used = {column for other in others for column in other.columns}
    inherited = {column for key in target.foreign_keys for column in key.columns}
    prefix = get_common_prefix(list(table.rows))
    pairs = [
        (column, to_column)
        for column, to_column in zip(relation.columns, relation.to_columns)
        if column.lower() != to_column.lower()
    ]
    if not pairs:
        return None
    # Best is one of its own, for the part of the key that's the target's own.
    column, to_column = max(
        reversed(pairs), key=lambda p: (p[0] not in used, p[1] not in inherited)
    )
    stem = get_stem(column, to_column, prefix)
    has_twin = any(other.target is target for other in others)
    return stem if stem and (len(stem) > 2 or has_twin) and stem != "id" else None
