from decimal import Decimal

from django.core import serializers
from django.core.exceptions import ValidationError
from django.db import IntegrityError, connection, models, transaction
from django.db.models import Count, F
from django.test import TestCase, skipUnlessDBFeature

from .fields import Money
from .models import Gift, Item, Parcel, Service, Spot, Unit

EUR, USD = Money(Decimal(10), "EUR"), Money(Decimal(20), "USD")
HALF = Money(Decimal(1), None)


class WriteTests(TestCase):
    def setUp(self):
        self.item = Item.objects.create(code="a", price=EUR)

    def assertChanged(self):
        row = Item.objects.values_list("price__amount", "price__currency").get()
        self.assertEqual(row, (20, "USD"))

    def test_save(self):
        self.item.price = USD
        self.item.save(update_fields=["price"])
        self.assertChanged()

    def test_update(self):
        Item.objects.update(price=USD)
        self.assertChanged()

    def test_update_from_another_value(self):
        Item.objects.update(discount=USD)
        Item.objects.update(price=F("discount"))
        self.assertChanged()

    def test_update_members(self):
        Item.objects.update(price__amount=F("price__amount") * 2, price__currency="USD")
        self.assertChanged()

    def test_bulk_update(self):
        self.item.price = USD
        Item.objects.bulk_update([self.item], ["price"])
        self.assertChanged()

    def test_update_or_create(self):
        Item.objects.update_or_create(price=EUR, defaults={"price": USD})
        self.assertChanged()

    @skipUnlessDBFeature("supports_update_conflicts")
    def test_bulk_create(self):
        has_target = connection.features.supports_update_conflicts_with_target
        Item.objects.bulk_create(
            [Item(code="a", price=USD)],
            update_conflicts=True,
            update_fields=["price"],
            unique_fields=["code"] if has_target else None,
        )
        self.assertChanged()

    def test_get_or_create_by_members(self):
        item, _ = Item.objects.get_or_create(price__amount=20, price__currency="USD")
        self.assertEqual(item.price, USD)

    def test_changed_member_shows_at_once(self):
        self.item.price__currency = "CHF"
        self.assertEqual(self.item.price, Money(10, "CHF"))

    def test_defaults(self):
        self.assertEqual(Gift().wrapping, Money(1, "EUR"))
        self.assertEqual(Gift(wrapping__amount=3).wrapping, Money(3, "EUR"))
        self.assertEqual(Service().fee, Money(2, "USD"))
        self.assertEqual(Service(fee=EUR).fee, EUR)

    def test_inheritance(self):
        Gift.objects.create(code="g", price=USD)
        Gift.objects.update(price=EUR, wrapping=USD)
        self.assertEqual(
            Gift.objects.values_list("price", "wrapping").get(), (EUR, USD)
        )

    @skipUnlessDBFeature("supports_table_check_constraints")
    def test_condition(self):
        for obj in [
            Item(code="b", price=Money(-1, "EUR")),
            Service(price=EUR, hours__low=2, hours__high=1),
            Spot(x=1, y=1, z=2),
        ]:
            with self.subTest(obj):
                with self.assertRaisesMessage(ValidationError, "is violated"):
                    obj.full_clean()
                with self.assertRaises(IntegrityError), transaction.atomic():
                    obj.save()

    def test_bad_values(self):
        parcel = Parcel(weight={"unit": 1, "value": 2})
        for value, msg in [
            ({"value": 3}, "'weight' needs a value for its subfield 'unit'."),
            ({"value": 3, "unit": 4, "x": 5}, "'weight' has no subfield named 'x'."),
            ({"value": 3, "unit": self.item}, "'weight__unit' must be a 'Unit'"),
            ((3, 4), "'weight' needs a dict of 'unit', 'value'"),
            (None, "'weight' cannot be None"),
        ]:
            with self.subTest(msg):
                with self.assertRaisesMessage(ValueError, msg):
                    parcel.weight = value
                self.assertEqual((parcel.weight__unit_id, parcel.weight__value), (1, 2))
        with self.assertRaisesMessage(ValueError, "'price' cannot hold 3"):
            Item.objects.update(price=3)
        with self.assertRaisesMessage(ValueError, "Multiple values for field"):
            Item(price=EUR, price__amount=1)


