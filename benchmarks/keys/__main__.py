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

MODULES = {
    "fork": "by_django",
    "stock": "by_django",
    "SQLAlchemy": "by_sqlalchemy",
    "driver": "by_driver",
    "twin": "by_django",
}
MAY_FAIL = ["stock", "SQLAlchemy"]
SECONDS_EACH = 3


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
    """Return each contender's best time, or what stands for its failure."""
    times: dict[str, Any] = {}
    digests = {}
    for number in range(rounds):
        for name in list(workers)[:: -1 if number % 2 else 1]:
            best = times.get(name, float("inf"))
            # Long measurements vary less, so they have fewer rounds.
            if isinstance(best, str) or number and number * best > SECONDS_EACH:
                continue
            own_work = dataclasses.replace(work, shape=TWIN) if name == "twin" else work
            answer = ask(workers[name], own_work)
            if "failure" not in answer:
                times[name] = min(best, answer["seconds"])
                digests[name] = answer["digest"]
            elif name in MAY_FAIL:
                print(f"  {name}: {answer['reason']}", flush=True)
                times[name] = answer["failure"]
            else:
                raise SystemExit(f"{name} failed at {work}: {answer['reason']}")
        if len(set(digests.values())) > 1:
            raise SystemExit(f"The results of {work} differ: {digests}")
    return times


def run(workers: dict[str, Any], operations: list[str], rows: int, rounds: int) -> None:
    others = [name for name in workers if name != "fork"]
    table, growth = [], []
    for operation in operations:
        earlier: dict[str, Any] = {}
        for size in get_sizes(operation, rows):
            line = [operation, f"{size:,}"]
            results = []
            for shape in COMPOSITE_SHAPES:
                print(f"{connection.vendor}: {operation}, {size:,} {shape}", flush=True)
                work = Work(operation, shape, size, rows)
                results.append(times := compare(workers, work, rounds))
                if operation == "load":
                    cost = times["fork"], ask(workers["fork"], work, True)["bytes"]
                    if before := earlier.get(f"{shape}{size // 10}"):
                        ratios = (f"{a / b:.1f}" for a, b in zip(cost, before))
                        growth.append([f"{size // 10:,} to {size:,}", shape, *ratios])
                    earlier[f"{shape}{size}"] = cost
            line.append(" / ".join(milliseconds(t["fork"]) for t in results))
            line += (" / ".join(ratio(t, name) for t in results) for name in others)
            table.append(line)
    title = f"{connection.display_name}: the fork's time ÷ the other's, ints / text"
    print_table(title, ["Operation", "Size", "Fork, ms", *others], table)
    header = ["Keys", "Shape", "Time", "Memory"]
    print_table(f"{connection.display_name}: growth of load", header, growth)


def milliseconds(seconds: float) -> str:
    return f"{seconds * 1000:.{2 if seconds < 0.01 else 0}f}"


def ratio(times: dict[str, Any], name: str) -> str:
    other = times[name]
    return other if isinstance(other, str) else f"{times['fork'] / other:.2f}"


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
        run(workers, args.operations or operations, args.rows, args.rounds)


if __name__ == "__main__":
    main()
