import datetime
import unittest
import uuid
from decimal import Decimal
from functools import partial
from unittest import mock

from django.db import connection
from django.db.backends.base.key_lists import row_list_sql
from django.db.backends.base.operations import BaseDatabaseOperations
from django.db.models import F
from django.db.models.signals import post_init
from django.test import SimpleTestCase, TestCase, TransactionTestCase, override_settings

from .models import Child, Named, Numbered, Typed

MOMENT = datetime.datetime(2020, 1, 2, 3, 4, 5, 6, tzinfo=datetime.UTC)
# For each field, a value and its nearest miss.
VALUES = {
    "text": ("é'\"%s", "é'\"%s and more"),
    "code": ("abc", "cba"),
    "amount": (Decimal("1.5"), Decimal("1.501")),
    "ratio": (0.1 + 0.2, 0.3),
    "flag": (True, False),
    "day": (MOMENT.date(), datetime.date(2020, 1, 3)),
    "moment": (MOMENT, MOMENT.replace(microsecond=7)),
    "time": (MOMENT.time(), datetime.time(3, 4, 5)),
    "span": (datetime.timedelta(1, 2, 3), datetime.timedelta(1, 2)),
    "uuid": (uuid.UUID(int=1, version=4), uuid.UUID(int=2, version=4)),
    "address": ("::1", "127.0.0.1"),
    "data": (b"\0\xff", b"\0"),
}


@override_settings(USE_TZ=True)
class CorrectnessTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        values = {name: value for name, (value, _) in VALUES.items()}
        cls.row = Typed.objects.create(caseless="abc", **values)
        cls.null = Typed.objects.create()

    def assertMatches(self, name, keys, expected):
        """The SQL depends on a list's length, and on how it repeats."""
        distinct = [(no, keys[0][1]) for no in range(2, 600)]
        repeated = [(2 + no % 3, keys[0][1]) for no in range(200)]
        for padding in ([], distinct[:50], distinct, repeated[:50], repeated):
            rhs = keys + padding
            lookup = {f"with_{name}__in": rhs}
            self.assertCountEqual(Typed.objects.filter(**lookup), expected)
            self.assertCountEqual(
                Typed.objects.exclude(**lookup), {self.row, self.null} - {*expected}
            )

    def test_types(self):
        for name, (value, miss) in VALUES.items():
            with self.subTest(name):
                self.assertMatches(name, [(1, miss), (1, value)], [self.row])
                self.assertMatches(name, [(1, miss), (0, value)], [])

    def test_keys_that_no_row_can_have(self):
        text = VALUES["text"][0]
        self.assertMatches("text", [(2**70, text), (1, None), (2**20, text)], [])
        self.assertMatches("text", [(2**70, text), ("1", text)], [self.row])
        self.assertSequenceEqual(Typed.objects.filter(with_text=(2**70, text)), [])
        with self.assertNumQueries(0):
            self.assertSequenceEqual(
                Typed.objects.filter(with_text__in=[(1, None)]), []
            )

    def test_text_that_needs_quoting(self):
        for text in ["NULL", " a ", "{a,b}", "a\\", '"', "\\u000"]:
            with self.subTest(text):
                Typed.objects.filter(pk=self.row.pk).update(text=text)
                self.assertMatches("text", [(1, text), (1, "b")], [self.row])

    def test_integers(self):
        keys = [(tenant, no) for tenant in (-(2**31), 0, 7) for no in range(-20, 20)]
        Numbered.objects.bulk_create(Numbered(*key) for key in keys)
        for wanted in (keys[::12], keys[::2], keys[1:]):
            found = Numbered.objects.filter(pk__in=[*wanted, (2**40, 1), (7, 2**40)])
            self.assertCountEqual(found.values_list("pk", flat=True), wanted)

    def test_collation(self):
        expected = Typed.objects.filter(caseless="ABC")
        self.assertMatches("caseless", [(1, "ABC")], expected)

    def test_expressions(self):
        self.assertMatches("text", [(1, "other"), (1, F("text"))], [self.row])

    def test_prefetch_reads_no_cross_product(self):
        parents = [Numbered.objects.create(pk=(a, b)) for a in (1, 2) for b in (1, 2)]
        Child.objects.bulk_create([Child(parent=parents[0]), Child(parent=parents[3])])
        loaded = []

        def receiver(instance, **kwargs):
            loaded.append(instance.pk)

        post_init.connect(receiver, sender=Numbered)
        self.addCleanup(post_init.disconnect, receiver, sender=Numbered)
        list(Child.objects.prefetch_related("parent"))
        self.assertCountEqual(loaded, [(1, 1), (2, 2)])


