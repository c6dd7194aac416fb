"""The models are safe to write through, and say what they can't express."""

import datetime
import uuid
from io import StringIO
from unittest import skipUnless

from django.contrib.admin.utils import NestedObjects
from django.db import DatabaseError, NotSupportedError, connection, models, transaction
from django.test import override_settings

from .base import (
    SAMPLES,
    LegacyTestCase,
    empty_database,
    inspect,
    installed,
    needs_samples,
    run_script,
    sqlite_database,
)

NOT_SIMPLE = "CREATE TABLE pair (a integer, b integer, PRIMARY KEY (a, b));"
VALUES = {
    "ArrayField": ["x"],
    "BinaryField": b"\0\xff",
    "BooleanField": True,
    "DateField": datetime.date(2001, 2, 3),
    "DecimalField": 0,
    "DateTimeField": datetime.datetime(2001, 2, 3, tzinfo=datetime.UTC),
    "UUIDField": uuid.UUID(int=7),
}


def only(*vendors):
    return skipUnless(connection.vendor in vendors, f"Only for {vendors}.")


@override_settings(USE_TZ=True, TIME_ZONE="Europe/Berlin")
class WritingTestCase(LegacyTestCase):
    def load(self, script, *args, apps=()):
        self.database = self.enterContext(empty_database("legacy"))
        run_script(self.database, script)
        self.install(*args, apps=apps)

    def install(self, *args, apps=()):
        with override_settings(INSTALLED_APPS=apps):
            self.source = inspect(self.database, *args)
        self.app = self.enterContext(installed(self.source, apps))
        self.check(self.database)

    def rows(self, name):
        return self.app.get_model(name).objects.using("legacy")

    def read(self, model):
        table = self.database.ops.quote_name(model._meta.db_table)
        selected = "whole::text" if self.database.vendor == "postgresql" else "*"
        with self.database.cursor() as cursor:
            cursor.execute(f"SELECT {selected} FROM {table} whole")
            return sorted(map(repr, cursor.fetchall()))

    def get_keyed_models(self):
        text = self.source.split("\nclass ")
        keyless = {
            part.partition("(")[0] for part in text if "no primary key, so its" in part
        }
        return [m for m in self.app.get_models() if m.__name__ not in keyless]

    def assertSavingChangesNothing(self):
        for model in self.get_keyed_models():
            with self.subTest(model), transaction.atomic(using="legacy"):
                before = self.read(model)
                for obj in model.objects.using("legacy")[:25]:
                    self.assertEqual(model.objects.using("legacy").get(pk=obj.pk), obj)
                    obj.save()
                self.assertEqual(self.read(model), before)

    def make_value(self, field):
        while field.is_relation:
            field = field.target_field
        if field.choices:
            return field.choices[0][0]
        if type(field).__name__ == "AsTextField":
            return "{}"
        return VALUES.get(field.get_internal_type(), "7")

    def create(self, model):
        """Create a row, and its targets, from only what INSERT needs."""
        values = {
            field.attname: self.make_value(field)
            for field in model._meta.concrete_fields
            if not (
                field.null
                or field.generated
                or field.has_db_default()
                or isinstance(field, models.AutoField)
            )
        }
        for relation in model._meta.fields:
            if relation.is_relation and not relation.null:
                target = (
                    relation.related_model.objects.using("legacy").order_by("pk").last()
                )
                if target is None or relation.one_to_one:
                    target = self.create(relation.related_model)
                values.update(
                    (local.attname, getattr(target, other.attname))
                    for local, other in relation.related_fields
                )
        return model.objects.using("legacy").create(**values)

    def assertCanCreate(self):
        for model in self.get_keyed_models():
            with self.subTest(model), transaction.atomic(using="legacy"):
                created = self.create(model)
                model.objects.using("legacy").get(pk=created.pk).save()
                transaction.set_rollback(True, using="legacy")

    def assertWritable(self):
        self.assertSavingChangesNothing()
        self.assertCanCreate()


