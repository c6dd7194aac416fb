"""
Which earlier stages a stage needs, read from its diff.

It needs a stage if it edits that stage's lines, adds a file to its package, or
uses a module, a name or a label of the docs that the stage introduced.
"""

import ast
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import PurePosixPath

from devtools.tree import RELEASE_TAG, Tree

HUNK = re.compile(r"^@@ -(\d+)(?:,(\d+))? \+(\d+)(?:,(\d+))? @@", re.MULTILINE)
BLAMED = re.compile(r"^([0-9a-f]{40,}) \d+ \d+", re.MULTILINE)
DOCS_TARGET = re.compile(r"^\.\. _([\w-]+):$", re.MULTILINE)
DOCS_LINK = re.compile(r":(?:ref|doc):`(?:[^`<]*<)?([^`>]+)>?`")


@dataclass
class Footprint:
    edited_commits: set[str] = field(default_factory=set)
    defined: set[str] = field(default_factory=set)
    used: set[str] = field(default_factory=set)


def module_name(path: PurePosixPath) -> str:
    parts = path.with_suffix("").parts
    return ".".join(parts[parts[0] == "tests" :]).removesuffix(".__init__")


def definitions(node: ast.AST) -> Iterator[tuple[int, str]]:
    """Yield the names that other modules can reach, with their lines."""
    match node:
        case ast.Module() | ast.ClassDef():
            for child in node.body:
                if isinstance(child, (ast.ClassDef, ast.FunctionDef)):
                    yield child.lineno, child.name
                for target in getattr(child, "targets", []):
                    if isinstance(target, ast.Name):
                        yield target.lineno, target.id
        case ast.Attribute(ctx=ast.Store()):
            yield node.lineno, node.attr


def uses(node: ast.AST, package: list[str]) -> Iterator[tuple[int, str]]:
    match node:
        case ast.Attribute():
            yield node.end_lineno or node.lineno, node.attr
        case ast.keyword(arg=str(name)) | ast.alias(name=name):
            yield node.lineno, name
        case ast.ImportFrom():
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = ".".join(filter(None, [*base, node.module]))
            for alias in node.names:
                yield alias.lineno, f"module {module}"
                yield alias.lineno, f"module {module}.{alias.name}"


def read_module(
    footprint: Footprint, path: PurePosixPath, source: str, rows: set[int]
) -> None:
    package = module_name(path.parent / "__init__.py")
    footprint.used.add(f"module {package}")
    for node in ast.walk(ast.parse(source)):
        found = uses(node, package.split("."))
        footprint.used.update(name for row, name in found if row in rows)
        # What tests define is reached through an import of their module.
        if path.parts[0] == "django":
            footprint.defined.update(n for row, n in definitions(node) if row in rows)


def read_footprint(tree: Tree, commit: str, ignored: str) -> Footprint:
    footprint = Footprint()
    diff = ["diff", "--no-renames", "--histogram", f"{commit}^", commit]
    listing = tree.git(*diff, "--name-status", "-z").split("\0")[:-1]
    for status, name in zip(listing[::2], listing[1::2]):
        path = PurePosixPath(name)
        hunks = HUNK.findall(tree.git(*diff, "--unified=0", "--", name))
        if name == ignored or not hunks and status != "A":
            continue
        if status != "A":
            blame = ["blame", "--porcelain", f"{RELEASE_TAG}..{commit}^", "--", name]
            owners = ["", *BLAMED.findall(tree.git(*blame)), ""]
            for start, count, _, _ in hunks:
                row = int(start)
                if count != "0":
                    footprint.edited_commits.update(owners[row : row + int(count or 1)])
                elif owners[row] == owners[row + 1]:
                    # An insertion in the middle of a stage's lines.
                    footprint.edited_commits.add(owners[row])
        if status == "D" or path.suffix not in (".py", ".txt"):
            continue
        source = tree.git("show", f"{commit}:{name}")
        rows = {int(s) + n for _, _, s, count in hunks for n in range(int(count or 1))}
        if path.suffix == ".py":
            read_module(footprint, path, source, rows)
            own = f"module {module_name(path)}"
        else:
            lines = enumerate(source.split("\n"), start=1)
            added = "\n".join(line for row, line in lines if row in rows)
            footprint.defined.update(f"docs {n}" for n in DOCS_TARGET.findall(added))
            footprint.used.update(f"docs {n}" for n in DOCS_LINK.findall(added))
            own = f"docs {name.removeprefix('docs').removesuffix('.txt')}"
        if status == "A":
            footprint.defined.add(own)
    return footprint


def find_dependencies(
    tree: Tree, commits: Mapping[str, str], ignored: str
) -> dict[str, set[str]]:
    """Return all the stages that each one needs, indirectly too."""
    stock = tree.git("grep", "-h", "-I", "", RELEASE_TAG, "--", "django/*.py")
    # A name that Django already has may mean Django's, so it proves nothing.
    taken = set(re.findall(r"\w+", stock))
    stages = {commit: name for name, commit in commits.items()}
    introduced: dict[str, str] = {}
    needs: dict[str, set[str]] = {}
    for name, commit in commits.items():
        footprint = read_footprint(tree, commit, ignored)
        direct = {stages[c] for c in footprint.edited_commits if c in stages}
        foreign = footprint.used - footprint.defined
        direct.update(introduced[used] for used in foreign if used in introduced)
        needs[name] = direct.union(*(needs[other] for other in direct))
        for defined in footprint.defined - taken:
            introduced.setdefault(defined, name)
    return needs
