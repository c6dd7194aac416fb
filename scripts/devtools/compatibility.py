"""The compatibility step: what the first release stored must still open."""

import os

from devtools import servers, suites
from devtools.labels import select_parts
from devtools.process import progress, stream
from devtools.results import Tally, count_unittest
from devtools.tree import Tree

BACKENDS = ["sqlite", "postgresql", "mysql", "mysql8"]


def check_stored_data(tree: Tree, backend: str, options: list[str]) -> Tally:
    progress(f"Opening the stored data on {backend}")
    root = tree.series.root
    env = {
        "PYTHONPATH": os.pathsep.join([str(tree.path), str(root / "scripts")]),
        "TEST_DATABASE_NAME": f"{servers.DATABASE_NAME}_stored",
        "TEST_VENDOR": backend,
    }
    python = suites.get_python(root, backend)
    command = [str(python), "-m", "django", "test", "--noinput", "--settings=settings"]
    return count_unittest(*stream([*command, *options], root / "compatibility", env))


def run_compatibility(tree: Tree, labels: list[str], options: list[str]) -> Tally:
    """Check the backends that labels name, or else the reachable ones."""
    backends = select_parts(labels, BACKENDS)
    if not labels:
        backends = servers.select_reachable(backends)
    return sum((check_stored_data(tree, name, options) for name in backends), Tally())
