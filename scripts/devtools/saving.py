"""Writing the build tree's commits back to the repository."""

import re
import tempfile
from pathlib import Path

from devtools import ToolError
from devtools.series import MANIFEST, Stage
from devtools.tree import RELEASE_TAG, Tree, digest, read

STAGE_NAME = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
BLOB_HASHES = re.compile(r"^index [0-9a-f]+\.\.[0-9a-f]+.*\n", re.MULTILINE)
OUR_FOLDERS = ("django/", "docs/", "tests/")


def add_stage(tree: Tree, name: str, message: str) -> None:
    if not STAGE_NAME.fullmatch(name):
        raise ToolError(f"{name!r} is no stage name: use a-z, 0-9 and hyphens.")
    if any(name == existing for existing, _, _ in tree.stage_commits()):
        raise ToolError(f"Stage {name} already exists.")
    tree.commit(name, message.strip())


def amend_stage(tree: Tree, name: str, paths: list[str]) -> None:
    """Fold the uncommitted edits under paths into the named stage."""
    commits = {stage: commit for stage, commit, _ in tree.stage_commits()}
    if name not in commits:
        raise ToolError(
            f"There is no stage {name}. Give --message to add it, or choose from: "
            f"{', '.join(commits) or '(none)'}."
        )
    tree.git("add", "--all", "--", *paths)
    if not tree.git("diff", "--cached", "--name-only", "--", *paths):
        return
    tree.git("commit", "--quiet", "--message", f"fixup! {commits[name]}", "--", *paths)
    try:
        tree.git("rebase", "-i", "--autosquash", "--autostash", f"{commits[name]}^")
    except ToolError as error:
        raise ToolError(
            f"The edits to stage {name} conflict with a later stage. Resolve that in "
            f"{tree.path}, run `git rebase --continue` there, then `scripts/series "
            f"save`.\n{error}"
        ) from None


def render(tree: Tree) -> dict[str, bytes]:
    """Return the repository's files as the tree's commits define them."""
    files = {}
    stages = []
    owners: dict[str, str] = {}
    for name, commit, message in tree.stage_commits():
        diff = ["diff", "--no-renames", "--histogram", f"{commit}^", commit]
        added = tree.git(*diff, "--name-only", "-z", "--diff-filter=A").split("\0")[:-1]
        changed = tree.git(*diff, "--name-only", "-z", "--diff-filter=a").split("\0")
        if ours := [path for path in changed if path in owners]:
            raise ToolError(
                f"Stage {name} edits {ours[0]}, which stage {owners[ours[0]]} owns. "
                "Move that edit to its owner."
            )
        if strays := [path for path in added if not path.startswith(OUR_FOLDERS)]:
            raise ToolError(
                f"Stage {name} adds {strays[0]}, outside {', '.join(OUR_FOLDERS)}."
            )
        owners.update(dict.fromkeys(added, name))
        stages.append(stage := Stage(name, tuple(added)))
        edits = BLOB_HASHES.sub("", tree.git(*diff, "--diff-filter=a"))
        files[stage.patch] = (
            f"{message}\n\n{edits}" if edits else f"{message}\n"
        ).encode()
    with tempfile.TemporaryDirectory() as scratch:
        paths = "".join(f"{path}\0" for path in owners)
        tree.git("checkout-index", f"--prefix={scratch}/", "-z", "--stdin", stdin=paths)
        files.update({path: Path(scratch, path).read_bytes() for path in owners})
    files[MANIFEST] = tree.series.manifest_with(stages).encode()
    return files


def write_back(tree: Tree) -> list[str]:
    """Write what the commits changed, and return those paths."""
    root = tree.series.root
    known = tree.record["inputs"]
    rendered = render(tree)
    changes = {
        path: rendered.get(path)
        for path in sorted({*known, *rendered})
        if digest(rendered.get(path)) != known.get(path)
    }
    for path, content in changes.items():
        if digest(read(root / path)) not in (known.get(path), digest(content)):
            raise ToolError(
                f"{path} has changed both in the repository and in the build tree. "
                "Make the two agree, and save again."
            )
    for path, content in changes.items():
        if content is None:
            (root / path).unlink(missing_ok=True)
        else:
            (root / path).parent.mkdir(parents=True, exist_ok=True)
            (root / path).write_bytes(content)
    tree.write_record({path: digest(content) for path, content in rendered.items()})
    return list(changes)


def save(
    tree: Tree, name: str | None, paths: list[str], message: str | None
) -> list[str]:
    if not tree.exists or not tree.record["inputs"]:
        raise ToolError("There is no assembled tree. Run `scripts/series assemble`.")
    if tree.pending_release.exists():
        raise ToolError("Finish with `scripts/series rebase --continue` first.")
    if tree.is_rebasing:
        raise ToolError(f"Finish the rebase in {tree.path} first.")
    if name is None:
        if tree.git("status", "--short"):
            raise ToolError("Name the stage that the uncommitted edits belong to.")
    elif message is None:
        amend_stage(tree, name, paths)
    elif paths:
        raise ToolError("A new stage takes all the edits. Leave out the paths.")
    else:
        add_stage(tree, name, message)
    return write_back(tree)


def export(tree: Tree, folder: Path) -> list[str]:
    """Write one mail-formatted patch a stage, new files included."""
    tree.assemble()
    options = ["--zero-commit", "--no-signature", "--histogram"]
    output = tree.git(
        "format-patch", *options, "-o", str(folder.resolve()), RELEASE_TAG
    )
    return output.splitlines()
