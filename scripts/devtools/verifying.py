"""Checking each stage as it stands, without the later ones."""

import dataclasses
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from devtools import ToolError, checks, groups, suites
from devtools.process import git, progress
from devtools.results import Tally
from devtools.tree import IGNORED, RELEASE_TAG, Tree


def verify(tree: Tree, names: list[str], full: bool) -> int:
    known = [stage.name for stage in tree.series.stages]
    if unknown := sorted(set(names) - set(known)):
        raise ToolError(
            f"There is no stage {unknown[0]}. Choose from: {', '.join(known)}."
        )
    # This applies each stage, and names one that doesn't.
    tree.assemble()
    clone = get_clone(tree)
    report, failures = [], 0
    for count, (name, commit, _) in enumerate(tree.stage_commits(), start=1):
        if names and name not in names:
            continue
        progress(f"Verifying {name}")
        series = dataclasses.replace(tree.series, stages=tree.series.stages[:count])
        partial = Tree(series, clone)
        partial.git("checkout", "--quiet", "--force", commit)
        partial.git("clean", "--quiet", "--force", "-d")
        for check, tally in check_last_stage(partial, full).items():
            report.append(f"{name:<28}{check:<8}{tally}")
            progress(report[-1])
            failures += tally.failed
    print("", *report, sep="\n")
    return int(failures > 0)


def get_clone(tree: Tree) -> Path:
    """It's kept between runs, for its bytecode and its parsed docs."""
    folder = tree.path.with_name("verify")
    clone, record = folder / "django", folder / "release"
    release = tree.git("rev-parse", RELEASE_TAG)
    if not record.exists() or record.read_text() != release:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        git(folder, "clone", "--quiet", "--shared", "--no-checkout", tree.path, clone)
        (clone / ".git" / "info").mkdir(exist_ok=True)
        (clone / ".git" / "info" / "exclude").write_text("\n".join(IGNORED))
        record.write_text(release)
    return clone


def check_docs(tree: Tree) -> Tally:
    target = tree.path.with_name("docs")
    tally = checks.build_docs(tree, target, "-b", "dummy")
    if tally.failed:
        # Sphinx wouldn't warn again about a page that it has parsed.
        shutil.rmtree(target, ignore_errors=True)
    return tally


def check_last_stage(tree: Tree, full: bool) -> dict[str, Tally]:
    changed = tree.git("diff", "--name-only", "--diff-filter=d", "HEAD^").split()
    apps = groups.find_apps(tree.path)
    if not full:
        own = {path.split("/")[1] for path in changed if path.startswith("tests/")}
        apps &= {*own, *suites.ORM_APPS}
    with ThreadPoolExecutor(groups.count_processes()) as pool:
        docs = pool.submit(check_docs, tree)
        tests = [pool.submit(job) for job in suites.get_jobs(tree, "sqlite", apps, [])]
        lint = pool.submit(checks.lint_tree, tree, changed)
    return {
        "lint": lint.result(),
        "tests": sum((job.result() for job in tests), Tally()),
        "docs": docs.result(),
    }
