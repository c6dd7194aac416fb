"""The api step: the modules of a tree against those of the pinned release."""

import json
import os
from collections.abc import Iterable
from pathlib import Path

from devtools import release, servers, suites
from devtools.api.differences import find_differences
from devtools.api.surface import Surface, get_classes
from devtools.environments import environment
from devtools.process import ENVIRONMENT, run
from devtools.results import Tally
from devtools.tree import Tree


def get_surface(root: Path, django: Path, classes: Iterable[str] = ()) -> Surface:
    # A backend's modules can only be imported with its driver.
    backends = servers.select_reachable(servers.SERVERS)
    drivers = [driver for name in backends for driver in servers.BACKENDS[name].drivers]
    python = environment(root, "test", [*suites.TEST_REQUIREMENTS, *drivers])
    paths = os.pathsep.join([str(django), str(root / "scripts")])
    env = {**os.environ, **ENVIRONMENT, "PYTHONPATH": paths}
    command = [str(python), "-m", "devtools.api.surface"]
    return dict(json.loads(run(*command, cwd=django, env=env, stdin=" ".join(classes))))


def run_api(tree: Tree) -> Tally:
    """Each of stock's modules counts as a test."""
    root = tree.series.root
    stock = get_surface(root, release.stock_tree(tree.series))
    fork = get_surface(root, tree.path, get_classes(stock))
    differences = find_differences(stock, fork)
    for path, problems in differences.items():
        print(f"{path}: {'; '.join(problems)}")
    failed = {path.partition(":")[0] for path in differences}
    kinds = [entry["kind"] for path, entry in stock.items() if path not in failed]
    return Tally(kinds.count("module"), len(failed), kinds.count("unimportable"))
