"""A test runner that writes each test's outcome to a file."""

import os
import re
from collections.abc import Sequence
from pathlib import Path
from unittest import TestCase, TestSuite, TextTestResult

from devtools.conformance.apps import LEFT_OUT
from devtools.conformance.outcomes import Outcomes
from django.apps import apps
from django.conf import settings
from django.core import checks
from django.test.runner import DiscoverRunner
from django.test.utils import iter_test_cases


def get_id(test: TestCase) -> str:
    """Return a dotted name that starts with the app. A subtest has none."""
    name = getattr(test, "test_case", test).id()
    name = name.removeprefix("unittest.loader._FailedTest.")
    # For example, "setUpClass (basic.tests.ModelTest)".
    return re.sub(r"^(\w+) \((.*)\)$", r"\2.\1", name)


class Result(TextTestResult):
    passed: list[TestCase]

    def startTestRun(self) -> None:
        super().startTestRun()
        self.passed = []

    def addSuccess(self, test: TestCase) -> None:
        super().addSuccess(test)
        self.passed.append(test)


class Runner(DiscoverRunner):
    def __init__(self, **kwargs: object) -> None:
        super().__init__(**kwargs)
        self.outcomes = Outcomes()

    def get_resultclass(self) -> type[Result]:
        return Result

    def build_suite(self, labels: Sequence[str], **kwargs: object) -> TestSuite:
        tests = iter_test_cases(super().build_suite(labels, **kwargs))
        return TestSuite(test for test in tests if not test.id().startswith(LEFT_OUT))

    def setup_databases(self, **kwargs: object) -> object:
        # A migration spells out integer keys, so make tables from the models.
        for app in apps.get_app_configs():
            if not app.name.startswith("django."):
                settings.MIGRATION_MODULES[app.label] = None
        return super().setup_databases(**kwargs)

    def run_checks(self, databases: set[str]) -> None:
        # Always on the default database, whatever else the group's tests use.
        for error in checks.run_checks(databases=["default"]):
            if error.is_serious() and not error.is_silenced():
                name = error.obj._meta.label if hasattr(error.obj, "_meta") else None
                self.outcomes.add_failure(
                    f"{name or error.obj}:{error.id}", f"{error}\n"
                )

    def suite_result(self, suite: TestSuite, result: Result, **kwargs: object) -> int:
        outcomes = self.outcomes
        for test, traceback in result.errors + result.failures:
            outcomes.add_failure(get_id(test), traceback)
        for test in result.unexpectedSuccesses:
            outcomes.add_failure(get_id(test), "An expectedFailure passed.\n")
        outcomes.passed = list(map(get_id, result.passed))
        skipped = {get_id(t) for t, _ in result.skipped + result.expectedFailures}
        outcomes.skipped = sorted(skipped - {*outcomes.passed, *outcomes.failed})
        outcomes.write(Path(os.environ["CONFORMANCE_OUTCOMES"]))
        return 0
