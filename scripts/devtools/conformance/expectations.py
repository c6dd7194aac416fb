"""The list of expected failures, and how a run differs from it."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

from devtools import ToolError
from devtools.conformance.apps import get_app
from devtools.conformance.outcomes import Outcomes
from devtools.conformance.variants import VARIANTS

LIST = Path(__file__).with_name("expected.toml")
KINDS = ("fault", "limit", "artefact")


class Change(Enum):
    FAILS = f"These fail. Fix them, or add the lines to {LIST.name} under a reason:"
    PASSES = f"These pass. Remove them from {LIST.name}, for the variants named or all:"
    SKIPPED = f"These are skipped. Remove the lines from {LIST.name}:"
    GONE = f"These did not run. If that's right, remove the lines from {LIST.name}:"


@dataclass(frozen=True)
class Reason:
    kind: str
    text: str

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


def parse(text: str) -> dict[str, dict[str, Reason]]:
    """Return the reasons by variant, and then by test id."""
    expected: dict[str, dict[str, Reason]] = {name: {} for name in VARIANTS}
    for reason, line in read_lines(text):
        test, *variants = line.split()
        for variant in variants or VARIANTS:
            if variant not in VARIANTS:
                raise ToolError(f"{LIST.name}: {test} has no variant {variant}.")
            if test in expected[variant]:
                raise ToolError(f"{LIST.name}: {test} is listed twice.")
            expected[variant][test] = reason
    return expected


def read_lines(text: str) -> Iterator[tuple[Reason, str]]:
    try:
        kinds = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise ToolError(f"{LIST.name}: {error}") from None
    for kind, entries in kinds.items():
        if kind not in KINDS:
            raise ToolError(f"{LIST.name}: {kind} is not one of {', '.join(KINDS)}.")
        for entry in entries:
            if set(entry) != {"reason", "tests"} or not entry["reason"]:
                raise ToolError(f"{LIST.name}: each {kind} has a reason and tests.")
            for line in filter(str.strip, entry["tests"].splitlines()):
                yield Reason(kind, entry["reason"]), line


def is_selected(test: str, labels: Sequence[str]) -> bool:
    """Whether a run of the labels includes the test. No labels mean all."""
    if not labels:
        return True
    # An app is checked, and a class set up, for any test in it.
    if ":" in test:
        return get_app(test) in map(get_app, labels)
    owner = test.removesuffix(".setUpClass")
    return any(
        f"{owner}.".startswith(f"{label}.")
        or (owner != test and label.startswith(f"{owner}."))
        for label in labels
    )


def find_changes(
    expected: Mapping[str, Reason], outcomes: Outcomes, labels: Sequence[str]
) -> dict[str, Change]:
    """Return what happened to each test that didn't end as the list says."""
    changes = {test: Change.FAILS for test in outcomes.failed if test not in expected}
    for test in expected:
        if test in outcomes.failed or not is_selected(test, labels):
            continue
        if test in outcomes.passed:
            changes[test] = Change.PASSES
        else:
            changes[test] = Change.SKIPPED if test in outcomes.skipped else Change.GONE
    return dict(sorted(changes.items()))


def describe_edits(changes: Mapping[str, Mapping[str, Change]]) -> Iterator[str]:
    """Yield the edits that would make the list agree with these variants."""
    for change in Change:
        variants: dict[str, list[str]] = defaultdict(list)
        for variant, tests in changes.items():
            for test in tests:
                if tests[test] is change:
                    variants[test].append(variant)
        if variants:
            yield f"\n{change.value}"
        for test, names in sorted(variants.items()):
            yield test if len(names) == len(VARIANTS) else " ".join([test, *names])
