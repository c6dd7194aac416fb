import unittest

from composite_inspectdb import base
from composite_inspectdb.base import empty_database, inspect, installed, run_script

from django.db import connection


class LegacyTests(base.LegacyTestCase):
    def test_inspectdb_writes_on_update(self):
        script = """
            CREATE TABLE a (id integer PRIMARY KEY);
            CREATE TABLE b (
                a_id integer NOT NULL, n integer NOT NULL, PRIMARY KEY (a_id, n),
                FOREIGN KEY (a_id) REFERENCES a (id) ON UPDATE CASCADE
            );
            CREATE TABLE c (
                id integer PRIMARY KEY, x integer, y integer, z integer,
                FOREIGN KEY (x, y) REFERENCES b (a_id, n) ON UPDATE CASCADE,
                FOREIGN KEY (z) REFERENCES a (id) ON UPDATE RESTRICT
            );
            INSERT INTO a VALUES (1);
            INSERT INTO b VALUES (1, 2);
            INSERT INTO c VALUES (1, 1, 2, 1);
        """
        with empty_database("rules") as database:
            run_script(database, script)
            source = inspect(database)
            self.assertEqual(source.count("on_update"), 2)
            self.assertEqual(source.count("on_update=models.DB_CASCADE"), 2)
            with installed(source) as app:
                self.check(database)
                row = app.get_model("A").objects.using("rules").get()
                row.pk = 5
                row.save(update_pk=True)
                rows = app.get_model("C").objects.using("rules")
                self.assertEqual(rows.values_list("x", "y", "z").get(), (5, 2, 5))

    def read_tables(self, database):
        tables = {}
        with database.cursor() as cursor:
            for table in database.introspection.table_names(cursor):
                cursor.execute(f"SELECT * FROM {database.ops.quote_name(table)}")
                tables[table] = cursor.fetchall()
        return tables

    def get_code_columns(self, database):
        """Follow the database's own constraints from Country.Code."""
        introspection = database.introspection
        with database.cursor() as cursor:
            tables = introspection.table_names(cursor)
            links = [
                ((table.lower(), column.lower()), (key.to_table.lower(), to.lower()))
                for table in tables
                for key in introspection.get_foreign_keys(cursor, table)
                for column, to in zip(key.columns, key.to_columns)
            ]
        found = {("country", "code")}
        while new := {start for start, end in links if end in found} - found:
            found |= new
        return found

    @base.needs_samples
    @unittest.skipUnless(connection.vendor in ("postgresql", "sqlite"), "No Mondial.")
    def test_mondial(self):
        folder = base.SAMPLES / "mondial"
        if connection.vendor == "sqlite":
            source = folder / "mondial.sqlite3"
            database = self.enterContext(base.sqlite_database("mondial", source))
        else:
            database = self.enterContext(empty_database("mondial"))
            run_script(database, (folder / "postgres.sql").read_text("utf-8"))
        app = self.enterContext(installed(inspect(database)))
        columns = self.get_code_columns(database)
        self.assertGreater(len(columns), 25)

        def count(code):
            with database.cursor() as cursor:
                counts = {}
                for table, column in columns:
                    sql = f"SELECT COUNT(*) FROM {table} WHERE {column} = %s"
                    cursor.execute(sql, [code])
                    counts[table, column] = cursor.fetchone()[0]
                return counts

        tables, expected = self.read_tables(database), count("D")
        self.assertGreater(sum(expected.values()), 500)
        country = app.get_model("Country").objects.using("mondial").get(code="D")
        country.code = "DEU"
        country.save(update_pk=True)
        self.assertEqual(count("DEU"), expected)
        self.assertEqual(sum(count("D").values()), 0)
        database.check_constraints()
        country.code = "D"
        country.save(update_pk=True)
        for table, rows in self.read_tables(database).items():
            self.assertEqual(sorted(map(repr, rows)), sorted(map(repr, tables[table])))