class KeyTests(WritingTestCase):
    def test_id_that_may_repeat(self):
        self.load(
            "CREATE TABLE hist (id integer NOT NULL, rev integer NOT NULL);"
            "INSERT INTO hist VALUES (1, 1), (1, 2);"
        )
        rows = self.rows("Hist")
        row = rows.get(rev=1)
        for write in (
            row.save,
            row.delete,
            rows.filter(pk=1).delete,
            lambda: rows.bulk_update([row], ["rev"]),
        ):
            with self.assertRaisesMessage(NotSupportedError, "could change other rows"):
                write()
        rows.model(id=1, rev=3).save(using="legacy")
        self.assertCountEqual(rows.values_list("rev", flat=True), [1, 2, 3])

    @only("postgresql")
    def test_indexes_that_are_no_keys(self):
        self.database = self.enterContext(empty_database("legacy"))
        run_script(
            self.database,
            """
            CREATE TABLE bad (a int NOT NULL, b int NOT NULL);
            INSERT INTO bad VALUES (1, 1), (1, 1);
            CREATE UNIQUE INDEX partial ON bad (a) WHERE b > 1;
            CREATE TABLE covering (a int NOT NULL, b int NOT NULL, c int);
            CREATE UNIQUE INDEX ON covering (a, b) INCLUDE (c);
            """,
        )
        with self.assertRaises(DatabaseError):
            run_script(
                self.database, "CREATE UNIQUE INDEX CONCURRENTLY invalid ON bad (a, b)"
            )
        self.install()
        self.assertEqual(self.source.count("CompositePrimaryKey('a', 'b')"), 1)
        self.assertNotRegex(self.source, "unique=True|unique_together")
        self.assertEqual(self.source.count("is left out"), 2)
        self.assertWritable()

    def test_child_without_a_key(self):
        self.load(f"""{NOT_SIMPLE}
            CREATE TABLE child (
                a integer, b integer,
                FOREIGN KEY (a, b) REFERENCES pair (a, b) ON DELETE CASCADE
            );
            INSERT INTO pair VALUES (1, 2);
            INSERT INTO child VALUES (1, 2);
            """)
        self.assertIn("The database applies ON DELETE CASCADE.", self.source)
        pair = self.rows("Pair").get()
        NestedObjects(using="legacy").collect([pair])
        pair.delete()
        self.assertEqual(self.rows("Child").count(), 0)

    @only("sqlite")
    def test_key_that_is_not_the_rowid(self):
        self.load(
            "CREATE TABLE region (id BIGINT NOT NULL, name text, PRIMARY KEY (id));"
        )
        self.assertIn("id = models.BigIntegerField(primary_key=True)", self.source)
        self.assertWritable()

    @only("mysql")
    def test_invisible_key(self):
        self.load(
            "CREATE TABLE log (my_row_id bigint unsigned AUTO_INCREMENT INVISIBLE"
            " PRIMARY KEY, line text, secret int INVISIBLE); INSERT INTO log VALUES"
            " ('x');"
        )
        self.assertEqual(
            [f.name for f in self.rows("Log").model._meta.fields], ["my_row_id", "line"]
        )
        self.assertWritable()


