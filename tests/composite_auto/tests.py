from django.core.management.color import no_style
from django.db import connection, models
from django.db.migrations.state import ModelState, ProjectState
from django.test import TestCase, override_settings, skipUnlessDBFeature

from .models import Account, AccountProxy, Event, Premium, Remark


class AutoMemberTests(TestCase):
    def test_check(self):
        self.assertEqual(Account.check(databases=self.databases), [])

    def test_create(self):
        first, second = (Account.objects.create(tenant=tenant) for tenant in (1, 2))
        self.assertGreater(second.id, first.id)
        self.assertEqual(Account.objects.get(tenant=2).pk, second.pk)

    @skipUnlessDBFeature("can_return_rows_from_bulk_insert")
    def test_bulk_create(self):
        objs = [AccountProxy(tenant=1, name=str(n)) for n in range(5)]
        objs.insert(2, AccountProxy(pk=(1, 900), name="given"))
        AccountProxy.objects.bulk_create(objs, batch_size=3)
        self.assertCountEqual(
            Account.objects.values_list("pk", "name"), [(o.pk, o.name) for o in objs]
        )

    def test_same_id_in_two_tenants(self):
        Account.objects.bulk_create([Account(pk=(1, 4)), Account(pk=(2, 4))])
        with connection.cursor() as cursor:
            for sql in connection.ops.sequence_reset_sql(no_style(), [Account]):
                cursor.execute(sql)
        self.assertGreater(Account.objects.create(tenant=1).id, 4)

    def test_given_id_beside_a_database_default(self):
        Account.objects.create(id=700)
        Account.objects.bulk_create([Account(id=701)])
        self.assertCountEqual(
            Account.objects.values_list("pk", flat=True), [(9, 700), (9, 701)]
        )

    def test_child_model(self):
        premium = Premium.objects.create(tenant=3)
        self.assertEqual(premium.pk, Account.objects.get().pk)

    def test_parent_saved_later(self):
        account = Account(tenant=5)
        remarks = [Remark(account=account), Remark(account=account)]
        account.save()
        remarks[0].save()
        Remark.objects.bulk_create(remarks[1:])
        self.assertEqual(account.remark_set.count(), 2)

    @override_settings(USE_TZ=True)
    def test_microseconds_survive_a_relation(self):
        event = Event()
        remark = Remark(tenant=1, event=event)
        event.save()
        Event.objects.update(time=event.time.replace(microsecond=123456))
        event = remark.event = Event.objects.get()
        remark.save()
        self.assertEqual(Remark.objects.get().event_pk.time.microsecond, 123456)
        self.assertEqual(Remark.objects.prefetch_related("event").get().event, event)
        self.assertEqual(Remark.objects.get(event=str(event.pk)), remark)

    def test_migration_state(self):
        written = ModelState.from_model(Event)
        self.assertIs(written.fields["id"].deconstruct()[3]["primary_key"], False)
        by_hand = ModelState(
            "app", "Event", {**written.fields, "id": models.AutoField()}
        )
        state = ProjectState({("app", "event"): by_hand})
        self.assertEqual(state.apps.get_model("app.Event").check(), [])
