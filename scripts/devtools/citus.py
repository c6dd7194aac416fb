"""The citus step: the tests in citus/, on a cluster that's already running."""

import os

from devtools import suites
from devtools.process import stream
from devtools.results import Tally, count_unittest
from devtools.tree import Tree


def run_citus(tree: Tree, labels: list[str], options: list[str]) -> Tally:
    root = tree.series.root
    env = {"PYTHONPATH": os.pathsep.join([str(tree.path), str(root / "scripts")])}
    python = suites.get_python(root, "citus")
    command = [str(python), "-m", "django", "test", "--settings=settings"]
    return count_unittest(*stream([*command, *options, *labels], root / "citus", env))
