"""
Run inspectdb on some tables and on ten times as many. Each table but the first
has a composite foreign key to the one before it.
"""

import argparse
import tempfile
import time
from contextlib import ExitStack
from io import StringIO
from statistics import median

from databases import VENDORS, get_settings, temporary_database
from tables import print_table

import django
from django.conf import settings
from django.core.management import call_command
from django.db import connection, connections
from django.test.utils import CaptureQueriesContext


def create_tables(alias: str, count: int) -> None:
    with connections[alias].schema_editor() as editor:
        for number in range(count):
            relation = (
                f", FOREIGN KEY (tenant, parent_id) REFERENCES t{number - 1} "
                "(tenant, id)"
            )
            editor.execute(
                f"CREATE TABLE t{number} (tenant integer NOT NULL, "
                "id integer NOT NULL, parent_id integer NOT NULL, "
                "name varchar(40) NOT NULL, PRIMARY KEY (tenant, id), "
                f"UNIQUE (tenant, name){relation if number else ''})"
            )


def inspect(alias: str, count: int) -> float:
    output = StringIO()
    start = time.perf_counter()
    call_command("inspectdb", database=alias, stdout=output)
    seconds = time.perf_counter() - start
    words = "models.CompositePrimaryKey(", "models.ForeignKey("
    if list(map(output.getvalue().count, words)) != [count, count - 1]:
        raise SystemExit(f"Keys or relations are missing:\n{output.getvalue()}")
    return seconds


def count_statements(alias: str, count: int) -> int:
    # The first run also asks for the server's version and features.
    inspect(alias, count)
    with CaptureQueriesContext(connections[alias]) as queries:
        inspect(alias, count)
    return len(queries)


def compare(counts: dict[str, int], rounds: int) -> list[list[str]]:
    statements = {alias: count_statements(alias, n) for alias, n in counts.items()}
    times = [{a: inspect(a, n) for a, n in counts.items()} for _ in range(rounds)]
    return [
        [
            f"{count:,}",
            f"{median(each[alias] for each in times) * 1000:.0f}",
            f"{median(each[alias] / each['default'] for each in times):.1f}",
            f"{statements[alias]:,}",
        ]
        for alias, count in counts.items()
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vendor", choices=VENDORS)
    parser.add_argument("--tables", type=int, default=50)
    parser.add_argument("--rounds", type=int, default=3)
    args = parser.parse_args()
    counts = {"default": args.tables, "larger": args.tables * 10}
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        databases = {
            alias: get_settings(args.vendor, folder, f"benchmark_{alias}")
            for alias in counts
        }
        settings.configure(DATABASES=databases)
        django.setup()
        for alias, count in counts.items():
            print(f"{args.vendor}: creating {count:,} tables", flush=True)
            stack.enter_context(temporary_database(alias))
            create_tables(alias, count)
        lines = compare(counts, args.rounds)
        title = f"{connection.display_name}: inspectdb"
    print_table(title, ["Tables", "Time, ms", "Growth", "Statements"], lines)


if __name__ == "__main__":
    main()
