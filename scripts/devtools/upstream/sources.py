"""Choosing the modules to strip, and having the worker strip them."""

import json
import os
from collections.abc import Sequence
from pathlib import Path

from devtools import ToolError
from devtools.environments import environment
from devtools.process import run
from devtools.tree import RELEASE_TAG, Tree
from devtools.upstream.typing_uses import find_typing

REQUIREMENTS = ["black~=26.1", "flake8", "isort", "libcst"]


def get_python(root: Path) -> Path:
    return environment(root, "upstream", REQUIREMENTS)


def changed_modules(tree: Tree, commit: str) -> list[str]:
    options = ["--name-only", "--no-renames", "-z", "--diff-filter=AM"]
    output = tree.git("diff", *options, f"{commit}^", commit, "--", "*.py")
    return output.split("\0")[:-1]


def needs_stripping(tree: Tree, path: str, source: str) -> bool:
    ours = find_typing(source)
    if not ours or path in tree.series.files:
        return bool(ours)
    stock = find_typing(tree.git("show", f"{RELEASE_TAG}:{path}"))
    # The few annotations that Django has are not ours to remove.
    if stock and any(ours.count(use) > stock.count(use) for use in ours):
        raise ToolError(
            f"{path} has annotations of Django's own, so ours cannot be stripped "
            "from it. Remove them."
        )
    return not stock


def strip_commits(tree: Tree, commits: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return, for each commit, the plain source of its annotated modules."""
    jobs = []
    for commit in commits:
        for path in changed_modules(tree, commit):
            source = tree.git("show", f"{commit}:{path}")
            if needs_stripping(tree, path, source):
                jobs.append((commit, path, source))
    output = run(
        get_python(tree.series.root),
        *["-P", "-m", "devtools.upstream.worker"],
        cwd=tree.path,
        env={**os.environ, "PYTHONPATH": str(Path(__file__).parents[2])},
        stdin=json.dumps([job[1:] for job in jobs]),
    )
    stripped: dict[str, dict[str, str]] = {commit: {} for commit in commits}
    for (commit, path, _), plain in zip(jobs, json.loads(output), strict=True):
        stripped[commit][path] = plain
    return stripped


def check_names(tree: Tree, paths: Sequence[str]) -> None:
    """Catch code that uses a name which went away with the types."""
    if paths:
        python = get_python(tree.series.root)
        run(python, "-m", "flake8", "--select=F", "--jobs=1", *paths, cwd=tree.path)
