"""Run the benchmarks on SQLite and on each server that's reachable."""

import argparse
import os
import subprocess

from devtools.environments import environment
from devtools.series import Series
from devtools.servers import SERVERS
from devtools.suites import DRIVERS, TEST_REQUIREMENTS
from devtools.tree import Tree

VENDORS = ["sqlite", *SERVERS]


def main(argv: list[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description=__doc__,
        epilog="Other options, --rows and --rounds, go to benchmarks/rekey.py.",
    )
    parser.add_argument("--only", action="append", choices=VENDORS)
    args, options = parser.parse_known_args(argv)
    tree = Tree(Series.load())
    if not tree.unsaved():
        tree.assemble()
    root = tree.series.root
    folders = os.pathsep.join([str(tree.path), str(root / "scripts")])
    status = 0
    for vendor in args.only or VENDORS:
        if vendor in SERVERS and not SERVERS[vendor].is_reachable():
            print(f"Not run: no {SERVERS[vendor].title} server.")
            continue
        python = environment(root, "test", [*TEST_REQUIREMENTS, *DRIVERS[vendor]])
        command = [str(python), str(root / "benchmarks" / "rekey.py"), vendor, *options]
        status |= subprocess.call(command, env={**os.environ, "PYTHONPATH": folders})
    return status
