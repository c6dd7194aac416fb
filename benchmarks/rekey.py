"""
Change a key from id to (tenant, id) under many referring rows, by a migration
and by hand-written SQL, and compare the two.
"""

import argparse
import statistics
import tempfile
import time
import tracemalloc
from collections.abc import Callable
from typing import Any

from databases import VENDORS, get_settings, temporary_database
from rekey_by_hand import STATEMENTS
from tables import print_table

import django
from django.conf import settings
from django.db import connection, migrations, models
from django.db.migrations.state import ProjectState
from django.test.utils import CaptureQueriesContext

ROWS_PER_USER = 10
TENANTS = 100
TITLE = "A title of a post"


def apply(state: Any, *operations: Any, atomic: bool = True) -> Any:
    migration = migrations.Migration("benchmark", "app")
    migration.operations = operations
    migration.atomic = atomic
    with connection.schema_editor(atomic=atomic) as editor:
        return migration.apply(state, editor)


def create_tables(rows: int) -> Any:
    def model(name: str, **fields: Any) -> Any:
        key = models.BigAutoField(primary_key=True)
        return migrations.CreateModel(name, [("id", key), *fields.items()])

    with connection.cursor() as cursor:
        for table in ("app_post", "app_user"):
            cursor.execute(f"DROP TABLE IF EXISTS {table}")
    state = apply(
        ProjectState(),
        model("User", tenant=models.IntegerField()),
        model(
            "Post",
            author=models.ForeignKey("app.User", models.CASCADE),
            title=models.CharField(max_length=40),
        ),
    )
    users = rows // ROWS_PER_USER
    digits = " UNION ALL ".join(f"SELECT {n} AS n" for n in range(ROWS_PER_USER))
    User = state.apps.get_model("app.User")
    User.objects.bulk_create((User(tenant=n % TENANTS) for n in range(users)), 5000)
    with connection.cursor() as cursor:
        cursor.execute(
            f"INSERT INTO app_post (author_id, title) SELECT id, '{TITLE}' "
            f"FROM ({digits}) digits CROSS JOIN app_user ORDER BY n, id"
        )
        if connection.vendor == "postgresql":
            cursor.execute("VACUUM ANALYZE app_user, app_post")
    return state


def by_migration(state: Any) -> None:
    key = models.CompositePrimaryKey("tenant", "id")
    apply(state, migrations.AlterPrimaryKey("User", "pk", key))


def by_hand(state: Any) -> None:
    # The schema editor adds what RunSQL would: a transaction, or SQLite's
    # checks.
    with connection.schema_editor() as editor:
        for sql in STATEMENTS[connection.vendor]:
            editor.execute(sql, None)


def get_checksum() -> Any:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT COUNT(*), SUM(p.id * u.tenant) FROM app_post p "
            "JOIN app_user u ON u.tenant = p.author_tenant AND u.id = p.author_id "
            "WHERE p.title = %s",
            [TITLE],
        )
        return cursor.fetchone()


def measure(contender: Callable[[Any], None], rows: int) -> tuple[float, Any]:
    state = create_tables(rows)
    start = time.perf_counter()
    contender(state)
    return time.perf_counter() - start, get_checksum()


def compare(rows: int, rounds: int) -> list[str]:
    ratios = []
    for number in range(rounds):
        print(f"{connection.vendor}, {rows:,} rows, round {number + 1}", flush=True)
        order = (by_migration, by_hand)[:: -1 if number % 2 else 1]
        results = {contender: measure(contender, rows) for contender in order}
        (ours, checksum), (theirs, expected) = results[by_migration], results[by_hand]
        if checksum != expected or checksum[0] != rows:
            raise SystemExit(f"The results differ: {checksum} and {expected}.")
        ratios.append(ours / theirs)
    # Tracing slows Python down, so it has a run of its own.
    state = create_tables(rows)
    tracemalloc.start()
    with CaptureQueriesContext(connection) as queries:
        by_migration(state)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    ratio = f"{statistics.median(ratios):.2f}"
    return [f"{rows:,}", ratio, str(len(queries)), str(peak // 1024)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vendor", choices=VENDORS)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        settings.configure(DATABASES={"default": get_settings(args.vendor, folder)})
        django.setup()
        with temporary_database():
            lines = [compare(rows, args.rounds) for rows in args.rows]
            title = f"{connection.display_name}: changing a key"
    print_table(title, ["Rows", "Time ÷ by hand", "Statements", "Peak KiB"], lines)


if __name__ == "__main__":
    main()
