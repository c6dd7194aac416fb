"""
Foreign key constraints as the database reports them, with all their columns.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from django.db.utils import IntegrityError

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.utils import CursorWrapper


class ForeignKeyInfo(NamedTuple):
    """An item of DatabaseIntrospection.get_foreign_keys()."""

    # Paired with to_columns by position.
    columns: tuple[str, ...]
    to_table: str
    to_columns: tuple[str, ...]
    on_delete: Any = None
    # The columns that on_delete sets, if it doesn't set all of them.
    on_delete_columns: tuple[str, ...] | None = None
    # The SQL name of the rule.
    on_update: str = "NO ACTION"


def group_foreign_keys(rows: Iterable[Sequence[Any]]) -> list[ForeignKeyInfo]:
    """
    Combine rows of (constraint, column, to_table, to_column, on_delete,
    on_update) that are in the order of each constraint's columns.
    """
    keys: dict[Any, ForeignKeyInfo] = {}
    for name, column, to_table, to_column, on_delete, on_update in rows:
        key = keys.get(name) or ForeignKeyInfo(
            (), to_table, (), on_delete, None, on_update
        )
        keys[name] = key._replace(
            columns=(*key.columns, column), to_columns=(*key.to_columns, to_column)
        )
    return list(keys.values())


def check_foreign_key(
    connection: BaseDatabaseWrapper,
    cursor: CursorWrapper,
    table: str,
    key: ForeignKeyInfo,
) -> None:
    """Raise IntegrityError for the first row that breaks the constraint."""
    quote = connection.ops.quote_name
    pk_columns = connection.introspection.get_primary_key_columns(cursor, table) or []
    members = [f"REFERRING.{quote(column)}" for column in key.columns]
    targets = [f"REFERRED.{quote(column)}" for column in key.to_columns]
    selected = [*(f"REFERRING.{quote(column)}" for column in pk_columns), *members]
    cursor.execute(
        f"SELECT {', '.join(selected)} FROM {quote(table)} REFERRING "
        f"LEFT JOIN {quote(key.to_table)} REFERRED "
        f"ON ({' AND '.join(map('{} = {}'.format, targets, members))}) "
        f"WHERE {' AND '.join(f'{member} IS NOT NULL' for member in members)} "
        f"AND {targets[0]} IS NULL {connection.ops.limit_offset_sql(0, 1)}"
    )
    if (row := cursor.fetchone()) is None:
        return

    def show(items: Sequence[Any]) -> str:
        text = ", ".join(map(str, items))
        return text if len(items) == 1 else f"({text})"

    raise IntegrityError(
        f"The row in table '{table}' with primary key '{show(row[:len(pk_columns)])}' "
        f"has an invalid foreign key: {table}.{show(key.columns)} contains a value "
        f"'{show(row[len(pk_columns):])}' that does not have a corresponding value in "
        f"{key.to_table}.{show(key.to_columns)}."
    )
