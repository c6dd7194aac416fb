"""Checking the foreign keys that a key update passed by, model or no model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from django.db import IntegrityError

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.key_changes.catalog import Reference
    from django.db.backends.base.key_updates import Updates
    from django.db.models import Field
    from django.db.models.key_updates.moves import Move


# Values by field, for each of some rows.
Suspects = list[dict["Field", Any]]


def get_values(move: Move, after: bool) -> Suspects:
    """Return what's known of the columns of the rows that move."""
    changes = move.changes.items()
    known = {**move.equal, **{f: c.old for f, c in changes if c.old is not None}}
    rows = [
        {**known, **dict(zip(move.listed_fields, row))} for row in move.listed_rows
    ] or [known]
    if after:
        rows = [{**row, **{f: c.apply(row.get(f)) for f, c in changes}} for row in rows]
    return rows


def verify(connection: BaseDatabaseWrapper, updates: Updates) -> None:
    catalog = connection.introspection.get_catalog()
    for model, moves in updates.items():
        table = catalog.locate(model._meta.db_table)
        fields = {f.column.lower(): f for f in model._meta.local_concrete_fields}
        changed = {f for move in moves for f in move.changes}
        # An orphan has taken a new value, or still has its target's old one.
        for key in catalog.get_references("", table):
            members = [fields.get(column) for column in key.columns]
            for move in moves:
                if not move.changes.keys().isdisjoint(members):
                    # A value that another move changes too is no longer there.
                    lasting = {
                        f: c
                        for c, f in fields.items()
                        if f in move.changes or f not in changed
                    }
                    check(connection, key, lasting, get_values(move, after=True))
        for key in catalog.get_referrers(table):
            columns = {
                fields.get(to): of for of, to in zip(key.columns, key.to_columns)
            }
            for move in moves:
                if not move.changes.keys().isdisjoint(columns):
                    check(connection, key, columns, get_values(move, after=False))


def check(
    connection: BaseDatabaseWrapper,
    key: Reference,
    columns: dict[Field, str],
    suspects: Suspects,
) -> None:
    """columns maps the suspects' fields to those of the referring table."""
    quote = connection.ops.quote_name
    members = [f"referring.{quote(column)}" for column in key.columns]
    targets = [f"referred.{quote(column)}" for column in key.to_columns]
    conditions = [f"{targets[0]} IS NULL", *(f"{m} IS NOT NULL" for m in members)]
    fields = [
        f for f, value in suspects[0].items() if f in columns and value is not None
    ]
    params: Sequence[object] = ()
    if fields:
        rows = {
            tuple(f.get_db_prep_save(row[f], connection) for f in fields)
            for row in suspects
        }
        names = [f"referring.{quote(columns[field])}" for field in fields]
        sql, params = connection.ops.composite_in_sql(names, fields, list(rows))
        conditions.append(sql)
    with connection.cursor() as cursor:
        # A locking read sees the rows that are newer than the snapshot.
        cursor.execute(
            f"SELECT {', '.join(members)} FROM {key.table} referring "
            f"LEFT JOIN {key.to_table} referred "
            f"ON {' AND '.join(map('{} = {}'.format, members, targets))} "
            f"WHERE {' AND '.join(conditions)} LIMIT 1 LOCK IN SHARE MODE",
            params,
        )
        row = cursor.fetchone()
    if row is not None:
        raise IntegrityError(
            f"Changing the key would break the constraint {key.name!r}: a row of "
            f"{key.table} would refer to {row!r}, which {key.to_table} doesn't have."
        )
