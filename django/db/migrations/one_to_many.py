from __future__ import annotations

from typing import TYPE_CHECKING

from django.db import IntegrityError
from django.db.backends.base.key_changes.checks import describe_rows, list_columns

if TYPE_CHECKING:
    from django.db.backends.base.schema import BaseDatabaseSchemaEditor
    from django.db.models import Field


def has_single_owners(field: Field) -> bool:
    return bool(field.many_to_many) and not getattr(
        field.remote_field, "multiple", True
    )


def check_single_owners(
    editor: BaseDatabaseSchemaEditor, old: Field, new: Field
) -> None:
    """
    Raise IntegrityError if old's rows don't allow it to become one-to-many.
    """
    if editor.collect_sql or not has_single_owners(new):
        return
    if not old.many_to_many or has_single_owners(old):
        return
    opts = old.remote_field.through._meta
    owner, target = (
        opts.get_field(name)._column_fields
        for name in (old.m2m_field_name(), old.m2m_reverse_field_name())
    )
    quote = editor.quote_name
    table = quote(opts.db_table)
    key = [quote(field.column) for field in target]
    shown = list(dict.fromkeys([*target, *owner]))
    query = (
        f"SELECT {', '.join(f'links.{quote(field.column)}' for field in shown)} "
        f"FROM {table} links INNER JOIN (SELECT {', '.join(key)} FROM {table} "
        f"GROUP BY {', '.join(key)} HAVING COUNT(*) > 1) repeated ON "
        + " AND ".join(f"links.{column} = repeated.{column}" for column in key)
    )
    problem = f"row(s) share their target, such as {list_columns(shown)} ="
    for rows in describe_rows(editor.connection, opts.db_table, problem, query):
        raise IntegrityError(
            f"Cannot make {new} one-to-many. Leave each target one owner, then "
            f"migrate again:\n  {rows}"
        )
