from unittest import skipUnless

from django.db import connection
from django.db.backends.base.key_changes.catalog import Kind, get_named_columns
from django.test import SimpleTestCase, TransactionTestCase


@skipUnless(connection.vendor in ("mysql", "postgresql", "sqlite"), "Has no catalog.")
class CatalogTests(TransactionTestCase):
    available_apps = []

    def execute(self, sql):
        with connection.cursor() as cursor:
            cursor.execute(sql)

    def setUp(self):
        for name, definition in {
            "TABLE catalog_a": (
                "(x integer, y integer CHECK (y > 0), z integer DEFAULT 5, PRIMARY KEY"
                " (x, y))"
            ),
            "TABLE catalog_b": (
                "(p integer, q integer, FOREIGN KEY (p, q) REFERENCES catalog_a (x, y)"
                " ON DELETE CASCADE)"
            ),
            "VIEW catalog_v": "AS SELECT z FROM catalog_a",
        }.items():
            self.execute(f"CREATE {name} {definition}")
            self.addCleanup(self.execute, f"DROP {name}")
        self.execute("CREATE INDEX catalog_i ON catalog_a (z DESC, x)")
        self.catalog = connection.introspection.get_catalog()
        self.a, self.b = map(self.catalog.locate, ["catalog_a", "catalog_b"])

    def test_missing_table(self):
        self.assertIsNone(self.catalog.locate("catalog_c"))

    def test_columns(self):
        columns = self.catalog.get_columns(self.a)
        self.assertEqual(
            {name: c.default for name, c in columns.items()},
            {"x": None, "y": None, "z": "5"},
        )

    def test_entries(self):
        entries = {entry.kind: entry for entry in self.catalog.get_entries(self.a)}
        self.assertEqual(
            entries[Kind.INDEX][1:5], ("catalog_i", ("z", "x"), {"x", "z"}, False)
        )
        self.assertEqual(entries[Kind.CHECK].uses, {"y"})
        self.assertEqual(entries[Kind.VIEW].uses, {"z"})

    def test_foreign_keys(self):
        (key,) = self.catalog.get_foreign_keys(self.b)
        self.assertEqual(key[1:6], (self.b, ("p", "q"), self.a, ("x", "y"), "CASCADE"))
        self.assertEqual(
            [found.table for found in self.catalog.get_referrers(self.a)], [self.b]
        )

    def test_description(self):
        before = self.catalog.describe(self.a)
        self.execute("INSERT INTO catalog_a VALUES (1, 1, 1)")
        self.assertEqual(self.catalog.describe(self.a), before)
        self.execute("ALTER TABLE catalog_a ADD w integer")
        self.assertNotEqual(self.catalog.describe(self.a), before)


class NamedColumnTests(SimpleTestCase):
    def test_qualifiers(self):
        named = get_named_columns(
            "SELECT t.a, u.b, c, 'd', 1 AS e FROM one AS t, two u", "One"
        )
        self.assertEqual(named & set("abcde"), {"a", "c"})
        self.assertEqual(get_named_columns("SELECT a FROM two", "one"), set())
