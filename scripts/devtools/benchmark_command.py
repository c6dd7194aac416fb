"""Run the benchmarks on SQLite and on each server that's reachable."""

import argparse
import os
import re
import shutil
from pathlib import Path

from devtools import ToolError
from devtools.environments import environment
from devtools.process import git, stream
from devtools.release import stock_tree
from devtools.series import Series
from devtools.servers import BACKENDS, get_server
from devtools.tree import Tree

VENDORS = ["sqlite", "postgresql", "mysql", "mysql8"]
REQUIREMENTS = ["asgiref", "sqlparse", "SQLAlchemy~=2.1.0"]
TINY_OPTIONS = {
    "keys": ["--rows=2000"],
    "overhead": ["--models=10", "--no-valgrind"],
    "rekey": ["--rows=1000"],
    "rekey_live": ["--rows=1000"],
    "inspection": ["--tables=2"],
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
    parser.add_argument(
        "--without",
        metavar="STAGE",
        help="also measure the overhead with this stage's edits undone",
    )
    return parser


def copy_without(tree: Tree, stage: str) -> Path:
    """Copy the fork, and undo what a stage did to Django's own files."""
    commits = {name: commit for name, commit, _ in tree.stage_commits()}
    if stage not in commits:
        raise ToolError(f"There is no stage {stage}.")
    folder = tree.series.root / "build" / f"without-{stage}"
    shutil.rmtree(folder, ignore_errors=True)
    ignore = shutil.ignore_patterns("__pycache__", "*.po")
    shutil.copytree(tree.path / "django", folder / "django", ignore=ignore)
    # Without context, since later stages edit the neighboring lines.
    options = ["--format=", "--unified=0", "--diff-filter=M"]
    patch = tree.git("show", *options, commits[stage], "--", "django")
    try:
        git(folder, "apply", "--reverse", "--unidiff-zero", stdin=patch)
    except ToolError as error:
        raise ToolError(f"Stage {stage} cannot be undone alone.\n{error}") from None
    return folder


def get_runs(
    name: str, tree: Tree, vendors: list[str], without: str | None
) -> list[list[str]]:
    """Return the arguments of each run of a benchmark."""
    stock = f"--stock={stock_tree(tree.series)}"
    if name == "overhead":
        others = [f"--without={copy_without(tree, without)}"] if without else []
        return [[stock, *others]]
    if name == "keys":
        return [[vendor, stock] for vendor in vendors]
    if name == "rekey_live":
        return [[]] if "postgresql" in vendors else []
    return [[vendor] for vendor in vendors]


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
        if (server := get_server(vendor)) and not server.is_reachable():
            print(f"Not run: no {server.title} server.")
        else:
            vendors.append(vendor)
    drivers = {driver for vendor in vendors for driver in BACKENDS[vendor].drivers}
    python = environment(root, "benchmark", [*REQUIREMENTS, *sorted(drivers)])

    tables, statuses = [], []
    for name in args.run or TINY_OPTIONS:
        command = [str(python), "-m", name]
        extra = [*TINY_OPTIONS[name], "--rounds=1"] if args.tiny else options
        for run in get_runs(name, tree, vendors, args.without):
            output, status = stream([*command, *run, *extra], root / "build", env)
            tables += TABLE.findall(output)
            statuses.append(status)
    if len(statuses) > 1:
        print("\n==> Results", *tables, sep="\n\n")
    return int(any(statuses))