class ColumnTests(WritingTestCase):
    def test_defaults(self):
        self.load("""
            CREATE TABLE item (
                app varchar(64) NOT NULL DEFAULT 'it''s 100%', name varchar(9) NOT NULL,
                n integer NOT NULL DEFAULT -1, price decimal(5, 2) NOT NULL DEFAULT 1.5,
                day date NOT NULL DEFAULT '2001-02-03',
                twice integer GENERATED ALWAYS AS (n * 2 % 7) STORED,
                PRIMARY KEY (app, name)
            );
            INSERT INTO item (name) VALUES ('old');
            """)
        self.assertWritable()
        item = self.rows("Item").get(pk=self.rows("Item").create(name="new").pk)
        self.assertEqual(
            (item.app, item.n, float(item.price), item.day.year, item.twice),
            ("it's 100%", -1, 1.5, 2001, -2),
        )

    @only("postgresql")
    def test_what_the_database_fills(self):
        self.load("""
            CREATE TABLE uid (t int, id uuid DEFAULT gen_random_uuid(),
            PRIMARY KEY (t, id));
            CREATE TABLE ts (
                id bigint GENERATED ALWAYS AS IDENTITY, at timestamptz DEFAULT now(),
                PRIMARY KEY (id, at)
            );
            CREATE DOMAIN one AS int NOT NULL DEFAULT 1;
            CREATE TABLE slot (
                a int, b int, always bigint GENERATED ALWAYS AS IDENTITY, ord bigserial,
                usual int GENERATED BY DEFAULT AS IDENTITY, d one, PRIMARY KEY (a, b)
            );
            CREATE SEQUENCE shared;
            CREATE TABLE seq (t int, id bigint DEFAULT nextval('shared'),
            PRIMARY KEY (t, id));
            INSERT INTO slot (a, b) VALUES (9, 9);
            INSERT INTO ts DEFAULT VALUES;
            """)
        slot = self.rows("Slot").create(a=1, b=1)
        self.assertEqual((slot.always, slot.ord, slot.usual, slot.d), (2, 2, 2, 1))
        self.assertWritable()

    @only("mysql")
    def test_mysql_types(self):
        self.load("""
            CREATE TABLE watch (
                uid int, title varbinary(255), id binary(2), data blob, flags bit(3),
                kind enum('a', 'b''c') DEFAULT 'a',
                n int NOT NULL AUTO_INCREMENT UNIQUE,
                at timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP,
                PRIMARY KEY (uid, title)
            );
            INSERT INTO watch (uid, title, id, data, flags)
            VALUES (1, 'Main', x'00ff', 'x', 5);
            """)
        self.assertEqual(self.source.count("BinaryField"), 4)
        self.assertIn("""choices=[('a', 'a'), ("b'c", "b'c")]""", self.source)
        self.assertWritable()

    @only("postgresql")
    def test_empty_text_and_lossy_types(self):
        self.load("""
            CREATE TABLE page (
                a int, b int, words tsvector, body jsonb, PRIMARY KEY (a, b)
            );
            INSERT INTO page VALUES (1, 1, '', '{}'), (1, 2, NULL, NULL);
            """)
        self.assertWritable()
        self.assertIn("turns a top-level JSON null into NULL", self.source)
        field = self.app.get_model("Page")._meta.get_field("words")
        self.assertIsNone(field.formfield().clean(""))

    @only("sqlite")
    def test_date_in_a_key(self):
        self.load("CREATE TABLE log (a int, at datetime, PRIMARY KEY (a, at));")
        self.assertIn("save() copies the row", self.source)

    postgresql_types = """
        CREATE TYPE kind AS ENUM ('a', 'b');
        CREATE TABLE e (t int, k kind, ch char(5), bin bytea,
        PRIMARY KEY (t, k, ch, bin));
        CREATE TABLE ec (
            id serial PRIMARY KEY, t int, k kind, ch char(5), bin bytea,
            FOREIGN KEY (t, k, ch, bin) REFERENCES e
        );
        CREATE TABLE odd (
            t int, s varchar(5) DEFAULT '', tags text[] NOT NULL, kinds kind[],
            doc json, span int4range, grid int[][], PRIMARY KEY (t, s)
        );
        INSERT INTO e VALUES (1, 'a', 'x', 'y');
        INSERT INTO ec (t) VALUES (1);
        INSERT INTO odd
        VALUES (1, '', '{"a b",NULL}', '{a}', '{"b":  1}', '(,5)', '{{1},{2}}');
    """

    @only("postgresql")
    def test_postgresql_types(self):
        self.load(self.postgresql_types)
        self.assertIn(
            "Install django.contrib.postgres to get an ArrayField.", self.source
        )
        self.assertWritable()
        self.assertIsNone(
            self.rows("Ec")
            .model._meta.get_field("k")
            .formfield(required=False)
            .clean("")
        )

    @only("postgresql")
    def test_arrays(self):
        self.load(self.postgresql_types, apps=["django.contrib.postgres"])
        odd = self.rows("Odd").get()
        self.assertEqual((odd.tags, odd.grid), (["a b", None], [[1], [2]]))
        self.assertWritable()

    @only("postgresql")
    def test_timestamp_without_time_zone(self):
        self.load("""
            CREATE TABLE ev (t int, at timestamp, PRIMARY KEY (t, at));
            CREATE TABLE evc (
                id serial PRIMARY KEY, t int NOT NULL, at timestamp NOT NULL,
                FOREIGN KEY (t, at) REFERENCES ev
            );
            INSERT INTO ev VALUES (1, '2022-03-27 02:30');
            INSERT INTO evc (t, at) VALUES (1, '2022-03-27 02:30');
            """)
        self.assertWritable()
        event = (
            self.rows("Ev")
            .prefetch_related("evc_set")
            .get(pk=str(self.rows("Evc").get().ev.pk))
        )
        self.assertEqual(len(event.evc_set.all()), 1)

    def test_names_that_break_a_model(self):
        quote = connection.ops.quote_name
        columns = ", ".join(
            f"{quote(name)} integer" for name in ("models", "save", "delete", "clean")
        )
        self.load(
            f"{NOT_SIMPLE} CREATE TABLE perm (id integer PRIMARY KEY, {columns}, z"
            " integer);"
        )
        self.rows("Perm").create(id=1, save_0=1).delete()
        self.assertWritable()


