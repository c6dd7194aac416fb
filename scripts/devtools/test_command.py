"""Run Django's tests and ours. Options after -- go to Django's runtests.py."""

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from devtools import ToolError, benchmark_command, checks, comparisons, packages, suites
from devtools.api.comparing import run_api
from devtools.compatibility import run_compatibility
from devtools.process import progress
from devtools.results import Tally
from devtools.series import Series
from devtools.servers import get_server
from devtools.tree import Tree

DEFAULT_STEPS = ["tooling", "sqlite", "postgresql", "mysql"]
CI_STEPS = ["lint", "docs", *DEFAULT_STEPS]
CI_STEPS += ["psycopg2", "selenium", "ecosystem", "benchmark", "api", "compatibility"]
ALL_STEPS = [*CI_STEPS, "generic", "packages", "spatialite", "postgis", "oracle"]


def run_benchmark(tree: Tree) -> Tally:
    return Tally(failed=1) if benchmark_command.main(["--tiny"]) else Tally(passed=1)


# The steps that take no test labels.
CHECKS: dict[str, Callable[[Tree], Tally]] = {
    "lint": checks.run_linters,
    "docs": checks.run_docs,
    "tooling": suites.run_tooling,
    "ecosystem": packages.run_ecosystem,
    "benchmark": run_benchmark,
    "api": run_api,
    "spatialite": partial(comparisons.run_gis, backend="spatialite"),
    "postgis": partial(comparisons.run_gis, backend="postgis"),
}
# The steps whose labels name their parts.
PARTED: dict[str, Callable[[Tree, list[str], list[str]], Tally]] = {
    "compatibility": run_compatibility,
    "packages": packages.run_package_suites,
}


def parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="scripts/test", description=__doc__)
    parser.add_argument("labels", nargs="*", help="test labels, as for runtests.py")
    steps = parser.add_mutually_exclusive_group()
    steps.add_argument(
        "--only", action="append", choices=ALL_STEPS, help="run this step; repeatable"
    )
    steps.add_argument(
        "--ci", action="store_true", help="run CI's steps, and require the servers"
    )
    parser.add_argument(
        "--tree", type=Path, help="test this Django as it is, instead of build/django"
    )
    return parser


def get_tree(path: Path | None) -> Tree:
    if path:
        if not (path / "django" / "__init__.py").exists():
            raise ToolError(f"{path} holds no Django.")
        return Tree(Series.load(), path.resolve())
    tree = Tree(Series.load())
    if tree.unsaved():
        progress(f"Testing {os.path.relpath(tree.path)} with its unsaved edits")
    else:
        tree.assemble()
    return tree


def run_step(tree: Tree, step: str, labels: list[str], options: list[str]) -> Tally:
    progress(f"Running {step}")
    try:
        if step in CHECKS:
            return CHECKS[step](tree)
        if step in PARTED:
            return PARTED[step](tree, labels, options)
        if step == "selenium":
            return suites.run_selenium(tree, labels, options)
        return suites.run_django(tree, step, labels, options)
    except ToolError as error:
        print(error)
        if step == "mysql":
            print("Building mysqlclient needs pkg-config and libmariadb-dev.")
        return Tally(failed=1)


def main(argv: list[str]) -> int:
    split = argv.index("--") if "--" in argv else len(argv)
    args = parser().parse_args(argv[:split])
    steps = args.only or (CI_STEPS if args.ci else DEFAULT_STEPS)
    if args.labels and not args.only:
        steps = [step for step in steps if step not in {*CHECKS, *PARTED}]

    tree = get_tree(args.tree)
    report = []
    total = Tally()
    for step in steps:
        server = get_server(step)
        if server and not server.is_reachable():
            where = f"{server.host}:{server.port}"
            report.append(f"{step:<15}not run: no {server.title} server at {where}")
            total += Tally(failed=int(bool(args.ci or args.only)))
            continue
        start = time.monotonic()
        tally = run_step(tree, step, args.labels, argv[split + 1 :])
        report.append(f"{step:<15}{tally} ({time.monotonic() - start:.0f} s)")
        total += tally
    print("", *report, total, sep="\n")
    return int(total.failed > 0)
