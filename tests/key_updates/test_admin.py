from urllib.parse import unquote

from composite_admin.browser import BrowserTestCase
from composite_admin.pages import Page, SubmitMixin, admin_url, change_url

from django import forms
from django.contrib.admin.models import LogEntry
from django.contrib.auth.models import User
from django.test import TestCase, override_settings

from . import models
from .base import create_train, keys, snapshot
from .models import Operator, Seat, Train, Wagon


@override_settings(ROOT_URLCONF="key_updates.urls")
class AdminTests(SubmitMixin, TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.superuser = User.objects.create_superuser("super")
        cls.train = create_train("db", 1)
        create_train("db", 9)

    def setUp(self):
        self.client.force_login(self.superuser)

    def assertFormRefuses(self, obj, changes, message):
        before = snapshot()
        response = self.submit(change_url(obj), changes, 200)
        self.assertContains(response, message)
        self.assertEqual(snapshot(), before)
        self.assertIn(admin_url(type(obj), "delete", obj.pk), Page(response).links)

    def create_licence(self, serial=1):
        return models.Licence.objects.create(state=1, serial=serial, slug=serial)

    def test_two_rows_given_one_key(self):
        self.create_licence(1), self.create_licence(2)
        changes = {"form-0-serial": 5, "form-1-serial": 5, "_save": ""}
        response = self.submit(admin_url(models.Licence, "changelist"), changes, 200)
        self.assertContains(response, "duplicate")
        self.assertEqual(keys(models.Licence), [(1, 1), (1, 2)])

    def test_row_that_ignores_the_change(self):
        licence = self.create_licence()
        models.Holder.objects.create(ignored=licence)
        self.assertFormRefuses(licence, {"serial": 2}, "other data depends on it")

    def test_protecting_inline_in_the_same_request(self):
        licence = self.create_licence()
        prefix = (
            self.client.get(change_url(licence))
            .context["inline_admin_formsets"][0]
            .formset.prefix
        )
        changes = {"serial": 2, f"{prefix}-0-by_alias": "1,1"}
        self.assertFormRefuses(licence, changes, "while these refer to it: holders")

    def test_history_and_redirect_follow(self):
        self.submit(change_url(self.train), {"name": "first"})
        response = self.submit(change_url(self.train), {"number": 2, "_continue": ""})
        url = admin_url(Train, "change", Train.objects.get(number=2).pk)
        self.assertRedirects(response, url, fetch_redirect_response=False)
        self.assertIn(url, map(unquote, Page(self.client.get(url)).links))
        self.assertEqual(keys(Train), [("db", 2), ("db", 9)])
        self.assertEqual([e.get_admin_url() for e in LogEntry.objects.all()], [url] * 2)
        history = self.client.get(url.replace("/change/", "/history/"))
        self.assertContains(history, "Changed Name.")
        self.assertContains(history, "Changed Number.")

    def test_redirect_to_text_key(self):
        operator = Operator.objects.get()
        response = self.submit(
            change_url(operator), {"code": "a/%2F é", "_continue": ""}
        )
        self.assertRedirects(response, change_url(Operator.objects.get(code="a/%2F é")))

    def test_inlines_follow(self):
        Wagon.objects.create(train=self.train, position=2)
        changes = {
            "number": 2,
            "wagon_set-0-position": 5,
            "wagon_set-0-colour": "red",
            "wagon_set-1-position": 1,
            "wagon_set-1-DELETE": "on",
            "wagon_set-2-position": 3,
        }
        self.submit(change_url(self.train), changes)
        train = Train.objects.get(number=2)
        self.assertCountEqual(
            train.wagon_set.values_list("position", "colour"), [(5, "red"), (3, "")]
        )
        self.assertEqual(keys(Seat), [("db", 2, 5, "a,1"), ("db", 9, 1, "a,1")])
        self.assertEqual((train.notes.count(), train.stops.count()), (1, 1))

    def test_taken_key(self):
        self.assertFormRefuses(self.train, {"number": 9}, "already exists")

    def test_taken_key_in_an_inline(self):
        Wagon.objects.create(train=self.train, position=2)
        changes = {"number": 2, "wagon_set-0-position": 2}
        self.assertFormRefuses(self.train, changes, "already exists")

    def test_protected(self):
        licence = models.Licence.objects.create(state=1, serial=1, slug="a")
        models.Holder.objects.create(protected=licence)
        self.assertFormRefuses(licence, {"serial": 2}, "these refer to it: holders")

    def test_shared_member(self):
        models.Tenant.objects.bulk_create(models.Tenant(id=id) for id in (1, 2))
        ann = models.Member.objects.create(tenant_id=1, id=1)
        bob = models.Member.objects.create(tenant_id=1, id=2, mentor=ann)
        self.assertFormRefuses(ann, {"tenant": 2}, "the “tenant” of some members")
        self.assertFormRefuses(bob, {"tenant": 2}, "does not agree with")
        models.Member.objects.create(tenant_id=2, id=3)
        self.submit(change_url(bob), {"tenant": 2, "mentor": "2,3"})
        self.assertEqual(models.Member.objects.get(id=2).mentor_pk, (2, 3))

    def test_relation_that_moves_with_the_key(self):
        country = models.Country.objects.create(code="D")
        country.capital = country.city_set.create(name="Berlin")
        country.save()
        self.submit(change_url(country), {"code": "DE"})
        self.assertEqual(models.Country.objects.get().capital.pk, ("DE", "Berlin"))

    def test_inheritance(self):
        bakery = models.Bakery.objects.create(code="a", owner="Ann")
        models.Place.objects.create(code="b")
        self.assertFormRefuses(bakery, {"code": "b"}, "already exists")
        self.submit(change_url(bakery), {"code": "c"})
        self.assertEqual((keys(models.Place), keys(models.Bakery)), (["b", "c"], ["c"]))

    def test_list_editable(self):
        url = admin_url(Operator, "changelist")
        self.assertEqual(Page(self.client.get(url)).data["form-0-code"], ["db"])
        self.submit(url, {"form-0-name": "Bahn", "_save": ""})
        self.submit(url, {"form-0-code": "sj", "_save": ""})
        self.assertEqual(keys(Train), [("sj", 1), ("sj", 9)])
        self.assertEqual({e.object_id for e in LogEntry.objects.all()}, {"sj"})


class FormTests(TestCase):
    def test_untouched_key_is_not_cleaned(self):
        operator = Operator.objects.create(code="db")
        Form = forms.modelform_factory(Operator, fields=["code"])
        form = Form({"code": "DB"}, instance=operator)
        form.fields["code"].has_changed = lambda initial, data: False
        self.assertEqual(form.save().code, "db")

    def test_taken_key_with_a_member_left_out(self):
        train = create_train("db", 1)
        create_train("db", 2)
        Form = forms.modelform_factory(Train, fields=["number"])
        self.assertIn("already exists", str(Form({"number": 2}, instance=train).errors))

    def test_formset_never_reaches_another_row(self):
        Operator.objects.bulk_create([Operator("a", "A"), Operator("b", "B")])
        FormSet = forms.modelformset_factory(Operator, fields="__all__", extra=0)
        data = {
            "form-TOTAL_FORMS": 1,
            "form-INITIAL_FORMS": 1,
            "initial-form-0-code": "a",
            "form-0-code": "b",
        }
        self.assertIn("already exists", str(FormSet(data).errors))
        FormSet({**data, "form-0-code": "c"}).save()
        self.assertCountEqual(Operator.objects.values_list(), [("b", "B"), ("c", "")])


@override_settings(ROOT_URLCONF="key_updates.urls")
class SeleniumTests(BrowserTestCase):
    available_apps = ["key_updates", *BrowserTestCase.available_apps]

    def test_correct_a_key(self):
        self.open(change_url(create_train("db", 1)))
        self.fill(number="2", **{"wagon_set-0-colour": "red"})
        self.follow("[name=_continue]")
        self.wait_for(".messagelist .success")
        self.assertTrue(self.selenium.current_url.endswith("/train/db,2/change/"))
        self.assertEqual(Seat.objects.get().pk, ("db", 2, 1, "a,1"))
        self.assertEqual(Wagon.objects.get().colour, "red")
        self.follow(".historylink")
        self.assertIn("Changed Number.", self.find("#change-history").text)
