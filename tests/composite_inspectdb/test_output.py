import unittest
from contextlib import contextmanager

from django.db import connection

from .base import LegacyTestCase, empty_database, inspect, installed, run_script

PARENT = "CREATE TABLE parent (b int NOT NULL, a int NOT NULL, PRIMARY KEY (a, b));"


class OutputTests(LegacyTestCase):
    @contextmanager
    def inspecting(self, script):
        """
        Yield the output, which must pass the checks and read each keyed table.
        """
        with empty_database("legacy") as database:
            run_script(database, script.replace('"', database.ops.quote_name("a")[0]))
            source = inspect(database)
            with installed(source) as app:
                self.check(database)
                self.app = app
                for model in app.get_models():
                    names = [f.name for f in model._meta.fields if f.is_relation]
                    if not model._meta.pk.auto_created:
                        rows = model.objects.using("legacy")
                        list(rows.select_related(*names) if names else rows)
                yield source

    def test_key_order(self):
        with self.inspecting(PARENT) as source:
            self.assertIn("pk = models.CompositePrimaryKey('a', 'b')", source)

    @unittest.skipIf(connection.vendor == "mysql", "Needs the order of an index.")
    def test_columns_pair_by_position(self):
        child = """CREATE TABLE child (id int PRIMARY KEY, x int, y int,
            FOREIGN KEY (y, x) REFERENCES parent (b, a) ON DELETE CASCADE);"""
        with self.inspecting(PARENT + child) as source:
            self.assertIn(
                "parent = models.ForeignKey('Parent', models.DB_CASCADE, "
                "enclosed_fields=('x', 'y'), blank=True, null=True)",
                source,
            )

    def test_unique_target_and_renamed_columns(self):
        script = """
            CREATE TABLE orders (id int PRIMARY KEY, "Order ID" int, "class" int,
                pk int,
                UNIQUE ("Order ID", "class"));
            CREATE TABLE part ("Order ID" int NOT NULL, "class" int NOT NULL,
                PRIMARY KEY ("Order ID", "class"),
                FOREIGN KEY ("Order ID", "class")
                    REFERENCES orders ("Order ID", "class"));
        """
        names = "('order_id', 'class_field')"
        with self.inspecting(script) as source:
            self.assertIn(f"CompositePrimaryKey{names}", source)
            self.assertIn(
                "OneToOneField(Orders, models.DO_NOTHING, "
                f"enclosed_fields={names}, to_field={names})",
                source,
            )

    def test_clashes(self):
        script = """
            CREATE TABLE city (a int NOT NULL, b int NOT NULL, road int,
                PRIMARY KEY (a, b));
            CREATE TABLE owner (id int PRIMARY KEY);
            CREATE TABLE road (id int PRIMARY KEY, city int, a int, b int, c int,
                owner int, owner_id int, objects int,
                FOREIGN KEY (owner) REFERENCES owner (id),
                FOREIGN KEY (a, b) REFERENCES city (a, b),
                FOREIGN KEY (a, c) REFERENCES city (a, b));
        """
        with self.inspecting(script) as source:
            self.assertIn("related_name='road_city_ref_set'", source)
            self.assertIn("related_name='road_city_ref2_set'", source)

    def test_relation_named_after_a_model_attribute(self):
        script = """
            CREATE TABLE models (a int NOT NULL, b int NOT NULL, PRIMARY KEY (a, b));
            CREATE TABLE save (a int NOT NULL, b int NOT NULL, PRIMARY KEY (a, b));
            CREATE TABLE car (id int PRIMARY KEY, a int, b int,
                FOREIGN KEY (a, b) REFERENCES models (a, b),
                FOREIGN KEY (a, b) REFERENCES save (a, b));
        """
        with self.inspecting(script) as source:
            self.assertIn(" models_ref = ", source)
            self.assertIn(" save_ref = ", source)

    def test_set_null(self):
        script = """
            CREATE TABLE own (id int PRIMARY KEY, a int, b int,
                FOREIGN KEY (a, b) REFERENCES parent (a, b) ON DELETE SET NULL);
            CREATE TABLE shared (id int PRIMARY KEY, a int, b int, c int,
                FOREIGN KEY (a, b) REFERENCES parent (a, b) ON DELETE SET NULL,
                FOREIGN KEY (a, c) REFERENCES parent (a, b));
        """
        with self.inspecting(PARENT + script) as source:
            own, shared = (
                self.app.get_model(name).parent.field for name in ["own", "shared"]
            )
            self.assertEqual(own.remote_field.on_delete.__name__, "DB_SET_NULL")
            self.assertEqual(shared.remote_field.on_delete.__name__, "DO_NOTHING")
            self.assertIn("# The database's rule, ON DELETE SET NULL,", source)

    def test_tables_without_a_key(self):
        script = """
            CREATE TABLE keyed (a int NOT NULL, b int NOT NULL, c int UNIQUE,
                UNIQUE (b, a));
            CREATE TABLE loose (a int, b int, UNIQUE (a, b));
            CREATE TABLE numbered (id int);
        """
        with self.inspecting(script) as source:
            self.assertEqual(
                self.app.get_model("keyed")._meta.pk.field_names, ("b", "a")
            )
            self.assertIn(
                "Loose(models.Model):\n    # This table has no primary", source
            )
            self.assertIs(self.app.get_model("numbered")._meta.pk.auto_created, False)

    @unittest.skipIf(connection.vendor == "mysql", "No partial indexes.")
    def test_partial_index_is_no_key(self):
        script = """CREATE TABLE log (a int NOT NULL, b int NOT NULL);
            CREATE UNIQUE INDEX log_a ON log (a, b) WHERE b > 0;"""
        with self.inspecting(script) as source:
            self.assertNotIn("pk = ", source)

    @unittest.skipUnless(connection.vendor == "sqlite", "SQLite's leniency.")
    def test_sqlite_spellings(self):
        script = """
            CREATE TABLE child (id integer PRIMARY KEY, x int, y, z int,
                FOREIGN KEY (X, Y) REFERENCES PARENT,
                FOREIGN KEY (z, x) REFERENCES Parent (B, A),
                FOREIGN KEY (z) REFERENCES absent (id));
        """
        with self.inspecting(PARENT + script) as source:
            self.assertIn("enclosed_fields=('x', 'y')", source)
            self.assertIn("enclosed_fields=('x', 'z')", source)
            self.assertIn("y = models.IntegerField(", source)
            self.assertIn("doesn't refer to a unique key of 'absent'", source)

    @unittest.skipUnless(connection.vendor == "postgresql", "PostgreSQL's features.")
    def test_partitioned_target_and_column_list(self):
        script = """
            CREATE TABLE parent (a int, b int, PRIMARY KEY (a, b))
                PARTITION BY HASH (a);
            CREATE TABLE part PARTITION OF parent
                FOR VALUES WITH (MODULUS 1, REMAINDER 0);
            CREATE TABLE child (id int, a int, b int, PRIMARY KEY (a, id),
                FOREIGN KEY (a, b) REFERENCES parent ON DELETE SET NULL (b));
        """
        with self.inspecting(script) as source:
            self.assertEqual(source.count("enclosed_fields"), 1)
            self.assertIn("ForeignKey('Parent', models.DB_SET_NULL", source)
