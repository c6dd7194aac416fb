from decimal import Decimal

from django.contrib import admin
from django.contrib.auth.models import User
from django.db.models.fields.value_fields.subfields import make_members
from django.forms import modelform_factory
from django.test import TestCase, override_settings
from django.urls import path

from .fields import Money, MoneyField
from .models import Item, Parcel

site = admin.AdminSite()
site.register(
    Item,
    fields=["code", ("price",), "discount"],
    list_display=["code", "price", "discount", "price__amount"],
    list_filter=["price__currency"],
    search_fields=["price"],
)
site.register(Parcel, list_filter=["weight__unit"])
urlpatterns = [path("admin/", site.urls)]

ItemForm = modelform_factory(Item, fields=["price", "discount"])
PRICE = {"price__amount": "1.50", "price__currency": "EUR"}


class FormTests(TestCase):
    def test_inputs(self):
        labels = [field.label for field in ItemForm().fields.values()]
        self.assertEqual(
            labels,
            ["Price currency", "Price amount", "Discount currency", "Discount amount"],
        )

    def test_initial(self):
        form = ItemForm(initial={"price": Money(3, "CHF")})
        self.assertEqual([field.value() for field in form], ["CHF", 3, None, None])

    def test_not_editable(self):
        members = make_members(MoneyField(editable=False).clone(), "price")
        self.assertEqual([field.editable for field in members.values()], [False, False])

    def test_none_half_and_full(self):
        for data, expected in [
            ({}, None),
            ({"discount__amount": 1}, Money(1, None)),
            ({"discount__amount": 1, "discount__currency": "EUR"}, Money(1, "EUR")),
        ]:
            with self.subTest(expected):
                item = ItemForm({**PRICE, **data}).save(commit=False)
                self.assertEqual(
                    (item.price, item.discount),
                    (Money(Decimal("1.5"), "EUR"), expected),
                )

    def test_validators_get_the_whole_value(self):
        form = ItemForm({**PRICE, "price__currency": "JPY"})
        self.assertEqual(form.errors, {"__all__": ["A yen has no fractions."]})

    def test_subfield_is_validated_as_configured(self):
        form = ItemForm({**PRICE, "discount__amount": 100})
        self.assertEqual(list(form.errors), ["discount__amount"])


@override_settings(ROOT_URLCONF=__name__)
class AdminTests(TestCase):
    url = "/admin/composite_values/item/"

    def setUp(self):
        self.client.force_login(User.objects.create_superuser("super"))

    def get_codes(self, query):
        return [
            item.code
            for item in self.client.get(self.url, query).context["cl"].result_list
        ]

    def test_checks(self):
        self.assertEqual(site.check(None), [])
        model_admin = admin.ModelAdmin(Item, site)
        model_admin.list_filter = ["price"]
        self.assertEqual([error.id for error in model_admin.check()], ["admin.E131"])

    def test_add_and_list(self):
        self.client.post(self.url + "add/", {"code": "a", **PRICE})
        Item.objects.create(code="b", price=Money(1, "USD"))
        self.assertContains(
            self.client.get(self.url), '<td class="field-price">1.50 EUR</td>'
        )
        self.assertEqual(self.get_codes({"o": "2"}), ["a", "b"])
        self.assertEqual(self.get_codes({"o": "-2"}), ["b", "a"])
        self.assertEqual(self.get_codes({"o": "4"}), ["b", "a"])
        self.assertEqual(self.get_codes({"price__currency": "USD"}), ["b"])
        self.assertEqual(self.get_codes({"q": "eur"}), ["a"])

    def test_lookup_allowed(self):
        url = "/admin/composite_values/parcel/"
        self.assertEqual(
            self.client.get(url, {"weight__unit__id__exact": 1}).status_code, 200
        )
        self.assertEqual(
            self.client.get(url, {"weight__unit__name": "a"}).status_code, 400
        )
