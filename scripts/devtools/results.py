"""Counting the outcomes in a test runner's output."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Tally:
    passed: int = 0
    failed: int = 0
    skipped: int = 0

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.passed + other.passed,
            self.failed + other.failed,
            self.skipped + other.skipped,
        )

    def __str__(self) -> str:
        return f"{self.passed} passed, {self.failed} failed, {self.skipped} skipped"


def count_unittest(output: str, status: int) -> Tally:
    summaries = re.findall(r"^Ran (\d+) tests? in .*\n\n(.*)", output, re.MULTILINE)
    if not summaries:
        return Tally(failed=1)
    ran, verdict = summaries[-1]
    counts = {k: int(n) for k, n in re.findall(r"(\w[\w ]*)=(\d+)", verdict)}
    failed = sum(
        counts.get(k, 0) for k in ("failures", "errors", "unexpected successes")
    )
    skipped = counts.get("skipped", 0)
    return Tally(
        max(int(ran) - failed - skipped, 0), failed or int(status != 0), skipped
    )


def count_pytest(output: str, status: int) -> Tally:
    summary = output.strip().rpartition("\n")[2]
    counts = {
        k: int(n)
        for n, k in re.findall(r"(\d+) (passed|failed|skipped|error)", summary)
    }
    failed = counts.get("failed", 0) + counts.get("error", 0)
    return Tally(
        counts.get("passed", 0), failed or int(status != 0), counts.get("skipped", 0)
    )