class ReadTests(TestCase):
    @classmethod
    def setUpTestData(cls):
        cls.none = Item.objects.create(code="none", price=EUR, discount=None)
        cls.half = Item.objects.create(code="half", price=USD, discount=HALF)
        cls.full = Item.objects.create(
            code="full", price=Money(30, "EUR"), discount=EUR
        )
        cls.discounts = [None, HALF, EUR]

    def test_attributes_and_values(self):
        self.assertEqual([item.discount for item in Item.objects.all()], self.discounts)
        self.assertEqual(
            [row["discount"] for row in Item.objects.values("discount")], self.discounts
        )
        self.assertEqual(Item.objects.aggregate(n=Count("discount")), {"n": 2})

    def test_lookups(self):
        everything = {self.none, self.half, self.full}
        for lookup, expected in [
            ({"discount": None}, {self.none}),
            ({"discount__isnull": False}, {self.half, self.full}),
            ({"discount": HALF}, {self.half}),
            ({"discount": EUR}, {self.full}),
            ({"discount__in": [EUR, USD]}, {self.full}),
            ({"discount__in": [EUR, HALF]}, {self.half, self.full}),
            ({"discount__in": [HALF]}, {self.half}),
            ({"discount__amount__lt": 5}, {self.half}),
            ({"price__gt": EUR}, {self.half, self.full}),
            ({"price__currency": F("discount__currency")}, {self.full}),
        ]:
            with self.subTest(lookup):
                self.assertCountEqual(Item.objects.filter(**lookup), expected)
                self.assertCountEqual(
                    Item.objects.exclude(**lookup), everything - expected
                )

    def test_ordering(self):
        self.assertSequenceEqual(
            Item.objects.order_by("-price"), [self.half, self.full, self.none]
        )

    def test_annotation(self):
        items = Item.objects.annotate(cost=F("price")).filter(cost__currency="USD")
        self.assertEqual(items.get().cost, USD)

    def test_deferred(self):
        with self.assertNumQueries(1):
            self.assertEqual(Item.objects.only("price").first().price, EUR)
        item = Item.objects.defer("price").first()
        with self.assertNumQueries(1):
            self.assertEqual(item.price, EUR)
        item = Item.objects.defer("price__amount").first()
        self.assertEqual(item.get_deferred_fields(), {"price__amount"})
        self.assertEqual(item.price, EUR)
        Item.objects.update(price=USD)
        with self.assertNumQueries(1):
            item.refresh_from_db(fields=["price"])
            self.assertEqual(item.price, USD)

    def test_fixtures(self):
        for format in ["json", "jsonl", "xml", "python"]:
            data = serializers.serialize(format, Item.objects.all())
            with self.subTest(format):
                loaded = [row.object for row in serializers.deserialize(format, data)]
                self.assertEqual([item.discount for item in loaded], self.discounts)

    def test_serialize_by_name(self):
        (row,) = serializers.serialize("python", [self.none], fields=["price"])
        self.assertEqual(row["fields"], {"price__currency": "EUR", "price__amount": 10})

    def test_own_null_value(self):
        Service.objects.create(price=EUR, hours=range(1, 3))
        closed = Service.objects.create(price=EUR, hours=None)
        self.assertEqual((closed.hours, closed.hours__high), (None, 0))
        self.assertEqual(Service.objects.get(hours=None), closed)
        self.assertEqual(Service.objects.exclude(hours=None).get().hours, range(1, 3))

    def test_relation_as_subfield(self):
        kg = Unit.objects.create(name="kg")
        weight = {"unit": kg, "value": 2}
        parcel = Parcel.objects.create(weight=weight)
        self.assertEqual(
            Parcel.objects.get(weight=weight, weight__unit__name="kg"), parcel
        )
        self.assertEqual(Unit.objects.get(parcel__weight__value=2), kg)
        self.assertEqual(
            Parcel.objects.values_list("weight", "item__price").get(),
            ({"unit": kg.pk, "value": 2}, None),
        )
        with self.assertNumQueries(1):
            self.assertEqual(
                Parcel.objects.select_related("weight__unit").get().weight, weight
            )
        with self.assertNumQueries(2):
            parcel = Parcel.objects.prefetch_related("weight__unit").get()
        with self.assertNumQueries(0):
            self.assertEqual(parcel.weight, weight)
        kg.delete()
        self.assertIs(Parcel.objects.exists(), False)


class ConstrainTests(TestCase):
    def test_value(self):
        spot = Spot.objects.create(point={"x": 1, "y": 2})
        self.assertEqual((spot.point, spot.height), ({"x": 1, "y": 2}, (2, 0)))
        self.assertEqual(Spot.objects.get(point={"y": 2, "x": 1}, point__x=1), spot)

    def test_unique(self):
        Spot.objects.create(x=1, y=2)
        with self.assertRaisesMessage(ValidationError, "already exists"):
            Spot(x=1, y=2).full_clean()
        with self.assertRaises(IntegrityError):
            Spot.objects.create(x=1, y=2)

    def test_index(self):
        with connection.cursor() as cursor:
            found = connection.introspection.get_constraints(
                cursor, Spot._meta.db_table
            )
        indexed = [
            c["columns"] for c in found.values() if c["index"] and not c["unique"]
        ]
        self.assertEqual(indexed, [["y", "z"]])


class OutputFieldTests(TestCase):
    def test_unbound_composite(self):
        field = models.CompositeField(a=models.IntegerField(), b=models.CharField())
        unit = Unit.objects.create(name="kg")
        row = models.Subquery(Unit.objects.values("id", "name"), output_field=field)
        value = models.Value({"a": 1, "b": "x"}, field)
        self.assertEqual(
            Unit.objects.values_list(row, value).get(),
            ({"a": unit.pk, "b": "kg"}, {"a": 1, "b": "x"}),
        )
