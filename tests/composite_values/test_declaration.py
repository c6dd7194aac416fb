from django.core.exceptions import FieldDoesNotExist
from django.db import models
from django.test import SimpleTestCase
from django.test.utils import isolate_apps

from .fields import MoneyField
from .models import Gift, Item, Spot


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
