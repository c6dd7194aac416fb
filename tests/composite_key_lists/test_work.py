"""How much of a table each statement reads, by its plan or its counters."""

import re
from contextlib import contextmanager
from unittest import skipUnless

from django.db import connection
from django.db.models import F, Q
from django.test import TestCase
from django.test.utils import CaptureQueriesContext

from .models import Link, Named, Numbered, Triple, TripleChild

ROWS = 20_000


def count_reads():
    """Return a counter of the work that the connection has done so far."""
    with connection.cursor() as cursor:
        if connection.vendor == "mysql":
            cursor.execute("SHOW SESSION STATUS LIKE 'Handler_read%%'", [])
            return sum(int(count) for _, count in cursor.fetchall())
        cursor.execute(
            "SELECT SUM(pg_stat_get_xact_tuples_returned(oid)) FROM pg_class "
            "WHERE relname LIKE 'composite_key_lists%%'",
            [],
        )
        return cursor.fetchone()[0]


@skipUnless(connection.vendor in ("sqlite", "postgresql", "mysql"), "Needs counters.")
class WorkTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.keys = [(no % 4, no) for no in range(ROWS)]
        cls.names = [(tenant, str(no)) for tenant, no in cls.keys]
        Numbered.objects.bulk_create(Numbered(pk=key) for key in cls.keys)
        Named.objects.bulk_create(Named(pk=key) for key in cls.names)
        Link.objects.bulk_create(Link(start_pk=key, end_pk=key) for key in cls.keys)
        if connection.vendor != "mysql":
            with connection.cursor() as cursor:
                for model in (Numbered, Named, Link):
                    cursor.execute(f"ANALYZE {model._meta.db_table}")

    @contextmanager
    def assertReads(self, limit):
        """On SQLite, a row counts as ten instructions of its machine."""
        if connection.vendor == "sqlite":
            # The first query after a rollback may have to read the schema.
            Numbered.objects.exists()
            ticks = []
            connection.connection.set_progress_handler(lambda: ticks.append(1), 10)
            try:
                yield
            finally:
                connection.connection.set_progress_handler(None, 0)
            reads = len(ticks)
        else:
            before = count_reads()
            yield
            reads = count_reads() - before
        self.assertLess(reads, limit)

    def test_save_and_delete(self):
        for model, key in [(Numbered, self.keys[-5]), (Named, self.names[-5])]:
            obj = model.objects.get(pk=key)
            with self.subTest(model), self.assertReads(300):
                obj.save()
                obj.delete()

    def test_page(self):
        for lookup, order in [("gt", "pk"), ("lte", "-pk")]:
            rows = Numbered.objects.filter(**{f"pk__{lookup}": (2, 10_000)})
            with self.subTest(lookup), self.assertReads(300):
                self.assertEqual(len(rows.order_by(order)[:20]), 20)

    def test_update_by_a_list(self):
        for model, keys in [(Numbered, self.keys), (Named, self.names)]:
            for length in (1, 2, 21):
                with self.subTest(model, length=length), self.assertReads(1000):
                    model.objects.filter(pk__in=keys[:length]).update(note="x")

    def test_under_or(self):
        listed = Q(pk__in=self.names[:21]) | Q(pk__in=self.names[-21:])
        with self.assertReads(1000):
            self.assertEqual(len(Named.objects.filter(listed)), 42)

    def test_delete_through_two_relations(self):
        with self.assertReads(2000):
            Numbered.objects.filter(pk__in=self.keys[:21]).delete()
        self.assertEqual(Link.objects.count(), ROWS - 21)

    def test_exclude(self):
        rows = Named.objects.exclude(pk__in=self.names[:1000])
        with self.assertReads(ROWS * 5):
            self.assertEqual(rows.count(), ROWS - 1000)

    @skipUnless(connection.vendor == "postgresql", "It's PostgreSQL's plan.")
    def test_long_exclusion_is_hashed(self):
        keys = [(no % 4, str(no)) for no in range(100_000)]
        plan = Named.objects.exclude(pk__in=keys).explain()
        self.assertIn("hashed SubPlan", plan)
        self.assertIsNone(re.search(r"\(SubPlan \d+\)(?<!hashed SubPlan \d\))", plan))

    @skipUnless(connection.vendor == "postgresql", "It's PostgreSQL's SQL.")
    def test_member_with_one_value_is_a_plain_condition(self):
        with CaptureQueriesContext(connection) as queries:
            list(Numbered.objects.filter(pk__in=self.keys[:800:4]))
        self.assertIn('"tenant" = 0 AND', queries[0]["sql"])


class BulkUpdateTests(TestCase):
    def test_relation_of_three_columns(self):
        first, second = (Triple.objects.create(pk=(n, n, n)) for n in (1, 2))
        children = TripleChild.objects.bulk_create(
            TripleChild(pk=(1, no), triple=first) for no in range(200)
        )
        for child in children:
            child.triple = second
        if connection.vendor == "sqlite":
            self.enterContext(limit_variables(100))
        self.assertEqual(TripleChild.objects.bulk_update(children, ["triple"]), 200)
        self.assertEqual(second.triplechild_set.count(), 200)

    def test_duplicates_expressions_and_missing_rows(self):
        Numbered.objects.bulk_create(Numbered(pk=(1, no), note="a") for no in (1, 2))
        objs = [Numbered(pk=(1, no), note=note) for no, note in [(1, "b"), (1, "c")]]
        objs.append(Numbered(pk=(1, 3), note="d"))
        self.assertEqual(Numbered.objects.bulk_update(objs, ["note"]), 1)
        objs.append(Numbered(pk=(1, 2), note=F("note")))
        self.assertEqual(Numbered.objects.bulk_update(objs, ["note"]), 2)
        notes = Numbered.objects.order_by("pk").values_list("note", flat=True)
        self.assertSequenceEqual(notes, ["b", "a"])


@contextmanager
def limit_variables(limit):
    import sqlite3

    category = sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER
    previous = connection.connection.setlimit(category, limit)
    try:
        yield
    finally:
        connection.connection.setlimit(category, previous)
