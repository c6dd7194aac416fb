"""No orphan is committed, whoever else writes and whatever can't be seen."""

import itertools
import threading
from contextlib import contextmanager, suppress
from unittest import mock, skipUnless

from django.contrib.contenttypes.models import ContentType
from django.db import DatabaseError, IntegrityError, connection, models, transaction
from django.test import (
    TestCase,
    TransactionTestCase,
    override_settings,
    skipUnlessDBFeature,
)
from django.test.utils import CaptureQueriesContext, isolate_apps

from .base import create_train, keys, snapshot
from .models import Logbook, Member, Note, Operator, Seat, Tenant, Train, Wagon


def execute(*statements, using=connection):
    with using.cursor() as cursor:
        for sql in statements:
            cursor.execute(sql)
        return list(cursor.fetchall()) if cursor.description else None


def rename(obj, **values):
    for name, value in values.items():
        setattr(obj, name, value)
    obj.save(update_pk=True)


class KeyUpdateTestCase(TransactionTestCase):
    available_apps = ["key_updates", "django.contrib.contenttypes"]

    def setUp(self):
        ContentType.objects.clear_cache()
        self.train = create_train()

    def in_thread(self, function):
        """Start function on a connection of its own."""

        def run():
            try:
                function()
            except DatabaseError as error:
                thread.error = error
            finally:
                connection.close()

        thread = threading.Thread(target=run)
        thread.error = None
        thread.start()
        return thread

    def assertNotesHaveTargets(self):
        self.assertNotIn(None, [note.target for note in Note.objects.all()])


@skipUnlessDBFeature("has_select_for_update")
class ConcurrencyTests(KeyUpdateTestCase):
    def race(self, first, second):
        """Start second at each statement of first in turn."""
        for turn in itertools.count():
            numbers, threads = itertools.count(), []

            def start(execute, *args):
                if next(numbers) == turn:
                    threads.append(self.in_thread(lambda: second(turn)))
                    # It either ends, or waits for a lock.
                    threads[0].join(0.1)
                return execute(*args)

            with connection.execute_wrapper(start):
                first(turn)
            if not threads:
                return
            threads[0].join()
            yield threads[0].error

    def rename_operator(self, turn):
        rename(Operator.objects.get(), code=f"op{turn}")

    def test_row_with_a_note_is_added(self):
        def add_seat(turn):
            with transaction.atomic():
                Seat.objects.create(
                    wagon=Wagon.objects.get(), label=str(turn)
                ).notes.create()

        for error in self.race(self.rename_operator, add_seat):
            self.assertIsInstance(error, (IntegrityError, type(None)))
            self.assertNotesHaveTargets()

    def test_child_is_renamed_meanwhile(self):
        def rename_train(turn):
            rename(Train.objects.get(), number=turn + 2)

        for error in self.race(self.rename_operator, rename_train):
            self.assertIsInstance(error, (Train.NotUpdated, type(None)))
            self.assertNotesHaveTargets()

    def test_parent_is_renamed_meanwhile(self):
        def rename_wagon(turn):
            with suppress(Wagon.NotUpdated):
                rename(Wagon.objects.get(), position=turn + 2)

        for error in self.race(rename_wagon, self.rename_operator):
            self.assertIsNone(error)
            self.assertNotesHaveTargets()


