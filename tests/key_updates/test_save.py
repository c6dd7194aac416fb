import copy
import pickle
from unittest import mock

from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, models
from django.db.models import F, signals
from django.test import TestCase
from django.test.utils import CaptureQueriesContext

from .base import keys
from .models import Bakery, BakeryProxy, Operator, Pair, Train


class SaveTests(TestCase):
    databases = {"default", "other"}

    @classmethod
    def setUpTestData(cls):
        Pair.objects.create(a=1, b=2)
        Operator.objects.create(code="db", name="Bahn")

    def test_table_that_is_all_key(self):
        pair = Pair.objects.get()
        pair.b = 3
        pair.save(update_pk=True)
        self.assertEqual(keys(Pair), [(1, 3)])

    async def test_asave(self):
        pair = await Pair.objects.aget()
        pair.pk = (4, 5)
        await pair.asave(update_pk=True)
        self.assertEqual([p.pk async for p in Pair.objects.all()], [(4, 5)])

    def test_taken_key(self):
        pair = Pair.objects.get()
        Pair.objects.create(a=1, b=3)
        pair.b = 3
        with self.assertRaises(IntegrityError):
            pair.save(update_pk=True)
        self.assertEqual(keys(Pair), [(1, 2), (1, 3)])
        pair.b = 4
        pair.save(update_pk=True)
        self.assertEqual(keys(Pair), [(1, 3), (1, 4)])

    def test_vanished_row(self):
        pair = Pair.objects.get()
        Pair.objects.all().delete()
        pair.b = 3
        msg = "The Pair with the key (1, 2) no longer exists."
        with self.assertRaisesMessage(Pair.NotUpdated, msg):
            pair.save(update_pk=True)
        self.assertEqual(keys(Pair), [])

    def test_stale_instance_does_not_bring_the_old_key_back(self):
        first, second = Operator.objects.get(), Operator.objects.get()
        first.code = "sj"
        first.save()
        with self.assertRaises(Operator.NotUpdated):
            second.save()
        self.assertEqual(keys(Operator), ["sj"])

    def test_copy_without_opting_in(self):
        pair = Pair.objects.get()
        pair.b = 3
        with CaptureQueriesContext(connection) as queries:
            pair.save()
        self.assertEqual([q["sql"].split()[0] for q in queries], ["SELECT", "INSERT"])
        self.assertEqual(keys(Pair), [(1, 2), (1, 3)])

    def test_meta_option(self):
        operator = Operator.objects.get()
        operator.code, operator.name = "sj", "Swedish"
        operator.save()
        self.assertEqual([*Operator.objects.values_list()], [("sj", "Swedish")])
        with self.assertNumQueries(1):
            operator.save()

    def test_meta_option_is_inherited(self):
        self.assertIs(Pair._meta.updatable_pk, False)
        self.assertIs(Bakery._meta.updatable_pk, True)
        self.assertIs(BakeryProxy._meta.updatable_pk, True)

    def test_ways_to_copy_with_meta_option(self):
        for code, options in [
            ("a", {"update_pk": False}),
            ("b", {"force_insert": True}),
        ]:
            operator = Operator.objects.get(code="db")
            operator.code = code
            operator.save(**options)
        operator.code, operator._state.adding = "c", True
        operator.save()
        self.assertEqual(keys(Operator), ["a", "b", "c", "db"])
        operator.save(using="other")
        self.assertEqual(Operator.objects.using("other").get().code, "c")

    def test_new_and_deleted_instances_are_inserted(self):
        operator = Operator(code="sj")
        operator.save(update_pk=True)
        operator.delete()
        operator.code = "vr"
        operator.save()
        self.assertEqual(keys(Operator), ["db", "vr"])

    def test_update_fields(self):
        operator = Operator.objects.get()
        operator.code, operator.name = "sj", "Swedish"
        operator.save(update_fields=["code"])
        self.assertEqual([*Operator.objects.values_list()], [("sj", "Bahn")])
        operator.code = "vr"
        operator.save(update_fields=["name"])
        self.assertEqual([*Operator.objects.values_list()], [("vr", "Swedish")])

    def test_update_or_create(self):
        Operator.objects.update_or_create(code="db", defaults={"code": "sj"})
        self.assertEqual(keys(Operator), ["sj"])

    def test_unique_column_changes_with_the_key(self):
        Train.objects.create(operator=Operator.objects.create(code="sj"), number=1)
        train = Train.objects.create(operator_id="db", number=2)
        train.operator_id, train.name = "sj", "other"
        train.save()
        self.assertEqual(keys(Train), [("sj", 1), ("sj", 2)])

    def test_bad_arguments(self):
        pair = Pair.objects.get()
        with self.assertRaisesMessage(ValueError, "Cannot force both insert and"):
            pair.save(update_pk=True, force_insert=True)
        for pair.b in [None, F("b") + 1]:
            with self.assertRaisesMessage(ValueError, "must be made of plain values"):
                pair.save(update_pk=True)

    def test_unknown_origin(self):
        pair = Pair(a=1, b=3)
        pair._state.adding = False
        with self.assertRaisesMessage(ValueError, "it must call super()"):
            pair.save(update_pk=True)

    def test_signals_are_sent_once(self):
        calls = []

        def receiver(instance, created, **kwargs):
            calls.append((instance.pk, created))

        signals.post_save.connect(receiver, Operator)
        self.addCleanup(signals.post_save.disconnect, receiver, Operator)
        operator = Operator.objects.get()
        operator.code = "sj"
        operator.save()
        self.assertEqual(calls, [("sj", False)])

    async def test_overrides_without_the_argument(self):
        def save(self, *, force_insert, force_update, using, update_fields):
            models.Model.save(self)

        def save_base(self, using, force_insert, force_update, update_fields):
            models.Model.save_base(self)

        with mock.patch.multiple(Pair, save=save, save_base=save_base):
            await Pair(a=5, b=5).asave()
        self.assertEqual(await Pair.objects.acount(), 2)


class StoredKeyTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        Operator.objects.create(code="db", name="Bahn")
        Operator.objects.create(code="sj", name="Swedish")

    def setUp(self):
        self.operator = Operator.objects.get(code="db")

    def assertRenames(self, operator):
        operator.code = "new"
        operator.save()
        self.assertEqual(keys(Operator), ["new", "sj"])

    def test_after_save(self):
        self.operator.code = "x"
        self.operator.save()
        self.assertRenames(self.operator)

    def test_after_bulk_create(self):
        self.operator.delete()
        self.assertRenames(*Operator.objects.bulk_create([Operator(code="x")]))

    def test_after_each_way_of_loading(self):
        Train.objects.create(operator=self.operator, number=1)
        table = Operator._meta.db_table
        for load in [
            lambda: Operator.objects.only("code").exclude(code="sj").get(),
            lambda: Operator.objects.raw(f"SELECT * FROM {table} ORDER BY code")[0],
            lambda: Train.objects.select_related("operator").get().operator,
        ]:
            operator = load()
            self.assertRenames(operator)
            operator.code = "db"
            operator.save()

    def test_refresh_discards_the_new_key(self):
        self.operator.code = "sj"
        self.operator.refresh_from_db()
        self.assertEqual((self.operator.code, self.operator.name), ("db", "Bahn"))
        self.operator.code = "sj"
        self.operator.refresh_from_db(fields=["pk"])
        self.assertEqual(self.operator.code, "db")
        self.assertRenames(self.operator)

    def test_deferred_field_comes_from_the_stored_row(self):
        operator = Operator.objects.defer("name").get(code="db")
        operator.code = "sj"
        self.assertEqual((operator.name, operator.code), ("Bahn", "sj"))
        self.assertRenames(operator)

    def test_refresh_without_meta_option_loads_the_other_row(self):
        pair, _ = Pair.objects.bulk_create([Pair(a=1, b=1), Pair(a=2, b=2)])
        pair.pk = (2, 2)
        pair.refresh_from_db()
        pair.b = 3
        pair.save(update_pk=True)
        self.assertEqual(keys(Pair), [(1, 1), (2, 3)])

    def test_pickle_and_copy_with_a_new_key(self):
        self.operator.code = "x"
        self.assertRenames(copy.copy(pickle.loads(pickle.dumps(self.operator))))

    def test_pickle_without_stored_key(self):
        del self.operator._state.stored_key
        self.assertRenames(pickle.loads(pickle.dumps(self.operator)))

    def test_delete_takes_the_stored_row(self):
        self.operator.code = "sj"
        self.operator.delete()
        self.assertEqual(keys(Operator), ["sj"])

    def test_bulk_update_refuses(self):
        self.operator.code = "sj"
        with self.assertRaisesMessage(ValueError, "with a changed primary key"):
            Operator.objects.bulk_update([self.operator], ["name"])

    def test_validation(self):
        self.operator.full_clean()
        self.operator.code = "sj"
        with self.assertRaisesMessage(ValidationError, "already exists"):
            self.operator.full_clean()
        train = Train.objects.create(operator_id="db", number=1, name="a")
        Train.objects.create(operator_id="db", number=2, name="b")
        train.number = 3
        train.full_clean()
        train.number = 2
        with self.assertRaisesMessage(ValidationError, "Operator and Number already"):
            train.full_clean()
