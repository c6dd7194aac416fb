"""The linters and the build of the docs."""

import os
import re
import tempfile
from collections.abc import Sequence
from pathlib import Path

from devtools.environments import environment
from devtools.process import stream
from devtools.results import Tally
from devtools.tree import RELEASE_TAG, Tree

LINTERS = ["black~=26.1", "isort", "flake8", "mypy", "types-setuptools"]
TYPED_FOLDERS = ["benchmarks", "example", "scripts"]


def lint(
    tree: Tree, folder: Path, paths: Sequence[str], typed: Sequence[str | Path]
) -> Tally:
    """
    Check the style of paths in folder, and the types of our files in Django.
    """
    root = tree.series.root
    python = environment(root, "lint", LINTERS)
    commands = [
        ["black", "--check", "--diff", "--quiet"],
        ["isort", "--check", "--diff"],
        ["flake8", f"--config={root / 'tox.ini'}"],
    ]
    statuses = [
        stream([python, "-m", *command, *paths], folder)[1]
        for command in commands
        if paths
    ]
    # In the tree, our modules are inside Django's packages, as when installed.
    typed = [
        *typed,
        *(path for path in tree.series.files if path.startswith("django/")),
    ]
    bases = [root / name for name in TYPED_FOLDERS]
    statuses.append(check_types(tree, typed, bases))
    return Tally(statuses.count(0), len(statuses) - statuses.count(0))


def check_types(tree: Tree, paths: Sequence[str | Path], bases: list[Path]) -> int:
    root = tree.series.root
    python = environment(root, "lint", LINTERS)
    mypy = [str(python), "-m", "mypy", f"--config-file={root / 'pyproject.toml'}"]
    env = {"MYPYPATH": os.pathsep.join(map(str, bases))}
    return stream([*mypy, *paths], tree.path, env)[1]


def run_linters(tree: Tree) -> Tally:
    root = tree.series.root
    paths = ["setup.py", "citus", "compatibility", "django", "ecosystem", "tests"]
    typed = [root / name for name in ("setup.py", *TYPED_FOLDERS)]
    tally = lint(tree, root, [*paths, *TYPED_FOLDERS], typed)
    # mypy takes these projects apart, as their modules' names recur in others.
    for project in (root / "citus", root / "compatibility"):
        failed = check_types(tree, [project], [project])
        tally += Tally(failed=1) if failed else Tally(passed=1)
    return tally


def lint_tree(tree: Tree, paths: Sequence[str]) -> Tally:
    """Check files where Django has them, so our edits to its own files too."""
    return lint(tree, tree.path, [path for path in paths if path.endswith(".py")], [])


def run_docs(tree: Tree) -> Tally:
    return build_docs(tree, tree.series.root / "build" / "docs", "-E", "-b", "html")


def build_docs(tree: Tree, target: Path, *options: str) -> Tally:
    python = environment(tree.series.root, "docs", ["asgiref", "Sphinx", "sqlparse"])
    with tempfile.NamedTemporaryFile("r") as warnings:
        command: list[str | Path] = [python, "-m", "sphinx", "-Q", "-j", "auto"]
        command += ["-w", warnings.name, *options, ".", target]
        _, status = stream(command, tree.path / "docs", {"PYTHONPATH": str(tree.path)})
        problems = our_warnings(tree, warnings.read().splitlines())
    print(*problems, sep="\n")
    return Tally(failed=1) if status or problems else Tally(passed=1)


def our_warnings(tree: Tree, warnings: list[str]) -> list[str]:
    """
    Leave out the links to other projects that Django's own lines cannot
    resolve without a network.
    """
    ours = tree.git("diff", RELEASE_TAG, "--", "docs") + "".join(
        (tree.path / path).read_text("utf-8")
        for path in tree.git(
            "ls-files", "--others", "--exclude-standard", "docs"
        ).split()
    )
    added = "\n".join(
        line for line in ours.splitlines() if not line.startswith(("-", " "))
    )
    kept = []
    for warning in warnings:
        link = re.search(r"(?:label|glossary|document|keyword|option): '(.*)'", warning)
        if link:
            if re.search(rf"[`<]{re.escape(link[1])}>?`", added):
                kept.append(warning)
        elif not re.search(r"intersphinx|inventor|external", warning):
            kept.append(warning)
    return kept