@skipUnless(connection.vendor == "mysql", "MySQL specific.")
class MySQLTests(KeyUpdateTestCase):
    def add_referrer(self, rule=""):
        """Refer to the train from a table in another database."""
        name = connection.settings_dict["NAME"]
        self.table = f"{name}_elsewhere.legacy"
        self.addCleanup(execute, f"DROP DATABASE {name}_elsewhere")
        execute(
            f"CREATE DATABASE {name}_elsewhere",
            f"CREATE TABLE {self.table} SELECT operator_id, number FROM"
            " key_updates_train",
            f"ALTER TABLE {self.table} ADD FOREIGN KEY (operator_id, number) "
            f"REFERENCES {name}.key_updates_train (operator_id, number) {rule}",
        )

    @contextmanager
    def limited_account(self):
        name = connection.settings_dict["NAME"]
        user = name[:32]
        try:
            execute(
                f"CREATE USER {user}@'%' IDENTIFIED BY 'x'",
                f"GRANT ALL ON `{name}`.* TO {user}@'%'",
            )
        except DatabaseError:
            self.skipTest("Needs the privilege to create accounts.")
        connection.close()
        try:
            with mock.patch.dict(connection.settings_dict, USER=user, PASSWORD="x"):
                yield
        finally:
            connection.close()
            execute(f"DROP USER {user}@'%'")

    def assertRefused(self):
        before = snapshot()
        for obj, values in [
            (Train.objects.get(), {"number": 2}),
            (Operator.objects.get(), {"code": "new"}),
        ]:
            with self.subTest(obj=obj), self.assertRaises(IntegrityError):
                rename(obj, **values)
        self.assertEqual(snapshot(), before)

    def test_referrer_in_another_database(self):
        self.add_referrer()
        self.assertRefused()

    def test_referrer_that_the_account_cannot_see(self):
        self.add_referrer()
        with self.limited_account():
            self.assertRefused()

    def test_unseen_referrer_cascades(self):
        self.add_referrer("ON UPDATE CASCADE")
        with self.limited_account():
            rename(self.train, number=2)
        self.assertEqual(execute(f"SELECT * FROM {self.table}"), [("db", 2)])

    def test_limited_account(self):
        tenant = Tenant.objects.create(id=1)
        Member.objects.create(
            tenant=tenant, id=2, mentor=Member.objects.create(tenant=tenant, id=1)
        )
        with self.limited_account():
            rename(Operator.objects.get(), code="new")
            rename(tenant, id=5)
        self.assertEqual(keys(Seat), [("new", 1, 1, "a,1")])
        self.assertEqual(Member.objects.get(id=2).mentor.pk, (5, 1))

    def test_referrer_newer_than_the_snapshot(self):
        self.add_referrer()
        execute(f"DELETE FROM {self.table}")
        self.addCleanup(connection.close)
        execute("SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        with self.assertRaises(IntegrityError), transaction.atomic():
            operator = Operator.objects.get()
            self.in_thread(
                lambda: execute(f"INSERT INTO {self.table} VALUES ('db', 1)")
            ).join()
            rename(operator, code="new")

    def test_referring_tables_are_not_scanned(self):
        others = Train.objects.bulk_create(
            Train(operator_id="db", number=n, name=n) for n in range(10, 510)
        )
        Wagon.objects.bulk_create(Wagon(train=train, position=1) for train in others)
        execute("ANALYZE TABLE key_updates_wagon, key_updates_train")
        reads = []

        def get_reads():
            with connection.connection.cursor() as cursor:
                cursor.execute("SHOW SESSION STATUS LIKE 'Handler_read_next'")
                return int(cursor.fetchone()[1])

        def count_reads(execute, sql, *args):
            before = get_reads()
            result = execute(sql, *args)
            if "referring" in sql:
                reads.append(get_reads() - before)
            return result

        with connection.execute_wrapper(count_reads):
            rename(self.train, number=2)
        self.assertLess(max(reads), 10)

    @isolate_apps("key_updates")
    def test_cascading_member_with_a_check(self):
        class Parent(models.Model):
            pk = models.CompositePrimaryKey("a", "b")
            a = models.PositiveIntegerField()
            b = models.IntegerField()

        class Child(models.Model):
            a = models.PositiveIntegerField()
            parent = models.ForeignKey(
                Parent,
                models.CASCADE,
                on_update=models.DB_CASCADE,
                enclosed_fields=("a", None),
            )

        self.assertEqual(
            [error.id for error in Child.check(databases=["default"])], ["fields.E368"]
        )


@skipUnless(connection.vendor == "postgresql", "PostgreSQL specific.")
class PostgreSQLTests(KeyUpdateTestCase):
    def touch(self, table, statement):
        name = f"touch_{table}"
        self.addCleanup(execute, f"DROP FUNCTION {name} CASCADE")
        execute(
            f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN IF"
            f" pg_trigger_depth() = 1 THEN {statement}; END IF; RETURN NEW; END $$",
            f"CREATE TRIGGER touch BEFORE UPDATE ON key_updates_{table} "
            f"FOR EACH ROW EXECUTE FUNCTION {name}()",
        )

    def test_child_trigger_updates_its_parent(self):
        self.touch("wagon", "UPDATE key_updates_train SET name = name")
        rename(self.train, number=2)
        self.assertEqual(keys(Seat), [("db", 2, 1, "a,1")])

    def test_triggers_both_ways(self):
        self.touch("wagon", "UPDATE key_updates_train SET name = name")
        self.touch("train", "UPDATE key_updates_wagon SET colour = colour")
        rename(self.train, number=2)
        self.assertEqual(keys(Seat), [("db", 2, 1, "a,1")])

    def test_row_level_security_without_a_constraint(self):
        if not execute("SELECT 1 FROM pg_user WHERE usename = user AND usesuper"):
            self.skipTest("Needs a superuser.")
        with (
            self.assertRaisesMessage(IntegrityError, "in key_updates_note"),
            transaction.atomic(),
        ):
            execute(
                "ALTER TABLE key_updates_note ENABLE ROW LEVEL SECURITY",
                "CREATE ROLE key_updates_clerk IN ROLE pg_read_all_data,"
                " pg_write_all_data",
                "SET LOCAL ROLE key_updates_clerk",
            )
            rename(self.train, number=2)


class LogbookRouter:
    def db_for_write(self, model, **hints):
        return "other" if model is Logbook else None

    def allow_migrate(self, db, app_label, model_name=None, **hints):
        return (db == "other") == (model_name == "logbook")


@override_settings(DATABASE_ROUTERS=[LogbookRouter()])
class RouterTests(TestCase):
    databases = {"default", "other"}

    def test_referrer_in_another_database(self):
        first, second = (Tenant.objects.create(id=number) for number in (1, 2))
        Logbook.objects.create(tenant_id=1)
        with CaptureQueriesContext(connection) as queries:
            rename(second, id=3)
        self.assertNotIn("logbook", str(queries.captured_queries))
        with self.assertRaisesMessage(
            IntegrityError, "rows of 'Logbook' in the database 'other'"
        ):
            rename(first, id=4)
        self.assertEqual(keys(Tenant), [1, 3])
