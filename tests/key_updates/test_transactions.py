import threading
import time
import unittest
from itertools import count

from composite_inspectdb.base import connected, empty_database

from django.contrib.contenttypes.models import ContentType
from django.db import DatabaseError, IntegrityError, connection, transaction
from django.test import TransactionTestCase

from .base import create_train, keys, snapshot
from .models import Holder, Licence, Pair, Train


class TransactionTests(TransactionTestCase):
    available_apps = ["key_updates", "django.contrib.contenttypes"]

    def setUp(self):
        ContentType.objects.clear_cache()

    def assertChecksAreOn(self):
        if connection.vendor == "mysql":
            with connection.cursor() as cursor:
                cursor.execute("SELECT @@foreign_key_checks")
                self.assertEqual(cursor.fetchone(), (1,))

    def test_failure_at_each_statement(self):
        train = create_train()
        train.number, train.name = 2, "new"
        before = snapshot()
        for failing in count():
            numbers = count()

            def fail(execute, *args):
                if next(numbers) == failing:
                    raise DatabaseError("Injected.")
                return execute(*args)

            try:
                with connection.execute_wrapper(fail):
                    train.save()
            except DatabaseError as error:
                self.assertEqual(str(error), "Injected.")
            else:
                break
            self.assertEqual(snapshot(), before)
            self.assertChecksAreOn()
        self.assertGreaterEqual(failing, 5)
        self.assertEqual(Train.objects.get(pk=("db", 2)).name, "new")
        self.assertChecksAreOn()

    def test_taken_key_with_references(self):
        train = create_train("db", 1)
        create_train("db", 2)
        before = snapshot()
        train.number = 2
        with self.assertRaises(IntegrityError):
            train.save()
        self.assertEqual(snapshot(), before)
        self.assertChecksAreOn()
        train.number = 3
        train.save()
        self.assertEqual(keys(Train), [("db", 2), ("db", 3)])

    def test_missing_target(self):
        train = create_train()
        before = snapshot()
        train.operator_id = "none"
        with self.assertRaises(IntegrityError):
            train.save()
        self.assertEqual(snapshot(), before)

    def test_do_nothing(self):
        licence = Licence.objects.create(state=1, serial=1)
        holder = Holder.objects.create(ignored=licence, cleared=licence)
        before = snapshot()
        licence.serial = 2
        with self.assertRaises(IntegrityError):
            licence.save()
        self.assertEqual(snapshot(), before)
        holder.delete()
        licence.save()
        self.assertEqual(keys(Licence), [(1, 2)])

    def test_table_without_a_model(self):
        train = create_train()
        with connection.cursor() as cursor:
            cursor.execute(
                "CREATE TABLE key_updates_other (a varchar(30), b integer, FOREIGN KEY "
                "(a, b) REFERENCES key_updates_train (operator_id, number))"
            )
            try:
                cursor.execute("INSERT INTO key_updates_other VALUES ('db', 1)")
                train.number = 2
                with self.assertRaises(IntegrityError):
                    train.save()
            finally:
                cursor.execute("DROP TABLE key_updates_other")
        self.assertEqual(keys(Train), [("db", 1)])

    @unittest.skipUnless(connection.vendor == "mysql", "MySQL specific.")
    def test_checks_that_were_off_stay_off(self):
        train = create_train()
        train.number = 2
        with connection.constraint_checks_disabled(), connection.cursor() as cursor:
            train.save()
            cursor.execute("SELECT @@foreign_key_checks")
            self.assertEqual(cursor.fetchone(), (0,))

    def test_two_connections(self):
        loaded, won, outcomes = threading.Event(), threading.Event(), []

        def lose(settings):
            with connected("race", settings):
                pair = Pair.objects.using("race").get()
                loaded.set()
                won.wait(30)
                pair.b = 4
                try:
                    pair.save(update_pk=True)
                except DatabaseError as error:
                    outcomes.append(type(error))

        # The default SQLite database is in memory, where nothing waits for a
        # lock.
        with empty_database("race") as database:
            with database.schema_editor() as editor:
                editor.create_model(Pair)
            pair = Pair.objects.using("race").create(a=1, b=2)
            thread = threading.Thread(target=lose, args=[{**database.settings_dict}])
            thread.start()
            loaded.wait(30)
            with transaction.atomic(using="race"):
                pair.b = 3
                pair.save(update_pk=True)
                won.set()
                # Let the other run into the lock. The outcome is the same if
                # it's late.
                time.sleep(0.3)
            thread.join()
            self.assertEqual(outcomes, [Pair.NotUpdated])
            self.assertEqual(Pair.objects.using("race").get().pk, (1, 3))
