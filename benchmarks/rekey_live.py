"""
Change a key from id to (tenant, id) on PostgreSQL while a client uses the
tables, and compare how long each way of doing it makes the client wait.
"""

import argparse
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

from databases import get_settings, temporary_database
from rekey import apply, by_migration, create_tables, get_checksum
from rekey_by_hand import AFTER_FILL, BEFORE_FILL, FILL, FINISH
from rekey_client import NEW_CODE, OLD_CODE, Experience, running_client
from tables import print_table

import django
from django.conf import settings
from django.contrib.postgres import operations
from django.db import connection, models

BATCH_SIZE = 5000
# It yields once, where the new code would be deployed.
Contender = Callable[[Any], Iterator[None]]


@dataclass
class Result:
    seconds: float
    client: Experience
    peak: int
    checksum: Any


def blocking(state: Any) -> Iterator[None]:
    by_migration(state)
    yield


def by_hand(state: Any) -> Iterator[None]:
    with connection.cursor() as cursor:
        for sql in BEFORE_FILL:
            cursor.execute(sql)
        cursor.execute("SELECT MAX(id) FROM app_post")
        for start in range(0, cursor.fetchone()[0], BATCH_SIZE):
            cursor.execute(FILL, [start, start + BATCH_SIZE])
        for sql in AFTER_FILL:
            cursor.execute(sql)
        yield
        for sql in FINISH:
            cursor.execute(sql)


def concurrently(state: Any) -> Iterator[None]:
    key = models.CompositePrimaryKey("tenant", "id")
    change = operations.AlterPrimaryKeyConcurrently("User", "pk", key)
    state = apply(state, change, atomic=False)
    yield
    apply(state, operations.FinishPrimaryKeyChange("User"), atomic=False)


CONTENDERS: dict[str, Contender] = {"AlterPrimaryKey": blocking, "By hand": by_hand}
if hasattr(operations, "AlterPrimaryKeyConcurrently"):
    CONTENDERS["Concurrently"] = concurrently


def measure(contender: Contender, rows: int) -> Result:
    steps = contender(create_tables(rows))
    seconds, peak, seen = 0.0, 0, Experience()
    for code in (OLD_CODE, NEW_CODE):
        with running_client(connection.settings_dict, code, rows, seen):
            # The server does nearly all the work, so tracing costs little.
            tracemalloc.start()
            start = time.perf_counter()
            next(steps, None)
            seconds += time.perf_counter() - start
            peak = max(peak, tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    return Result(seconds, seen, peak, get_checksum())


def run_round(rows: int, number: int) -> dict[str, Result]:
    results = {}
    for name in list(CONTENDERS)[:: -1 if number % 2 else 1]:
        print(f"postgresql, {rows:,} rows, round {number + 1}: {name}", flush=True)
        results[name] = result = measure(CONTENDERS[name], rows)
        if result.client.failures and CONTENDERS[name] is not blocking:
            raise SystemExit(f"{result.client.failures} of the client's calls failed.")
    checksums = {result.checksum for result in results.values()}
    if len(checksums) > 1 or min(checksums)[0] != rows:
        raise SystemExit(f"The results differ: {checksums}.")
    return results


def summarize(name: str, rounds: list[dict[str, Result]]) -> list[str]:
    results = [each[name] for each in rounds]
    times = (each[name].seconds / each["By hand"].seconds for each in rounds)
    waits = (
        each[name].client.longest_wait / each["AlterPrimaryKey"].client.longest_wait
        for each in rounds
    )
    return [
        name,
        f"{median(result.seconds for result in results):.1f}",
        f"{median(times):.2f}",
        f"{median(result.client.longest_wait for result in results) * 1000:,.0f}",
        f"{median(waits):.2%}",
        str(max(result.peak for result in results) // 1024),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, nargs="+", default=[100_000, 1_000_000])
    parser.add_argument("--rounds", type=int, default=1)
    args = parser.parse_args()
    settings.configure(DATABASES={"default": get_settings("postgresql", "")})
    django.setup()
    lines = []
    with temporary_database():
        # Otherwise, the modules that load on first use would count as memory.
        run_round(100, 0)
        for rows in args.rows:
            rounds = [run_round(rows, number) for number in range(args.rounds)]
            lines += [[f"{rows:,}", *summarize(name, rounds)] for name in CONTENDERS]
    header = ["Rows", "Way", "Time, s", "÷ by hand", "Longest wait, ms"]
    header += ["÷ AlterPrimaryKey's", "Peak KiB"]
    print_table("PostgreSQL: changing a key under a client", header, lines)


if __name__ == "__main__":
    main()
