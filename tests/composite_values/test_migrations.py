from unittest import mock

from composite_migrations.base import MigrationTestCase, fk, model

from django.db import connection, migrations, models
from django.db.migrations.questioner import MigrationQuestioner
from django.db.migrations.state import ModelState
from django.db.migrations.subfields import unfold

from .fields import ConfigurableMoneyField, Money, MoneyField, one_euro
from .models import Service


def item(**fields):
    return [model("a.Item", **dict(unfold(list(fields.items()))))]


def declaring(**subfields):
    """Return the field as it is once its class declares these subfields."""
    with mock.patch.object(MoneyField, "_declared_subfields", subfields):
        return MoneyField()


def amount(max_digits=12):
    return models.DecimalField(max_digits=max_digits, decimal_places=2, default=0)


def text():
    return models.CharField(max_length=3, default="")


class MigrationTests(MigrationTestCase):
    available_apps = ["composite_values"]

    def create(self, **values):
        return lambda: self.get_model("a.Item").objects.create(**values)

    def get_row(self):
        return self.get_model("a.Item").objects.values().get()

    def test_subfields_are_frozen_in_the_composite(self):
        (key,) = self.migrate(item(price=ConfigurableMoneyField(max_digits=5)))
        source = self.graph.nodes[key].source
        self.assertIn("ConfigurableMoneyField(", source)
        self.assertIn("subfields=[('currency', models.CharField(", source)
        self.assertNotIn("price__amount", source)
        with mock.patch.object(
            MoneyField,
            "_declared_subfields",
            {"amount": amount(), "currency": text(), "x": text()},
        ):
            opts = self.get_model("a.Item")._meta
        self.assertEqual(len(opts.fields), 3)
        self.assertEqual(opts.get_field("price__amount").max_digits, 5)

    def test_historical_value(self):
        self.migrate(item(price=MoneyField()))
        self.create(price=Money(1, "EUR"))()
        self.assertEqual(self.get_model("a.Item").objects.get().price, Money(1, "EUR"))

    def test_edit_the_class(self):
        before = {"amount": amount(), "currency": text(), "note": text()}
        populate = self.create(price__amount=5, price__currency="EUR", price__note="n")
        for after, expected in [
            ({**before, "tax": amount()}, {"price__tax": 0}),
            ({**before, "amount": amount(20)}, {"price__note": "n"}),
            (
                {"amount": amount(), "currency": text(), "remark": text()},
                {"price__remark": "n"},
            ),
            ({"amount": amount(), "currency": text()}, {}),
        ]:
            kept = {"price__amount": 5, "price__currency": "EUR"}
            versions = [item(price=declaring(**fields)) for fields in (before, after)]
            with self.subTest(list(after)):
                with self.changing(*versions, populate):
                    self.assertLessEqual(
                        {**kept, **expected}.items(), self.get_row().items()
                    )
                self.assertLessEqual(kept.items(), self.get_row().items())
            self.drop_tables()
            self.reset()

    def test_meta_options_follow_the_subfields(self):
        def schema(**subfields):
            options = {
                "indexes": [models.Index(fields=["price", "id"], name="cm_index")],
                "constraints": [
                    models.UniqueConstraint(fields=["a", "price"], name="cm_one")
                ],
                "unique_together": {("b", "price")},
            }
            price = declaring(amount=amount(), currency=text(), **subfields)
            fields = {"a": text(), "b": text(), "price": price}
            return [model("a.Item", options, **dict(unfold(list(fields.items()))))]

        self.assertMigrates(schema(), schema(note=text()))

    def test_rename_the_composite(self):
        questioner = MigrationQuestioner({"ask_initial": True})
        questioner.ask_rename = mock.Mock(return_value=True)
        before, after = item(price=MoneyField(unique=True)), item(
            cost=MoneyField(unique=True)
        )
        with self.changing(
            before, after, self.create(price=Money(5, "EUR")), questioner
        ):
            self.assertEqual(
                self.get_row(), {"id": 1, "cost__amount": 5, "cost__currency": "EUR"}
            )
        self.assertEqual(questioner.ask_rename.call_count, 1)
        self.assertEqual(self.get_row()["price__amount"], 5)

    def test_add_with_default(self):
        for default in [one_euro, one_euro()]:
            with self.changing(
                item(), item(price=MoneyField(default=default)), self.create()
            ):
                self.assertEqual(
                    self.get_model("a.Item").objects.get().price, one_euro()
                )
            self.drop_tables()
            self.reset()

    def test_add_and_remove_with_a_relation(self):
        weight = models.CompositeField(
            unit=fk("b.Unit", null=True),
            value=models.IntegerField(null=True),
            db_index=True,
        )
        self.assertMigrates(item(), [*item(weight=weight), model("b.Unit")])

    def test_create_with_a_relation(self):
        weight = models.CompositeField(unit=fk("b.Unit"), value=models.IntegerField())
        self.assertMigrates([], [*item(weight=weight), model("b.Unit")])

    def test_add_field_by_hand(self):
        expected = self.get_fresh_schema(item(price=MoneyField()))
        self.migrate(item())
        before = self.get_schema()
        migration = migrations.Migration("by_hand", "cma")
        migration.operations = [
            migrations.AddField("Item", "price", MoneyField(default=one_euro()))
        ]
        with connection.schema_editor() as editor:
            migration.apply(self.get_state(), editor)
        self.assertEqual(self.get_schema(), expected)
        with connection.schema_editor() as editor:
            migration.unapply(self.get_state(), editor)
        self.assertEqual(self.get_schema(), before)

    def test_real_model_with_conditions(self):
        state = ModelState.from_model(Service)
        self.assertEqual(len(state.options["constraints"]), 2)
        for constraint in state.options["constraints"]:
            constraint.name = f"cm_{constraint.name[-20:]}"
        self.assertMigrates([], [("cma", "Service", state.fields, state.options, None)])


class AdoptionTests(MigrationTestCase):
    available_apps = ["composite_values"]

    def setUp(self):
        super().setUp()
        amount, currency = models.IntegerField(), models.CharField(max_length=3)
        self.before = [model("a.Item", price=amount, price_currency=currency)]
        price = models.CompositeField(
            amount=amount, currency=currency, default={"amount": 0, "currency": "USD"}
        )
        self.after = item(price=price)
        self.migrate(self.before)
        self.get_model("a.Item").objects.create(price=5, price_currency="EUR")

    def test_fields_become_subfields(self):
        keys = self.migrate(self.after)
        self.assertEqual(
            self.get_model("a.Item").objects.get().price,
            {"amount": 5, "currency": "EUR"},
        )
        self.unapply(keys)
        row = self.get_model("a.Item").objects.get()
        self.assertEqual((row.price, row.price_currency), (5, "EUR"))

    def test_renaming_is_declined(self):
        with self.assertRaisesMessage(
            ValueError, "Cannot tell which column of cma.item.price"
        ):
            self.detect(self.after, MigrationQuestioner())

    def test_subfields_become_fields(self):
        self.migrate(self.after)
        with self.assertRaisesMessage(
            ValueError, "Cannot tell which column of cma.item.price"
        ):
            self.detect(self.before)
