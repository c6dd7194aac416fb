"""Checking each stage as it stands, without the later ones."""

import dataclasses
import shutil

from devtools import ToolError, checks, suites
from devtools.process import git, progress
from devtools.results import Tally
from devtools.tree import Tree


def verify(tree: Tree, names: list[str], full: bool) -> int:
    known = [stage.name for stage in tree.series.stages]
    if unknown := sorted(set(names) - set(known)):
        raise ToolError(
            f"There is no stage {unknown[0]}. Choose from: {', '.join(known)}."
        )
    # This applies each stage, and names one that doesn't.
    tree.assemble()
    folder = tree.path.with_name("verify")
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    git(folder, "clone", "--quiet", "--shared", "--no-checkout", tree.path, "django")
    report, failures = [], 0
    for count, (name, commit, _) in enumerate(tree.stage_commits(), start=1):
        if names and name not in names:
            continue
        progress(f"Verifying {name}")
        series = dataclasses.replace(tree.series, stages=tree.series.stages[:count])
        partial = Tree(series, folder / "django")
        partial.git("checkout", "--quiet", "--force", commit)
        partial.git("clean", "--quiet", "--force", "-d", "-x", "--", "tests")
        for check, tally in check_last_stage(partial, full).items():
            report.append(f"{name:<28}{check:<8}{tally}")
            failures += tally.failed
    print("", *report, sep="\n")
    return int(failures > 0)


def check_last_stage(tree: Tree, full: bool) -> dict[str, Tally]:
    changed = tree.git("diff", "--name-only", "--diff-filter=d", "HEAD^").split()
    apps = {path.split("/")[1] for path in changed if path.startswith("tests/")}
    # GeoDjango's tests need a spatial database.
    labels = sorted({*apps, *suites.ORM_APPS} - {"gis_tests"})
    return {
        "lint": checks.lint_tree(tree, changed),
        "tests": suites.run_django(tree, "sqlite", [] if full else labels, []),
        # Later stages reuse the parsed pages that they don't change.
        "docs": checks.build_docs(tree, tree.path.with_name("docs"), "-b", "dummy"),
    }
