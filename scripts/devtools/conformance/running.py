"""Running the groups of apps side by side, and reporting on the result."""

import hashlib
import os
import sys
from collections import Counter
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

from devtools import ToolError
from devtools.conformance import expectations
from devtools.conformance.apps import APPS, make_groups
from devtools.conformance.expectations import KINDS, Change, Reason
from devtools.conformance.outcomes import Outcomes
from devtools.conformance.variants import VARIANTS
from devtools.environments import environment
from devtools.process import progress, stream
from devtools.results import Tally
from devtools.suites import TEST_REQUIREMENTS
from devtools.tree import Tree

PACKAGE = Path(__file__).parent


def run(tree: Tree, labels: Sequence[str]) -> Tally:
    """
    Count each difference from the list as failed, and the expected failures as
    skipped.
    """
    return check(tree, labels, list(VARIANTS))


def check(
    tree: Tree,
    labels: Sequence[str],
    variants: Sequence[str],
    verbose: bool = False,
    jobs: int | None = None,
) -> Tally:
    if not (tree.path / "tests" / "runtests.py").exists():
        raise ToolError(f"{tree.path} is not a Django tree.")
    expected = expectations.parse(expectations.LIST.read_text("utf-8"))
    groups = make_groups(labels or APPS)
    folder = tree.series.root / "build" / "conformance"
    folder.mkdir(parents=True, exist_ok=True)
    python = environment(tree.series.root, "test", TEST_REQUIREMENTS)
    tally = Tally()
    changes = {}
    with ThreadPoolExecutor(jobs or os.cpu_count()) as pool:
        pending = {
            variant: [
                pool.submit(run_group, python, tree.path, folder, variant, group)
                for group in groups
            ]
            for variant in variants
        }
        for variant, futures in pending.items():
            outcomes = Outcomes()
            try:
                for future in futures:
                    outcomes.update(future.result())
            except BaseException:
                pool.shutdown(cancel_futures=True)
                raise
            outcomes.write(folder / f"{variant}.json")
            listed = expected[variant]
            changes[variant] = expectations.find_changes(listed, outcomes, labels)
            tally += report(variant, listed, outcomes, changes[variant], verbose)
    for line in expectations.describe_edits(changes):
        print(line)
    return tally


def run_group(
    python: Path, django: Path, folder: Path, variant: str, labels: list[str]
) -> Outcomes:
    progress(f"{variant}: {' '.join(labels)}")
    # Rewritten bytecode must reach neither other runs nor another rewriter.
    version = hashlib.sha256((PACKAGE / "rewriting.py").read_bytes()).hexdigest()
    cache = folder / f"bytecode-{version[:8]}"
    command: list[str | Path] = [python, "-X", f"pycache_prefix={cache}"]
    command += ["-m", "devtools.conformance.worker", variant, *labels]
    with TemporaryDirectory() as temporary:
        path = Path(temporary, "outcomes.json")
        env = {
            "CONFORMANCE_OUTCOMES": str(path),
            "PYTHONHASHSEED": "0",
            "PYTHONPATH": os.pathsep.join([str(django), str(PACKAGE.parents[1])]),
        }
        output, status = stream(command, django / "tests", env, quiet=True)
        if status or not path.exists():
            print(output, file=sys.stderr)
            raise ToolError(f"{variant}: the run of {' '.join(labels)} crashed.")
        return Outcomes.read(path)


def report(
    variant: str,
    expected: Mapping[str, Reason],
    outcomes: Outcomes,
    changes: Mapping[str, Change],
    verbose: bool,
) -> Tally:
    for test, traceback in sorted(outcomes.failed.items()):
        if verbose or test in changes:
            reason = expected.get(test, "not listed")
            print("=" * 79, f"{variant}: {test}", reason, traceback, sep="\n")
    kinds = Counter(expected[t].kind for t in outcomes.failed if t in expected)
    passed = len(set(outcomes.passed) - set(changes))
    print(
        f"{variant}: {passed} passed, {len(changes)} differ from "
        f"{expectations.LIST.name}, {kinds.total()} failed as listed "
        f"({', '.join(f'{kind}: {kinds[kind]}' for kind in KINDS)})",
        flush=True,
    )
    skipped = len(set(outcomes.skipped) - set(changes))
    return Tally(passed, len(changes), skipped + kinds.total())
