"""References whose two tables a router keeps in different databases."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from django.db import connections, router
from django.db.backends.base.key_changes.plan import (
    get_column_names,
    get_relations,
    get_target,
)
from django.db.models import QuerySet

if TYPE_CHECKING:
    from django.db.backends.base.base import BaseDatabaseWrapper
    from django.db.backends.base.key_changes.plan import Plan, TableChange
    from django.db.models import ForeignKey


def check_routed_tables(plan: Plan) -> Iterator[str]:
    """
    No join can fill their new columns. Each database's migration stops for
    that, so that neither goes ahead without the other.
    """
    for table in plan.tables.values():
        is_here = table in plan.allowed
        if not table.new._meta.can_migrate(plan.connection):
            continue
        for relation in get_relations(table.new):
            old = table.get_old_relation(relation)
            if not old or not (is_here or plan.is_allowed(get_target(old))):
                continue
            if not any(
                table.get_source(field).path for field in relation._owned_fields
            ):
                continue
            for alias in [plan.connection.alias] if is_here else connections:
                if is_stranded(connections[alias], table, old):
                    yield (
                        f"{table.table}: it's in the database {alias!r}, apart from "
                        f"{get_target(old)._meta.db_table}, so {relation} can't be "
                        "filled. Add and fill fields for the new members first, and "
                        "name them in enclosed_fields."
                    )


def is_stranded(
    connection: BaseDatabaseWrapper, table: TableChange, old: ForeignKey
) -> bool:
    """Whether the database has references to change, without their targets."""
    target = get_target(old)
    if not router.allow_migrate_model(connection.alias, table.old):
        return False
    if router.allow_migrate_model(connection.alias, target):
        return False
    catalog = connection.introspection.get_catalog()
    name = catalog.locate(table.table)
    if name is None or catalog.locate(target._meta.db_table):
        return False
    old_columns = get_column_names(table.old._meta.local_concrete_fields)
    new_columns = set(get_column_names(table.filled)).difference(old_columns)
    if catalog.get_columns(name).keys() & set(catalog.fold_all(new_columns)):
        return False
    rows = QuerySet(table.old, using=connection.alias)
    return bool(rows.filter(**{f"{old.name}__isnull": False}).exists())
