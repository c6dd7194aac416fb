"""
The series as the repository stores it: series.toml, patches and new files.
"""

import json
import shutil
import tomllib
from dataclasses import dataclass
from pathlib import Path

from devtools import ToolError
from devtools.process import git

ROOT = Path(__file__).resolve().parents[2]
MANIFEST = "patches/series.toml"
DIFF_START = "diff --git "


@dataclass(frozen=True)
class Stage:
    name: str
    files: tuple[str, ...]

    @property
    def patch(self) -> str:
        return f"patches/{self.name}.patch"


@dataclass(frozen=True)
class Series:
    root: Path
    version: str
    sha256: str
    revision: int
    stages: tuple[Stage, ...]

    @classmethod
    def load(cls, root: Path = ROOT) -> "Series":
        try:
            data = tomllib.loads((root / MANIFEST).read_text("utf-8"))
            release = data["release"]
            stages = (
                Stage(s["name"], tuple(s["files"])) for s in data.get("stage", [])
            )
            return cls(
                root,
                release["version"],
                release["sha256"],
                release["revision"],
                tuple(stages),
            )
        except (OSError, tomllib.TOMLDecodeError, KeyError) as error:
            raise ToolError(f"Cannot read {MANIFEST}: {error!r}") from None

    @property
    def fork_version(self) -> str:
        return f"{self.version}+composite.{self.revision}"

    @property
    def files(self) -> list[str]:
        return [path for stage in self.stages for path in stage.files]

    @property
    def inputs(self) -> list[str]:
        """Every path that the assembled tree depends on."""
        return [MANIFEST, *(stage.patch for stage in self.stages), *self.files]

    def manifest_with(self, stages: list[Stage]) -> str:
        """
        Return series.toml with other stages and the same release section.
        """
        head = (self.root / MANIFEST).read_text("utf-8").split("\n[[stage]]")[0]
        tables = [head.rstrip("\n") + "\n"]
        for stage in stages:
            files = "".join(f"    {json.dumps(path)},\n" for path in stage.files)
            tables.append(f'[[stage]]\nname = "{stage.name}"\nfiles = [\n{files}]\n')
        return "\n".join(tables)

    def read_patch(self, stage: Stage) -> tuple[str, str]:
        """Return the stage's message and its diff."""
        text = self._source(stage, stage.patch).read_bytes().decode()
        message, start, diff = text.partition(f"\n{DIFF_START}")
        return message.strip(), start.lstrip("\n") + diff

    def apply(self, stage: Stage, target: Path, prefix: str = "") -> None:
        """Lay the stage's edits and files under prefix over target."""
        _, diff = self.read_patch(stage)
        if diff:
            try:
                git(target, "apply", f"--include={prefix}*", "-", stdin=diff)
            except ToolError as error:
                raise ToolError(
                    f"Stage {stage.name}: {stage.patch} does not apply.\n{error}"
                ) from None
        for path in stage.files:
            if not path.startswith(prefix):
                continue
            if (target / path).exists():
                raise ToolError(
                    f"Stage {stage.name}: {path} is listed as a new file, but Django "
                    "or an earlier stage already has it."
                )
            (target / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self._source(stage, path), target / path)

    def _source(self, stage: Stage, path: str) -> Path:
        if not (self.root / path).is_file():
            raise ToolError(f"Stage {stage.name}: {path} is missing.")
        return self.root / path
