"""Time the contenders in turn on one database, and check that they agree."""

import argparse
import dataclasses
import json
import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median
from typing import Any

from databases import VENDORS, get_settings, temporary_database
from keys import by_django
from keys.django_models import create_tables
from keys.workload import (
    COMPOSITE_SHAPES,
    LIST_OPERATIONS,
    OTHER_OPERATIONS,
    TWIN,
    Work,
    get_sizes,
)
from tables import print_table

from django.db import connection

# In the order of their turns. The fork is next to its closest rivals.
MODULES = {
    "stock": "by_django",
    "SQLAlchemy": "by_sqlalchemy",
    "fork": "by_django",
    "twin": "by_django",
    "driver": "by_driver",
}
COLUMNS = ["stock", "SQLAlchemy", "driver", "twin"]
MAY_FAIL = ["stock", "SQLAlchemy"]
# Once a contender has used this time, it only completes the fewest rounds.
SECONDS_EACH = 2
FEWEST_ROUNDS = 3


def start_worker(name: str, stock: Path) -> Any:
    env = dict(os.environ)
    if name == "stock":
        env["PYTHONPATH"] = f"{stock}{os.pathsep}{env['PYTHONPATH']}"
    database = json.dumps(connection.settings_dict)
    command = [sys.executable, "-m", "keys.worker", f"keys.{MODULES[name]}", database]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, env=env, stdin=pipe, stdout=pipe, text=True)


def ask(worker: Any, work: Work, memory: bool = False) -> Any:
    request = {**dataclasses.asdict(work), "memory": memory}
    print(json.dumps(request), file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def compare(workers: dict[str, Any], work: Work, rounds: int) -> dict[str, Any]:
    """Return each contender's times, or what stands for its failure."""
    times: dict[str, Any] = {name: [] for name in workers}
    digests = {}
    for number in range(rounds):
        for name in list(workers)[:: -1 if number % 2 else 1]:
            if isinstance(times[name], str):
                continue
            fewest = 1 if name == "stock" else FEWEST_ROUNDS
            if number >= fewest and sum(times[name]) > SECONDS_EACH:
                continue
            own_work = dataclasses.replace(work, shape=TWIN) if name == "twin" else work
            answer = ask(workers[name], own_work)
            if "failure" not in answer:
                times[name].append(answer["seconds"])
                # The twin's keys sort differently, so it has other pages.
                if (name, work.operation) != ("twin", "page"):
                    digests[name] = answer["digest"]
            elif name in MAY_FAIL:
                print(f"  {name}: {answer['reason']}", flush=True)
                times[name] = answer["failure"]
            else:
                raise SystemExit(f"{name} failed at {work}: {answer['reason']}")
        if len(set(digests.values())) > 1:
            raise SystemExit(f"The results of {work} differ: {digests}")
    return times


def print_comparison(
    workers: dict[str, Any], operations: list[str], rows: int, rounds: int
) -> None:
    table = []
    for operation in operations:
        for size in get_sizes(operation, rows):
            results = []
            for shape in COMPOSITE_SHAPES:
                print(f"{connection.vendor}: {operation}, {size:,} {shape}", flush=True)
                work = Work(operation, shape, size, rows)
                results.append(compare(workers, work, rounds))
            line = [operation, f"{size:,}"]
            line.append(" / ".join(milliseconds(median(t["fork"])) for t in results))
            line += (" / ".join(ratio(t, name) for t in results) for name in COLUMNS)
            table.append(line)
    title = f"{connection.display_name}: the fork's time ÷ the other's, ints / text"
    print_table(title, ["Operation", "Size", "Fork, ms", *COLUMNS], table)


def print_growth(fork: Any, rows: int, rounds: int) -> None:
    sizes = get_sizes("load", rows)
    table = []
    for size in (size for size in sizes if size * 10 in sizes):
        for shape in COMPOSITE_SHAPES:
            print(f"{connection.vendor}: growth from {size:,} {shape}", flush=True)
            works = [Work("load", shape, n, rows) for n in (size * 10, size)]
            pairs = [[ask(fork, w)["seconds"] for w in works] for _ in range(rounds)]
            time = median(large / small for large, small in pairs)
            large, small = (ask(fork, work, memory=True)["bytes"] for work in works)
            keys = f"{size:,} to {size * 10:,}"
            table.append([keys, shape, f"{time:.1f}", f"{large / small:.1f}"])
    header = ["Keys", "Shape", "Time", "Memory"]
    print_table(f"{connection.display_name}: growth of load", header, table)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.{2 if seconds < 0.01 else 0}f}"


def ratio(times: dict[str, Any], name: str) -> str:
    """Compare within each round, since a shared machine's speed drifts."""
    if isinstance(other := times[name], str):
        return other
    return f"{median(ours / theirs for ours, theirs in zip(times['fork'], other)):.2f}"


def main() -> None:
    operations = LIST_OPERATIONS + OTHER_OPERATIONS
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("vendor", choices=VENDORS)
    parser.add_argument("--stock", type=Path, required=True)
    parser.add_argument("--rows", type=int, default=200_000)
    parser.add_argument("--rounds", type=int, default=11)
    parser.add_argument("--operations", nargs="+", choices=operations)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        fork = by_django.Contender(get_settings(args.vendor, folder))
        stack.enter_context(temporary_database())
        print(f"{args.vendor}: filling the tables", flush=True)
        for shape, schema in fork.schemas.items():
            create_tables(schema, shape, args.rows)
        workers = {
            name: stack.enter_context(start_worker(name, args.stock))
            for name in MODULES
        }
        operations = args.operations or operations
        print_comparison(workers, operations, args.rows, args.rounds)
        if "load" in operations:
            print_growth(workers["fork"], args.rows, min(args.rounds, FEWEST_ROUNDS))


if __name__ == "__main__":
    main()
