"""
Composite keys must give the results of integer keys, in as many queries. Set
TWIN_EXAMPLES to a number of examples for a longer, unseeded search.
"""

import os

from hypothesis import HealthCheck, event, given, note, settings
from hypothesis.extra.django import TestCase

from django.db import DatabaseError, connection, transaction
from django.test.utils import CaptureQueriesContext

from . import strategies
from .driver import Driver
from .models import COMPOSITE, PLAIN

EXAMPLES = os.environ.get("TWIN_EXAMPLES")


class TwinTests(TestCase):
    maxDiff = None

    def run_call(self, driver, call):
        connection.queries_log.clear()
        with CaptureQueriesContext(connection) as queries:
            result = driver.run(*call)
        return result, [query["sql"] for query in queries]

    @settings(
        max_examples=int(EXAMPLES or 100),
        derandomize=not EXAMPLES,
        database=None,
        deadline=None,
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
    )
    @given(strategies.rows(), strategies.calls)
    def test_same_results_and_queries(self, rows, calls):
        plain, composite = Driver(PLAIN), Driver(COMPOSITE)
        plain.populate(rows)
        composite.populate(rows)
        for call in calls:
            note(f"Call: {call}")
            try:
                with transaction.atomic():
                    expected, plain_sql = self.run_call(plain, call)
            except DatabaseError:
                # Django writes invalid SQL for some negated conditions, with
                # any key. There's nothing to compare with.
                event("invalid with integer keys too")
                continue
            result, sql = self.run_call(composite, call)
            details = "\n".join([repr(call), *plain_sql, *sql])
            self.assertEqual(result, expected, details)
            extra_queries = len(sql) - len(plain_sql)
            self.assertIn(extra_queries, range(composite.checks + 1), details)
        self.assertEqual(composite.dump(), plain.dump())
