"""Moving the series to another Django release."""

import dataclasses
import json
import re
import tempfile
from pathlib import Path

from devtools import ToolError, release, saving
from devtools.series import MANIFEST, Series
from devtools.tree import RELEASE_TAG, STAGE_TRAILER, Tree


def start(tree: Tree, version: str, sha256: str) -> None:
    if tree.pending_release.exists():
        raise ToolError("A rebase is in progress. Give --continue or --abort.")
    if not re.fullmatch(r"\d[\w.]*", version) or not re.fullmatch(
        r"[0-9a-f]{64}", sha256
    ):
        raise ToolError("Give a version, such as 6.1.5, and the SHA-256 of its sdist.")
    tree.assemble()
    target = dataclasses.replace(tree.series, version=version, sha256=sha256)
    commit = commit_release(tree, target)
    pending = {"version": version, "sha256": sha256, "commit": commit}
    tree.pending_release.write_text(json.dumps(pending))
    run_git_rebase(tree, "--empty=keep", "--onto", commit, RELEASE_TAG)
    finish(tree)


def commit_release(tree: Tree, target: Series) -> str:
    """Make a commit of the release, without touching the tree's files."""
    archive = release.verified_sdist(target)
    with tempfile.TemporaryDirectory(dir=tree.path.parent) as scratch:
        files = Path(scratch, "release")
        release.unpack(archive, files)
        try:
            tree.git("read-tree", "--empty")
            tree.git(f"--work-tree={files}", "add", "--all", "--force")
            content = tree.git("write-tree").strip()
        finally:
            tree.git("reset", "--quiet")
    return tree.git("commit-tree", content, "-m", f"Django {target.version}").strip()


def run_git_rebase(tree: Tree, *options: str) -> None:
    try:
        tree.git("rebase", *options)
    except ToolError:
        if not (conflicts := tree.git("diff", "--name-only", "--diff-filter=U")):
            raise
        message = tree.git("log", "-1", "--format=%B", "REBASE_HEAD")
        stage = message.rpartition(STAGE_TRAILER)[2].strip()
        raise ToolError(
            f"Stage {stage} conflicts with the release in:\n{conflicts}"
            f"Resolve that in {tree.path}, `git add` the files there, and run "
            "`scripts/series rebase --continue`."
        ) from None


def require_pending(tree: Tree) -> None:
    if not tree.pending_release.exists():
        raise ToolError("No rebase is in progress.")


def resume(tree: Tree) -> None:
    require_pending(tree)
    if tree.is_rebasing:
        run_git_rebase(tree, "--continue")
    finish(tree)


def abort(tree: Tree) -> None:
    require_pending(tree)
    if tree.is_rebasing:
        tree.git("rebase", "--abort")
    tree.git("reset", "--quiet", "--hard", tree.record["head"])
    tree.pending_release.unlink()


def finish(tree: Tree) -> None:
    """Write the moved stages and the new pin to the repository."""
    pending, old = json.loads(tree.pending_release.read_text()), tree.series
    if tree.git("rev-list", "--max-parents=0", "HEAD").strip() != pending["commit"]:
        raise ToolError("The stages aren't on the new release. Give --abort.")
    tree.git("tag", "--force", RELEASE_TAG, pending["commit"])
    saving.write_back(tree)
    for path, before, after in [
        (MANIFEST, f'"{old.version}"', f'"{pending["version"]}"'),
        (MANIFEST, old.sha256, pending["sha256"]),
        ("pyproject.toml", f'=={old.version}"', f'=={pending["version"]}"'),
    ]:
        file = old.root / path
        file.write_text(file.read_text("utf-8").replace(before, after), "utf-8")
    moved = Tree(Series.load(old.root))
    moved.write_record(moved.current_inputs())
    tree.pending_release.unlink()