class FallbackTests(CorrectnessTests):
    """The form that a backend without row values inherits."""

    def setUp(self):
        default = partial(BaseDatabaseOperations.composite_in_sql, connection.ops)
        self.enterContext(
            mock.patch.object(connection.ops, "composite_in_sql", default)
        )
        self.enterContext(
            mock.patch.object(
                type(connection.features), "supports_tuple_literals", False
            )
        )

    def test_form(self):
        sql = str(Numbered.objects.filter(pk__in=[(1, 2), (3, 4)]).query)
        self.assertIn("UNION ALL", sql)
        self.assertNotIn(" OR ", sql)


class ListLimitTests(SimpleTestCase):
    def test_lists_are_split(self):
        self.assertEqual(
            row_list_sql(["a", "b"], [(1, 2), (3, 4), (5, 6)], limit=2),
            (
                "((a, b) IN ((%s, %s), (%s, %s)) OR (a, b) IN ((%s, %s)))",
                [1, 2, 3, 4, 5, 6],
            ),
        )


class ScaleTests(TransactionTestCase):
    available_apps = ["composite_key_lists"]

    def fill(self, model, keys):
        model.objects.bulk_create((model(*key, "") for key in keys), batch_size=5000)
        with connection.cursor() as cursor:
            statement = "ANALYZE TABLE" if connection.vendor == "mysql" else "ANALYZE"
            cursor.execute(f"{statement} {model._meta.db_table}")

    def test_many_keys(self):
        keys = [(no % 3, no) for no in range(100_000)]
        self.fill(Numbered, keys[::5])
        self.assertEqual(Numbered.objects.filter(pk__in=keys).count(), 20_000)
        parents = Numbered.objects.in_bulk(keys)
        self.assertEqual(parents.keys(), set(keys[::5]))

        Child.objects.bulk_create(
            (Child(parent_pk=key) for key in parents), batch_size=5000
        )
        with self.assertNumQueries(2):
            children = Child.objects.prefetch_related("parent")
            self.assertEqual({child.parent.pk for child in children}, parents.keys())
        with self.assertNumQueries(2):
            loaded = Numbered.objects.prefetch_related("child_set")
            self.assertEqual({len(parent.child_set.all()) for parent in loaded}, {1})
        self.assertEqual(Numbered.objects.all().delete()[0], 40_000)

    @unittest.skipIf(connection.vendor == "oracle", "Its plans aren't read here.")
    def test_plans_use_the_whole_key(self):
        for model, convert in [(Numbered, int), (Named, str)]:
            keys = [(no % 3, convert(no)) for no in range(60_000)]
            self.fill(model, keys)
            second = model._meta.pk_fields[1].column
            for size in (10, 50, 110):
                rows = model.objects.filter(pk__in=keys[:: len(keys) // size])
                with self.subTest(model=model.__name__, size=size):
                    if connection.vendor == "sqlite":
                        self.assertIn(f"(tenant=? AND {second}=?)", rows.explain())
                    elif connection.vendor == "postgresql":
                        self.assertRegex(
                            rows.explain(),
                            rf"Index Cond: \(\(tenant = .* AND \(+{second}\b",
                        )
                    else:
                        # MySQL's plan may not name the parts of the key.
                        before = count_handler_reads()
                        found = len(rows)
                        self.assertLess(count_handler_reads() - before, found * 10)


def count_handler_reads():
    """Return how many rows MySQL has read for this connection."""
    with connection.cursor() as cursor:
        cursor.execute("SHOW SESSION STATUS LIKE 'Handler_read%%'", [])
        return sum(int(count) for _, count in cursor.fetchall())
