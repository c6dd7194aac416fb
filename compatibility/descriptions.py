"""What a user can observe of an object or a database, in JSON's types."""

import re
from collections.abc import Iterator
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.models import CompositeValue, Model, QuerySet

VERSIONS = [1, 2, 3]
# What to read on an instance that has it, beside its columns.
ATTRIBUTES = """
    approved buyer buyer_pk city city_pk contact contact_pk english fans flags
    full_name key mentor mentor_pk notes orders price product profile
    reading_that_raised_the_alarm sellers shelf signer size subject tags titles user
""".split()
# SQLite's introspection makes these names up.
INVENTED = re.compile(r"fk_\d+|__\w+__|sqlite_autoindex_.*")


def describe_value(value: object) -> str:
    if isinstance(value, Model):
        return f"{value._meta.label} {value.pk}"
    if hasattr(value, "all"):
        return repr(sorted(map(describe_value, value.all())))
    return repr(value)


def describe_key(key: CompositeValue) -> dict[str, Any]:
    return {"text": str(key), "members": repr(key._asdict())}


def describe_instance(obj: Model) -> dict[str, Any]:
    found = {"adding": obj._state.adding, "deferred": sorted(obj.get_deferred_fields())}
    for name in [*(field.attname for field in obj._meta.concrete_fields), *ATTRIBUTES]:
        try:
            found[name] = describe_value(getattr(obj, name))
        except (AttributeError, ObjectDoesNotExist, ValueError):
            pass
    return found


def describe_save(obj: Model) -> list[str]:
    """Return the model's rows after a save, which is then undone."""
    rows = type(obj).objects.all()
    # The database chooses a new row's ID.
    names = sorted(field.attname for field in obj._meta.concrete_fields)
    names = [name for name in names if name != "id" or not obj._state.adding]
    with transaction.atomic():
        obj.save()
        found = sorted(map(repr, rows.values_list(*names)))
        transaction.set_rollback(True)
    return found


def describe_rows(queryset: QuerySet) -> list[str]:
    return sorted(map(describe_value, queryset))


def migrate_to(version: int) -> None:
    """Migrate to a version of the models, or with 0 to no tables."""
    executor = MigrationExecutor(connection)
    targets: dict[str, str | None] = {"shop": None, "accounts": None}
    for app, name in sorted(executor.loader.graph.nodes):
        if app in targets and int(name.rpartition("_v")[2]) <= version:
            targets[app] = name
    executor.migrate(list(targets.items()))


def describe_table(table: str) -> Iterator[str]:
    introspection = connection.introspection
    with connection.cursor() as cursor:
        for column in introspection.get_table_description(cursor, table):
            kind = introspection.get_field_type(column.type_code, column)
            yield f"column {column.name} {kind}{' null' * bool(column.null_ok)}"
        for name, info in introspection.get_constraints(cursor, table).items():
            kinds = ["primary_key", "foreign_key", "unique", "check", "index"]
            kind = next((kind for kind in kinds if info[kind]), "other")
            columns = sorted(info["columns"]) if info["check"] else info["columns"]
            name = "" if INVENTED.fullmatch(name) else name
            yield f"{kind} {name}({', '.join(columns)})"


def describe_schemas() -> Iterator[tuple[str, dict[str, list[str]]]]:
    """Migrate from nothing, and yield the tables at each version."""
    migrate_to(0)
    for version in VERSIONS:
        migrate_to(version)
        yield str(version), {
            table: sorted(describe_table(table))
            for table in connection.introspection.table_names()
            if not table.startswith("django_")
        }
