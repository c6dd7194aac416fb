from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.test import SimpleTestCase, TestCase
from django.test.utils import isolate_apps

from .fields import MoneyField
from .models import Gift, Item, Spot, Unit


class DeclarationTests(SimpleTestCase):
    def test_members(self):
        self.assertEqual(
            [field.column for field in Item._meta.fields],
            [
                "id",
                "price__currency",
                "price__amount",
                "code",
                "discount__currency",
                "discount__amount",
            ],
        )

    def test_each_use_has_its_own_copies(self):
        digits = [
            Gift._meta.get_field(name).get_subfield("amount").max_digits
            for name in ("price", "discount", "wrapping")
        ]
        self.assertEqual(digits, [12, 4, 6])

    def test_subfields(self):
        subfield = Spot._meta.get_field("point").get_subfield("x")
        self.assertIsInstance(subfield, models.Subfield)
        self.assertIs(subfield.field, Spot._meta.get_field("x"))
        self.assertIn(subfield, Spot._meta.get_fields(include_subfields=True))
        self.assertNotIn(subfield, Spot._meta.get_fields())
        with self.assertRaisesMessage(
            FieldDoesNotExist, "point has no subfield named 'z'"
        ):
            Spot._meta.get_field("point").get_subfield("z")

    def test_clone_keeps_the_configuration(self):
        field = Item._meta.get_field("discount").clone()
        self.assertEqual(
            dict(field.deconstruct()[3]["subfields"])["amount"].max_digits, 4
        )

    def test_two_classes_declare_subfields(self):
        with self.assertRaisesMessage(TypeError, "TaxedField and MoneyField both do"):

            class TaxedField(MoneyField):
                tax = models.IntegerField()

        with self.assertRaisesMessage(TypeError, "declares its subfields"):
            MoneyField(tax=models.IntegerField())

    def test_refused_options(self):
        for args, kwargs, msg in [
            ((), {"value_is_tuple": True}, "doesn't support value_is_tuple"),
            ((), {"primary_key": True}, "can't be a primary key"),
            ((), {"db_column": "a"}, "doesn't support db_column"),
            (("a", "b"), {}, "takes no other fields"),
        ]:
            with self.subTest(msg), self.assertRaisesMessage(ValueError, msg):
                MoneyField(*args, **kwargs)

    def test_incomplete_value_to_dict(self):
        class CarelessField(MoneyField):
            def value_to_dict(self, money):
                return {"amount": money}

        with isolate_apps("composite_values"):

            class Bill(models.Model):
                total = CarelessField()

        with self.assertRaisesMessage(
            ValueError, "'total' needs a value for its subfield 'currency'"
        ):
            Bill(total=1)

    @isolate_apps("composite_values")
    def test_checks(self):
        class Bill(models.Model):
            total = MoneyField(null=True, unique=True)

        class Payment(models.Model):
            bill = models.ForeignKey(Bill, models.CASCADE, to_field="total")

        self.assertEqual(
            [error.id for error in Bill.check()],
            ["fields.E015", "fields.E015", "fields.E016"],
        )


class SubfieldTests(SimpleTestCase):
    def test_is_a_base_field(self):
        subfield = Item._meta.get_field("discount").get_subfield("amount")
        self.assertIsInstance(subfield, models.BaseField)
        self.assertEqual((subfield.name, subfield.null), ("amount", True))
        self.assertIs(subfield.concrete, True)

    def test_configured_before_init(self):
        class Wide(MoneyField):
            def __init__(self, **kwargs):
                self.get_subfield("amount").max_digits = 20
                super().__init__(**kwargs)

        self.assertEqual(Wide().get_subfield("amount").max_digits, 20)
        self.assertEqual(MoneyField().get_subfield("amount").max_digits, 12)

    @isolate_apps("composite_values")
    def test_condition_that_a_unique_constraint_has_too(self):
        class Point(models.Model):
            x = models.IntegerField()
            y = models.IntegerField()
            point = models.constrain(x, y, condition=models.Q(x__gt=0))

            class Meta:
                constraints = [
                    models.UniqueConstraint(
                        fields=["y"], condition=models.Q(x__gt=0), name="unique_y"
                    )
                ]

        self.assertEqual(
            list(map(type, Point._meta.constraints)),
            [models.UniqueConstraint, models.CheckConstraint],
        )


class RelatedManagerTests(TestCase):
    def test_relation_in_a_value(self):
        kilo, pound = (Unit.objects.create(name=name) for name in ("kg", "lb"))
        parcels = kilo.parcel_set
        for parcel in [
            parcels.create(weight={"unit": pound, "value": 2}),
            parcels.create(weight={"value": 2}),
            parcels.get_or_create(id=50, defaults={"weight": {"value": 2}})[0],
        ]:
            parcel.refresh_from_db()
            self.assertEqual(parcel.weight, {"unit": kilo, "value": 2})
