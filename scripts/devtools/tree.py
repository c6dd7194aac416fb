"""The git tree in build/django: the release, then one commit a stage."""

import hashlib
import json
import shutil
from pathlib import Path
from typing import Any

from devtools import ToolError, release
from devtools.process import git, progress
from devtools.series import Series

RELEASE_TAG = "release"
STAGE_TRAILER = "Stage: "
IGNORED = ["__pycache__/", ".hypothesis/", ".mypy_cache/", "/docs/_build/"]


def digest(content: bytes | None) -> str | None:
    return None if content is None else hashlib.sha256(content).hexdigest()


def read(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


class Tree:
    def __init__(self, series: Series, path: Path | None = None) -> None:
        self.series = series
        self.path = path or series.root / "build" / "django"
        # It exists while the stages are being moved to another release.
        self.pending_release = self.path / ".git" / "pending-release.json"
        self._record = self.path / ".git" / "series.json"

    def git(self, *args: str, stdin: str = "") -> str:
        return git(self.path, *args, stdin=stdin)

    @property
    def exists(self) -> bool:
        return self.path.exists()

    @property
    def head(self) -> str:
        return self.git("rev-parse", "HEAD").strip()

    @property
    def is_rebasing(self) -> bool:
        return any((self.path / ".git").glob("rebase-*"))

    @property
    def record(self) -> dict[str, Any]:
        """
        The commit and the repository's files at the last assemble or save.
        """
        if not self._record.exists():
            raise ToolError(
                f"{self.path} was not fully assembled. Move away what you need "
                "from it, and delete it."
            )
        return dict(json.loads(self._record.read_text()))

    def write_record(self, inputs: dict[str, str | None]) -> None:
        record = {"head": self.head, "release": self.series.sha256, "inputs": inputs}
        self._record.write_text(json.dumps(record))

    def current_inputs(self) -> dict[str, str | None]:
        root = self.series.root
        return {path: digest(read(root / path)) for path in self.series.inputs}

    def is_current(self) -> bool:
        return self.exists and self.record["inputs"] == self.current_inputs()

    def unsaved(self) -> list[str]:
        if not self.exists:
            return []
        saved_head = self.record["head"]
        edits = self.git("status", "--short", "--untracked-files=all").splitlines()
        if self.is_rebasing or self.pending_release.exists():
            edits.append("A rebase is in progress.")
        elif self.head != saved_head:
            edits.append("The commits have changed since the last save.")
        return edits

    def assemble(self) -> None:
        if edits := self.unsaved():
            raise ToolError(
                f"{self.path} holds unsaved edits. Keep them with `scripts/series "
                "save STAGE`, or delete the folder.\n" + "\n".join(edits)
            )
        if self.is_current():
            return
        if not self.exists or self.record["release"] != self.series.sha256:
            self._start()
        self.git("reset", "--quiet", "--hard", RELEASE_TAG)
        try:
            for stage in self.series.stages:
                progress(f"Applying {stage.name}")
                self.series.apply(stage, self.path)
                self.commit(stage.name, self.series.read_patch(stage)[0])
        except BaseException:
            # What a failed stage left behind must not pass for the user's
            # edits.
            self.git("reset", "--quiet", "--hard")
            self.git("clean", "--quiet", "--force", "-d")
            self.write_record({})
            raise
        self.write_record(self.current_inputs())

    def commit(self, stage_name: str, message: str) -> None:
        self.git("add", "--all")
        message = f"{message}\n\n{STAGE_TRAILER}{stage_name}\n"
        self.git("commit", "--quiet", "--allow-empty", "--file=-", stdin=message)

    def stage_commits(self) -> list[tuple[str, str, str]]:
        """Return each stage's name, commit and message, in order."""
        stages = []
        for commit in self.git("rev-list", "--reverse", f"{RELEASE_TAG}..").split():
            body = self.git("log", "-1", "--format=%B", commit).strip()
            message, trailer, name = body.rpartition(f"\n\n{STAGE_TRAILER}")
            if not trailer:
                raise ToolError(
                    f"Commit {commit[:10]} is no stage: its message must end with "
                    f"the line '{STAGE_TRAILER}NAME'. Squash it into a stage, or "
                    "add that line."
                )
            stages.append((name, commit, message))
        return stages

    def _start(self) -> None:
        archive = release.verified_sdist(self.series)
        progress(f"Unpacking {archive.name}")
        if self.exists:
            shutil.rmtree(self.path)
        release.unpack(archive, self.path)
        self.git("init", "--quiet", "--template=", "--initial-branch=series")
        (self.path / ".git" / "info").mkdir()
        (self.path / ".git" / "info" / "exclude").write_text("\n".join(IGNORED))
        self.git("config", "gc.auto", "0")
        self.git("add", "--all", "--force")
        self.git("commit", "--quiet", "--message", f"Django {self.series.version}")
        self.git("tag", RELEASE_TAG)
        self.write_record({})
