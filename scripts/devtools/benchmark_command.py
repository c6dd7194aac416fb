"""Run the benchmarks on SQLite and on each server that's reachable."""

import argparse
import os
import re

from devtools.environments import environment
from devtools.process import stream
from devtools.release import stock_tree
from devtools.series import Series
from devtools.servers import BACKENDS, SERVERS
from devtools.tree import Tree

VENDORS = ["sqlite", *SERVERS]
REQUIREMENTS = ["asgiref", "sqlparse", "SQLAlchemy~=2.1.0"]
TINY_OPTIONS = {
    "keys": ["--rows=2000"],
    "overhead": ["--models=10", "--no-valgrind"],
    "rekey": ["--rows=1000"],
}
TABLE = re.compile(r"(?m)^.+\n\n(?:=[= ]+\n(?:[^=\n].*\n)*){2}=[= ]+$")


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="scripts/benchmark",
        description=__doc__,
        epilog="Other options, such as --rounds, go to the benchmarks.",
    )
    parser.add_argument("--run", action="append", choices=list(TINY_OPTIONS))
    parser.add_argument("--only", action="append", choices=VENDORS)
    parser.add_argument("--tiny", action="store_true", help="only check that they work")
    return parser


def main(argv: list[str]) -> int:
    args, options = parser().parse_known_args(argv)
    tree = Tree(Series.load())
    if not tree.unsaved():
        tree.assemble()
    root = tree.series.root
    folders = [tree.path, root / "scripts", root / "benchmarks"]
    env = {"PYTHONPATH": os.pathsep.join(map(str, folders))}
    vendors = []
    for vendor in args.only or VENDORS:
        if vendor in SERVERS and not SERVERS[vendor].is_reachable():
            print(f"Not run: no {SERVERS[vendor].title} server.")
        else:
            vendors.append(vendor)
    drivers = [driver for vendor in vendors for driver in BACKENDS[vendor].drivers]
    python = environment(root, "benchmark", [*REQUIREMENTS, *drivers])

    tables, statuses = [], []
    for name in args.run or TINY_OPTIONS:
        command = [str(python), "-m", name]
        if name != "rekey":
            command.append(f"--stock={stock_tree(tree.series)}")
        extra = [*TINY_OPTIONS[name], "--rounds=1"] if args.tiny else options
        for where in [[]] if name == "overhead" else [[vendor] for vendor in vendors]:
            output, status = stream([*command, *where, *extra], root / "build", env)
            tables += TABLE.findall(output)
            statuses.append(status)
    if len(statuses) > 1:
        print("\n==> Results", *tables, sep="\n\n")
    return int(any(statuses))
