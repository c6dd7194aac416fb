"""What a worker reports about its tests."""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path


@dataclass
class Outcomes:
    passed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    # The tracebacks by test id. A system check's error counts as a test.
    failed: dict[str, str] = field(default_factory=dict)

    def add_failure(self, test: str, details: str) -> None:
        self.failed[test] = self.failed.get(test, "") + details

    def update(self, other: "Outcomes") -> None:
        self.passed += other.passed
        self.skipped += other.skipped
        self.failed |= other.failed

    def write(self, path: Path) -> None:
        path.write_text(json.dumps(asdict(self), indent=1))

    @classmethod
    def read(cls, path: Path) -> "Outcomes":
        return cls(**json.loads(path.read_text()))
