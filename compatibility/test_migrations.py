import storage
from accounts.models import Manager, Profile, Team
from descriptions import VERSIONS, describe_schemas, migrate_to
from shop.models import Order, Product

from django.core.management import call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model
from django.test import TransactionTestCase


class MigrationTests(TransactionTestCase):
    maxDiff = None

    def test_no_new_migration(self) -> None:
        call_command("makemigrations", check=True, dry_run=True, interactive=False)

    def test_names(self) -> None:
        expected = storage.read(storage.schema_name())
        for version, tables in describe_schemas():
            for table in sorted({*tables, *expected[version]}):
                with self.subTest(version=version, table=table):
                    self.assertEqual(tables.get(table), expected[version].get(table))

    def test_rows_survive(self) -> None:
        migrate_to(0)
        migrate_to(1)
        loader = MigrationLoader(connection)
        state = loader.project_state(list(loader.applied_migrations))

        def create(label: str, **values: object) -> Model:
            return state.apps.get_model(label).objects.create(**values)

        tenant = create("accounts.Tenant", id=4)
        user = create("accounts.Manager", tenant=tenant, id=7, level=1)
        city = create("accounts.City", title="a", country="b", region="c")
        create("accounts.Profile", user=user)
        create("shop.Order", tenant=tenant, buyer=user, town=city)
        create("shop.Product", tenant=tenant, sku="pen").fans.add(user)
        migrate_to(2)
        loader = MigrationLoader(connection)
        state = loader.project_state(list(loader.applied_migrations))
        create("accounts.Team", tenant_id=4, code="red").members.add((4, 7))
        migrate_to(VERSIONS[-1])

        self.assertEqual(Manager.objects.get().pk, (4, 7))
        self.assertEqual(Profile.objects.get().user.pk, (4, 7))
        self.assertEqual(Product.objects.get().fans.get().pk, (4, 7))
        self.assertEqual(Team.objects.get(pk="red").members.get().pk, (4, 7))
        order = Order.objects.get()
        self.assertEqual((order.buyer.pk, order.city.pk), ((4, 7), ("a", "b", "c")))
