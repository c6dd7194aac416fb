"""The index of the exported stages."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from devtools import ToolError
from devtools.tree import RELEASE_TAG, Tree
from devtools.upstream.dependencies import find_dependencies

FOLDERS = ["django", "tests", "docs"]
HEAD = """\
# The stages

`git am *.patch` applies them to Django {version}. Patch 0000 only starts
`{notes}`, which Django's main branch has already: don't send it.

Sizes are lines added and removed. A stage needs another if it edits that stage's
lines, adds a file to its package, or uses a module, a name or a label of the docs
that it introduced. The table leaves out what a listed stage needs in turn.

A stage can be sent alone if it needs none, and its patch applies to the release
with `git am --exclude={notes}`. Reading a diff cannot show a
dependency on behavior alone, so run the stage's tests before you send it.

| Patch | Stage | django/ | tests/ | docs/ | Needs | Alone |
|---|---|--:|--:|--:|---|---|
"""


def get_size(tree: Tree, commit: str, folder: str) -> str:
    output = tree.git("diff", "--numstat", "--histogram", f"{commit}^!", "--", folder)
    # A binary file has dashes for counts.
    rows = [line.split("\t") for line in output.splitlines() if line[0] != "-"]
    added, removed = (sum(int(row[column]) for row in rows) for column in (0, 1))
    return f"+{added} -{removed}" if rows else ""


def applies_to_release(tree: Tree, patch: Path, notes: str) -> bool:
    tree.git("read-tree", RELEASE_TAG)
    try:
        tree.git("apply", "--cached", "--check", f"--exclude={notes}", str(patch))
    except ToolError:
        return False
    finally:
        tree.git("reset", "--quiet")
    return True


def render_index(
    tree: Tree, commits: Mapping[str, str], patches: Sequence[Path], notes: str
) -> str:
    needs = find_dependencies(tree, commits, ignored=notes)
    lines = []
    for (name, commit), patch in zip(commits.items(), patches, strict=True):
        nearest = needs[name].difference(*(needs[other] for other in needs[name]))
        if nearest:
            alone = "no"
        else:
            alone = "yes" if applies_to_release(tree, patch, notes) else "once rebased"
        cells = [
            f"[{patch.name[:4]}]({patch.name})",
            name,
            *(get_size(tree, commit, folder) for folder in FOLDERS),
            ", ".join(other for other in commits if other in nearest),
            alone,
        ]
        lines.append(f"| {' | '.join(cells)} |\n")
    return HEAD.format(version=tree.series.version, notes=notes) + "".join(lines)