class RelationTests(WritingTestCase):
    @only("postgresql")
    def test_period_and_not_enforced(self):
        if connection.pg_version < 180000:
            self.skipTest("Needs PostgreSQL 18.")
        self.load(f"""{NOT_SIMPLE}
            CREATE TABLE price (id int4range, valid daterange,
            PRIMARY KEY (id, valid WITHOUT OVERLAPS));
            CREATE TABLE promo (
                id serial PRIMARY KEY, price int4range, valid daterange, a int, b int,
                FOREIGN KEY (price, PERIOD valid) REFERENCES price (id, PERIOD valid),
                FOREIGN KEY (a, b) REFERENCES pair
                    ON DELETE CASCADE ON UPDATE CASCADE NOT ENFORCED
            );
            INSERT INTO price VALUES ('[1,1]', '[2020-01-01,)');
            """)
        self.assertIn(
            "['price', 'valid'] has no field, because its last column is a period",
            self.source,
        )
        self.assertIn("db_constraint=False", self.source)
        self.assertNotIn("DB_CASCADE", self.source)
        self.assertSavingChangesNothing()

    @only("postgresql")
    def test_schemas(self):
        self.database = self.enterContext(empty_database("legacy"))
        run_script(
            self.database,
            """
            CREATE SCHEMA sales; CREATE SCHEMA hr; CREATE SCHEMA far;
            CREATE TABLE hr.emp (co int, id int, PRIMARY KEY (co, id));
            CREATE TABLE hr.office (id int PRIMARY KEY);
            CREATE TABLE far.land (id int PRIMARY KEY);
            CREATE TABLE sales.deal (
                id serial PRIMARY KEY, office_id int REFERENCES hr.office,
                co int, emp_id int,
                land_id int REFERENCES far.land,
                FOREIGN KEY (co, emp_id) REFERENCES hr.emp
            );
            """,
        )
        errors, hint = StringIO(), "To inspect those in far, hr, sales, set search_path"
        self.assertIn(hint, inspect(self.database, stderr=errors))
        self.assertIn(hint, errors.getvalue())
        run_script(self.database, "SET search_path = sales, hr")
        self.assertNotIn("ForeignKey(", inspect(self.database, "office"))
        self.install()
        relations = [
            f.name for f in self.rows("Deal").model._meta.fields if f.is_relation
        ]
        self.assertEqual(relations, ["office", "emp"])
        self.assertIn(
            "['land_id'] has no field, because its target is in a schema", self.source
        )

    @only("postgresql")
    def test_to_a_partition(self):
        self.load("""
            CREATE TABLE p (id int, part int, PRIMARY KEY (id, part))
            PARTITION BY LIST (part);
            CREATE TABLE p1 PARTITION OF p FOR VALUES IN (7);
            CREATE TABLE p2 PARTITION OF p FOR VALUES IN (2);
            CREATE TABLE c (id serial PRIMARY KEY, p_id int, part int,
            FOREIGN KEY (p_id, part) REFERENCES p1);
            """)
        self.assertEqual([m.__name__ for m in self.app.get_models()], ["C", "P", "P1"])
        self.assertWritable()

    @only("postgresql")
    def test_view_that_cannot_be_read(self):
        self.load(
            f"{NOT_SIMPLE} CREATE MATERIALIZED VIEW v AS SELECT * FROM pair WITH NO"
            " DATA",
            "--include-views",
        )
        self.assertIn("# Unable to inspect table 'v'", self.source)

    def test_name_by_column(self):
        script = """
            CREATE TABLE teams (year integer, tm varchar(9), PRIMARY KEY (year, tm));
            CREATE TABLE users (app_id integer, id integer, PRIMARY KEY (app_id, id));
            CREATE TABLE series (
                id integer PRIMARY KEY, year integer, winner varchar(9),
                loser varchar(9),
                app_id integer, to_user_id integer, from_id integer,
                FOREIGN KEY (year, winner) REFERENCES teams (year, tm),
                FOREIGN KEY (year, loser) REFERENCES teams (year, tm),
                FOREIGN KEY (app_id, to_user_id) REFERENCES users (app_id, id),
                FOREIGN KEY (app_id, from_id) REFERENCES users (app_id, id)
            );
            CREATE TABLE coach (
                id integer PRIMARY KEY, year integer, tm varchar(9),
                FOREIGN KEY (year, tm) REFERENCES teams (year, tm)
            );
        """
        self.load(script, "--name-by-column")
        self.assertEqual(
            {
                f.name: f.enclosed_fields
                for m in self.app.get_models()
                for f in m._meta.composite_relations
            },
            {
                "winner": ("year", "winner_tm"),
                "loser": ("year", "loser_tm"),
                "to_user": ("app_id", "to_user_id"),
                "from_users": ("app_id", "from_id"),
                "teams": ("year", "tm"),
            },
        )
        self.assertIn("winner_tm = models.CharField(db_column='winner'", self.source)
        self.assertIn("    teams_ref = ", inspect(self.database))
        self.assertWritable()


@needs_samples
class SampleTests(WritingTestCase):
    @only("postgresql", "sqlite")
    def test_mondial(self):
        folder = SAMPLES / "mondial"
        if connection.vendor == "sqlite":
            self.database = self.enterContext(
                sqlite_database("legacy", folder / "mondial.sqlite3")
            )
            self.install("--name-by-column")
        else:
            self.load((folder / "postgres.sql").read_text("utf-8"), "--name-by-column")
        self.assertWritable()

    def check_schema(self, name):
        script = "postgres.sql" if connection.vendor == "postgresql" else "mysql.sql"
        self.load((SAMPLES / name / script).read_text(), "--name-by-column")
        self.assertWritable()

    @only("mysql", "postgresql")
    def test_quartz(self):
        self.check_schema("quartz")

    @only("mysql", "postgresql")
    def test_tpcc(self):
        self.check_schema("tpcc")
