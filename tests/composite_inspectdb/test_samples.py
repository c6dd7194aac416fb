import unittest

from django.db import connection

from .base import (
    SAMPLES,
    LegacyTestCase,
    empty_database,
    get_keys,
    inspect,
    installed,
    make_managed,
    migrate,
    needs_samples,
    run_script,
    sqlite_database,
)


@needs_samples
@unittest.skipUnless(connection.vendor in ("postgresql", "sqlite"), "No such Mondial.")
class MondialTests(LegacyTestCase):
    @classmethod
    def setUpClass(cls):
        super().setUpClass()
        folder = SAMPLES / "mondial"
        if connection.vendor == "sqlite":
            database = sqlite_database("mondial", folder / "mondial.sqlite3")
            cls.database = cls.enterClassContext(database)
        else:
            cls.database = cls.enterClassContext(empty_database("mondial"))
            run_script(cls.database, (folder / "postgres.sql").read_text("utf-8"))
        app = cls.enterClassContext(installed(inspect(cls.database)))
        cls.relations = [
            relation
            for model in app.get_models()
            for relation in model._meta.composite_relations
        ]

    def test_check(self):
        self.check(self.database)

    def get_expected(self, relation, fields):
        """
        Return the fields and the target's key of each row, joined in plain
        SQL.
        """
        quote = self.database.ops.quote_name
        table = relation.model._meta.db_table
        with self.database.cursor() as cursor:
            (key,) = (
                key
                for key in self.database.introspection.get_foreign_keys(cursor, table)
                if set(key.columns) == {field.column for field in relation.fields}
            )
            selected = [
                *(f"a.{quote(field.column)}" for field in fields),
                *(
                    f"b.{quote(field.column)}"
                    for field in relation.foreign_related_fields
                ),
            ]
            pairs = zip(key.columns, key.to_columns)
            cursor.execute(
                f"SELECT {', '.join(selected)} FROM {quote(table)} a "
                f"JOIN {quote(key.to_table)} b ON "
                + " AND ".join(f"a.{quote(a)} = b.{quote(b)}" for a, b in pairs)
            )
            return cursor.fetchall()

    def test_relations_agree_with_sql(self):
        self.assertEqual(len(self.relations), 20)
        for relation in self.relations:
            name, opts = relation.name, relation.model._meta
            has_key = opts.db_table.lower() != "located"
            fields = opts.pk_fields if has_key else relation.fields
            rows = relation.model.objects.using("mondial")
            with self.subTest(str(relation)):
                expected = self.get_expected(relation, fields)
                self.assertTrue(expected)
                # A column outside the key makes the join necessary.
                joined = rows.exclude(**{f"{name}__population": -1}).filter(
                    **{f"{name}__isnull": False}
                )
                targets = [f"{name}__{f.name}" for f in relation.foreign_related_fields]
                self.assertIn("JOIN", str(joined.query))
                self.assertCountEqual(
                    joined.values_list(*(f.name for f in fields), *targets), expected
                )
                if not has_key:
                    continue
                for loaded in [rows.select_related(name), rows.prefetch_related(name)]:
                    found = [
                        (*(getattr(obj, f.attname) for f in fields), *target.pk)
                        for obj in loaded
                        if (target := relation.get_cached_value(obj))
                    ]
                    self.assertCountEqual(found, expected)


@needs_samples
@unittest.skipUnless(connection.vendor in ("postgresql", "mysql"), "No such schemas.")
class SchemaTests(LegacyTestCase):
    def assertRebuilds(self, sample, relation_count):
        script = "postgres.sql" if connection.vendor == "postgresql" else "mysql.sql"
        with (
            empty_database("original") as original,
            empty_database("rebuilt") as rebuilt,
        ):
            run_script(original, (SAMPLES / sample / script).read_text())
            source = inspect(original)
            self.assertEqual(source.count("enclosed_fields"), relation_count)
            with installed(source):
                self.check(original)
            with installed(make_managed(source)) as app:
                migrate(app, rebuilt)
            expected, found = get_keys(original), get_keys(rebuilt)
        self.assertEqual({table: found[table] for table in expected}, expected)

    def test_tpcc(self):
        self.assertRebuilds("tpcc", 7)

    def test_quartz(self):
        self.assertRebuilds("quartz", 5)
