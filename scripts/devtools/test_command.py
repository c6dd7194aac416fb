"""Run Django's tests and ours. Options after -- go to Django's runtests.py."""

import argparse
import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from devtools import (
    ToolError,
    background,
    benchmark_command,
    checks,
    comparisons,
    conformance,
    packages,
    suites,
)
from devtools.api.comparing import run_api
from devtools.citus import run_citus
from devtools.compatibility import run_compatibility
from devtools.process import progress
from devtools.results import Tally
from devtools.series import Series
from devtools.servers import get_server
from devtools.tree import Tree

DEFAULT_STEPS = ["tooling", "sqlite", "postgresql", "mysql"]
# Each of these keeps one processor busy, so CI runs them side by side. The
# slow ones come first.
NARROW_STEPS = (
    "docs tooling selenium benchmark lint compatibility api ecosystem".split()
)
CI_STEPS = [*NARROW_STEPS, "sqlite", "postgresql", "mysql", "mysql8", "psycopg2"]
CI_STEPS += ["conformance"]
ALL_STEPS = [*CI_STEPS, "postgresql18", "binding", "python314", "generic"]
ALL_STEPS += ["packages", "ecosystem-slow", "spatialite", "postgis", "citus", "oracle"]


def run_benchmark(tree: Tree) -> Tally:
    return Tally(failed=1) if benchmark_command.main(["--tiny"]) else Tally(passed=1)


# The steps that take no test labels.
CHECKS: dict[str, Callable[[Tree], Tally]] = {
    "lint": checks.run_linters,
    "docs": checks.run_docs,
    "tooling": suites.run_tooling,
    "ecosystem": packages.run_ecosystem,
    "ecosystem-slow": partial(packages.run_ecosystem, slow=True),
    "benchmark": run_benchmark,
    "api": run_api,
    "spatialite": partial(comparisons.run_gis, backend="spatialite"),
    "postgis": partial(comparisons.run_gis, backend="postgis"),
}
# The steps whose labels name their parts.
PARTED: dict[str, Callable[[Tree, list[str], list[str]], Tally]] = {
    "citus": run_citus,
    "compatibility": run_compatibility,
    "conformance": lambda tree, labels, options: conformance.run(tree, labels),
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
        if step in ("mysql", "mysql8"):
            print("Building mysqlclient needs pkg-config and libmariadb-dev.")
        return Tally(failed=1)


def report_step(
    tree: Tree, step: str, args: argparse.Namespace, options: list[str]
) -> tuple[Tally, str]:
    """Run a step if its server is there. Return its line of the report too."""
    server = get_server(step)
    if server and not server.is_reachable():
        line = f"not run: no {server.title} server at {server.host}:{server.port}"
        return Tally(failed=int(bool(args.ci or args.only))), f"{step:<15}{line}"
    start = time.monotonic()
    tally = run_step(tree, step, args.labels, options)
    return tally, f"{step:<15}{tally} ({time.monotonic() - start:.0f} s)"


def main(argv: list[str]) -> int:
    split = argv.index("--") if "--" in argv else len(argv)
    args = parser().parse_args(argv[:split])
    steps = args.only or (CI_STEPS if args.ci else DEFAULT_STEPS)
    if args.labels and not args.only:
        steps = [step for step in steps if step not in {*CHECKS, *PARTED}]

    tree, options = get_tree(args.tree), argv[split + 1 :]
    jobs = {step: partial(report_step, tree, step, args, options) for step in steps}
    results: list[tuple[Tally, str]] = []
    if args.ci:
        narrow = [jobs.pop(step) for step in NARROW_STEPS if step in jobs]
        results += background.run_captured(narrow, os.cpu_count() or 1)
    results += [job() for job in jobs.values()]
    total = sum((tally for tally, _ in results), Tally())
    print("", *(line for _, line in results), total, sep="\n")
    return int(total.failed > 0)
