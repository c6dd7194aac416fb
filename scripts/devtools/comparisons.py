"""
Running other people's suites on stock Django and on the fork, test by test.
"""

import os
import re
from collections.abc import Callable, Mapping
from pathlib import Path
from xml.etree import ElementTree

from devtools import release, suites
from devtools.process import progress
from devtools.results import Tally
from devtools.tree import Tree

Outcomes = dict[str, str]


def compare(
    tree: Tree,
    get_outcomes: Callable[[Path], Outcomes],
    conflicts: Mapping[str, str] = {},
) -> Tally:
    """
    A test passes if it ends as on stock. One that stock lacks has to succeed.
    conflicts maps the end of a test's name to why it has to fail on the fork.
    """
    stock = get_outcomes(release.stock_tree(tree.series))
    fork = get_outcomes(tree.path)
    tally = Tally(failed=int("passed" not in stock.values()))
    for name in sorted({*stock, *fork}):
        expected, found = stock.get(name, "passed"), fork.get(name, "missing")
        reason = next((why for end, why in conflicts.items() if name.endswith(end)), "")
        if reason:
            expected = "failed"
        if expected != found:
            print(f"{name}: {found}, instead of {expected}")
            tally += Tally(failed=1)
        else:
            if found == "failed":
                print(f"{name}: {reason or 'fails on stock too'}")
            tally += Tally(passed=1) if found == "passed" else Tally(skipped=1)
    return tally


def read_junit(path: Path) -> Outcomes:
    endings = {"error": "failed", "failure": "failed", "skipped": "skipped"}
    return {
        f"{case.get('classname')}.{case.get('name')}": next(
            (endings[child.tag] for child in case if child.tag in endings), "passed"
        )
        for case in ElementTree.parse(path).iter("testcase")
    }


def read_unittest(output: str) -> Outcomes:
    """Read the output of a run in one process, at verbosity 2."""
    name = r"\w+ \(([\w.]+)\)"
    patterns = {
        "passed": rf"^{name}",
        # The first line of a docstring may follow the name.
        "skipped": rf"^{name}(?:\n(?!\w+ \().*)? \.\.\. skipped",
        "failed": rf"^(?:ERROR|FAIL): {name}",
    }
    return {
        test: outcome
        for outcome, pattern in patterns.items()
        for test in re.findall(pattern, output, re.MULTILINE)
    }


def run_gis(tree: Tree, backend: str) -> Tally:
    def get_outcomes(django: Path) -> Outcomes:
        progress(f"Testing GeoDjango on {os.path.relpath(django)}")
        options = ["--verbosity=2", "--parallel=1", "gis_tests"]
        output, _ = suites.call_runtests(tree.series.root, django, backend, options)
        return read_unittest(output)

    return compare(tree, get_outcomes)
